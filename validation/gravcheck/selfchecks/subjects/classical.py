"""The closed bodies, and each classical formula as its author defines it."""

from typing import Any

import numpy as np

from gravcheck.selfchecks.definition import Pair, Pairs
from gravcheck.selfchecks.subjects.scene import on_centres, rough, true_fields, true_masses
from gravcheck.truth import classical, closed_forms, planar, tabulated
from gravcheck.truth.bodies import Array, Blocks
from gravcheck.truth.point_masses import axes
from gravcheck.truth.second_order import far_terrain
from topograv import Constants, Points, Raster, bodies, reductions, spectral

_HEIGHTS = np.array([-9000, -2000, 700, 3000, 8000.0])  # below, on, inside, on and above a body
_AXIAL = {"v": (0, "m²/s²"), "v_u": (3, "m/s²"), "v_uu": (6, "1/s²")}


def closed_bodies(physics: Constants) -> Pairs:
    """Every body of revolution, from below, inside and above."""
    G, earth = physics.G, {"G": physics.G, "radius": physics.radius}
    solid, given = (_HEIGHTS, -2000, 3000), {"density": 2400.0, "constants": physics}
    yield from _axial(
        "shell", bodies.shell_field(*solid, **given), closed_forms.shell(*solid, 2400, **earth)
    )
    truth = closed_forms.single_layer_cap(_HEIGHTS, 700, 2400, **earth)
    yield from _axial("whole layer", bodies.shell_layer_field(_HEIGHTS, 700, **given), truth)
    for angle in (0.05, 50):
        truth = closed_forms.cap(*solid, 2400, angle, **earth)
        yield from _axial(f"cap of {angle}°", bodies.cap_field(*solid, angle, **given), truth)
        truth = closed_forms.single_layer_cap(_HEIGHTS, 700, 2400, angle, **earth)
        ours = bodies.cap_layer_field(_HEIGHTS, 700, angle, **given)
        yield from _axial(f"layer of {angle}°", ours, truth)
    truth = closed_forms.cylinder(*solid, 2400, 6000, G=G)
    yield from _axial("plate", bodies.plate_field(*solid, 6000, **given), truth)
    truth = closed_forms.cylinder(_HEIGHTS, 500 - 2**-10, 500 + 2**-10, 2400 * 2**9, 6000, G=G)
    yield from _axial("disc", bodies.disc_field(_HEIGHTS, 500, 6000, **given), truth)

    truth, ours = (
        closed_forms.cylinder(*solid, 2400, 1e15, G=G),
        bodies.infinite_plate_field(*solid, **given),
    )
    yield Pair("infinite plate, v_u", ours.v_u, truth[:, 3], "m/s²")
    yield Pair("infinite plate, v_uu", ours.v_uu, truth[:, 6], "1/s²")
    sheet = bodies.infinite_sheet_field(_HEIGHTS, 500, **given)
    yield Pair("infinite sheet", sheet.v_u, 2 * np.pi * G * 2400 * np.sign(500 - _HEIGHTS), "m/s²")
    yield Pair("unbounded potentials", 1 / (1 + np.exp(-np.append(ours.v, sheet.v))), 1)

    printed = _printed(physics)
    truths = [classical.small_cap_v_u(h, -2000, 3000, 0.4, **printed) for h in _HEIGHTS]
    yield Pair(
        "small cap", bodies.small_angle_cap_v_u(*solid, 0.4, constants=physics), truths, "m/s²"
    )
    ours = bodies.simplified_cap_field(5000, 0, 5000, 0.1, constants=physics)
    for name, value in tabulated.simplified_cap_field(5000, 0, 5000, 0.1, **printed).items():
        yield Pair(f"simplified cap, {name}", getattr(ours, name), value, _AXIAL[name][1])
    truth = closed_forms.cylinder(*solid, 2400, np.radians(0.05) * physics.radius, G=G)
    ours = bodies.simplified_cap_field(*solid, 0.05, **given)
    yield from _axial("simplified cap as a plate", ours, truth, "flat")

    reach = 2 * physics.radius * np.sin(np.radians(1))
    for body, cap, truth in (
        ("shell", None, closed_forms.shell(_HEIGHTS, 0, 3000, 2400, **earth)),
        ("cap", 2, closed_forms.cap(_HEIGHTS, 0, 3000, 2400, 2, **earth)),
        ("plate", 2, closed_forms.cylinder(_HEIGHTS, 0, 3000, 2400, reach, G=G)),
    ):
        table = reductions.bouguer_field(3000, body=body, cap=cap, height=_HEIGHTS, **given)  # type: ignore[arg-type]
        field = bodies.AxialField(table["v"], -1e-5 * table["gravity"], 1e-9 * table["v_uu"])
        yield from _axial(f"Bouguer {body}", field, truth)


def formulas(physics: Constants) -> Pairs:
    """The formulas that sum over blocks or take the terrain as flat, and their rings and tables."""
    dem, gamma = rough((9, 11), 0.06, 200, 4200), physics.normal_gravity
    cells, printed = [(4, 5), (3, 4)], _printed(physics)
    edges, points = (dem.grid.lon_edges, dem.grid.lat_edges), on_centres(dem, *np.transpose(cells))
    truths = [
        classical.block_formulas(edges[0], edges[1], dem.values, cell, 0.16, **printed)
        for cell in cells
    ]
    for name, first in truths[0].items():
        cap = 0.16 if reductions.FORMULAS[name].capped else None
        ours = reductions.approximate(dem, points, formula=name, cap=cap, constants=physics)
        if "dte" in first:
            truth = np.array([found[name]["dte"] for found in truths])
            yield Pair(f"{name}, dte", ours["dte"], truth, "mGal", size=max(np.abs(truth).max(), 1))
        if "potential" in first:
            truth = np.array([found[name]["potential"] for found in truths]) / gamma
            yield Pair(f"{name}, pite", ours["pite"], truth, "m")
            yield Pair(f"{name}, site", ours["site"], 0.3086 * truth, "mGal")

    heights = np.arange(-100, 9000, 100)
    for model in classical.RAPP:
        ours = reductions.rapp_terrain_correction(heights, model=model)["terrain_correction"]
        yield Pair(
            f"Rapp's model {model}",
            ours,
            [classical.rapp(h, model) for h in heights.tolist()],
            "mGal",
        )
    for body in ("cap", "baeschlin", "plate"):
        ours = reductions.ring_change(3000, 0.1, 0.3, method=body, constants=physics)
        for name, value in tabulated.ring_change(3000, 0.1, 0.3, body, **printed).items():
            yield Pair(f"ring as a {body}, {name}", ours[name], value)
    ring = classical.ring_series(3000, 1000, 0.5, 1.0, **printed)
    for method in ("series", "squared-heights"):
        ours = reductions.ring_change(3000, 0.5, 1.0, level=1000, method=method, constants=physics)
        yield Pair(f"ring by {method}, attraction", ours["attraction"], ring[method], "mGal")
    for name in ("radius", "potential", "ring_potential"):
        yield Pair(f"ring by the series, {name}", ours[name], ring[name], grade="series")


def integrals(physics: Constants) -> Pairs:
    """The formulas that integrate over rough cells, from points off the cells' centres."""
    dem, rock = rough((8, 9), 0.05, 0, 3500), rough((8, 9), 0.05, 2300, 2900, 5)
    lon, lat = np.array([10.212, 10.243]), np.array([40.181, 40.219])
    points, gamma = Points(lon, lat, dem.sample(lon, lat)), physics.normal_gravity
    places, earth = list(zip(lon, lat, strict=True)), {"G": physics.G, "R": physics.radius}

    masses = true_masses("helmert2", dem, physics, density=rock.values)
    truth = true_fields(masses, points.at_height(0), physics)[:, 0] / gamma
    ours = reductions.approximate(
        dem, points, formula="martinec-32", density=rock, constants=physics
    )
    yield Pair("martinec-32", ours["pite"], truth, "m", "quadrature")

    edges = dem.grid.lon_edges, dem.grid.lat_edges
    blocks = Blocks(*edges, 0.0, dem.values, physics.crust_density)
    plates = [
        tabulated.condensation_change(h, 0.12, "plate", **_printed(physics))["potential"]
        + np.pi * physics.G * physics.crust_density * h**2
        for h in points.height
    ]
    truth = np.array([planar.condensation_potential(blocks, *at, 0.12, **earth) for at in places])
    ours = reductions.approximate(dem, points, formula="heck-51", cap=0.12, constants=physics)
    yield Pair("heck-51", ours["pite"], (truth - plates) / gamma, "m", "quadrature")

    heights = dem.values - 800
    wet = np.where(heights < 0, physics.water_density - rock.values, rock.values)
    blocks = Blocks(*edges, np.minimum(heights, 0), np.maximum(heights, 0), wet)
    flown = Points(lon, lat, [3000, 4000])
    pulls = [
        planar.pull(blocks, *at, h, 0.12, **earth)
        for at, h in zip(places, flown.height, strict=True)
    ]
    options: dict[str, Any] = {"geometry": "planar", "stations": "keep", "density": rock}
    ours = reductions.terrain_correction(
        Raster(dem.grid, heights), flown, cap=0.12, constants=physics, **options
    )
    yield Pair("planar attraction", ours["gravity"], 1e5 * np.array(pulls), "mGal", "quadrature")


def far_zones(physics: Constants) -> Pairs:
    """The second-order far zone of a relief of degree 2."""

    def relief(unit: Array) -> Array:
        x, y, z = np.moveaxis(unit, -1, 0)
        return 2500 + 900 * x - 700 * z + 1100 * x * y + 600 * z**2

    grid = spectral.gauss_grid(16)
    lon, lat = np.meshgrid(grid.lon, spectral.sample_latitudes(grid))
    dem = Raster(grid, relief(axes(lon, lat)[:, 2]).reshape(grid.shape))
    lon, lat = np.array([25.0, -110.0]), np.array([40.0, -15.0])
    ground = relief(axes(lon, lat)[:, 2])
    points = Points(lon, lat, ground + np.array([0, 5000]))
    for name, model, squares in (
        ("helmert2", ("helmert", 0.0), None),
        ("helmert2", ("helmert", 0.0), 4),
        ("helmert1:depth=32000", ("helmert", 32_000.0), None),
        ("airy", ("airy", physics.crust_thickness), None),
    ):
        options: dict[str, Any] = {"ground": ground, "degree": 10, "quadrature": "gauss"}
        ours = spectral.second_order_far_terrain(
            dem, points, 20, model=name, squares_degree=squares, constants=physics, **options
        )
        label = name + (", Novák's form" if squares else "")
        for printed, grade in ((True, "printed"), (False, "newton"))[: 1 if name == "airy" else 2]:
            above, beneath = (
                np.array(
                    [
                        far_terrain(relief, at, 20, model, vars(physics), printed=printed)
                        for at in zip(lon, lat, height, strict=True)
                    ]
                )
                for height in (points.height, 0 * lon)
            )
            truths = {
                "dte": (1e5 * above[:, 1], "mGal"),
                "site": (2e5 * above[:, 0] / (physics.radius + points.height), "mGal"),
                "pite": (beneath[:, 0] / physics.normal_gravity, "m"),
            }
            for field, (truth, unit) in truths.items():
                yield Pair(f"{label}, {field}, {grade} kernels", ours[field], truth, unit, grade)


def _printed(physics: Constants) -> dict[str, float]:
    return {"G": physics.G, "R": physics.radius, "rho": physics.crust_density}


def _axial(name: str, ours: Any, truth: Array, grade: str = "exact") -> Pairs:
    for field, (column, unit) in _AXIAL.items():
        yield Pair(f"{name}, {field}", getattr(ours, field), truth[:, column], unit, grade)
