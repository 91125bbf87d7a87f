"""The two functions that most users need."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from topograv.core.choices import describe
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.earth import Earth, Gradient
from topograv.core.ellipsoid import Ellipsoid
from topograv.core.errors import InputError
from topograv.core.fields import FIELDS
from topograv.core.layers import Layer, common_ellipsoid
from topograv.core.method import Method
from topograv.effects.evaluate import warn_of_short_cap
from topograv.effects.places import Column, Labelled, PointsLike, as_places
from topograv.effects.request import Request
from topograv.masses.columns import CellValues, describe_masses
from topograv.masses.model import Model
from topograv.masses.nested import Dems, as_nest
from topograv.masses.registry import as_model
from topograv.masses.stations import Stations, place_stations

if TYPE_CHECKING:
    from topograv.effects.tiles import Tiles


def effect(
    dem: Dems,
    points: PointsLike,
    *,
    model: str | Model = "topography",
    fields: str | Iterable[str] = ("v", "gravity"),
    method: str | Method = "auto",
    accuracy: str = "standard",
    cap: float | None = None,
    depth: float | None = None,
    density: "CellValues | None" = None,
    land: "CellValues | None" = None,
    rock_equivalent: bool = False,
    stations: str = "keep",
    ground_tolerance: float | None = None,
    constants: Constants = DEFAULT_CONSTANTS,
    threads: int | None = None,
    progress: bool = False,
    tiles: "Tiles | None" = None,
    geometry: str = "spherical",
    ellipsoid: str | Ellipsoid | None = None,
    ground: str = "blocks",
    density_gradient: Gradient = (),
) -> Labelled:
    """The field of the topography together with its compensation, δV.

    Args:
        dem: Heights in metres, or a ``Topography``. A list of them is nested: at each place
            only the finest counts.
        points: A DataFrame or mapping with ``lon``, ``lat`` and ``height``, a tuple of those
            three, a DataArray of heights, or a :class:`Region`. Degrees, and metres above the
            sphere or the ellipsoid.
        model: A name such as ``airy`` or ``pratt:convention=solved``, or a model object.
        fields: Names from the ten fields, ``gravity``, ``height_anomaly``, ``xi``, ``eta``,
            ``dte``, ``pite`` and ``site``.
        method: ``auto``, ``direct``, ``fast``, ``spectral``, a named rule, or a method object.
        accuracy: ``standard`` or ``reference``.
        cap: Count only the masses within this many degrees of each point.
        depth: The model's depth of condensation or compensation in metres.
        density: The rock's density in kg/m³: a number or a grid.
        land: A grid that is not zero where a negative height is dry land.
        rock_equivalent: Compress the sea into rock of the same mass.
        stations: For points on the ground that miss the DEM's. ``keep`` computes where
            they are, ``cell`` sets each one's own cell to its height or bends sloping ground
            through it, and ``move`` puts it on the ground. The last two add the columns
            ``misfit`` and ``on_ground``.
        ground_tolerance: How many metres outside the heights of the nine cells around it a
            point may lie, and still be on the ground. The default is a third of a cell, from
            50 to 300 m.
        constants: G, the radius, and the default densities and depths.
        threads: The default is one for each processor. It never changes the result.
        progress: Show a progress bar on standard error.
        tiles: Keep finished tiles on disk, or compute them on a cluster.
        geometry: ``spherical``, or ``ellipsoidal``: latitudes are geodetic, heights lie along the
            normal, and fields are along north, east and that normal.
        ellipsoid: ``GRS80``, which None means too, or ``WGS84``.
        ground: ``blocks`` have flat tops. ``bilinear`` goes through the DEM's values at the
            cells' centres. ``smooth`` has no creases, and has each value as its cell's mean.
        density_gradient: B in kg/m⁴, or (B, C, ...): the rock's density at the height h in
            metres is ``density`` + B h + C h² + ...

    Returns:
        The points with one more column a field. Gridded points give a Dataset with each
        variable's ``units``, and others a DataFrame with ``attrs["units"]``. The other
        ``attrs`` record the settings.

    Raises:
        InputError: If an argument cannot be used, or the method cannot take the masses.

    Examples:
        >>> from topograv import Grid, Raster
        >>> dem = Raster(Grid.regular(10, 10.2, 46, 46.2, (2, 2)), 1000.0)
        >>> effect(dem, (10.1, 46.1, 1000), fields="gravity").gravity.round(1).item()
        106.4
    """
    request = Request.make(fields, method, accuracy, cap, constants, threads, progress, tiles)
    chosen = as_model(model, depth)
    earth = Earth(geometry, ellipsoid, ground, density_gradient)
    masses = as_nest(dem, density, land, rock_equivalent, constants, earth)
    at, label = as_places(points, masses.ground)
    if cap is not None:
        warn_of_short_cap(masses.distance_to_border(at.lon, at.lat), at, cap, "the DEM")
    settings = {"model": describe(chosen, chosen.name)} | describe_masses(*masses.parts)
    settings |= request.describe()
    if stations == "keep":
        return label(request.run(masses.layers(chosen), at), settings)
    placed = place_stations(masses, at, stations, ground_tolerance)
    results = request.run(masses.layers(chosen), placed.points, placed)
    return label(results | station_columns(placed), settings | placed.summary())


def station_columns(placed: Stations) -> dict[str, Column]:
    """How the stations met the DEM."""
    return {
        "misfit": Column(placed.misfit, "m", "height of the station above the DEM"),
        "on_ground": Column(placed.on_ground.astype(int), "1", "1 for a ground station"),
    }


def field(
    layers: Layer | Sequence[Layer],
    points: PointsLike,
    fields: str | Iterable[str] = FIELDS,
    *,
    method: str | Method = "auto",
    accuracy: str = "standard",
    cap: float | None = None,
    constants: Constants = DEFAULT_CONSTANTS,
    threads: int | None = None,
    progress: bool = False,
    tiles: "Tiles | None" = None,
    geometry: str = "spherical",
    ellipsoid: str | Ellipsoid | None = None,
    ground: str = "blocks",
    density_gradient: Gradient = (),
) -> Labelled:
    """The field of any layers.

    Args:
        layers: One :class:`VolumeLayer` or :class:`SurfaceLayer`, or several.
        points, fields, method, accuracy, cap: As for :func:`effect`.
        constants, threads, progress, tiles, ellipsoid: Likewise.
        geometry: ``ellipsoidal`` puts the layers on the ``ellipsoid``. A layer that is on one
            already stays there, and all must be on the same.
        ground: How the bottom and the top of each volume layer are shaped.
        density_gradient: The terms that are added to the density of each volume layer.

    Returns:
        As from :func:`effect`.

    Raises:
        InputError: If an argument cannot be used, or the method cannot take the layers.

    Examples:
        >>> from topograv import Grid, VolumeLayer
        >>> shell = VolumeLayer(Grid([0, 360], [-90, 90]), 0, 1000, 2670)
        >>> field(shell, (10, 45, 1000), "gravity").gravity.round(3).item()
        223.902
    """
    request = Request.make(fields, method, accuracy, cap, constants, threads, progress, tiles)
    listed = [layers] if isinstance(layers, Layer) else list(layers)
    if strangers := [layer for layer in listed if not isinstance(layer, Layer)]:
        kind = type(strangers[0]).__name__
        raise InputError(f"a layer must be a VolumeLayer or a SurfaceLayer, not {kind}")
    earth = Earth(geometry, ellipsoid, ground, density_gradient)
    listed = [earth.applied(layer) for layer in listed]
    if figure := common_ellipsoid(listed):
        earth = Earth("ellipsoidal", figure, ground, density_gradient)
    places = as_places(points)
    at = places.points
    if cap is not None and listed:
        borders = [layer.grid.distance_to_border(at.lon, at.lat) for layer in listed]
        warn_of_short_cap(np.max(borders, axis=0), at, cap, "the layers")
    return places.label(request.run(listed, at), request.describe() | earth.describe())
