"""The complete Bouguer reduction: a Bouguer body, and the terrain correction to it."""

from dataclasses import replace

import numpy as np

from topograv.bodies.cap import cap_field
from topograv.bodies.plate import plate_field
from topograv.core.arrays import FloatArray
from topograv.core.choices import require_choice
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.errors import InputError
from topograv.core.fields import MGAL
from topograv.core.layers import VolumeLayer
from topograv.core.method import Method, Settings, ignore_progress
from topograv.core.points import Points
from topograv.effects.api import station_columns
from topograv.effects.evaluate import warn_of_short_cap
from topograv.effects.places import Column, Labelled, PointsLike, as_places
from topograv.effects.progress import watching
from topograv.effects.request import Request
from topograv.masses.columns import CellValues, describe_masses
from topograv.masses.stations import place_stations
from topograv.reductions import surroundings
from topograv.reductions.columns import Dems, masses_of
from topograv.reductions.regular import plate_radius


def terrain_correction(
    dem: Dems,
    points: PointsLike,
    *,
    cap: float,
    geometry: str = "spherical",
    level: str = "station",
    method: str | Method = "auto",
    accuracy: str = "standard",
    stations: str = "cell",
    ground_tolerance: float | None = None,
    density: "CellValues | None" = None,
    land: "CellValues | None" = None,
    constants: Constants = DEFAULT_CONSTANTS,
    threads: int | None = None,
    progress: bool = False,
) -> Labelled:
    """The attraction of the topography within a cap, as a Bouguer body less a correction.

    The result has ``bouguer``, ``terrain_correction`` and their difference ``gravity``, in
    mGal. The complete Bouguer anomaly is the free-air anomaly minus ``gravity``. The arguments
    that are not listed here are those of :func:`topograv.effect`.

    Args:
        cap: The radius in degrees of the body and of the correction. Hayford's zones end at
            166.735 km, which is 1.4995°.
        geometry: With ``spherical`` the body is a cap and the cells are tesseroids. With
            ``planar`` the body is a plate of the same area, and the cells are upright prisms on
            the equal-area map about the point; ``method`` then has no part.
        level: The body, of the rock under the point, reaches from sea level to the height of
            the ``station``. For points in the air, ``ground`` ends it at the DEM's surface.
        stations: By default a ground station's own cell is set to its height, since a step of
            1 m under it would count as 0.1 mGal of terrain. ``keep`` leaves the DEM as it is.
    """
    require_choice(geometry, ("spherical", "planar"), "geometry")
    require_choice(level, ("station", "ground"), "level of the Bouguer body")
    if cap is None:
        raise InputError("a terrain correction needs a cap")
    if geometry == "planar" and method != "auto":
        raise InputError("the planar terrain correction has one method only; leave it out")
    request = Request.make("gravity", method, accuracy, cap, constants, threads, progress, None)
    masses = masses_of(dem, density, land, False, constants)
    places = as_places(points, masses.ground)
    placed = place_stations(masses, places.points, stations, ground_tolerance)
    at = placed.points
    warn_of_short_cap(masses.grid.distance_to_border(at.lon, at.lat), at, cap, "the DEM")

    row, column = surroundings.cell_under(masses.grid, masses.surface, at)
    rock = np.where(row >= 0, masses.density[row, column], np.median(masses.density))
    top = at.height if level == "station" else np.where(row >= 0, masses.surface[row, column], 0)
    settings = describe_masses(masses) | request.describe() | {"geometry": geometry, "level": level}
    if geometry == "spherical":
        body = cap_field(at.height, 0, top, cap, density=rock, constants=constants)
        gravity = request.run(masses.layers, at, placed)["gravity"].values
    else:
        radius = plate_radius(cap, constants)
        body = plate_field(at.height, 0, top, radius, density=rock, constants=constants)
        with watching(len(at) * len(masses.layers), progress) as advance:
            watched = replace(request.settings, advance=advance)
            pulls = [_planar_pull(layer, at, watched) for layer in masses.layers]
        # The rock under a station stays spherical: one cell hardly shows the curvature.
        added = request.run([], at, placed)["gravity"].values
        gravity = added + np.sum(pulls, axis=0) / MGAL
        del settings["method"], settings["accuracy"]
    slab = -body.v_u / MGAL + 0.0
    results = {
        "bouguer": Column(slab, "mGal", "downward attraction of the Bouguer body"),
        "terrain_correction": Column(slab - gravity, "mGal", f"{geometry} terrain correction"),
        "gravity": Column(gravity, "mGal", "downward attraction of the topography"),
    }
    if stations == "keep":
        return places.label(results, settings)
    return places.label(results | station_columns(placed), settings | placed.summary())


def _planar_pull(layer: VolumeLayer, points: Points, settings: Settings) -> FloatArray:
    """A layer's downward attraction on the plane: Gρ ∫ (1/ℓ to the top − 1/ℓ to the bottom) dS.

    The layer is the columns from sea level to its top less those to its bottom. Each set is the
    plate of the column under the point, plus the integral of what differs from that.
    """
    faces = [(layer.top, layer.density), (layer.bottom, -layer.density)]
    total, constants = np.zeros(len(points)), settings.constants
    present = [(height, density) for height, density in faces if height.any()]
    for index, (height, density) in enumerate(present):
        terrain = surroundings.Column(height, density)
        quiet = replace(settings, advance=ignore_progress) if index else settings
        around = surroundings.Surroundings.of(layer.grid, terrain, points, quiet)
        radius, own = plate_radius(around.cap, constants), around.own
        plate = plate_field(
            points.height, 0, own.height, radius, density=own.density, constants=constants
        )
        total += around.integrate(_roughness_pull) - plate.v_u
    return total


def _roughness_pull(
    chord: FloatArray, there: surroundings.Column, own: surroundings.Column, level: float
) -> FloatArray:
    foot = 1 / np.hypot(chord, level)
    present = there.density * (1 / np.hypot(chord, there.height - level) - foot)
    return present - own.density * (1 / np.hypot(chord, own.height - level) - foot)
