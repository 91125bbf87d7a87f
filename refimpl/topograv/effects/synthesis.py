"""The field of harmonic coefficients, at points in any form."""

from collections.abc import Iterable
from typing import Any

from topograv import __version__
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.earth import Earth
from topograv.core.ellipsoid import Ellipsoid
from topograv.core.errors import InputError, warn
from topograv.core.fields import FIELDS
from topograv.effects.places import Column, Labelled, PointsLike, as_places
from topograv.effects.quantities import as_quantities
from topograv.masses.nested import Dems, as_nest
from topograv.spectral.frames import warn_if_on_sphere
from topograv.spectral.potential import EARTH_GM, SPHERE, Potential, as_potential
from topograv.spectral.synthesis import gravity_fields

_OF_ANY_FIELD = (*FIELDS, "gravity")
_RESOLVING = 100  # the degree from which 21 km, the frames' offset, is a twentieth of a wavelength


def synthesize(
    model: Any,
    points: PointsLike,
    fields: str | Iterable[str] = FIELDS,
    *,
    min_degree: int = 0,
    max_degree: int | None = None,
    dem: "Dems | None" = None,
    constants: Constants = DEFAULT_CONSTANTS,
    threads: int | None = None,
    geometry: str | None = None,
    ellipsoid: str | Ellipsoid | None = None,
) -> Labelled:
    """Sum a harmonic series. No centrifugal potential is added, and no normal field taken away.

    Args:
        model: A ``topograv.spectral.Potential`` or a pyshtools ``SHGravCoeffs``.
        points: Where to sum it, in degrees and metres and in any form that :func:`effect` takes.
        fields: The ten fields, or quantities derived from them.
        min_degree: The lowest degree to use, from 0.
        max_degree: The highest degree to use, up to the model's, which is the default.
        dem: One DEM or a nest, which gives the heights of a region's ``surface``.
        constants: The sphere's radius, and the γ of derived quantities.
        threads: How many threads to use, 1 or more; the default is all.
        geometry: ``spherical``: latitudes are geocentric, heights lie above the sphere, and up is
            along the radius. ``ellipsoidal``: they are geodetic, and up is along the normal. None
            is ``spherical``, with a warning if the points are more likely geodetic.
        ellipsoid: With ``ellipsoidal``: ``GRS80``, which None means too, or ``WGS84``.

    Returns:
        As from :func:`effect`. The setting ``coordinates`` says how the points were taken.

    Raises:
        InputError: If a degree is not in the model, or a quantity belongs to a disturbing
            potential and the series holds the whole Earth.

    Examples:
        >>> from topograv.spectral import Potential
        >>> ball = Potential.from_array([[[1.0]], [[0.0]]], gm=3.986e14, radius=6.4e6)
        >>> synthesize(ball, (0, [0, 90], 0), "gravity", geometry="ellipsoidal").gravity.round()
        0    979827.0
        1    986431.0
        Name: gravity, dtype: float64
    """
    quantities, earth = as_quantities(fields), Earth(geometry or "spherical", ellipsoid)
    potential = as_potential(model).band(min_degree, max_degree)
    whole = potential.series[0, 0].real * potential.radius > EARTH_GM / 2 and not potential.interior
    if whole and (disturbing := [name for name in quantities if name not in _OF_ANY_FIELD]):
        raise InputError(
            f"{disturbing[0]} belongs to a disturbing potential, but this series holds the whole "
            "Earth; leave out its low degrees, or take the normal field away as topograv geoid does"
        )
    _warn_of_mixed_frames(potential, geometry, dem is not None and potential.degree >= _RESOLVING)
    places = as_places(points, None if dem is None else as_nest(dem, constants=constants).ground)
    options: dict[str, Any] = {"radius": constants.radius, "ellipsoid": earth.figure}
    columns = {}
    for on_geoid in {quantity.on_geoid for quantity in quantities.values()}:
        wanted = {name: q for name, q in quantities.items() if q.on_geoid == on_geoid}
        at = places.points.at_height(0.0) if on_geoid else places.points
        needed = [FIELDS[quantity.column] for quantity in wanted.values()]
        values = gravity_fields(potential, at, needed, threads=threads, **options)
        for name, q in wanted.items():
            columns[name] = Column(
                values[:, q.column] * q.factor(at, constants), q.unit, q.long_name
            )
    settings = {
        "source": f"topograv {__version__}",
        "min_degree": min_degree,
        "max_degree": potential.degree,
        "radius": constants.radius,
        "coordinates": "geodetic" if earth.figure else "geocentric",
    } | earth.describe()
    if potential.figure is not None:
        settings["masses_on"] = potential.figure
    return places.label({name: columns[name] for name in quantities}, settings)


def _warn_of_mixed_frames(potential: Potential, geometry: str | None, on_dem: bool) -> None:
    if geometry == "ellipsoidal":
        warn_if_on_sphere(potential, "geodetic points")
    elif geometry is None and potential.figure != SPHERE and (on_dem or potential.figure):
        warn(
            "the series is of the true Earth, but the latitudes were taken as geocentric and the "
            "heights as above the sphere; say --geometry ellipsoidal if they are geodetic, "
            "as a DEM's are, or --geometry spherical if not"
        )
