"""A global model, alone and refined by the residual terrain (Kadlec 2011, chapter 4)."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from topograv import __version__
from topograv.core.choices import require_choice
from topograv.core.constants import DEFAULT_CONSTANTS
from topograv.core.earth import Earth
from topograv.core.errors import InputError
from topograv.core.fields import MGAL
from topograv.core.normal import level_ellipsoid, normal_gravity_at, relative_normal_gradient
from topograv.core.points import Points
from topograv.effects.places import Column, Labelled, PointsLike, as_places
from topograv.io.harmonics.models import load_model
from topograv.io.table import Table
from topograv.masses.nested import Dems, as_nest
from topograv.reductions.global_model import GRAVITY_FORMS, Datum, GlobalModel
from topograv.reductions.rtm.api import rtm
from topograv.reductions.rtm.surfaces import Surfaces
from topograv.spectral.normal import (
    normal_potential,
    stated_tide_system,
    tide_shift,
    tide_system_name,
)
from topograv.spectral.potential import Potential, as_potential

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
_SHAPE = ("geometry", "ground", "density_gradient")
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
    w0: float | str = "ellipsoid",
    tide_system: str | None = None,
    threads: int | None = None,
) -> Labelled:
    """What a global model predicts at points with geodetic latitudes.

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
            WGS84. By default it follows from ``w0`` and the difference of the two GM.
        w0: The geoid's potential: the normal field's (``ellipsoid``), the ``conventional``
            62 636 853.4 that :func:`topograv.compute_geoid` takes, or any in m²/s².
        tide_system: ``tide-free``, ``zero-tide`` or ``mean-tide``. The default is the model's.
        threads: The default is one for each processor.

    Returns:
        The points with a column for each field. ``attrs["datum"]`` states the ellipsoid, the
        tide system, W₀ and the zero-degree term.

    Raises:
        InputError: If the model lacks the Earth's mass, or both ``w0`` and ``zero_degree`` are
            given.

    Examples:
        >>> from topograv.reductions.rtm import model_field
        >>> found = model_field("egm96", ([-105], [37], [2500]), "height_anomaly", max_degree=36)
        >>> found.attrs["datum"]
        'GRS80, tide-free, W0 = 62636860.85 m2/s2, zero-degree term -0.938 m'
    """
    names = _names(fields)
    require_choice(heights, ("normal", "ellipsoidal"), "kind of heights")
    require_choice(gravity_form, GRAVITY_FORMS, "form of gravity")
    datum = Datum.chosen(ellipsoid, w0, zero_degree, "ellipsoid")
    at, label = as_places(points)
    disturbing, tides = _disturbing(model, max_degree, ellipsoid, tide_system)
    loaded = GlobalModel(disturbing, datum, threads)
    found = loaded.observables(at, names, heights == "ellipsoidal", gravity_form)
    settings = {
        "source": f"topograv {__version__}",
        "max_degree": loaded.disturbing.degree,
        "heights": heights,
        "gravity_form": gravity_form,
        "ellipsoid": ellipsoid,
        "datum": datum.describe(tides, loaded.zero_degree(at)),
    } | ({} if zero_degree is None else {"zero_degree": zero_degree})
    return label({name: Column(found[name], *_QUANTITIES[name][:2]) for name in names}, settings)


def refine(
    model: Any,
    dem: Dems,
    reference: Surfaces,
    points: PointsLike,
    *,
    radius: float,
    fields: str | Iterable[str] = _USUAL,
    max_degree: int | None = None,
    gravity_form: str = "gradient",
    ellipsoid: str = "GRS80",
    zero_degree: float | None = None,
    w0: float | str = "ellipsoid",
    tide_system: str | None = None,
    **options: Any,
) -> Labelled:
    """A global model plus the residual terrain (Kadlec 2011, eqs. 4.2, 4.7 and 4.12).

    Args:
        model: ``egm96``, ``egm2008``, an ICGEM file, or a pyshtools ``SHGravCoeffs``.
        dem: Heights in metres, or a list of DEMs to nest.
        reference: The mean surface in metres. It should end at the model's degree.
        points: With geodetic latitudes, and heights in metres above sea level like the DEM's.
        radius: The residual terrain counts within this many kilometres.
        fields: As for :func:`model_field`.
        max_degree: The highest degree to use, from 2. The default is the model's.
        gravity_form: ``gradient``, ``ellipsoidal`` or ``spherical``; see :func:`model_field`.
        ellipsoid: ``GRS80`` or ``WGS84``: the normal field and, with ``geometry="ellipsoidal"``,
            the figure of the terrain.
        zero_degree: The height anomaly's constant term in metres; see :func:`model_field`.
        w0: The geoid's potential: ``ellipsoid``, ``conventional`` or m²/s².
        tide_system: ``tide-free``, ``zero-tide`` or ``mean-tide``. The default is the model's.
        options: The other keywords of :func:`rtm`.

    Returns:
        The points with each field, and its two terms under the endings ``_model`` and ``_rtm``.
        The other columns are those of :func:`rtm`. ``attrs["datum"]`` states the datum.

    Raises:
        InputError: As :func:`model_field` and :func:`rtm` do.
    """
    names = _names(fields)
    Datum.chosen(ellipsoid, w0, zero_degree, "ellipsoid")
    shape = {key: options.pop(key) for key in _SHAPE if key in options}
    earth = Earth(**shape, ellipsoid=ellipsoid if shape.get("geometry") == "ellipsoidal" else None)
    rock, mask = options.pop("density", None), options.pop("land", None)
    dem = as_nest(dem, rock, mask, False, options.get("constants", DEFAULT_CONSTANTS), earth)
    at, label = as_places(points, dem.ground)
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
        w0=w0,
        tide_system=tide_system,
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


def _disturbing(
    model: Any, max_degree: int | None, ellipsoid: str, tide_system: str | None
) -> tuple[Potential, str]:
    """T and its tide system, from a name, a file, a ``Potential`` or an ``SHGravCoeffs``."""
    if isinstance(model, str) or hasattr(model, "__fspath__"):
        model = load_model(model, max_degree=max_degree)
    potential = as_potential(model).band(0, max_degree)
    gm, radius = level_ellipsoid(ellipsoid).geocentric_grav_const, potential.radius
    share = potential.series[0, 0].real * radius / gm
    if potential.interior or potential.degree < 2 or abs(share - 1) > 1e-4:
        raise InputError(
            f"a global model needs degrees 0 to 2 at least and the Earth's mass; this one "
            f"ends at degree {potential.degree} and has {share:.6g} of that mass"
        )
    removed, tides = -normal_potential(radius, ellipsoid).series, stated_tide_system(model)
    if tide_system is not None:
        removed[0, 2] += tide_shift(tides, tide_system) * gm / radius
        tides = tide_system_name(tide_system)
    return potential + Potential(removed, radius), tides or "the model's tide system"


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
