"""What a solver is asked: the geoid and the height anomaly from gravity, a DEM and a model."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from gravcheck.jobs.grids import GridTask, rms
from gravcheck.jobs.task import RESULT, File, Gridded, Harmonics, grid_files
from gravcheck.scoring.quantities import Values
from gravcheck.truth.synthetic_earth import mean_tide
from topograv.core.arrays import FloatArray
from topograv.core.constants import Constants
from topograv.core.grid import Grid
from topograv.core.raster import Raster
from topograv.geoid import Recipe, Survey

_CONVENTIONS = {
    "gravity": "Point values in mGal at geodetic latitudes, in the zero-tide system, with no "
    "atmospheric correction and with white noise of the stated size. An anomaly is gravity on the "
    "ground or the sea less GRS80's at the orthometric height. A disturbance is gravity less "
    "GRS80's at the same point, flight metres above the geoid.",
    "masses": "The DEM holds a smooth ground's heights above the geoid at the cells' centres. Rock "
    "has the constants' crust_density, and water lies over a negative height. The air is the U.S. "
    "Standard Atmosphere. Mountains go on beyond the DEM, and other masses lie below the geoid.",
    "model": "The whole Earth's field with its air, without error up to its last degree. Mind its "
    "tide system, and that C_00 is not quite 1.",
    "answer": "In m above GRS80, in the mean-tide system, for the level surface w0. The height "
    "anomaly is that on the ground or the sea. No bias is removed. The cap is advice.",
}


@dataclass(frozen=True, eq=False, kw_only=True)
class GeoidTask(GridTask):
    """The task of the job ``geoid``.

    Attributes:
        gravity: A grid, or the columns of stations; in mGal, as the ``survey`` describes it.
        flight: The height of airborne gravity above the geoid, in metres.
        recipe: Its datum is part of the question, and the rest is one way to answer it.
    """

    job = "geoid"
    units = {"geoid": "m", "height_anomaly": "m"}

    gravity: Raster | Mapping[str, FloatArray]
    dem: Raster
    model: Harmonics
    nodes: Grid
    survey: Survey
    recipe: Recipe
    constants: Constants
    flight: float | None = None
    noise: float = 0.0
    fields: tuple[str, ...] = ("geoid", "height_anomaly")

    def arguments(self) -> dict[str, Any]:
        """The task as the keywords of ``topograv.geoid.compute_geoid``."""
        from pyshtools import SHGravCoeffs

        model = SHGravCoeffs.from_array(*self.model[:3], set_degree0=False)
        model.tide_system = self.model.tide_system
        names = ("gravity", "dem", "region", "survey", "recipe", "constants")
        return {key: getattr(self, key) for key in names} | {"model": model, "height": self.flight}

    def files(self) -> dict[str, File]:
        if isinstance(self.gravity, Raster):
            gravity = Gridded(self.gravity, self.survey.quantity, "mGal")
            files = grid_files("gravity", gravity, f"The {gravity.name} over the cells' centres.")
            source = {"grid": "gravity.nc", "height": self.flight}
        else:
            files = {"gravity.csv": File(self.gravity, "The stations, with orthometric heights.")}
            source = {"stations": "gravity.csv"}
        config = {"version": 1, **super().settings(), "gravity": source}
        config |= {"dem": {"file": "dem.nc"}, "model": {"file": "model.gfc"}}
        config |= {key: asdict(getattr(self, key)) for key in ("survey", "recipe", "constants")}
        files |= grid_files("dem", Gridded(self.dem, "height", "m"), "The ground's heights.")
        files["model.gfc"] = File(self.model, "The global model.")
        files["geoid.toml"] = File("\n".join(_toml(config)) + "\n", "The config of the example.")
        return files | super().files()

    def settings(self) -> dict[str, Any]:
        data = {"quantity": self.survey.quantity, "flight": self.flight, "noise": self.noise}
        datum = {"w0": self.recipe.w0, "tide_system": self.recipe.tide_system}
        return data | datum | {"cap": self.recipe.cap} | super().settings()

    def conventions(self) -> dict[str, str]:
        return _CONVENTIONS

    def example(self) -> list[str]:
        return ["topograv", "geoid", "geoid.toml", "--out", RESULT]

    def exceeds(self) -> set[str]:
        return {"flat-earth", "sphere"}

    def hints(self, truth: Values, answer: Values, field: str) -> list[str]:
        error, found = answer[field] - truth[field], super().hints(truth, answer, field)
        if rms(error + mean_tide(self.rows()["lat"])) < rms(error) / 3:
            found.append(f"{field} fits the zero-tide system; the task asks for the mean tide.")
        elif error.std() < abs(error.mean()) / 3:
            found.append(
                f"Most of the error of {field} is a bias of {error.mean():.3f} m: look at w0, the "
                "model's C₀₀, the tide system and the atmosphere."
            )
        return found


def _toml(table: Mapping[str, Any], prefix: str = "") -> list[str]:
    """One line a value, with dotted keys."""
    lines = []
    for key, value in table.items():
        if isinstance(value, dict):
            lines += _toml(value, f"{prefix}{key}.")
        elif value is not None:
            lines.append(f"{prefix}{key} = {json.dumps(value)}")
    return lines
