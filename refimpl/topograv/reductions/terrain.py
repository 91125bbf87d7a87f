"""The complete Bouguer reduction: a Bouguer body, and the terrain correction to it."""

from dataclasses import replace
from typing import Any

import numpy as np

from topograv.bodies.cap import cap_field
from topograv.bodies.plate import plate_field
from topograv.core.arrays import FloatArray
from topograv.core.choices import require_choice
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.earth import GEOMETRIES, Earth, Gradient
from topograv.core.ellipsoid import Ellipsoid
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
from topograv.masses.model import Model
from topograv.masses.nested import Dems, as_nest
from topograv.reductions import surroundings
from topograv.reductions.columns import Underfoot, graded_field
from topograv.reductions.regular import plate_radius
from topograv.reductions.survey import place_survey


def terrain_correction(
    dem: Dems,
    points: PointsLike,
    *,
    cap: float,
    level: str = "station",
    method: str | Method = "auto",
    accuracy: str = "standard",
    stations: str = "cell",
    ground_tolerance: float | None = None,
    density: "CellValues | None" = None,
    land: "CellValues | None" = None,
    geometry: str = "spherical",
    ellipsoid: str | Ellipsoid | None = None,
    ground: str = "blocks",
    density_gradient: Gradient = (),
    constants: Constants = DEFAULT_CONSTANTS,
    threads: int | None = None,
    progress: bool = False,
) -> Labelled:
    """The attraction of the topography within a cap, as a Bouguer body less a correction.

    The complete Bouguer anomaly is the free-air anomaly minus ``gravity``;
    :func:`topograv.anomalies` does the whole reduction.

    Args:
        dem: Heights in metres, or a list of DEMs to nest.
        points: As for :func:`topograv.effect`. A warning names those that miss the ground.
        cap: The radius of the body and of the correction, above 0 and up to 180 degrees.
            Hayford's zones end at 166.735 km, which is 1.4995°.
        level: The body, of the rock under the point, reaches from sea level to the height of
            the ``station``. For points in the air, ``ground`` ends it at the DEM's surface.
        method: ``auto``, ``direct``, ``fast``, a named rule, or a method object.
        accuracy: ``standard`` or ``reference``.
        stations: By default a ground station's own cell is set to its height, since a step of
            1 m under it would count as 0.1 mGal of terrain. ``keep`` leaves the DEM as it is.
        ground_tolerance: Metres, 0 or more, as for :func:`topograv.effect`. Without it, a
            ground station may also miss a coarse DEM by the relief around it.
        density: The rock's density in kg/m³: a number or a grid.
        land: A grid that is not zero where a negative height is dry land.
        geometry: With ``spherical`` the body is a cap and the cells are tesseroids. With
            ``ellipsoidal`` the terrain lies on the ellipsoid, and the body stays that cap. With
            ``planar`` the body is a plate of the same area, and the cells are upright prisms on
            the equal-area map about the point; ``method`` then has no part.
        ellipsoid: ``GRS80`` or ``WGS84``, for the ellipsoidal geometry.
        ground: ``blocks``, ``bilinear`` or ``smooth``.
        density_gradient: B or (B, C), for a density of ``density`` + B h + C h² at h metres, in
            the body too.
        constants: G, the radius and the default densities.
        threads: The default is one for each processor.
        progress: Show a progress bar on standard error.

    Returns:
        The points with ``bouguer``, ``terrain_correction`` and their difference ``gravity``, in
        mGal; and unless the stations are kept, ``misfit`` in metres and ``on_ground``.

    Raises:
        InputError: If a height is a code such as −9999, or the planar geometry meets a method,
            slopes or a gradient.

    Examples:
        >>> from topograv import io
        >>> dem = io.load_dataset("sangre-de-cristo", window=(-105.6, -105.4, 37.5, 37.7))
        >>> slope = {"lon": [-105.52], "lat": [37.62], "height": [3683]}
        >>> round(terrain_correction(dem, slope, cap=0.05)["terrain_correction"].item(), 1)
        13.3
    """
    require_choice(geometry, (*GEOMETRIES, "planar"), "geometry")
    require_choice(level, ("station", "ground"), "level of the Bouguer body")
    if cap is None:
        raise InputError("a terrain correction needs a cap")
    planar = geometry == "planar"
    if planar and method != "auto":
        raise InputError("the planar terrain correction has one method only; leave it out")
    request = Request.make("gravity", method, accuracy, cap, constants, threads, progress, None)
    earth = Earth("spherical" if planar else geometry, ellipsoid, ground, density_gradient)
    masses = as_nest(dem, density, land, False, constants, earth)
    places = as_places(points, masses.ground)
    placed = place_survey(
        masses, places.points, stations, ground_tolerance, level == "ground", "--level ground"
    )
    at = placed.points
    warn_of_short_cap(masses.distance_to_border(at.lon, at.lat), at, cap, "the DEM")

    under = Underfoot.of(masses, at.lon, at.lat)
    top = at.height if level == "station" else np.nan_to_num(under.surface)
    rock: tuple[Any, ...] = (under.density, *masses.earth.density_gradient)
    settings = {"geometry": geometry, "level": level} | describe_masses(*masses.parts)
    settings |= request.describe()
    body, size = (plate_field, float(plate_radius(cap, constants))) if planar else (cap_field, cap)
    _, pull = graded_field(body, at.height, 0, top, size, density=rock, constants=constants)
    if planar:
        masses.earth.require_plain("the planar terrain correction")
        layers = (masses.parts[0] if len(masses.parts) == 1 else masses.merged()).layers
        with watching(len(at) * len(layers), progress) as advance:
            watched = replace(request.settings, advance=advance)
            pulls = [_planar_pull(layer, at, watched) for layer in layers]
        # The rock under a station stays spherical: one cell hardly shows the curvature.
        added = request.run([], at, placed)["gravity"].values
        gravity = added + np.sum(pulls, axis=0) / MGAL
        del settings["method"], settings["accuracy"]
    else:
        gravity = request.run(masses.layers(Model()), at, placed)["gravity"].values
    slab = -pull / MGAL + 0.0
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
