"""What a solver is asked: the geoid of a grid of gravity on the sphere."""

from dataclasses import dataclass
from typing import Any

from gravcheck.jobs.grids import GridTask
from gravcheck.jobs.task import File, Gridded, Harmonics, grid_files
from topograv.core.constants import Constants
from topograv.core.grid import Grid
from topograv.core.raster import Raster

_CONVENTIONS = {
    "gravity": "Point values in mGal on the sphere of the constants' radius R. An anomaly is "
    "-dT/dr - 2T/R, for Stokes' kernel; a disturbance is -dT/dr, for Hotine's.",
    "geoid": "T divided by the constants' normal_gravity, in m. T is harmonic outside the sphere, "
    "and has no degrees 0 and 1.",
    "kernel": "The cap in degrees, the kernel and its degree are advice, since the truth is the "
    "whole geoid. molodenskii is the spheroidal kernel, changed so that it is least outside the "
    "cap.",
    "model": "If there is one, it holds the long waves of T itself, on the same sphere and with "
    "the grid's latitudes: take no normal field from it. The gravity still holds those waves.",
}


@dataclass(frozen=True, eq=False, kw_only=True)
class StokesTask(GridTask):
    """The task of the job ``stokes``.

    Attributes:
        quantity: ``anomaly``, or ``disturbance`` for Hotine's integral.
        cap: In degrees. The grid holds it about every node that is asked for.
        kernel: ``spherical``, ``spheroidal`` or ``molodenskii``.
        model: The disturbing potential to some degree, where the cap needs one.
    """

    job = "stokes"
    units = {"geoid": "m"}

    gravity: Raster
    nodes: Grid
    cap: float
    constants: Constants
    quantity: str = "anomaly"
    kernel: str = "spherical"
    kernel_degree: int | None = None
    model: Harmonics | None = None
    fields: tuple[str, ...] = ("geoid",)

    def files(self) -> dict[str, File]:
        gravity = Gridded(self.gravity, self.quantity, "mGal")
        files = grid_files("gravity", gravity, f"The {self.quantity} at the cells' centres.")
        if self.model is not None:
            files["model.gfc"] = File(self.model, "The long waves of the disturbing potential.")
        return files | super().files()

    def settings(self) -> dict[str, Any]:
        names = ("quantity", "cap", "kernel", "kernel_degree")
        return {name: getattr(self, name) for name in names} | super().settings()

    def conventions(self) -> dict[str, str]:
        return _CONVENTIONS

    def example(self) -> list[str]:
        flags = {f"--{key.replace('_', '-')}": value for key, value in self.settings().items()}
        files = {"--gravity": "gravity.nc", "--model": self.model and "model.gfc"}
        return self.command("stokes", files | flags)
