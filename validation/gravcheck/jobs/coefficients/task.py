"""What a solver is asked: the harmonic coefficients of the potential of a terrain."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from gravcheck.catalogue.terrain import Terrain
from gravcheck.jobs.grids import rms
from gravcheck.jobs.task import File, JobTask
from gravcheck.jobs.terrain_files import described, terrain_files, terrain_flags
from gravcheck.scoring.quantities import Values
from topograv.core.arrays import FloatArray
from topograv.core.constants import Constants

GM = 3.986004415e14
"""What the coefficients are scaled by, in m³/s²."""

_CONVENTIONS = {
    "series": "V = gm/r sum (R/r)^n (C cos(m lon) + S sin(m lon)) P_nm(sin lat), outside all "
    "masses, with R the constants' radius. C_00 is the masses' own GM over gm, not 1.",
    "normalisation": "Full (4 pi), without the Condon-Shortley phase, as in ICGEM's files.",
    "surface": "blocks: each cell is a flat-topped block. smooth: the DEM holds samples, at the "
    "cells' centres, of the surface that relief.csv defines, and the masses end on that surface.",
}


@dataclass(frozen=True, eq=False, kw_only=True)
class CoefficientsTask(JobTask):
    """The task of the job ``coefficients``.

    Attributes:
        relief: Given if the ground is smooth: its heights in metres as ``[C or S, n, m]``. The DEM
            then holds samples of it, not blocks.
    """

    job = "coefficients"
    units = {"C": "", "S": ""}
    ordered = False
    gm = GM

    terrain: Terrain
    degree: int
    constants: Constants
    relief: FloatArray | None = None
    fields: tuple[str, ...] = ("C", "S")

    def rows(self) -> dict[str, np.ndarray]:
        return dict(zip("nm", np.tril_indices(self.degree + 1), strict=True))

    def answer(self, coefficients: FloatArray) -> dict[str, FloatArray]:
        """An array ``[C or S, n, m]`` as the fields' columns."""
        return dict(zip("CS", coefficients[:, *np.tril_indices(self.degree + 1)], strict=True))

    def files(self) -> dict[str, File]:
        files = terrain_files(self.terrain)
        if self.relief is not None:
            own = self.changed(degree=self.relief.shape[1] - 1)
            columns = own.rows() | own.answer(self.relief)
            files["relief.csv"] = File(columns, "The smooth surface's coefficients, in m.")
        return files

    def settings(self) -> dict[str, Any]:
        surface = "blocks" if self.relief is None else "smooth"
        own = {"degree": self.degree, "gm": GM, "surface": surface}
        return own | described(self.terrain, self.constants)

    def conventions(self) -> dict[str, str]:
        return _CONVENTIONS

    def example(self) -> list[str]:
        own = {"--degree": self.degree, "--quadrature": None if self.relief is None else "gauss"}
        return self.command("coefficients", terrain_flags(self.terrain) | own)

    def exceeds(self) -> set[str]:
        single = {"no-single-layers"} if "helmert" in self.terrain.model else set()
        return {"flat-earth"} | single

    def smallest(self) -> Self:
        return self.changed(degree=2)

    def hints(self, truth: Values, answer: Values, field: str) -> list[str]:
        (n, m), true = self.rows().values(), truth[field]
        faults = {
            "has the Condon-Shortley phase: its odd orders have the other sign": (-1.0) ** m * true,
            "is Schmidt semi-normalised, not fully": np.sqrt(2 * n + 1) * true,
            "is orthonormalised, not normalised to 4π": np.sqrt(4 * np.pi) * true,
            "is right but for degree 0, which is the masses' own": np.where(n, true, answer[field]),
            "is right but for degrees 0 and 1": np.where(n > 1, true, answer[field]),
        }
        error = rms(answer[field] - true)
        fitting = (
            key for key, values in faults.items() if rms(answer[field] - values) < error / 100
        )
        return [f"{field} {fault}." for fault in fitting][:1]
