from dataclasses import dataclass

import numpy as np
import pytest
from scipy.special import eval_legendre

from topograv.spectral.normal import normal_coefficients

RADIUS = 6371e3


def _cosine(grid, lon, lat):
    phi, lat = np.radians(grid.lat)[:, None], np.radians(lat)
    return np.sin(phi) * np.sin(lat) + np.cos(phi) * np.cos(lat) * np.cos(
        np.radians(grid.lon - lon)
    )


@pytest.fixture
def harmonic():
    """A surface harmonic of one degree on a grid, with its peak at a place."""
    return lambda grid, degree, lon, lat: eval_legendre(degree, _cosine(grid, lon, lat))


@dataclass
class Quadrupole:
    """Three point masses on one vertical that cancel far away, so that a cap holds their field."""

    lon: float
    lat: float
    depth: float = 15e3
    strength: float = 3e5

    def fields(self, grid, height):
        """T in m²/s², and the disturbance and the anomaly in mGal."""
        cosine, r, potential, disturbance = _cosine(grid, self.lon, self.lat), RADIUS + height, 0, 0
        for factor, share in ((1, 1), (1.5, -2), (2, 1)):
            source = RADIUS - factor * self.depth
            distance = np.sqrt(r**2 + source**2 - 2 * r * source * cosine)
            potential = potential + share * self.strength / distance
            disturbance = disturbance + share * self.strength * (r - source * cosine) / distance**3
        return potential, 1e5 * disturbance, 1e5 * (disturbance - 2 * potential / r)


@pytest.fixture
def quadrupole():
    return Quadrupole


@pytest.fixture(scope="session")
def normal_model():
    """A global model to degree 120 that is GRS80 itself."""
    import pyshtools

    coefficients = np.zeros((2, 121, 121))
    coefficients[0, :, 0] = normal_coefficients(120, 3.986005e14, 6378137.0)
    model = pyshtools.SHGravCoeffs.from_array(coefficients, 3.986005e14, 6378137.0)
    model.tide_system = "zero-tide"
    return model
