"""The classical FFT terrain correction: against its own formula, and against the rigorous one."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Context, Section, Tolerance
from gravcheck.catalogue.scenes import Ground, Sites, points_of
from gravcheck.scoring.outcome import Table
from gravcheck.scoring.quantities import Values
from gravcheck.studies.comparisons.comparison import Comparison, Judged, Measured
from gravcheck.studies.variation import Variant
from topograv import Points, Raster, reductions

_NAME = "terrain_correction"


class FormulaTolerance(Tolerance):
    """How far, in mGal, the convolutions may lie from the plain sum."""

    formula: float = Field(gt=0)


class Landscape(Section):
    """Dry land, with the cap in degrees and the cells whose corrections are compared."""

    name: str
    ground: Ground
    cap: float = Field(gt=0)
    sites: Sites


class FftCorrection(Comparison):
    """Only the formula is judged. What the formula itself misses is measured and shown."""

    landscapes: list[Landscape] = Field(min_length=1)
    tolerance: FormulaTolerance

    def pose(self, context: Context) -> Iterator[Variant | Judged]:
        for land in self.landscapes:
            terrain = land.ground.terrain()
            job = terrain.dem, points_of([land.sites], terrain), land.cap
            ours = partial(self._correction, *job, "fft")
            yield Variant(land.name, ours, partial(self._correction, *job, "auto"))
            plain = partial(self._plain_sum, *job)
            yield Judged(f"{{}}, {land.name}", ours, plain, lambda _: self.tolerance.formula)

    def show(self, found: Measured) -> list[Table]:
        rows = []
        for land, change in zip(self.landscapes, found.changes, strict=True):
            errors = change.statistics(_NAME)
            rigorous = np.mean(change.values[_NAME] - change.errors[_NAME])
            rows.append([land.name, land.cap, rigorous, errors.mean, errors.rms, errors.worst])
        caption = "The method fft less the rigorous spherical correction, at the centres of cells. "
        caption += "The series behind it diverges where slopes pass 45°."
        return [
            Table(
                name="fft-errors",
                title="The error of the FFT terrain correction (mGal)",
                caption=caption,
                columns=["Terrain", "Cap (°)", "Mean correction", "Mean error", "RMS", "Largest"],
                rows=rows,
            )
        ]

    def _correction(self, dem: Raster, points: Points, cap: float, method: str) -> Values:
        options = {"cap": cap, "method": method, "constants": self.physics, "threads": 1}
        return {_NAME: reductions.terrain_correction(dem, points, **options)[_NAME].to_numpy()}  # type: ignore[arg-type]

    def _plain_sum(self, dem: Raster, points: Points, cap: float) -> Values:
        """(Gρ/2) Σ (H − h)² ΔS/l³, cell by cell."""
        grid, north = dem.grid, np.radians(self.physics.radius)
        east, sums = north * np.cos(np.radians(grid.lat.mean())), []
        area = np.outer(np.diff(grid.lat_edges) * north, np.diff(grid.lon_edges) * east)
        for lon, lat, height in zip(points.lon, points.lat, points.height, strict=True):
            away = np.hypot.outer((grid.lat - lat) * north, (grid.lon - lon) * east)
            cells = (away > 1) & (away <= cap * north)
            sums.append(np.sum((dem.values[cells] - height) ** 2 * area[cells] / away[cells] ** 3))
        return {_NAME: 0.5e5 * self.physics.G * self.physics.crust_density * np.array(sums)}


KIND = FftCorrection
