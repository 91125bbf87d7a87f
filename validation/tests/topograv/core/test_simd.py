import numba
import numpy as np
import pytest

from topograv.core import elementary, simd


@numba.njit
def functions_of(values, out):
    for index in range(0, values.size, simd.WIDTH):
        x = simd.load(values, index)
        simd.store(out[0], index, elementary.log(simd.magnitude(x)))
        simd.store(out[1], index, elementary.inverse_sqrt(simd.magnitude(x)))
        simd.store(out[2], index, elementary.sin(x))
        simd.store(out[3], index, elementary.cos(x))
        simd.store(out[4], index, simd.clip(1 - x / 2, 0.5, 1.5))


def evaluate(values):
    out = np.empty((5, values.size))
    functions_of(values, out)
    return out


def test_logarithm_and_inverse_root_keep_double_precision():
    values = 10 ** np.random.default_rng(1).uniform(-36, 37, 8000)
    log, inverse_root, *_ = evaluate(values)
    np.testing.assert_allclose(log, np.log(values), rtol=1e-15, atol=1e-16)
    np.testing.assert_allclose(inverse_root, values**-0.5, rtol=5e-16)


def test_sine_and_cosine_hold_up_to_two_radians():
    angles = np.linspace(-2, 2, 8000)
    _, _, sin, cos, clipped = evaluate(angles)
    np.testing.assert_allclose(sin, np.sin(angles), rtol=2e-15)
    np.testing.assert_allclose(cos, np.cos(angles), rtol=0, atol=5e-15)
    np.testing.assert_array_equal(clipped, np.clip(1 - angles / 2, 0.5, 1.5))


@numba.njit
def inverse_roots_and_their_sum(values, out):
    total = np.zeros(simd.WIDTH)
    for index in range(0, values.size, simd.width_of(values)):
        roots = elementary.quick_inverse_sqrt(simd.load(values, index))
        simd.store(out, index, 2 * roots)
        simd.store(total, 0, simd.load(total, 0) + simd.as_doubles(roots))
    return total.sum()


@pytest.mark.parametrize(("kind", "error"), [(np.float64, 2e-13), (np.float32, 4e-7)])
def test_one_kernel_serves_both_precisions(kind, error):
    values = np.random.default_rng(1).uniform(1, 4, 16_000).astype(kind)
    out, truth = np.empty_like(values), values.astype(float) ** -0.5
    total = inverse_roots_and_their_sum(values, out)
    np.testing.assert_allclose(out, 2 * truth, rtol=error)
    assert total == pytest.approx(truth.sum(), rel=error / 8)


def test_aligned_arrays_begin_on_a_cache_line():
    for size in range(1, 40):
        array = simd.aligned(size, 3)
        assert (array.ctypes.data % 64, array.shape, array.any()) == (0, (size, 3), False)
