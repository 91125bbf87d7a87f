"""The stations of a gravity survey, and what to say when their heights disagree with the DEM."""

import numpy as np

from topograv.core.arrays import BoolArray, FloatArray
from topograv.core.errors import InputError, warn
from topograv.core.points import Points
from topograv.io.voids import VOID_CODES
from topograv.masses.nested import Nest
from topograv.masses.stations import Stations, place_stations
from topograv.reductions.columns import Underfoot

_FOOT = 0.3048
_NO_HEIGHT = (-9999, -9999.9, -9999.99, *VOID_CODES)
_ON_THE_GROUND = (
    "if they stand on the ground, check their positions and heights, or give a finer DEM or a "
    "larger --ground-tolerance"
)
_NEIGHBOURS = 2  # cells to each side, whose relief says how much a coarse cell may hide


def require_heights(points: Points) -> None:
    """Refuse the codes that tables hold for a missing height."""
    if (coded := np.isin(points.height, _NO_HEIGHT)).any():
        raise InputError(
            f"a height of {points.height[coded][0]:g} is a code for a missing one, at "
            f"{points.describe(coded)}; give those stations their heights, or leave them out"
        )


def place_survey(
    masses: Nest, points: Points, mode: str, tolerance: float | None, airborne: bool, flag: str
) -> Stations:
    """:func:`place_stations`, with a warning for each kind of station that misses the ground.

    A coarse cell hides summits and gorges. So unless a ``tolerance`` is given, the stations of a
    ground survey may miss it by the relief of the cells around, up to a third of its length.
    Stations that all have one height are a flight, and get no such allowance.

    Args:
        masses: The DEMs.
        points: The stations.
        mode: ``cell``, ``keep`` or ``move``.
        tolerance: The ground tolerance in metres, or None for the default.
        airborne: Whether the stations are known to be in the air.
        flag: How the user says so.
    """
    require_heights(points)
    placed = place_stations(masses, points, mode, tolerance)
    level_flight = len(points) > 1 and not np.ptp(points.height)
    if tolerance is None and not (airborne or level_flight or placed.on_ground.all()):
        allowed = np.maximum(placed.tolerance, _hidden_relief(masses, points))
        if (allowed > placed.tolerance).any():
            strict, placed = placed, place_stations(masses, points, mode, allowed)
            if (admitted := placed.on_ground & ~strict.on_ground).any() and mode != "keep":
                warn(
                    f"the DEM is too coarse for {points.describe(admitted)}: it misses them by up "
                    f"to {np.abs(placed.misfit[admitted]).max():.0f} m. They count as ground "
                    f"stations; nest a finer DEM, or if they were flown give {flag}"
                )
    above, below = off_the_ground(placed)
    if above.any() and not airborne:
        remedy = f"if they were flown, give {flag}; {_ON_THE_GROUND}"
        if _are_feet(masses, points, placed, tolerance):
            remedy = "their heights fit the DEM as feet; if they are, give --points-units ft"
        warn(
            f"{points.describe(above)}, up to {placed.misfit[above].max():.0f} m above the DEM, "
            f"counted as in the air; {remedy}"
        )
    if below.any():
        wet = Underfoot.of(masses, points.lon, points.lat).at_sea[below].any()
        remedy = "for dry land below sea level, give --land" if wet else _ON_THE_GROUND
        warn(
            f"{points.describe(below)}, up to {-placed.misfit[below].min():.0f} m below the DEM's "
            f"surface, counted as {'under water' if wet else 'underground'}; {remedy}"
        )
    return placed


def off_the_ground(placed: Stations) -> tuple[BoolArray, BoolArray]:
    """The stations above the DEM and those below it, by more than the ground tolerance."""
    return ~placed.on_ground & (placed.misfit > 0), ~placed.on_ground & (placed.misfit < 0)


def _are_feet(masses: Nest, points: Points, placed: Stations, tolerance: float | None) -> bool:
    converted = place_stations(masses, points.at_height(points.height * _FOOT), "keep", tolerance)
    typical = [np.nanmedian(np.abs(stations.misfit)) for stations in (converted, placed)]
    return bool(typical[0] < 0.2 * typical[1] and converted.on_ground.mean() > 0.5)


def _hidden_relief(masses: Nest, points: Points) -> FloatArray:
    """Metres by which the real ground at each point may leave the range of the DEM's cells."""
    level, relief = Underfoot.of(masses, points.lon, points.lat).level, np.zeros(len(points))
    steps = np.arange(-_NEIGHBOURS, _NEIGHBOURS + 1)
    for index, grid in enumerate(masses.sources or [part.grid for part in masses.parts]):
        own = np.flatnonzero(level == index)
        width, length = (np.median(np.diff(edges)) for edges in (grid.lon_edges, grid.lat_edges))
        east, north = (offsets.reshape(-1, 1) for offsets in np.meshgrid(steps, steps))
        lon, lat = (
            points.lon[own] + width * east,
            np.clip(points.lat[own] + length * north, -90, 90),
        )
        heights = Underfoot.of(masses, lon.ravel(), lat.ravel()).surface.reshape(lon.shape)
        spread = np.nan_to_num(np.fmax.reduce(heights) - np.fmin.reduce(heights))
        relief[own] = np.minimum(spread, np.radians(length) * masses.constants.radius / 3).round()
    return relief
