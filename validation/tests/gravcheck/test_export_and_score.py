import csv
import json

import numpy as np
import pandas as pd
import pytest

from gravcheck.catalogue.case import Context
from gravcheck.catalogue.finding import select_one
from gravcheck.running.by_files import export_case, score
from gravcheck.truth import newton
from gravcheck.truth.bodies import FIELDS, UNIT_IN_SI, Blocks, Sheet

EVEREST = "rough/everest-surface"


@pytest.fixture(scope="module")
def true_result():
    entry = select_one(EVEREST)
    case, context = entry.load(), Context(entry.path)
    task = case.pose(context)
    return pd.DataFrame(vars(task.points) | case.truth_of(context, task))


@pytest.fixture
def scored(gravcheck_cli, tmp_path):
    def run(table, *options):
        text = table if isinstance(table, str) else table.to_csv(index=False)
        (tmp_path / "result.csv").write_text(text, encoding="utf-8", newline="")
        status, out, err = gravcheck_cli("score", EVEREST, "result.csv", *options)
        return status, out + err

    return run


@pytest.mark.parametrize(
    "case",
    [
        EVEREST,
        "rough/sangre-de-cristo",
        "rough/dead-sea",
        "rough/hawaii-rock-equivalent",
        "cap/over-the-pole",
    ],
)
def test_export_effect_and_score_make_a_round_trip(gravcheck_cli, topograv_cli, tmp_path, case):
    assert gravcheck_cli("export", case, "--out", ".")[0] == 0
    command = json.loads((tmp_path / "task.json").read_text())["topograv"][1:]
    for dem in ("dem.nc", "dem.csv"):
        assert topograv_cli([dem if word == "dem.nc" else word for word in command]).status == 0
        status, out, _ = gravcheck_cli("score", case, "result.csv")
        assert status == 0, out


def outsiders_bodies(task, heights):
    """The masses, built from nothing but what task.json says in words."""
    masses, constants = task["masses"], task["constants"]
    if "layers" in masses:
        for layer in masses["layers"]:
            edges = np.array(layer["lon_edges"]), np.array(layer["lat_edges"])
            cells = np.ones((edges[1].size - 1, edges[0].size - 1))
            if "height" in layer:
                yield Sheet(*edges, layer["height"], cells * layer["density"])
            else:
                yield Blocks(*edges, *(cells * layer[key] for key in ("bottom", "top", "density")))
        return
    edges = np.array(task["dem"]["lon_edges"]), np.array(task["dem"]["lat_edges"])
    radius, rock = constants["radius"], np.array(masses["density"])
    filling = np.where(masses["land"], 0, constants["water_density"])
    density = np.where(heights > 0, rock, filling - rock)
    bottom, top = np.minimum(heights, 0), np.maximum(heights, 0)
    yield Blocks(*edges, bottom, top, density)
    mass = density * ((radius + top) ** 3 - (radius + bottom) ** 3) / 3
    a = radius - (masses["depth"] or 0)
    if task["model"].startswith("helmert"):
        yield Sheet(*edges, a - radius, -mass / a**2)
    elif task["model"] == "airy":
        contrast = constants["mantle_contrast"]
        b = np.cbrt(a**3 - 3 * mass / contrast)
        signed = np.where(b < a, -contrast, contrast)
        yield Blocks(*edges, np.minimum(a, b) - radius, np.maximum(a, b) - radius, signed)
    elif task["model"] == "pratt":
        yield Blocks(
            *edges, 0 * top + a - radius, bottom, -3 * mass / ((radius + bottom) ** 3 - a**3)
        )


@pytest.mark.parametrize(
    "model", ["topography", "helmert1", "helmert2", "airy", "pratt", "airy-pratt"]
)
def test_an_outsider_can_solve_a_task_from_three_files(own_case, tmp_path, model):
    coast = f'"etopo5"\nwindow = [34, 36, 31, 32]\ncell = 15\nmodel = "{model}"\n'
    entry = own_case(
        ('"himalaya"\nwindow = [86.9, 86.95, 27.95, 28.0]\n', coast),
        ("cell =", "density = [2400, 2900]\ndry = [35.2, 36, 31, 32]\ncell ="),
        ("[truth]", "[constants]\nG = 6.67e-11\n[truth]"),
        ("[0, 500]", "[500]"),
    )
    export_case(entry, tmp_path)
    task = json.loads((tmp_path / "task.json").read_text())
    dem, points = (pd.read_csv(tmp_path / f"{name}.csv") for name in ("dem", "points"))
    heights = dem.height.to_numpy().reshape(task["dem"]["rows"], task["dem"]["columns"])
    assert heights.min() < 0 < heights.max()
    constants = {key: task["constants"][key] for key in ("G", "radius")}
    found = newton.integrate(
        list(outsiders_bodies(task, heights)), *points.to_numpy().T, **constants
    )
    for name in task["fields"]:
        points[name] = (found / UNIT_IN_SI)[:, FIELDS.index(name)]
    points.to_csv(tmp_path / "result.csv", index=False)
    assert score(entry, tmp_path / "result.csv").status == "pass"


def test_explicit_layers_are_exported_whole(tmp_path):
    task = export_case(select_one("tesseroid/tall"), tmp_path)
    assert (task["model"], task["topograv"]) == ("layers", None)
    with (tmp_path / "bodies.csv").open() as stream:
        (body,) = csv.DictReader(stream)
    assert float(body["top"]) == task["masses"]["layers"][0]["top"] == 8752


def test_a_case_with_no_task_is_refused(gravcheck_cli):
    status, _, err = gravcheck_cli("export", "harness/seeded-faults", "--out", "task")
    assert status == 2
    assert "no task" in err


def with_value(table, column, value):
    table = table.copy()
    table.loc[7, column] = value
    return table


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda t: t[:-1], "49 rows for 50 points"),
        (lambda t: t[:0], "0 rows for 50 points"),
        (lambda t: pd.concat([t, t[:1]]), "51 rows for 50 points"),
        (lambda t: t[::-1], "belongs to point 50"),
        (lambda t: with_value(t, "height", t.height[7] + 0.1), "row 8 is at"),
        (lambda t: with_value(t, "lon", np.nan), "row 8 is at"),
        (lambda t: with_value(t, "v", np.nan), "first in row 8"),
        (lambda t: with_value(t, "v_e", np.inf), "first in row 8"),
        (lambda t: with_value(t, "v_u", t.v_u[7] + 0.002), "FAIL v_u"),
        (lambda t: t.drop(columns="v_n"), "has no v_n"),
        (lambda t: t[["lon", "lat", "height"]], "has no v, v_n"),
        (lambda t: t.assign(v_u=-t.v_u), "v_u has the opposite sign"),
        (lambda t: t.assign(v_u=t.v_u * 1e-5), "seems to be in m/s²"),
        (lambda t: t.assign(v_u=t.v_u * -1e3 + 40), "seems to be in µGal"),
        (lambda t: t.assign(v=t.v * 6.672 / 6.6743), "G = 6.672e-11"),
        (lambda t: t.assign(v=t.v * 6.67428 / 6.6743), "G = 6.67428e-11"),
        (lambda t: t.assign(v=t.v * 2650 / 2670), "another density"),
        (lambda t: t.assign(v_n=t.v_e, v_e=t.v_n), "v_n holds v_e"),
        (lambda t: t.assign(v_n=t.v_n + 3), "off by a constant, 3 mGal"),
    ],
)
def test_a_wrong_result_fails_and_is_explained(scored, true_result, spoil, message):
    status, said = scored(spoil(true_result))
    assert status == 1
    assert message in said


def test_noise_is_not_blamed_on_a_constant(scored, true_result):
    noise = np.random.default_rng(1).normal(0, 0.5, len(true_result))
    status, said = scored(true_result.assign(v_u=true_result.v_u + noise))
    assert status == 1
    assert "G =" not in said
    assert "factor" not in said


@pytest.mark.parametrize(
    "written",
    [
        lambda t: t,
        lambda t: "\ufeff" + t.to_csv(index=False, sep=";", decimal=",", lineterminator="\r\n"),
        lambda t: t.to_string(index=False, float_format=lambda x: f"{x:.12e}".replace("e", "D")),
        lambda t: "% made by a test\n# " + t.to_csv(index=False),
        lambda t: t.rename(columns={"v_u": "V_U (mGal)", "lon": "Longitude"}).assign(name="a, b"),
        lambda t: t.assign(gravity=-t.v_u, lon=t.lon.round(6) - 360).drop(columns="v_u"),
    ],
)
def test_a_right_result_passes_however_it_is_written(scored, true_result, written):
    assert scored(written(true_result))[0] == 0


def test_some_fields_can_be_judged_alone(scored, true_result):
    assert scored(true_result.drop(columns=["v_n", "v_e"]), "--fields", "v,v_u")[0] == 0


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "needs a header line"),
        ("1,2,3,4\n", "needs a header line"),
        ("lon,lat,height,v\n1,2,3\n", "line 2: has 3 values"),
        ("lon,lat,height,v\n1,2,3,x\n", "line 2: v is 'x'"),
        ("lon,lat,height,v,v\n", "two columns named v"),
    ],
)
def test_an_unreadable_result_is_bad_input(scored, text, message):
    status, said = scored(text)
    assert (status, said.count("\n")) == (2, 1)
    assert message in said


def test_an_export_replaces_an_earlier_one_but_not_the_users_files(gravcheck_cli, tmp_path):
    (tmp_path / "points.csv").write_text("mine")
    assert gravcheck_cli("export", "tesseroid/tall", "--out", ".")[0] == 2
    assert (tmp_path / "points.csv").read_text() == "mine"
    assert [gravcheck_cli("export", "tesseroid/tall", "--out", "task")[0] for _ in "12"] == [0, 0]
