import numba
import numpy as np

from topograv.core.compiled import elementary, simd


@numba.njit
def functions_of(values, out):
    for index in range(0, values.size, simd.WIDTH):
        x = simd.load(values, index)
        simd.store(out[0], index, elementary.log(simd.magnitude(x)))
        simd.store(out[1], index, elementary.inverse_sqrt(simd.magnitude(x)))
        simd.store(out[2], index, elementary.sin(x))
        simd.store(out[3], index, elementary.cos(x))
        simd.store(out[5], index, elementary.quick_inverse_sqrt(simd.magnitude(x)))
        simd.store(out[4], index, simd.clip(1 - x / 2, 0.5, 1.5))


def evaluate(values):
    out = np.empty((6, values.size))
    functions_of(values, out)
    return out


def test_logarithm_and_inverse_root_keep_double_precision():
    values = 10 ** np.random.default_rng(1).uniform(-36, 37, 8000)
    log, inverse_root, *_, quick = evaluate(values)
    np.testing.assert_allclose(log, np.log(values), rtol=1e-15, atol=1e-16)
    np.testing.assert_allclose(inverse_root, values**-0.5, rtol=5e-16)
    np.testing.assert_allclose(quick, values**-0.5, rtol=2.5 * 2.0**-42)


def test_sine_and_cosine_hold_up_to_two_radians():
    angles = np.linspace(-2, 2, 8000)
    _, _, sin, cos, clipped, _ = evaluate(angles)
    np.testing.assert_allclose(sin, np.sin(angles), rtol=2e-15)
    np.testing.assert_allclose(cos, np.cos(angles), rtol=0, atol=5e-15)
    np.testing.assert_array_equal(clipped, np.clip(1 - angles / 2, 0.5, 1.5))


@numba.njit
def choices_among(values, out):
    x = simd.load(values, 0)
    simd.store(out[0], 0, simd.smaller(x, 0.5))
    simd.store(out[1], 0, simd.larger(x, 0.5))
    simd.store(out[2], 0, simd.if_zero(x, 7.0, x))
    bits = simd.negative_lanes(x)
    return bits, simd.lowest_bit(bits), simd.larger(values[0], values[1])


def test_choices_are_made_lane_by_lane_and_for_scalars():
    values, out = np.array([1, 0, -2, 3, -0.0, -1e-300, 0.25, 9]), np.empty((3, 8))
    assert choices_among(values, out) == (0b100100, 2, 1)
    expected = np.minimum(values, 0.5), np.maximum(values, 0.5), np.where(values, values, 7)
    np.testing.assert_array_equal(out, expected)


def test_aligned_arrays_begin_on_a_cache_line():
    for size in range(1, 40):
        array = simd.aligned(size, 3)
        assert (array.ctypes.data % 64, array.shape, array.any()) == (0, (size, 3), False)
