"""The small kernels, for pytest-benchmark. Each also checks what it computes."""

import numpy as np
import pytest

from topograv import Grid, Points, SurfaceLayer, VolumeLayer
from topograv.core.fields import V_U, V
from topograv.core.layers import total_mass
from topograv.core.method import Settings
from topograv.integrators import Direct
from topograv.integrators.octree.moments import new_moment_space, take_moments
from topograv.integrators.tesseroids.cells import pack

G, R = 6.6743e-11, 6371000.0
GRID = Grid.regular(0, 1, 0, 1, (128, 128))
HEIGHT = np.random.default_rng(0).uniform(0, 3000, GRID.shape)
ROUGH = VolumeLayer(GRID, 0, HEIGHT, 2670)


@pytest.mark.parametrize("tensor", [False, True])
def test_point_masses_of_distant_cells(benchmark, tensor):
    settings = Settings(tensor=tensor, threads=1)
    result = benchmark(Direct(), [ROUGH], Points(0.5, 0.5, np.full(16, 2e7)), settings)
    np.testing.assert_allclose(result[:, V], G * total_mass(ROUGH, R) / 2e7, rtol=1e-4)


@pytest.mark.parametrize("tensor", [False, True])
def test_walls_around_the_point(benchmark, tensor):
    grid = Grid.regular(0, 0.008, 0, 0.008, (8, 8))
    layer = SurfaceLayer(grid, 0, 2670 * HEIGHT[:8, :8])
    points = Points(*np.meshgrid(grid.lon, grid.lat), 0)
    result = benchmark(Direct(), [layer], points, Settings(tensor=tensor, threads=1))
    # On a layer this small, only the cell underfoot pulls downward, but for the curvature.
    np.testing.assert_allclose(result[:, V_U], -2 * np.pi * G * layer.density.ravel(), atol=1e-7)


def test_legendre_moments(benchmark):
    space = new_moment_space()
    benchmark(take_moments, space, *pack(ROUGH))
    assert space.moments[0, 0, 0] == pytest.approx(2670 * HEIGHT.mean() / HEIGHT.max())
