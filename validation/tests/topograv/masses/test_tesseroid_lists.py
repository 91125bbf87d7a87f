import numpy as np
import pytest

import topograv
from gravcheck.truth import newton
from gravcheck.truth.bodies import Blocks, Sheet
from topograv import InputError, Points
from topograv.masses.tesseroids import layers_of


def test_bodies_that_overlap_and_share_no_edges_keep_their_field():
    rng = np.random.default_rng(3)
    corner = rng.uniform([179.8, 40, -500], [180.2, 40.4, 500], (9, 3))
    far = corner + rng.uniform([0.01, 0.01, 10], [0.3, 0.3, 900], (9, 3))
    bodies = np.column_stack([np.stack([corner, far], -1).reshape(9, 6), rng.normal(0, 900, 9)])
    bodies[:2, 4:] = 100, 100, 1e6
    bodies = np.vstack([bodies, bodies[-1]])
    true = [
        Sheet(b[:2], b[2:4], b[4], b[6]) if b[4] == b[5] else Blocks(b[:2], b[2:4], *b[4:])
        for b in bodies
    ]
    found = topograv.field(layers_of(bodies), Points(-179.9, 40.2, 300), "v_u")["v_u"][0]
    assert found == pytest.approx(1e5 * newton.integrate(true, -179.9, 40.2, 300)[0, 3], abs=1e-3)


def test_the_cells_of_a_grid_share_one_layer():
    cells = [[x, x + 1, y, y + 1, 0, 10 + x, 2670] for x in range(30) for y in range(20)]
    assert len(layers_of(np.array(cells, float))) == 1


def test_a_body_that_is_upside_down_is_named():
    with pytest.raises(InputError, match="body 2 has its top below its bottom"):
        layers_of(np.array([[0, 1, 0, 1, 0, 5, 1], [0, 1, 0, 1, 5, 0, 1.0]]))
