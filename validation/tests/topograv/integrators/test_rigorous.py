"""The direct and fast integrators against the brute force, on terrains made to be hard."""

import gc
import itertools
import weakref

import numpy as np
import pytest

from gravcheck.truth import bodies, newton
from topograv import Constants, Grid, InputError, Points, SurfaceLayer, VolumeLayer
from topograv.core.fields import V_U, V
from topograv.core.method import TOLERANCES, Settings
from topograv.integrators import Auto, Direct, Fast
from topograv.integrators.octree.pool import Pool
from topograv.integrators.octree.tree import grow
from topograv.integrators.tesseroids.cells import make_job, pack
from topograv.integrators.tesseroids.geometry import make_stations

GRIDS = {
    "mountains": Grid.regular(86, 86.4, 27, 27.4, (48, 48)),
    "metres": Grid.regular(-105, -104.996, 37, 37.004, (40, 40)),
    "pole": Grid.regular(0, 360, 88, 90, (16, 72)),
    "date line": Grid.regular(175, 185, -3, 4, (28, 40)),
    "globe": Grid([-20, 3, 4, 100, 250, 340], [-90, -70, -1, 0.5, 60, 90]),
}


def limits(accuracy):
    potential, vector, tensor = TOLERANCES[accuracy]
    return np.array([potential] + [vector] * 3 + [tensor] * 6)


def noisy_layer(grid, kind):
    rng = np.random.default_rng(7)
    height = rng.uniform(-2000, 6000, grid.shape)
    if kind == "single":
        return SurfaceLayer(grid, 0, 2670 * height), height
    if kind == "thick":
        return VolumeLayer(grid, -100e3, height, rng.uniform(-300, 100, grid.shape)), height
    return VolumeLayer.between(grid, 0, height, np.where(height > 0, 2670, 1640)), height


def awkward_points(grid, height):
    """On the ground, inside, on the geoid, aloft, on a corner, on a wall, and on the border."""
    lon = np.r_[grid.lon[[1, 2, -2, 3]], grid.lon_edges[[2, 3, 0]]]
    lat = np.r_[grid.lat[[2, -2, 1, 3]], grid.lat_edges[3], grid.lat[2], grid.lat_edges[-1]]
    ground = height[grid.locate(lon, lat)]
    return Points(lon, lat, [ground[0], ground[1] / 2, 0, 2e4, 777, 777, 777])


def assert_within_contract(layers, points, cap=None):
    truth = newton.integrate(bodies.copy_of(layers), points.lon, points.lat, points.height, cap=cap)
    for method in (Direct(), Fast()):
        for accuracy in TOLERANCES:
            for potential, tensor in itertools.product((False, True), repeat=2):
                settings = Settings(accuracy=accuracy, cap=cap, potential=potential, tensor=tensor)
                wanted = np.repeat([potential, True, tensor], (1, 3, 6))
                result = method(layers, points, settings)
                assert np.array_equal(np.isnan(result[:, wanted]), np.isnan(truth[:, wanted]))
                excess = np.nan_to_num(np.abs(result - truth)) / limits(accuracy)
                assert excess[:, wanted].max() <= 1, (method, settings)
    for wanted in ([V_U], [V, V_U]):
        settings = Settings(cap=cap, potential=V in wanted, horizontal=False, tensor=False)
        excess = np.abs(Fast()(layers, points, settings) - truth) / limits("standard")
        assert excess[:, wanted].max() <= 1, settings


@pytest.mark.parametrize("kind", ["volume", "single", "thick"])
@pytest.mark.parametrize("name", GRIDS)
def test_white_noise_terrain(name, kind):
    layer, height = noisy_layer(GRIDS[name], kind)
    assert_within_contract([layer], awkward_points(GRIDS[name], height))


@pytest.mark.parametrize("kind", ["volume", "single"])
@pytest.mark.parametrize(
    ("name", "cap"),
    [("mountains", 0.002), ("mountains", 0.15), ("pole", 0.7), ("globe", 90), ("globe", 179.5)],
)
def test_caps_cut_the_cells_on_their_rim(name, cap, kind):
    layer, height = noisy_layer(GRIDS[name], kind)
    assert_within_contract([layer], awkward_points(GRIDS[name], height)[:5], cap)


def test_nearly_level_ground_around_the_point():
    # A thin strip level with the point carries a term in V_uu that does not shrink with it.
    grid = GRIDS["mountains"]
    height = 3000.0 + np.random.default_rng(2).integers(-1, 2, grid.shape)
    points = Points(grid.lon[10:14], grid.lat[20], height[20, 10:14])
    assert_within_contract([VolumeLayer(grid, 0, height, 2670)], points)


def test_a_corner_between_equal_cells_of_different_layers_is_no_edge():
    whole = VolumeLayer(Grid([0, 0.02], [45, 45.02]), 0, 900, 2670)
    pieces = [
        VolumeLayer(Grid([0, 0.01], [45, 45.02]), 0, 900, 2670),
        VolumeLayer(Grid([0.01, 0.02], [45, 45.01, 45.02]), 0, 400, 2670),
        VolumeLayer(Grid([0.01, 0.02], [45, 45.02]), 400, 900, 2670),
    ]
    points = Points(0.01, 45.01, [0, 400, 900])
    truth = newton.integrate(bodies.copy_of([whole]), points.lon, points.lat, points.height)
    result = Direct()(pieces, points, Settings(accuracy="reference"))
    assert (np.abs(result - truth) <= limits("reference")).all()


def test_on_a_step_in_a_single_layer_only_the_pull_across_it_is_unbounded():
    layer = SurfaceLayer(Grid([0, 0.01, 0.02], [0, 0.01]), 0, [[1e6, 2e6]])
    (result,) = Direct()([layer], Points(0.01, 0.004, 0), Settings())
    assert np.isnan(result).tolist() == [False, False, True, False] + [True] * 6
    assert result[3] == pytest.approx(-2 * np.pi * 6.6743e-11 * 1.5e6, rel=1e-3)


def test_a_solid_ball_attracts_as_a_point_mass():
    constants = Constants(radius=1000.0)
    ball = VolumeLayer(Grid([0, 360], [-90, 90]), -1000, 0, 5000)
    gm = constants.G * 5000 * 4 / 3 * np.pi * 1e9
    for method in (Direct(), Fast()):
        result = method([ball], Points(10, 20, [0, -400]), Settings(constants=constants))
        np.testing.assert_allclose(result[:, 3], [-gm / 1e6, -gm * 600 / 1e9], rtol=1e-6)


@pytest.mark.parametrize("method", [Direct(), Fast()])
@pytest.mark.parametrize("cap", [None, 0.1])
def test_a_result_depends_on_neither_the_threads_nor_the_other_points(method, cap):
    grid = GRIDS["mountains"]
    layer, height = noisy_layer(grid, "volume")
    points = Points(*np.meshgrid(grid.lon[::2], grid.lat[::2]), height[::2, ::2])
    together = method([layer], points, Settings(threads=1, cap=cap))
    assert np.array_equal(method([layer], points, Settings(threads=3, cap=cap)), together)
    assert np.array_equal(method([layer], points[5::97], Settings(cap=cap)), together[5::97])


def test_a_trees_pool_is_freed_without_the_garbage_collector(monkeypatch):
    layer, pools = noisy_layer(GRIDS["mountains"], "volume")[0], []

    def watched():
        pools.append(weakref.ref(pool := Pool()))
        return pool

    monkeypatch.setattr("topograv.integrators.fast.Pool", watched)
    points, settings = Points(86.2, 27.2, 9000), Settings(threads=1)
    Fast()([layer], points, settings)  # the compiler has cycles of its own
    gc.disable()
    try:
        Fast()([layer], points, settings)
        assert pools[1]() is None
    finally:
        gc.enable()


@pytest.mark.parametrize("room", [1, 200])
def test_a_result_does_not_depend_on_the_room_for_near_blocks(room, monkeypatch):
    layer, height = noisy_layer(GRIDS["mountains"], "volume")
    job = [layer], awkward_points(GRIDS["mountains"], height), Settings(cap=0.1, threads=1)
    expected = Fast()(*job)
    monkeypatch.setattr("topograv.integrators.octree.walk._MOST_LEFT", room)
    np.testing.assert_array_equal(Fast()(*job), expected)


@pytest.mark.parametrize(("bottom", "top"), [(-3e4, -3e4 + 0.01), (0, 0.5), (0, 80), (-2e3, 8e3)])
def test_single_precision_keeps_the_digits_of_thin_layers_and_thick_ones(bottom, top):
    layer = VolumeLayer(Grid.regular(10, 14, 44, 48, (48, 48)), bottom, top, 2670)
    points = Points(12.02, 46.03, [top, top + 0.2, top + 3e3, 2.5e5])
    expected = Direct()([layer], points, Settings(accuracy="reference"))[:, V_U]
    found = Fast()([layer], points, Settings(potential=False, horizontal=False, tensor=False))
    allowed = TOLERANCES["standard"].vector * min(1, 2670 * (top - bottom) / 5e6)
    assert np.abs(found[:, V_U] - expected).max() < allowed


@pytest.mark.parametrize("south", [-75, 0, 60])
def test_gravity_alone_on_the_faces_walls_and_corners_of_small_cells(south):
    grid = Grid.regular(10, 10.1, south, south + 0.05, (8, 8))
    layer, height = noisy_layer(grid, "volume")
    points = awkward_points(grid, height)
    truth = newton.integrate(bodies.copy_of([layer]), points.lon, points.lat, points.height)
    found = Fast()([layer], points, Settings(potential=False, horizontal=False, tensor=False))
    assert np.abs(found - truth)[:, V_U].max() < TOLERANCES["standard"].vector


def test_progress_counts_each_point_once():
    layer, _ = noisy_layer(GRIDS["mountains"], "volume")
    counts = []
    points = Points(86.2, np.linspace(27, 27.4, 301), 9000)
    Fast()([layer, layer.scaled(0), layer], points, Settings(advance=counts.append))
    assert sum(counts) == 301


def test_auto_grows_a_tree_only_for_many_points_and_cells():
    layer = VolumeLayer(Grid.regular(0, 3, 0, 3, (360, 360)), 0, 1000, 2670)
    many = Points(np.linspace(0, 3, 1000), 1, 2000)
    assert Auto().choose([layer], many, Settings()) == Fast()
    assert Auto().choose([layer], many[:3], Settings()) == Direct()
    assert Auto().choose([layer], many, Settings(cap=0.02)) == Direct()


def test_a_point_near_the_centre_is_refused():
    layer, _ = noisy_layer(GRIDS["globe"], "volume")
    with pytest.raises(InputError, match="at most half the radius deep"):
        Direct()([layer], Points(0, 0, -6e6), Settings())


def test_deep_narrow_columns_at_a_pole():
    grid = Grid.regular(0, 40, 89.9, 90, (12, 12))
    layer = VolumeLayer(grid, -100e3, 0, np.random.default_rng(1).uniform(-200, 0, grid.shape))
    assert_within_contract([layer], Points([20, 200, 20], [89.95, 89.5, 85], [0, 3e3, 1e5]))


def test_a_caps_rim_does_not_cut_deep_columns_into_cubes():
    layer, height = noisy_layer(GRIDS["metres"], "thick")
    points, cap = awkward_points(GRIDS["metres"], height)[:1], 0.002
    cells, block = pack(layer)
    job = make_job(Settings(cap=cap), cells, 1)
    # Cubes of a leaf's width would be 2000 deep along the whole rim.
    ((tree, _),) = grow(Pool(), cells, block, make_stations(points, job), job, 1)
    assert len(tree.nodes) < 2000
    assert_within_contract([layer], points, cap)


def test_on_the_line_of_a_single_layers_edge_just_past_its_corner():
    layer = SurfaceLayer(Grid([10, 10.01], [45, 45.001]), 0, 8e6)
    points = Points(10.01 + np.array([1e-8, 1e-7, 1e-6]), 45, 0)
    truth = newton.integrate(bodies.copy_of([layer]), points.lon, points.lat, points.height)
    result = Direct()([layer], points, Settings())
    assert (np.abs(result - truth)[:, :4] <= limits("standard")[:4]).all()


def test_a_tree_too_large_for_its_pool_is_grown_in_runs_with_nothing_thrown_away(monkeypatch):
    grid = Grid.regular(86, 87, 27, 28, (120, 120))
    layer = VolumeLayer(grid, 0, noisy_layer(grid, "volume")[1] / 8 + 500, 2670)
    points = Points(*np.meshgrid(grid.lon[::3], grid.lat[::3]), 1300)
    asked, append = [], Pool.append

    def counted(pool, values):
        start = append(pool, values)
        asked.append((values.size, pool.fullness))
        return start

    monkeypatch.setattr(Pool, "append", counted)
    whole, needed = Fast()([layer], points, Settings()), sum(size for size, _ in asked)
    asked.clear()
    monkeypatch.setattr("topograv.integrators.octree.pool.CAPACITY", int(0.9 * needed))
    assert np.array_equal(Fast()([layer], points, Settings()), whole)
    assert max(fullness for _, fullness in asked) <= 1
    monkeypatch.setattr("topograv.integrators.octree.pool.CAPACITY", 1000)
    with pytest.raises(MemoryError, match="direct method"):
        Fast()([layer], points[:2], Settings())


@pytest.mark.parametrize("kind", ["volume", "single", "thick"])
@pytest.mark.parametrize("step", [0.017, 0.114, 1.1])
def test_a_rim_through_the_longest_walls_that_a_parabola_cuts_and_longer_ones(step, kind):
    grid = Grid.regular(10, 10 + 14 * step, 50, 50 + 14 * step, (14, 14))
    layer, height = noisy_layer(grid, kind)
    points = Points(grid.lon[[6, 7, 7]], grid.lat[[7, 6, 7]], [height[7, 6], 0, 3e4])
    # The last rim only grazes a parallel, and so enters and leaves by the same wall.
    for cap in (2.6 * step, 3.9 * step, 3.5005 * step):
        assert_within_contract([layer], points, cap)


def test_floating_slabs_with_holes_are_joined_only_at_the_same_heights():
    grid, rng = GRIDS["metres"], np.random.default_rng(3)
    bottom = rng.choice([0, 300, 310, 900], grid.shape)
    density = rng.choice([0, 2670], grid.shape)
    layer = VolumeLayer(grid, bottom, bottom + rng.choice([5, 40, 600], grid.shape), density)
    points = Points(grid.lon[[9, 10, 19, 20]], grid.lat[[20, 19, 10, 9]], [20, 320, 602, 950])
    assert_within_contract([layer], points)


def test_a_heavy_layer_keeps_its_digits():
    grid = Grid.regular(0, 6, 0, 6, (60, 60))
    layer = VolumeLayer(grid, -300e3, noisy_layer(grid, "volume")[1], 5500)
    assert_within_contract([layer], Points([3.05, 1.23], [2.95, 4.56], [7e3, -1e5]))
