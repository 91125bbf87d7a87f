"""Single layers at a few heights that stand in for columns of any thickness and grading.

If a kernel times the density is a polynomial in height, then its integral over a column is a sum
over Chebyshev's nodes. Each node gets the density there, times the integral over the column of
its own Lagrange polynomial.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.polynomial import chebyshev

from topograv.core.arrays import FloatArray
from topograv.core.compiled.jit import inner_kernel
from topograv.core.layers import Layer, SurfaceLayer
from topograv.spectral.levels import chebyshev_levels


def nodes_for(phase: float, error: float) -> int:
    """The nodes that interpolate exp(phase t), for |t| ≤ 1, to a share of its largest value."""
    count, bound = 1, np.log(max(phase, 1e-300))
    while bound > np.log(error):  # 2 (phase/2)ᵏ/k!
        count += 1
        bound += np.log(phase / 2 / count)
    return count


class Sheets:
    """The stand-ins for masses between two heights in metres. If those are equal there is one.

    Attributes:
        heights: Where they lie.
    """

    def __init__(self, low: float, high: float, count: int) -> None:
        self._centre, self._half = (low + high) / 2, (high - low) / 2
        nodes = chebyshev_levels(-1, 1, count if low < high else 1)
        self.heights = self._centre + self._half * nodes
        lagrange = np.linalg.inv(chebyshev.chebvander(nodes, nodes.size - 1))
        self._primitives = np.ascontiguousarray(chebyshev.chebint(lagrange, scl=self._half).T)

    def of_cells(self, layer: Layer) -> Iterator[FloatArray]:
        """Each sheet's density in kg/m², for a layer of level cells."""
        if isinstance(layer, SurfaceLayer):
            return iter([layer.density])
        return self.of_columns(layer.bottom, layer.top, (layer.density, *layer.density_gradient))

    def of_columns(
        self, bottom: FloatArray, top: FloatArray, density: Sequence[FloatArray]
    ) -> Iterator[FloatArray]:
        """The same for arrays of two axes. Each result is overwritten by the next."""
        if not self._half:
            yield density[0]
            return
        sheet = np.empty(bottom.shape)
        for height, primitive in zip(self.heights, self._primitives, strict=True):
            there = density[-1]
            for term in density[-2::-1]:
                there = there * height + term
            _share(bottom, top, there, self._centre, self._half, primitive, sheet)
            yield sheet


@inner_kernel
def _share(
    bottom: FloatArray,
    top: FloatArray,
    density: FloatArray,
    centre: float,
    half: float,
    primitive: FloatArray,
    sheet: FloatArray,
) -> None:
    """The density times the rise of a Chebyshev series over each column, by Clenshaw's sum."""
    per_metre = 1 / half
    for i in range(sheet.shape[0]):
        for j in range(sheet.shape[1]):
            low = min(max((bottom[i, j] - centre) * per_metre, -1.0), 1.0)
            high = min(max((top[i, j] - centre) * per_metre, -1.0), 1.0)
            a = after_a = b = after_b = 0.0
            for k in range(primitive.size - 1, 0, -1):
                a, after_a = primitive[k] - after_a + 2 * low * a, a
                b, after_b = primitive[k] - after_b + 2 * high * b, b
            sheet[i, j] = density[i, j] * ((high * b - after_b) - (low * a - after_a))
