import importlib.util

import numpy as np
import pytest


@pytest.fixture(params=["ducc0", "own"])
def backend(request, monkeypatch):
    """Run a test with each implementation of the Legendre transform."""
    if request.param == "own":
        monkeypatch.setenv("TOPOGRAV_NO_DUCC", "1")
    elif importlib.util.find_spec("ducc0") is None:
        pytest.skip("needs ducc0")
    else:
        monkeypatch.delenv("TOPOGRAV_NO_DUCC", raising=False)


@pytest.fixture
def random_cilm():
    """Make seeded coefficients whose function has an RMS near 1."""

    def make(degree, seed=0):
        cilm = np.tril(np.random.default_rng(seed).normal(size=(2, degree + 1, degree + 1)))
        cilm[1, :, 0] = 0
        return cilm / (degree + 1)

    return make
