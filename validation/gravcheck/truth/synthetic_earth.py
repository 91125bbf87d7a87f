"""A synthetic Earth whose gravity and geoid are known because its masses are.

It is GRS80, an atmosphere, smooth mountains with roots, perhaps a sea, and buried point masses.
Everything is placed in Cartesian space on the ellipsoid and summed by Newton's law: there is no
sphere, no block and no boundary value problem.

The mountains stand on one ellipsoidal height, the geoid's at their centre, and heights count
from there. The geoid departs from it by some metres, which moves a result by under 1 mm.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import ndimage

from gravcheck.truth.air import standard_air

Array: TypeAlias = NDArray[np.float64]

GM, AXIS, FLATTENING = 3.986005e14, 6_378_137.0, 1 / 298.257222101
U0 = 62_636_860.850
_E2 = FLATTENING * (2 - FLATTENING)
_EVEN_ZONALS = {2: 108_263e-8, 4: -0.237091222e-5, 6: 0.608347e-8, 8: -0.1427e-10}
_MEAN_RADIUS = 6_371_000.0
_DEGREE = 111_200.0  # metres
_ROOT_DEPTH = 35_000.0
_AIR = 1.2, -1e-4  # its density at the mountains' foot, and its gradient
_RINGS = np.array([0, 0.01, 0.05, 0.2, 0.5, 1.0])
_SPOKES = 32
_CHUNK = 40


class Ring(NamedTuple):
    """Point masses, as GM, on one parallel at one ellipsoidal height."""

    lon: Array
    lat: float
    height: float
    gm: Array


class Observed(NamedTuple):
    """What can be measured at some points, in SI units. ζ is in the zero-tide system."""

    height_anomaly: Array
    anomaly: Array
    disturbance: Array


def cartesian(lon: ArrayLike, lat: ArrayLike, height: ArrayLike) -> tuple[Array, Array]:
    """Positions and upward normals, with x, y and z along the first axis."""
    lon, lat, height = np.broadcast_arrays(np.radians(lon), np.radians(lat), height)
    cos = np.cos(lat)
    up = np.array([cos * np.cos(lon), cos * np.sin(lon), np.sin(lat)])
    prime = AXIS / np.sqrt(1 - _E2 * up[2] ** 2)
    position = up * (prime + height)
    position[2] -= _E2 * prime * up[2]
    return position, up


def normal_gravity(lat: ArrayLike, height: ArrayLike) -> Array:
    """Somigliana's formula, with the series in the height to its second order."""
    sin2, ratio = np.sin(np.radians(lat)) ** 2, np.divide(height, AXIS)
    level = 9.7803267715 * (1 + 0.001931851353 * sin2) / np.sqrt(1 - _E2 * sin2)
    return level * (1 - 2 * (1.00344978600 + FLATTENING * (1 - 2 * sin2)) * ratio + 3 * ratio**2)


def mean_tide(lat: Array) -> Array:
    """The mean-tide geoid minus the zero-tide one, in metres."""
    return 0.099 - 0.296 * np.sin(np.radians(lat)) ** 2


@dataclass(frozen=True, kw_only=True)
class SyntheticEarth:
    """The masses that a seed gives.

    Attributes:
        lon: The mountains' centre, in degrees.
        lat: The same.
        extent: They reach about this many degrees of arc to each side.
        summit: The height of the highest, in metres.
        narrowest: The least standard deviation of a hill's Gaussian profile, in metres.
        density: Of the rock.
        w0: The geoid's potential.
        sea: If above 0, the ridges south-west of the centre are basins, at most this deep.
        water: The sea's density.
    """

    seed: int
    lon: float
    lat: float
    extent: float
    summit: float
    narrowest: float
    density: float
    G: float
    w0: float
    sea: float = 0.0
    water: float = 1030.0

    def height(self, lon: ArrayLike, lat: ArrayLike) -> Array:
        """The ground or the sea's floor: a cubic spline through a sum of Gaussian ridges."""
        lon, lat = np.broadcast_arrays(lon, lat)
        offsets = np.array([lat - self.lat, (lon - self.lon) * self._shrink])
        index = offsets / self._table_step + self._table.shape[0] // 2
        spline = ndimage.map_coordinates(self._table, index, prefilter=False)
        return spline if self.sea else np.maximum(spline, 0)

    def observe(self, lon: ArrayLike, lat: ArrayLike, height: ArrayLike) -> Observed:
        """The field at heights above the geoid. At height 0, ζ is the geoid height."""
        lon, lat, height = np.broadcast_arrays(lon, lat, np.asarray(height, float))
        level = self.foot + height
        potential, upward = self._field(lon.ravel(), lat.ravel(), level.ravel(), self.foot)
        air = standard_air(height, G=self.G, radius=_MEAN_RADIUS)
        excess = potential.reshape(lon.shape) + air.potential - (self.w0 - U0)
        zeta = excess / normal_gravity(lat, level - self.foot / 2)
        disturbance = -upward.reshape(lon.shape) - air.gravity
        anomaly = disturbance + normal_gravity(lat, level) - normal_gravity(lat, level - zeta)
        return Observed(zeta, anomaly, disturbance)

    def coefficients(self, degree: int) -> Array:
        """The whole gravitational field outside, ``[2, n, m]``, to GRS80's GM and axis."""
        from pyshtools.legendre import PlmBar

        n, m = np.tril_indices(degree + 1)
        total = np.zeros(n.size, complex)
        for ring in (*self._buried, *self._mountain_rings()):
            x, _, z = cartesian(0.0, ring.lat, ring.height)[0]
            radius, orders = np.hypot(x, z), np.arange(degree + 1)
            waves = np.exp(1j * np.outer(orders, np.radians(ring.lon))) @ ring.gm
            total += ((radius / AXIS) ** orders)[n] * PlmBar(degree, z / radius) * waves[m]
        values = np.zeros((2, degree + 1, degree + 1))
        values[:, n, m] = np.array([total.real, total.imag]) / (GM * (2 * n + 1))
        values[0, 0, 0] += 1
        for order, zonal in _EVEN_ZONALS.items():
            values[0, order, 0] -= zonal / np.sqrt(2 * order + 1)
        return values

    @cached_property
    def foot(self) -> float:
        """The ellipsoidal height on which the mountains stand."""
        potential, _ = self._field(np.array([self.lon]), np.array([self.lat]), np.zeros(1), 0.0)
        return float((potential[0] - self.w0 + U0) / normal_gravity(self.lat, 0.0))

    @property
    def _shrink(self) -> float:
        return float(np.cos(np.radians(self.lat)))

    @property
    def _table_step(self) -> float:
        return self.narrowest / _DEGREE / 6

    @property
    def _step(self) -> float:
        """Of the lattice of columns, in degrees of arc; it resolves the hills' squares too."""
        return 0.8 * self.narrowest / _DEGREE

    @cached_property
    def _table(self) -> Array:
        random, half = (
            np.random.default_rng([self.seed, 0]),
            int(1.4 * self.extent / self._table_step),
        )
        axis = np.arange(-half, half + 1) * self._table_step * _DEGREE
        y, x = axis[:, None], axis
        relief = np.zeros((axis.size, axis.size))
        for _ in range(int(12 * self.extent**2)):
            centre = random.normal(0, 0.45, 2).clip(-1, 1) * self.extent * _DEGREE
            strike, width = random.uniform(0, np.pi), self.narrowest * random.uniform(1, 2)
            across = (x - centre[0]) * np.cos(strike) + (y - centre[1]) * np.sin(strike)
            along = (y - centre[1]) * np.cos(strike) - (x - centre[0]) * np.sin(strike)
            squares = across**2 + (along / random.uniform(1, 2.5)) ** 2
            relief += random.uniform(0.3, 1) * np.exp(-np.minimum(squares / (2 * width**2), 50))
        rim = np.cos(np.pi / 2 * np.clip((np.abs(axis) / axis[-1] - 0.7) / 0.3, 0, 1)) ** 2
        relief *= np.outer(rim, rim)
        if self.sea:
            # The relief is flat at the coast, or the jump in density would spoil the quadrature.
            relief *= np.tanh((0.8 * x + 0.6 * y) / (3 * self.narrowest)) ** 3
            relief[relief < 0] *= self.sea / self.summit * relief.max() / -relief.min()
        return ndimage.spline_filter(relief * self.summit / relief.max())

    @cached_property
    def _lattice(self) -> tuple[Array, Array, Array]:
        """Longitudes, latitudes and heights of the columns that stand for distant mountains."""
        half = int(1.4 * self.extent / self._step)
        offsets = np.arange(-half, half + 1) * self._step
        lon, lat = self.lon + offsets / self._shrink, self.lat + offsets
        return lon, lat, self.height(lon, lat[:, None])

    def _line_density(self, lat: Array, height: Array) -> tuple[Array, Array]:
        """a and c of G dm = a (1 + cz) dz for a square degree of arc: rock for air or water."""
        squared = 1 - _E2 * np.sin(np.radians(lat)) ** 2
        area = (AXIS * np.pi / 180) ** 2 * (1 - _E2) / squared**2 * np.cos(np.radians(lat))
        contrast = self.density - np.where(height < 0, self.water, _AIR[0])
        thinning = (height >= 0) * _AIR[1] / contrast
        return self.G * contrast * area / self._shrink, 2 / _MEAN_RADIUS - thinning

    def _columns(self) -> tuple[Array, Array]:
        """Heights and GM of the two Gauss masses of each column, as ``[2, row, column]``."""
        _, lat, height = self._lattice
        levels = height * (0.5 + np.array([-1, 1])[:, None, None] / np.sqrt(12))
        a, c = self._line_density(lat[:, None], height)
        return levels, a * (1 + c * levels) * height / 2 * self._step**2

    def _mountain_rings(self) -> Iterator[Ring]:
        """The columns' masses, shared among three levels so that their moments are kept."""
        lon, lat, _ = self._lattice
        levels, gm = self._columns()
        span = self.summit + self.sea
        t = 2 * (levels + self.sea) / span - 1
        for level, share in ((0, t * (t - 1) / 2), (0.5, 1 - t**2), (1, t * (t + 1) / 2)):
            for row, masses in zip(lat, np.sum(gm * share, axis=0), strict=True):
                yield Ring(lon, row, self.foot + level * span - self.sea, masses)

    @cached_property
    def _buried(self) -> list[Ring]:
        """Roots under the mountains, bodies in their crust, and deep ones all over the globe."""
        lon, lat, _ = self._lattice
        load = 9 * ndimage.gaussian_filter(self._columns()[1].sum(axis=0), 4, mode="constant")
        rings = [Ring(lon[::3], lat[i], -_ROOT_DEPTH, -load[i, ::3]) for i in range(0, lat.size, 3)]
        random = np.random.default_rng([self.seed, 1])
        for _ in range(int(15 * self.extent**2)):
            north, aside = random.uniform(-1.4, 1.4, 2) * self.extent
            depth = self.narrowest * random.uniform(2, 6)
            gm = random.normal(0, 15e-5, 1) * depth**2  # 15 mGal
            rings.append(
                Ring(np.array([self.lon + aside / self._shrink]), self.lat + north, -depth, gm)
            )
        depths = random.uniform(3e5, 2e6, 80)
        masses = random.normal(0, 100, depths.size) * depths  # each 10 m of geoid
        for depth, mass in zip(depths, masses - masses.mean(), strict=True):
            east, sine = random.uniform(0, 360, 1), random.uniform(-1, 1)
            rings.append(Ring(east, float(np.degrees(np.arcsin(sine))), -depth, np.array([mass])))
        return rings

    def _field(self, lon: Array, lat: Array, level: Array, foot: float) -> tuple[Array, Array]:
        """T and its upward derivative at ellipsoidal heights, the air aside.

        A smooth fade hands the columns near a point to a polar rule, and the rest to the lattice.
        """
        axis_lon, axis_lat, height = self._lattice
        rows, columns = np.nonzero(np.abs(height) > 1e-3)
        levels, gm = (values[:, rows, columns] for values in self._columns())
        masses = [cartesian(axis_lon[columns], axis_lat[rows], foot + z)[0] for z in levels]
        buried = np.hstack([cartesian(*ring[:3])[0] for ring in self._buried])
        buried_gm = np.concatenate([ring.gm for ring in self._buried])
        result = np.zeros((2, lon.size))
        for start in range(0, lon.size, _CHUNK):
            part = slice(start, start + _CHUNK)
            position, up = cartesian(lon[part], lat[part], level[part])
            north = self._gaussian(axis_lat - lat[part, None])
            east = self._gaussian((axis_lon - lon[part, None]) * self._shrink)
            faded = 1 - north[:, rows] * east[:, columns]
            faded *= faded * faded
            result[:, part] = _point_masses(position, up, buried, buried_gm)
            for source, strength in zip(masses, gm, strict=True):
                result[:, part] += _point_masses(position, up, source, strength * faded)
            result[:, part] += self._near(lon[part], lat[part], position, up, foot)
        return result[0], result[1]

    def _gaussian(self, arc: Array) -> Array:
        return np.exp(-np.minimum((arc / (1.8 * self._step)) ** 2, 50))

    def _near(self, lon: Array, lat: Array, position: Array, up: Array, foot: float) -> Array:
        """The columns about each point, each integrated along its height in closed form."""
        nodes, weights = np.polynomial.legendre.leggauss(5)
        edges = _RINGS * 6.5 * self._step
        half = np.diff(edges)[:, None] / 2
        arc = (edges[:-1, None] + half * (1 + nodes)).reshape(-1, 1)
        area = (half * weights).reshape(-1, 1) * arc * (1 - (1 - self._gaussian(arc)) ** 3)
        azimuth = np.arange(_SPOKES) * 2 * np.pi / _SPOKES
        lats = lat[:, None, None] + arc * np.cos(azimuth)
        lons = lon[:, None, None] + arc * np.sin(azimuth) / self._shrink
        base, along = cartesian(lons, lats, foot)
        offset, up = position[..., None, None] - base, up[..., None, None]
        t = np.sum(offset * along, axis=0)
        aside = offset - t * along
        ground = self.height(lons, lats)
        d, rest = np.sqrt(np.sum(aside**2, axis=0)), ground - t
        low, high = np.sqrt(t**2 + d**2), np.sqrt(rest**2 + d**2)
        a, c = self._line_density(lats, ground)
        logarithm = np.arcsinh(rest / d) + np.arcsinh(t / d)
        inverse, cosines = 1 / low - 1 / high, rest / high + t / low
        potential = (1 + c * t) * logarithm + c * (high - low)
        upward = ((1 + c * t) * inverse + c * (logarithm - cosines)) * np.sum(along * up, axis=0)
        upward -= ((1 + c * t) * cosines / d**2 + c * inverse) * np.sum(aside * up, axis=0)
        return np.sum(np.array([potential, upward]) * a * area, axis=(2, 3)) * 2 * np.pi / _SPOKES


def _point_masses(position: Array, up: Array, source: Array, gm: Array) -> Array:
    """The potential and its upward derivative; ``gm`` may differ from point to point."""
    origin = position[:, :1]
    position, source = position - origin, source - origin
    squared = (
        np.sum(position**2, axis=0)[:, None] + np.sum(source**2, axis=0) - 2 * position.T @ source
    )
    squared = np.maximum(squared, 1.0)
    terms = gm / np.sqrt(squared)
    pull = terms / squared
    vector = source @ pull.T - position * pull.sum(axis=1)
    return np.array([terms.sum(axis=1), np.sum(vector * up, axis=0)])
