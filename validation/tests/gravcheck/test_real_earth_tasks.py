"""A task of masses on the ellipsoid, under slopes or in graded rock loses none of that."""

import numpy as np
import pytest

from gravcheck.catalogue.case import Context
from gravcheck.catalogue.finding import select_one
from gravcheck.catalogue.terrain import RealTerrain
from gravcheck.exchange.export import export
from gravcheck.jobs.field.task import Task
from gravcheck.solvers.base import Unsupported
from gravcheck.truth.bodies import copy_of
from topograv import Grid, InputError, Points, Raster, VolumeLayer

DEM = Raster(Grid.regular(10, 10.2, 46, 46.2, (2, 2)), [[900, 1200], [1000, 1500]])
POINT = Points(10.1, 46.1, 3000)
CHANGES = {
    "sphere": {"geometry": "ellipsoidal"},
    "blocks": {"ground": "bilinear"},
    "no-graded-density": {"density_gradient": (-0.02,)},
}


@pytest.mark.parametrize(("limit", "change"), CHANGES.items())
def test_each_extension_is_declared_and_fingerprinted(limit, change):
    plain, task = (Task(RealTerrain(DEM, **own), POINT, ("v",)) for own in ({}, change))
    assert task.exceeds() - plain.exceeds() == {limit}
    assert repr(task.inputs()) != repr(plain.inputs())
    assert "bodies.csv" not in task.files()
    with pytest.raises(Unsupported):
        task.bodies()
    with pytest.raises(ValueError, match="cannot copy"):
        copy_of(task.layers)


def test_graded_layers_are_not_exported_as_even_ones(tmp_path):
    layer = VolumeLayer(DEM.grid, 0, DEM.values, 2670, density_gradient=-0.02)
    with pytest.raises(InputError, match="graded"):
        export(Task([layer], POINT, ("v",)), tmp_path)


def test_the_example_of_a_nest_with_all_three_gives_the_truth(tmp_path, topograv_cli):
    entry = select_one("real-earth/blanca-nest")
    case, context = entry.load(), Context(entry.path)
    task = case.pose(context)
    contents = export(task, tmp_path)
    assert (contents["geometry"], contents["ground"]) == ("ellipsoidal", "smooth")
    assert contents["masses"]["density_gradient"] == [-0.03]
    assert 1 / contents["masses"]["flattening"] == pytest.approx(298.257223563, abs=1e-8)
    assert topograv_cli(" ".join(contents["example"][1:]))[0] == 0
    answer = np.genfromtxt(tmp_path / "result.csv", delimiter=",", names=True)
    checks = case.judge(task, case.truth_of(context, task), {k: answer[k] for k in task.fields})
    assert [str(check) for check in checks if not check.passed] == []
