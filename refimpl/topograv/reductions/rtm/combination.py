"""A global model, alone and refined by the residual terrain (Kadlec 2011, chapter 4)."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from topograv import __version__
from topograv.core.choices import require_choice
from topograv.core.constants import DEFAULT_CONSTANTS
from topograv.core.errors import InputError
from topograv.core.fields import MGAL
from topograv.core.points import Points
from topograv.core.raster import RasterLike
from topograv.effects.places import Column, Labelled, PointsLike, as_places
from topograv.io.table import Table
from topograv.masses.columns import topography
from topograv.reductions.rtm.api import rtm
from topograv.reductions.rtm.global_model import GRAVITY_FORMS, GlobalModel
from topograv.spectral.normal import normal_gravity_at, relative_normal_gradient

# The unit, the description, and the field of the residual terrain that adds to it.
_QUANTITIES = {
    "height_anomaly": ("m", "height anomaly", "height_anomaly"),
    "gravity": ("mGal", "gravity", "gravity"),
    "gravity_anomaly": ("mGal", "gravity less normal gravity on the telluroid", "gravity"),
    "gravity_disturbance": ("mGal", "gravity less normal gravity at the point", "gravity"),
    "xi": ("arcsec", "deflection of the vertical, north-south", "xi"),
    "eta": ("arcsec", "deflection of the vertical, east-west", "eta"),
    "vertical_gradient": ("E", "decrease of gravity with height", "v_uu"),
}
_AT_FIXED_TELLUROID = ("gravity", "gravity_anomaly")
_USUAL = ("height_anomaly", "gravity")


def model_field(
    model: Any,
    points: PointsLike,
    fields: str | Iterable[str] = _USUAL,
    *,
    max_degree: int | None = None,
    heights: str = "normal",
    gravity_form: str = "gradient",
    ellipsoid: str = "GRS80",
    zero_degree: float | None = None,
    threads: int | None = None,
) -> Labelled:
    """What a global model predicts at points with geodetic latitudes, in its own tide system.

    Args:
        model: ``egm96``, ``egm2008``, an ICGEM file, or a pyshtools ``SHGravCoeffs``.
        points: As for :func:`topograv.effect`.
        fields: Any of ``height_anomaly`` (m); ``gravity``, ``gravity_anomaly`` and
            ``gravity_disturbance`` (mGal); ``xi`` and ``eta`` (Helmert's deflections, from the
            ellipsoid's normal, in arc seconds); and ``vertical_gradient`` (∂²W/∂r², in E).
        max_degree: The highest degree to use. The default is the model's.
        heights: ``normal`` heights are above sea level, and get the model's height anomaly added.
            ``ellipsoidal`` ones are taken as they are.
        gravity_form: ``gradient`` is |∇W| (Kadlec 2011, eq. 2.33), ``ellipsoidal`` its part along
            the ellipsoid's normal (eq. 2.29), and ``spherical`` its part along the radius
            (eq. 2.28), which is up to 6 mGal short.
        ellipsoid: ``GRS80`` or ``WGS84``.
        zero_degree: The height anomaly's constant term in metres, such as EGM2008's −0.41 on
            WGS84. By default the geoid has the ellipsoid's potential, and the term comes from
            the difference of the two GM.
        threads: The default is one for each processor.
    """
    names = _names(fields)
    require_choice(heights, ("normal", "ellipsoidal"), "kind of heights")
    require_choice(gravity_form, GRAVITY_FORMS, "form of gravity")
    if zero_degree is not None and not abs(zero_degree) < 100:
        raise InputError(f"the zero-degree term must be a few metres at most, not {zero_degree:g}")
    at, label = as_places(points)
    loaded = GlobalModel.of(model, max_degree, ellipsoid, zero_degree, threads)
    found = loaded.fields(at, names, heights == "ellipsoidal", gravity_form)
    settings = {
        "source": f"topograv {__version__}",
        "max_degree": loaded.disturbing.degree,
        "heights": heights,
        "gravity_form": gravity_form,
        "ellipsoid": ellipsoid,
    } | ({} if zero_degree is None else {"zero_degree": zero_degree})
    return label({name: Column(found[name], *_QUANTITIES[name][:2]) for name in names}, settings)


def refine(
    model: Any,
    dem: RasterLike,
    reference: RasterLike,
    points: PointsLike,
    *,
    radius: float,
    fields: str | Iterable[str] = _USUAL,
    max_degree: int | None = None,
    gravity_form: str = "gradient",
    ellipsoid: str = "GRS80",
    zero_degree: float | None = None,
    **options: Any,
) -> Labelled:
    """A global model plus the residual terrain (Kadlec 2011, eqs. 4.2, 4.7 and 4.12).

    The mean surface should end at the model's degree. Heights are above sea level, like the
    DEM's. ``model`` and the named options are those of :func:`model_field`; the rest are those
    of :func:`rtm`.

    Returns:
        The points with each field, and its two terms under the endings ``_model`` and ``_rtm``.
        The other columns are those of :func:`rtm`.
    """
    names = _names(fields)
    masses = {key: options.get(key) for key in ("density", "land")}
    constants = options.get("constants", DEFAULT_CONSTANTS)
    at, label = as_places(
        points, lambda *place: topography(dem, constants=constants, **masses).ground(*place)
    )
    needed = {"height_anomaly": None} | {_QUANTITIES[name][2]: None for name in names}
    terrain: Any = rtm(dem, reference, _table(at), radius=radius, fields=needed, **options)
    found = terrain.columns
    if options.get("stations") == "move":
        at = at.at_height(at.height - np.where(found["on_ground"], found["misfit"], 0))
    smooth: Any = model_field(
        model,
        _table(at),
        names,
        max_degree=max_degree,
        gravity_form=gravity_form,
        ellipsoid=ellipsoid,
        zero_degree=zero_degree,
        threads=options.get("threads"),
    )

    # The terrain's potential lifts the station above its telluroid, into weaker gravity.
    gamma = normal_gravity_at(at.lat, at.height, ellipsoid)
    lifted = gamma * relative_normal_gradient(at.lat, at.height, ellipsoid) / MGAL
    results = {}
    for name in names:
        unit, noun, own = _QUANTITIES[name]
        added = found[own] + lifted * found["height_anomaly"] * (name in _AT_FIXED_TELLUROID)
        results[name] = Column(smooth.columns[name] + added, unit, noun)
        results[f"{name}_model"] = Column(smooth.columns[name], unit, f"{noun}: global model")
        results[f"{name}_rtm"] = Column(added, unit, f"{noun}: residual terrain")
    for name in (name for name in terrain.long_names if name not in needed):
        results[name] = Column(found[name], terrain.units[name], terrain.long_names[name])
    return label(results, terrain.attrs | smooth.attrs)


def _names(fields: str | Iterable[str]) -> list[str]:
    listed = fields.split(",") if isinstance(fields, str) else fields
    groups = {"all": list(_QUANTITIES), "deflections": ["xi", "eta"]}
    names = [
        name for given in listed for name in groups.get(given.strip(), [given.strip()]) if name
    ]
    if not names:
        raise InputError(f"no field was asked for; choose from {', '.join(_QUANTITIES)}")
    for name in names:
        require_choice(name, _QUANTITIES, "field of a global model")
    return list(dict.fromkeys(names))


def _table(points: Points) -> Table:
    return Table({"lon": points.lon, "lat": points.lat, "height": points.height})
