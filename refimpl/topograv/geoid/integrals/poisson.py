"""Poisson's integral: continuing gravity up from the sphere, and down to it."""

from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres
from scipy.special import ive

from topograv.core.arrays import FloatArray
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.errors import InputError
from topograv.core.grid import Grid
from topograv.core.raster import RasterLike
from topograv.geoid.integrals.convolution import Convolutions, interpolation_weights
from topograv.geoid.integrals.regularisation import for_noise
from topograv.geoid.lattice import even_raster, labelled, on_nodes, steps_of, without_gaps
from topograv.spectral.levels import chebyshev_levels

if TYPE_CHECKING:
    import xarray as xr

_FILL_FIRST = "continuation needs a value at every node, so fill it, for example with grid_gravity"
_RUNAWAY = 10.0  # a result this many times its data's largest value is amplified noise
_MOST_LEVELS = 40
_RESTART = 60


class Poisson:
    """Gravity at some heights from gravity on the sphere (Novák 2000, eqs. 4.124 and 4.125).

    r·Δg is harmonic, and so is r·δg. The integral is taken at a few fixed levels and
    interpolated in height. Beyond the cap the field is taken to have the grid's mean value.

    Args:
        grid: Evenly spaced.
        lowest: The least height that will be asked for, in metres; not negative.
        highest: The greatest.
        radius: The sphere's.
    """

    def __init__(self, grid: Grid, lowest: float, highest: float, radius: float) -> None:
        if lowest < 0:
            raise InputError(f"Poisson's integral holds above the sphere, not at {lowest:g} m")
        self.grid, self.lowest, self.radius = grid, lowest, radius
        self.levels = chebyshev_levels(
            lowest, highest, _levels_needed(grid, highest - lowest, radius)
        )
        cap = continuation_cap(grid, highest / radius)
        height = self.levels / radius
        within = _kernel_integral(np.radians(cap), height)
        self._beyond = ((1 + height) ** -2 - within)[:, None, None]
        self._areas = grid.solid_angles()
        kernels = [
            (partial(_kernel, height=h), total) for h, total in zip(height, within, strict=True)
        ]
        self._near = Convolutions(grid, cap, kernels)

    def at_levels(self, values: FloatArray) -> FloatArray:
        """The field at each of ``levels``."""
        return self._near(values) + self._beyond * np.average(values, weights=self._areas)

    def shares(self, height: FloatArray) -> FloatArray:
        """Each level's weight in the field at each node's height."""
        return interpolation_weights(self.levels, height)

    def __call__(self, values: FloatArray, height: FloatArray) -> FloatArray:
        """The field at each node's height."""
        return np.einsum("kij,kij->ij", self.shares(height), self.at_levels(values))

    def integral(self, values: FloatArray, height: FloatArray, power: int) -> FloatArray:
        """∫(r/R)ᵖ g dr from the least height up to each node's height."""
        fields = self.at_levels(values) * (1 + self.levels[:, None, None] / self.radius) ** power
        half = (height - self.lowest) / 2
        total = np.zeros(values.shape)
        nodes, weights = np.polynomial.legendre.leggauss((self.levels.size + 1) // 2)
        for node, weight in zip(nodes, weights, strict=True):
            shares = self.shares(self.lowest + half * (1 + node))
            total += weight * half * np.einsum("kij,kij->ij", shares, fields)
        return total


class Continued(NamedTuple):
    """Gravity on the sphere, and how the iteration went.

    Attributes:
        gravity: In the unit of the data.
        misfit: The result continued up again, minus the data: what regularisation gave up.
        history: The solver's residual after each iteration, relative to the data.
    """

    gravity: FloatArray
    misfit: FloatArray
    history: FloatArray


@dataclass(frozen=True, kw_only=True)
class Downward:
    """How to invert Poisson's integral A.

    The result is (1 + α) A/(A² + α) times the data, which is Tikhonov's filter. It is the real
    part of the solution for A + i√α, which GMRES finds in far fewer steps than that for A² + α.

    Attributes:
        regularisation: α, from 0 to 1. No wavelength is amplified more than about 1/(2√α) times.
        noise: In place of α: the standard deviation of the data's white noise in mGal, above 0.
            α is then chosen, and the result smoothed, so that its expected error is least.
        tolerance: The residual, relative to the data, at which the iteration stops; between 0
            and 1.
        max_iterations: After these, 1 or more, the iteration counts as diverging.

    Raises:
        InputError: If a value is out of its range, or both α and the noise are given.
    """

    regularisation: float = 1e-3
    noise: float | None = None
    tolerance: float = 1e-4
    max_iterations: int = 200

    def __post_init__(self) -> None:
        if not 0 <= self.regularisation <= 1:
            raise InputError(
                f"the regularisation must lie from 0 to 1, not {self.regularisation:g}"
            )
        if self.noise is not None and not 0 < self.noise < np.inf:
            raise InputError(f"the noise must be above 0 mGal, not {self.noise:g}")
        if self.noise is not None and self.regularisation != Downward.regularisation:
            raise InputError("give the noise or the regularisation, not both")
        if not 0 < self.tolerance < 1:
            raise InputError(f"the tolerance must lie between 0 and 1, not {self.tolerance:g}")
        if self.max_iterations < 1:
            raise InputError(f"max_iterations must be at least 1, not {self.max_iterations}")

    def settled(self, upward: Poisson, data: FloatArray, height: FloatArray) -> "Downward":
        """For the record: these options, with a stated noise replaced by the α that it gives."""
        if self.noise is None:
            return self
        alpha = for_noise(upward.grid, data, height, self.noise, upward.radius).alpha
        return replace(self, regularisation=alpha, noise=None)

    def __call__(self, upward: Poisson, data: FloatArray, height: FloatArray) -> Continued:
        """Continue data in mGal at some heights in metres down to the sphere."""
        chosen = self.noise and for_noise(upward.grid, data, height, self.noise, upward.radius)
        alpha = chosen.alpha if chosen else self.regularisation
        shares = upward.shares(height)
        shift = 1j * np.sqrt(alpha) if alpha else 0.0

        def up(values: FloatArray) -> FloatArray:
            return np.einsum("kij,kij->ij", shares, upward.at_levels(values))

        def shifted(flat: np.ndarray) -> np.ndarray:
            values = flat.reshape(data.shape)
            raised = up(values.real) + 1j * up(values.imag) if shift else up(values)
            return (raised + shift * values).ravel()

        history: list[float] = []
        operator = LinearOperator((data.size,) * 2, shifted, dtype=type(shift))
        solution, failed = gmres(
            operator,
            data.ravel().astype(type(shift)),
            rtol=self.tolerance,
            restart=_RESTART,
            maxiter=self.max_iterations,
            callback=history.append,
            callback_type="legacy",
        )
        gravity = (1 + alpha) * solution.real.reshape(data.shape)
        gravity = chosen.smoothed(gravity) if chosen else gravity
        if failed or np.abs(gravity).max() > _RUNAWAY * np.abs(data).max():
            raise self._diverged(upward.grid, gravity, data, height, history if failed else [])
        return Continued(gravity, up(gravity) - data, np.array(history))

    def _diverged(
        self, grid: Grid, result: FloatArray, data: FloatArray, height: FloatArray, stall: list
    ) -> InputError:
        worst = np.unravel_index(np.argmax(np.abs(result - data)), data.shape)
        state = (
            f"after {len(stall)} iterations the residual is still {stall[-1]:.1e}, and "
            if stall
            else ""
        )
        remedy = f"regularisation (now {self.regularisation:g})"
        remedy = f"noise (now {self.noise:g} mGal)" if self.noise else remedy
        return InputError(
            f"the downward continuation diverges: {state}at lon {grid.lon[worst[1]]:.6g}°, lat "
            f"{grid.lat[worst[0]]:.6g}° it turns {data[worst]:.3g} mGal at {height[worst]:.0f} m "
            f"into {result[worst]:.3g} mGal; raise the {remedy}, look for a blunder there, "
            "or use a coarser grid"
        )


def continue_upward(
    gravity: RasterLike, height: "float | RasterLike", *, constants: Constants = DEFAULT_CONSTANTS
) -> "xr.DataArray":
    """Gravity anomalies or disturbances at some heights, from those on the sphere, in mGal.

    The grid is mirrored at its borders, so remove a global model first and keep a margin.

    Args:
        gravity: Point values at height 0 in mGal, evenly spaced, without gaps and below 85° of
            latitude.
        height: Metres, not negative: one number, or a grid with the same nodes.
        constants: The sphere's radius.

    Returns:
        Gravity in mGal at the same nodes.

    Raises:
        InputError: If the grid is uneven or has a gap, or a height is negative.

    Examples:
        >>> from topograv import Grid, Raster
        >>> level = Raster(Grid.regular(0, 2, 40, 42, (20, 20)), 100.0)
        >>> round(float(continue_upward(level, 10_000).mean()), 3)
        99.687
    """
    upward, values, heights = _prepared(gravity, height, constants)
    return labelled(upward.grid, upward(values, heights), "gravity", "mGal", gravity)


def continue_downward(
    gravity: RasterLike,
    height: "float | RasterLike",
    *,
    regularisation: float = Downward.regularisation,
    noise: float | None = None,
    tolerance: float = Downward.tolerance,
    max_iterations: int = Downward.max_iterations,
    constants: Constants = DEFAULT_CONSTANTS,
) -> "xr.Dataset":
    """Gravity on the sphere from gravity at some heights: :func:`continue_upward` inverted.

    The field must be harmonic down to the sphere. :class:`Downward` explains the method.

    Args:
        gravity: Anomalies or disturbances in mGal, evenly spaced, without gaps and below 85° of
            latitude.
        height: Of the data in metres, not negative: one number, or a grid with the same nodes.
        regularisation: Tikhonov's α, from 0 to 1.
        noise: In place of α, the standard deviation of the data's white noise in mGal.
        tolerance: The relative residual at which the iteration stops, between 0 and 1.
        max_iterations: 1 or more.
        constants: The sphere's radius.

    Returns:
        ``gravity`` and ``misfit`` in mGal, and the relative ``residual`` of each iteration. The
        attribute ``regularisation`` is the α that was used.

    Raises:
        InputError: If the grid is uneven or has a gap, a height is negative, or the iteration
            diverges.

    Examples:
        >>> from topograv import Grid, Raster
        >>> flown = Raster(Grid.regular(0, 2, 40, 42, (20, 20)), 100.0)
        >>> round(float(continue_downward(flown, 5000, noise=1).gravity.mean()))
        100
    """
    solver = Downward(
        regularisation=regularisation,
        noise=noise,
        tolerance=tolerance,
        max_iterations=max_iterations,
    )
    upward, values, heights = _prepared(gravity, height, constants)
    solved = solver(upward, values, heights)
    result = labelled(upward.grid, solved.gravity, "gravity", "mGal", gravity).to_dataset()
    result["misfit"] = labelled(upward.grid, solved.misfit, "misfit", "mGal", gravity)
    result["residual"] = ("iteration", solved.history, {"units": "1"})
    return result.assign_attrs(
        regularisation=solver.settled(upward, values, heights).regularisation
    )


def _prepared(
    gravity: RasterLike, height: "float | RasterLike", constants: Constants
) -> tuple[Poisson, FloatArray, FloatArray]:
    raster = even_raster(gravity, "the gravity grid")
    values = without_gaps(raster, True, _FILL_FIRST)
    heights = on_nodes(height, raster.grid, "the height")
    return Poisson(raster.grid, heights.min(), heights.max(), constants.radius), values, heights


def _kernel(distance: FloatArray, height: float) -> FloatArray:
    """(R/r)·R(r² − R²)/(4πℓ³) on the unit sphere."""
    squared = height**2 + 4 * (1 + height) * np.sin(distance / 2) ** 2
    return height * (2 + height) / (4 * np.pi * (1 + height) * squared * np.sqrt(squared))


def _kernel_integral(cap: float, height: FloatArray) -> FloatArray:
    rim = np.sqrt(height**2 + 4 * (1 + height) * np.sin(cap / 2) ** 2)
    return (2 + height) * (1 - height / rim) / (2 * (1 + height) ** 2)


def continuation_cap(grid: Grid, height: float) -> float:
    """Degrees: wide enough to hold 98 % of the kernel, if the grid is and no pole intrudes."""
    step = np.degrees(max(steps_of(grid)))
    wanted = max(np.degrees(50 * height), 1.0, 10 * step)
    span = max(np.ptp(grid.lat_edges), np.ptp(grid.lon_edges) * np.cos(np.radians(grid.lat)).max())
    return float(min(wanted, span, (90 - np.abs(grid.lat).max()) / 2))


def _levels_needed(grid: Grid, span: float, radius: float) -> int:
    """Enough to interpolate exp(−kh) to 1e-3 for the shortest wave along a row or column."""
    if span == 0:
        return 1
    steps = steps_of(grid)
    shortest = radius * min(steps[0], steps[1] * np.cos(np.radians(grid.lat)).min())
    errors = 4 * ive(np.arange(1, _MOST_LEVELS), np.pi * span / (2 * shortest))
    return max(3, 1 + int(np.count_nonzero(errors > 1e-3)))
