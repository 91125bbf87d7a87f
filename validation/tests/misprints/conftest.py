"""The evidence for docs/explanation/misprints.md. Nothing here uses topograv."""

import mpmath as mp
import pytest


@pytest.fixture(autouse=True)
def _thirty_digits():
    with mp.workdps(30):
        yield


@pytest.fixture
def confirm():
    """Assert that the mended form gives the truth, and that each printed form misses it."""

    def check(truth, mended, *printed, within=1e-12):
        assert abs(mended - truth) <= within * abs(truth)
        assert printed
        for value in printed:
            assert abs(value - truth) > 10 * within * abs(truth)

    return check


@pytest.fixture
def distance():
    """The distance between two radii at an angle."""
    return lambda r, source, psi: mp.sqrt(r**2 + source**2 - 2 * r * source * mp.cos(psi))


@pytest.fixture
def cap(distance):
    """V/Gρ on the axis of a cap, by quadrature over its thin layers."""

    def potential(r, low, high, psi):
        def layer(source):
            return 2 * mp.pi * source / r * (distance(r, source, psi) - abs(r - source))

        return mp.quad(layer, [low, min(max(r, low), high), high])

    return potential


@pytest.fixture
def legendre_integral():
    """∫ f(ψ) Pₙ(cos ψ) sin ψ dψ between two angles, in double precision."""
    import numpy as np
    from scipy.special import eval_legendre

    nodes, weights = np.polynomial.legendre.leggauss(300)

    def integral(function, degree, start, end):
        psi = start + (end - start) * (nodes + 1) / 2
        values = function(psi) * eval_legendre(degree, np.cos(psi)) * np.sin(psi)
        return (end - start) / 2 * weights @ values

    return integral


@pytest.fixture
def stokes():
    """Stokes's function."""
    import numpy as np

    def kernel(psi):
        s = np.sin(psi / 2)
        return 1 / s - 6 * s + 1 - np.cos(psi) * (5 + 3 * np.log(s + s**2))

    return kernel
