"""The field of harmonic coefficients, at points in any form."""

from collections.abc import Iterable
from typing import Any

from topograv import __version__
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.errors import InputError
from topograv.core.fields import FIELDS
from topograv.core.raster import RasterLike
from topograv.effects.places import Column, Labelled, PointsLike, as_places
from topograv.effects.quantities import as_quantities
from topograv.masses import topography
from topograv.spectral.potential import EARTH_GM, as_potential
from topograv.spectral.synthesis import gravity_fields

_OF_ANY_FIELD = (*FIELDS, "gravity")


def synthesize(
    model: Any,
    points: PointsLike,
    fields: str | Iterable[str] = FIELDS,
    *,
    min_degree: int = 0,
    max_degree: int | None = None,
    dem: "RasterLike | None" = None,
    constants: Constants = DEFAULT_CONSTANTS,
    threads: int | None = None,
) -> Labelled:
    """Sum a harmonic series. The points, fields and result are as for :func:`effect`.

    Latitudes are geocentric and heights are above the sphere. The field is the series' own: no
    centrifugal potential is added, and no normal field taken away.

    Args:
        model: A ``topograv.spectral.Potential`` or a pyshtools ``SHGravCoeffs``.
        points: Where to sum it.
        fields: The ten fields, or quantities derived from them.
        min_degree: The lowest degree to use.
        max_degree: The highest degree to use; the default is the model's.
        dem: Gives the heights of a region's ``surface``.
        constants: The sphere's radius, and the γ of derived quantities.
        threads: How many threads to use; the default is all.
    """
    quantities = as_quantities(fields)
    potential = as_potential(model).band(min_degree, max_degree)
    whole = potential.series[0, 0].real * potential.radius > EARTH_GM / 2 and not potential.interior
    if whole and (disturbing := [name for name in quantities if name not in _OF_ANY_FIELD]):
        raise InputError(
            f"{disturbing[0]} belongs to a disturbing potential, but this series holds the whole "
            "Earth; leave out its low degrees, or take the normal field away as topograv geoid does"
        )
    places = as_places(points, None if dem is None else topography(dem, constants=constants).ground)
    columns = {}
    for on_geoid in {quantity.on_geoid for quantity in quantities.values()}:
        wanted = {name: q for name, q in quantities.items() if q.on_geoid == on_geoid}
        at = places.points.at_height(0.0) if on_geoid else places.points
        needed = [FIELDS[quantity.column] for quantity in wanted.values()]
        values = gravity_fields(potential, at, needed, radius=constants.radius, threads=threads)
        for name, q in wanted.items():
            columns[name] = Column(
                values[:, q.column] * q.factor(at, constants), q.unit, q.long_name
            )
    settings = {
        "source": f"topograv {__version__}",
        "min_degree": min_degree,
        "max_degree": potential.degree,
        "radius": constants.radius,
    }
    return places.label({name: columns[name] for name in quantities}, settings)
