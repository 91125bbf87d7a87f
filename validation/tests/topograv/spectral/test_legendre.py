import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import lpmv

from topograv import InputError
from topograv.spectral import legendre_polynomials, truncation_coefficients


@pytest.mark.parametrize("order", [0, 1, 2])
def test_legendre_functions_match_scipy(order):
    x, n = np.linspace(-1, 1, 9), np.arange(31)[:, None]
    expected = (-1) ** order * lpmv(order, n, x)
    assert_allclose(legendre_polynomials(30, x, order=order), expected, atol=1e-10)


def test_the_whole_spectrum_of_a_singular_kernel():
    n = np.arange(2161)
    spectrum = truncation_coefficients(lambda psi: 0.5 / np.sin(psi / 2), 2160, 0)
    assert_allclose(spectrum, 2 / (2 * n + 1), rtol=1e-9)


def test_a_constant_kernel_outside_a_cap():
    p = legendre_polynomials(501, np.cos(np.radians(3)))
    n = np.arange(1, 501)
    kernels = truncation_coefficients(lambda psi: np.ones((2, psi.size)), 500, 3)
    assert_allclose(kernels[1, 1:], (p[n + 1] - p[n - 1]) / (2 * n + 1), rtol=0, atol=1e-14)
    assert not truncation_coefficients(np.cos, 5, 180).any()


def test_an_impossible_zone_is_refused():
    with pytest.raises(InputError, match="between 0° and 180°"):
        truncation_coefficients(np.cos, 5, 190)
