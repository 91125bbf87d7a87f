"""How well each shape of the ground predicts, from cell means, what a finer DEM gives."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from pydantic import Field

import topograv
from gravcheck.catalogue.case import Context, Staged, Tolerance
from gravcheck.catalogue.frozen import frozen
from gravcheck.catalogue.scenes import Ground, Sites, Window, by_name, points_of, true_bodies
from gravcheck.catalogue.terrain import Shape, Terrain
from gravcheck.jobs.task import flattened
from gravcheck.scoring.outcome import Check, Maps, Plot, Table
from gravcheck.scoring.quantities import Values
from gravcheck.studies.dems import coarsened, step
from gravcheck.studies.exhibits import by_category
from gravcheck.truth import closed_forms, newton
from gravcheck.truth.real_earth.ground import GROUNDS
from topograv import Points, Raster
from topograv.reductions import terrain_correction

_ARC_SECONDS_A_MGAL = np.degrees(1e-5 / 9.8) * 3600
_QUANTITIES = ("terrain correction (mGal)", "deflection (″)", "v_uu (E)")


class Shares(Tolerance):
    """The largest RMS error of smooth ground, as a share of the blocks'.

    Attributes:
        shares: For each factor by which the cells are enlarged.
    """

    shares: dict[int, float] = Field(min_length=1)


@dataclass(frozen=True)
class Errors:
    """The RMS of each of ``_QUANTITIES``: itself, and its error by factor and ground."""

    cell: float  # arc seconds
    signal: list[float]
    rms: dict[tuple[int, str], list[float]]


class SmoothGround(Staged[Errors]):
    """Stations on a fine DEM, computed from its cell means with ``stations="cell"``.

    A terrain correction is held against the fine DEM's blocks, at their centres. Those have no
    slope, so deflections and v_uu are held against the fine DEM's smooth ground.

    Attributes:
        stations: How many there are for the terrain corrections.
        hillside: How many there are for the deflections and v_uu.
        within: The window that all lie in.
        cap: In degrees.
    """

    ground: Ground
    stations: int = Field(ge=1)
    within: Window
    cap: float = Field(gt=0)
    hillside: int = Field(ge=1)
    tolerance: Shares

    def measure(self, context: Context) -> Errors:
        dem = self.ground.dem()
        hill = Shape(ground="smooth").of(Terrain(dem))
        centres = Sites(places="centres", count=self.stations, within=self.within, above_ground=[0])
        anywhere = centres.model_copy(update={"places": "scattered", "count": self.hillside})
        stations, on_hill = points_of([centres], Terrain(dem)), points_of([anywhere], hill)

        def compute() -> Values:
            true = by_name(hill.true_fields(on_hill, self.cap, self.physics))
            kept = {name: true[name] for name in ("v_n", "v_e", "v_uu")}
            return kept | {"terrain_correction": self._corrections(dem, stations)}

        inputs = {"dem": dem, "stations": stations, "cap": self.cap, "hillside": on_hill}
        truth = frozen(context, compute, flattened(inputs | {"constants": self.physics}))
        rms = {}
        for factor, ground in [(1, "blocks"), *product(sorted(self.tolerance.shares), GROUNDS)]:
            found = self._predicted(
                coarsened(dem, factor) if factor > 1 else dem, ground, stations, on_hill
            )
            rms[factor, ground] = _sizes({name: found[name] - truth[name] for name in truth})
        return Errors(3600 * step(dem), _sizes(truth), rms)

    def check(self, found: Errors) -> list[Check]:
        return [
            Check(
                name=f"smooth over blocks, {factor} times the cell",
                error=found.rms[factor, "smooth"][0] / found.rms[factor, "blocks"][0],
                tolerance=share,
            )
            for factor, share in self.tolerance.shares.items()
        ]

    def show(self, found: Errors) -> list[Table | Plot | Maps]:
        table = Table(
            name="errors",
            title="RMS error against the fine DEM",
            caption=f"The terrain corrections are at {self.stations} stations, and the others "
            f"at {self.hillside} more, which lie anywhere on the hillside.",
            digits=3,
            columns=["Cell (″)", "Ground", *_QUANTITIES],
            rows=[
                *(
                    [round(found.cell * factor, 3), ground, *row]
                    for (factor, ground), row in found.rms.items()
                ),
                [None, "the quantity's own RMS", *found.signal],
            ],
        )
        factors = sorted(self.tolerance.shares)
        plots = [
            by_category(
                [f"cells of {found.cell * factor:.3g}″" for factor in factors],
                {g: [found.rms[factor, g][index] for factor in factors] for g in GROUNDS},
                name=name,
                title=f"The error of each ground in {subject}",
                y_label=f"RMS error of {_QUANTITIES[index]}",
            )
            for index, (name, subject) in enumerate(
                {
                    "corrections": "terrain corrections",
                    "deflections": "deflections",
                    "gradient": "v_uu",
                }.items()
            )
        ]
        return [table, *plots]

    def _corrections(self, dem: Raster, at: Points) -> np.ndarray:
        G, radius, density = self.physics.G, self.physics.radius, self.physics.crust_density
        blocks = true_bodies(Terrain(dem), self.physics)
        pull = newton.integrate(blocks, at.lon, at.lat, at.height, cap=self.cap, G=G, radius=radius)
        caps = [closed_forms.cap(h, 0, h, density, self.cap, G=G, radius=radius) for h in at.height]
        return by_name(pull - np.concatenate(caps))["v_u"]

    def _predicted(self, dem: Raster, ground: str, stations: Points, on_hill: Points) -> Values:
        options = {"cap": self.cap, "ground": ground, "stations": "cell", "constants": self.physics}
        slopes = topograv.effect(dem, on_hill, fields="v_n,v_e,v_uu", **options)  # type: ignore[arg-type]
        corrections = terrain_correction(dem, stations, **options)  # type: ignore[arg-type]
        return dict(slopes.items()) | dict(corrections.items())


def _sizes(values: Values) -> list[float]:
    deflection = _ARC_SECONDS_A_MGAL * np.hypot(values["v_n"], values["v_e"])
    columns = (values["terrain_correction"], deflection, values["v_uu"])
    return [float(np.sqrt(np.mean(np.square(np.asarray(column))))) for column in columns]


KIND = SmoothGround
