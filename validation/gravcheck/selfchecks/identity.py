"""What the field of any masses obeys, tried on real terrain."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Context, Staged
from gravcheck.catalogue.scenes import Ground, Sites, points_of, spread_evenly, true_bodies
from gravcheck.jobs.field.problem import Limits
from gravcheck.jobs.field.task import FIELD_UNITS, Task, Terrain
from gravcheck.scoring.outcome import Check, Table
from gravcheck.truth.bodies import FIELDS, Array, densities_at
from topograv import Grid, Points, Raster
from topograv.core.fields import EOTVOS, MGAL, TENSOR, VECTOR
from topograv.core.layers import Layer, SurfaceLayer, VolumeLayer

_Comparison = tuple[str, str, Array, Array | float, float]
"""A label, the field that gives the unit, both sides, and the sum of the answers' weights."""

_BELOW = 1e-7  # metres under a face at which its lower side is read
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)


Found = list[tuple[str, str, _Comparison]]
"""Each comparison, after its accuracy and its method."""


class Identity(Staged[Found]):
    """Each limit is that of one answer, times the sum of the answers' weights in the identity.

    Attributes:
        identity: ``poisson`` is Laplace's equation where the points lie outside the masses.
        length: For ``derivatives``, the length in metres of the baselines. They must stay
            that far from every face.
        turn: For ``turning``, the angle in degrees.
    """

    identity: Literal["poisson", "jump", "derivatives", "splitting", "turning", "mirroring"]
    ground: Ground
    sites: list[Sites] = Field(min_length=1)
    cap: float | None = Field(default=None, gt=0, le=180)
    methods: list[str] = Field(default=["auto"], min_length=1)
    accuracies: list[Literal["standard", "reference"]] = Field(default=["standard"], min_length=1)
    length: float = Field(default=1000, gt=0)
    turn: float = 90
    tolerance: Limits = Limits()

    def measure(self, context: Context) -> Found:
        terrain, sides = self.ground.terrain(), getattr(self, f"_{self.identity}")
        task = Task(terrain, points_of(self.sites, terrain), FIELDS, self.cap, self.physics)
        return [
            (accuracy, method, comparison)
            for accuracy in self.accuracies
            for method in self.methods
            for comparison in sides(replace(task, accuracy=accuracy), method)
        ]

    def check(self, found: Found) -> list[Check]:
        checks = []
        for accuracy, method, (label, field, left, right, weight) in found:
            limit, unit = weight * self.tolerance.of(field, accuracy), FIELD_UNITS[field]
            checks.append(Check.against(f"{label}, {method}, {accuracy}", left, right, limit, unit))
        return checks

    def show(self, found: Found) -> list[Table]:
        rows = [
            [f"{label} ({FIELD_UNITS[field]})", left.min(), left.max(), np.abs(left - right).max()]
            for accuracy, method, (label, field, left, right, _) in found
            if (accuracy, method) == (self.accuracies[-1], self.methods[0])
        ]
        table = Table(
            name="sides",
            title=f"The identity at {found[0][2][2].size} points",
            caption=f"By the method {self.methods[0]} at the {self.accuracies[-1]} accuracy.",
            columns=["Quantity", "Minimum", "Maximum", "Largest misfit"],
            rows=rows,
        )
        return [table]

    def _sources(self, task: Task, points: Points) -> tuple[Array, Array]:
        """4πG times the volume density just above each point, and the surface density at it."""
        assert isinstance(task.masses, Terrain)
        bodies = true_bodies(task.masses, task.constants)
        volume, surface = densities_at(bodies, points.lon, points.lat, points.height)
        return 4 * np.pi * task.constants.G * volume, 4 * np.pi * task.constants.G * surface

    def _poisson(self, task: Task, method: str) -> Iterator[_Comparison]:
        answer = task.solve(method)
        trace = answer["v_nn"] + answer["v_ee"] + answer["v_uu"]
        yield "trace", "v_uu", trace, -self._sources(task, task.points)[0] / EOTVOS, 3

    def _jump(self, task: Task, method: str) -> Iterator[_Comparison]:
        """A sphere's curvature makes a single layer's jump in v_u enter the tensor too."""
        lower = task.points.at_height(task.points.height - _BELOW)
        above, below = task.solve(method), replace(task, points=lower).solve(method)
        volume, surface = self._sources(task, task.points)
        volume = volume - self._sources(task, lower)[0]
        bend = surface / (task.constants.radius + task.points.height) / EOTVOS
        jumps = {"v_u": -surface / MGAL, "v_uu": 2 * bend - volume / EOTVOS}
        jumps |= {"v_nn": -bend, "v_ee": -bend}
        for name in FIELDS:
            yield f"jump in {name}", name, above[name] - below[name], jumps.get(name, 0.0), 2

    def _derivatives(self, task: Task, method: str) -> Iterator[_Comparison]:
        """A difference quotient along a baseline equals the derivative's mean over it."""
        radius, points, length = task.constants.radius, task.points, self.length
        frame = _frames(points.lon, points.lat)
        along = np.append([-1, 1], _NODES) * length / 2
        centre = (radius + points.height)[:, None] * frame[:, 2]
        x, y, z = (centre[:, None, None] + frame[:, :, None] * along[:, None]).reshape(-1, 3).T
        lon, lat = np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))
        nodes = Points(lon, lat, np.sqrt(x**2 + y**2 + z**2) - radius)
        answer = replace(task, points=nodes).solve(method)

        shape = (len(points), 3, along.size)  # point, baseline, node
        turn = np.einsum("pij,pbnkj->pbnik", frame, _frames(lon, lat).reshape(*shape, 3, 3))
        names = [[_second(i, j) for j in range(3)] for i in range(3)]
        vector = np.stack([answer[name] for name in VECTOR], -1).reshape(*shape, 3)
        tensor = np.array([[answer[name] for name in row] for row in names]).transpose(2, 0, 1)
        vector = np.einsum("pbnij,pbnj->pbni", turn, vector)
        tensor = turn @ tensor.reshape(*shape, 3, 3) @ turn.swapaxes(-1, -2)
        potential = answer["v"].reshape(shape)

        def weight(low: str, high: str, scale: float) -> float:
            ratio = self.tolerance.of(low, task.accuracy) / self.tolerance.of(high, task.accuracy)
            return 1 + 2 * ratio * scale / length

        for b, name in enumerate(VECTOR):
            quotient = (potential[:, b, 1] - potential[:, b, 0]) / length / MGAL
            mean = vector[:, b, 2:, b] @ _WEIGHTS / 2
            yield f"{name} from v", name, mean, quotient, weight("v", name, 1 / MGAL)
            for i, pull in enumerate(VECTOR):
                quotient = (vector[:, b, 1, i] - vector[:, b, 0, i]) / length * MGAL / EOTVOS
                mean, second = tensor[:, b, 2:, i, b] @ _WEIGHTS / 2, names[i][b]
                share = weight(pull, second, MGAL / EOTVOS)
                yield f"{second} from {pull}", second, mean, quotient, share

    def _splitting(self, task: Task, method: str) -> Iterator[_Comparison]:
        pieces = [piece for layer in task.layers for piece in _split(layer)]
        whole, split = task.solve(method), replace(task, masses=pieces).solve(method)
        for name in FIELDS:
            yield name, name, split[name], whole[name], 2

    def _turning(self, task: Task, method: str) -> Iterator[_Comparison]:
        assert isinstance(task.masses, Terrain)
        dem, points = task.masses.dem, task.points
        grid = Grid(dem.grid.lon_edges + self.turn, dem.grid.lat_edges)
        moved = Points((points.lon + self.turn + 180) % 360 - 180, points.lat, points.height)
        terrain = _rebuilt(task.masses, grid, slice(None))
        first, second = (
            task.solve(method),
            replace(task, masses=terrain, points=moved).solve(method),
        )
        for name in FIELDS:
            yield name, name, second[name], first[name], 2

    def _mirroring(self, task: Task, method: str) -> Iterator[_Comparison]:
        assert isinstance(task.masses, Terrain)
        dem, points = task.masses.dem, task.points
        grid = Grid(dem.grid.lon_edges, -dem.grid.lat_edges[::-1])
        moved = Points(points.lon, -points.lat, points.height)
        terrain = _rebuilt(task.masses, grid, slice(None, None, -1))
        first, second = (
            task.solve(method),
            replace(task, masses=terrain, points=moved).solve(method),
        )
        for name in FIELDS:
            yield name, name, (-1) ** name.count("n") * second[name], first[name], 2


def _frames(lon: Array, lat: Array) -> Array:
    """For each place, the directions north, east and up as the rows of a matrix."""
    lon, lat = np.radians(lon), np.radians(lat)
    east = np.stack([-np.sin(lon), np.cos(lon), 0 * lon], -1)
    up = np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], -1)
    return np.stack([np.cross(up, east), east, up], 1)


def _second(i: int, j: int) -> str:
    """The name of a second derivative along two of the axes north, east and up."""
    return next(name for name in TENSOR if sorted(name[2:]) == sorted("neu"[i] + "neu"[j]))


def _split(layer: Layer) -> list[Layer]:
    """Every cell cut unequally in four, and every volume cut again at some height."""
    old = layer.grid
    edges = [np.union1d(e, e[:-1] + 0.3 * np.diff(e)) for e in (old.lon_edges, old.lat_edges)]
    grid = Grid(*edges)

    def fine(values: Array) -> Array:
        return values.repeat(2, axis=0).repeat(2, axis=1)

    if isinstance(layer, SurfaceLayer):
        return [SurfaceLayer(grid, layer.height, fine(layer.density))]
    bottom, top, density = fine(layer.bottom), fine(layer.top), fine(layer.density)
    middle = bottom + (top - bottom) * spread_evenly(grid.size)[:, 0].reshape(grid.shape)
    return [VolumeLayer(grid, bottom, middle, density), VolumeLayer(grid, middle, top, density)]


def _rebuilt(terrain: Terrain, grid: Grid, rows: slice) -> Terrain:
    """The terrain with all its grids' rows put on other cells."""
    rasters = {key: value for key, value in vars(terrain).items() if isinstance(value, Raster)}
    moved = {key: Raster(grid, raster.values[rows]) for key, raster in rasters.items()}
    return replace(terrain, **moved)  # type: ignore[arg-type]


KIND = Identity
