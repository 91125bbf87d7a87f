import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import dblquad, quad

from topograv import Constants, Grid, InputError, Points, Raster
from topograv.spectral import second_order_far_terrain
from topograv.spectral.second_order import attraction_kernels, potential_kernels

PSI = np.radians([3, 20, 100, 170])
CHORD = 2 * np.sin(PSI / 2)


def test_at_the_ground_the_kernels_are_the_taylor_terms_of_newtons():
    n1, n2, n3 = potential_kernels(1.0, PSI)
    assert_allclose([n1, n2 - n3], [1 / CHORD, 3 / (4 * CHORD)], rtol=1e-10)
    k1, k2, k3 = attraction_kernels(1.0, PSI)
    expected = [-1 / (2 * CHORD), 1 / (2 * CHORD**3) - 3 / (8 * CHORD)]
    assert_allclose([k1, k2 + k3], expected, rtol=1e-9)


def plateau_errors(top):
    """For a point on a lone plateau, the formulas less quadrature of the exact kernels."""
    constants = Constants(normal_gravity=9.81)
    radius, cap = constants.radius, np.radians(3)

    def exact(kernel):
        solid = dblquad(
            lambda xi, psi: xi**2 * kernel(xi, psi) * np.sin(psi), cap, np.pi, radius, radius + top
        )[0]
        sheet = quad(lambda psi: kernel(radius, psi) * np.sin(psi), cap, np.pi, epsabs=0)[0]
        missing = solid - sheet * ((radius + top) ** 3 - radius**3) / 3
        return -2 * np.pi * constants.G * constants.crust_density * missing

    def distance(r, xi, psi):
        return np.sqrt(r**2 + xi**2 - 2 * r * xi * np.cos(psi))

    r = radius + top
    truth = [
        exact(lambda xi, psi: (xi * np.cos(psi) - r) / distance(r, xi, psi) ** 3) * 1e5,
        exact(lambda xi, psi: 1 / distance(r, xi, psi)) * 2e5 / r,
        exact(lambda xi, psi: 1 / distance(radius, xi, psi)) / 9.81,
    ]
    flat = Raster(Grid.regular(0, 360, -90, 90, (2, 4)), 0.0)
    found = second_order_far_terrain(flat, Points(0, 0, top), 3, degree=2, constants=constants)
    return found[["dte", "site", "pite"]].iloc[0].to_numpy() - truth


def test_the_errors_are_of_third_order_in_height():
    assert_allclose(plateau_errors(1000.0) / plateau_errors(500.0), 8, rtol=0.2)


@pytest.mark.parametrize("model", ["helmert2", "helmert1", "airy"])
def test_a_shell_has_no_terrain(model):
    shell = Raster(Grid.regular(0, 360, -90, 90, (2, 4)), 2000.0)
    points = Points(0, 0, np.linspace(2000, 9000, 15))
    found = second_order_far_terrain(shell, points, 3, model=model, ground=2000, degree=4)
    assert np.abs(found[["dte", "site", "pite"]].to_numpy()).max() < 1e-7


def test_what_the_papers_do_not_give_is_refused():
    regional = Raster(Grid.regular(0, 10, 0, 10, (2, 4)), 0.0)
    with pytest.raises(InputError, match="no second-order far zone for the model pratt"):
        second_order_far_terrain(regional, Points(0, 0, 0), 3, model="pratt")
    with pytest.raises(InputError, match="global DEM"):
        second_order_far_terrain(regional, Points(0, 0, 0), 3)
