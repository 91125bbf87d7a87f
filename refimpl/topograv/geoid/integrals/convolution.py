"""Integrals of a grid against kernels that depend on the spherical distance alone."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from topograv.core.arrays import FloatArray
from topograv.core.errors import InputError
from topograv.core.grid import Grid
from topograv.geoid.integrals.stencil import Radial, Stencil, reach_of
from topograv.geoid.lattice import padded, steps_of
from topograv.spectral.levels import chebyshev_levels, lagrange_weight

HIGHEST_LATITUDE = 85.0
"""Beyond it the cells of a grid are too narrow to integrate over."""

_MOST_BYTES = 6e9


def along_parallels(
    grid: Grid,
    values: FloatArray,
    window: tuple[slice, slice],
    cap: float,
    weigh: Callable[[Stencil], FloatArray],
    *,
    by_fft: bool,
) -> FloatArray:
    """Integrate over caps of some degrees about a window's nodes, each row with its own weights.

    Along a parallel the sum is a convolution (Novák 2000, eq. 6.18), so the FFT is exact.
    """
    steps, cap = steps_of(grid), np.radians(cap)
    lat = np.radians(grid.lat[window[0]])
    reach = _widest_reach(lat, steps, cap)
    rows, columns = window
    area = padded(values, reach, grid.wraps)
    area = area[rows.start : rows.stop + 2 * reach[0], columns.start : columns.stop + 2 * reach[1]]
    size = fft.next_fast_len(area.shape[1], real=True)
    spectra = fft.rfft(area, size)
    result = np.empty((lat.size, columns.stop - columns.start))
    for row, centre in enumerate(lat):
        weights = weigh(Stencil(centre, steps, cap, reach))
        band = slice(row, row + weights.shape[0])
        if by_fft:
            summed = np.einsum("ij,ij->j", fft.rfft(weights, size), spectra[band])
            result[row] = fft.irfft(summed, size)[2 * reach[1] : area.shape[1]]
        else:
            neighbours = sliding_window_view(area[band], weights.shape[1], axis=1)
            result[row] = np.einsum("ik,ijk->j", weights, neighbours)
    return result


class Convolutions:
    """Several kernels, ready to be applied to a whole grid many times.

    The weights change slowly with latitude. So they are set up at a few latitudes, each set is
    applied by a 2-D FFT, and the results are interpolated. The grid is mirrored at its borders.

    Args:
        grid: Evenly spaced.
        cap: The radius in degrees within which the kernels count.
        kernels: Each with its integral over the cap.
    """

    def __init__(self, grid: Grid, cap: float, kernels: Sequence[tuple[Radial, float]]) -> None:
        steps, lat, cap = steps_of(grid), np.radians(grid.lat), np.radians(cap)
        centres = chebyshev_levels(lat[0], lat[-1], _latitudes_needed(lat))
        self._grid, self._reach = grid, _widest_reach(lat, steps, cap)
        self._blend = interpolation_weights(centres, lat)
        self._size = tuple(
            fft.next_fast_len(count + 2 * side, real=True)
            for count, side in zip(grid.shape, self._reach, strict=True)
        )
        if (needed := 8 * np.prod(self._size) * len(kernels) * centres.size) > _MOST_BYTES:
            raise InputError(
                f"continuation on {grid.size:,} nodes would need {needed / 1e9:.0f} GB; "
                "use a coarser grid, or split the region"
            )
        stencils = [Stencil(centre, steps, cap, self._reach) for centre in centres]
        self._spectra = [
            [fft.rfft2(stencil.weights(*kernel)[::-1], self._size) for stencil in stencils]
            for kernel in kernels
        ]

    def __call__(self, values: FloatArray) -> FloatArray:
        """The integrals, one grid a kernel."""
        area = padded(values, self._reach, self._grid.wraps)
        rows, columns = (
            slice(2 * side, end) for side, end in zip(self._reach, area.shape, strict=True)
        )
        spectrum = fft.rfft2(area, self._size)
        result = np.zeros((len(self._spectra), *values.shape))
        for total, spectra in zip(result, self._spectra, strict=True):
            # The blend acts on rows, so the transform along them is needed only once.
            mixed = sum(
                share[:, None] * fft.ifft(spectrum * kernel, axis=0, overwrite_x=True)[rows]
                for share, kernel in zip(self._blend, spectra, strict=True)
            )
            total[:] = fft.irfft(mixed, self._size[1])[:, columns]
        return result


def interpolation_weights(nodes: FloatArray, at: FloatArray) -> FloatArray:
    """Each node's weight in the polynomial through the nodes, with the nodes' axis first."""
    return np.array([lagrange_weight(nodes, index, at) for index in range(nodes.size)])


def _latitudes_needed(lat: FloatArray) -> int:
    """Enough to interpolate to 1e-4, given that the weights are singular at the poles."""
    half = max((lat[-1] - lat[0]) / 2, 1e-12)
    to_pole = (np.pi / 2 - abs(lat[0] + lat[-1]) / 2) / half
    return int(np.ceil(np.log(1e4) / np.arccosh(to_pole)))


def _widest_reach(lat: FloatArray, steps: tuple[float, float], cap: float) -> tuple[int, int]:
    highest = np.abs(lat).max()
    if np.degrees(highest) > HIGHEST_LATITUDE or highest + cap >= np.pi / 2:
        raise InputError(
            f"the grid reaches latitude {np.degrees(highest):.4g}°; integrals on it need nodes "
            f"below {HIGHEST_LATITUDE:g}° and caps that hold no pole"
        )
    rows, columns = np.max([reach_of(centre, steps, cap) for centre in lat], axis=0)
    return int(rows), int(columns)
