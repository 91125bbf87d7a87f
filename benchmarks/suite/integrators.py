"""The direct and the fast integrator, on one thread, and the mass models."""

import numpy as np

from topograv.core.fields import V_U
from topograv.core.method import Settings
from topograv.integrators import Direct, Fast
from topograv.masses import as_model, topography

from .terrain import UNITS, ground_points, himalaya, sample, true_fields

_JOBS = {
    "v_u": ("topography", {"tensor": False}),
    "ten fields": ("topography", {}),
    "reference": ("topography", {"accuracy": "reference"}),
    "cap": ("topography", {"tensor": False, "cap": 0.25}),
    "helmert2": ("helmert2", {"tensor": False}),
    "pratt": ("pratt", {"tensor": False}),
}


class Integrators:
    """A 1° block of the Himalaya at 30″, on its own surface."""

    params = (["direct", "fast"], list(_JOBS))
    param_names = ["method", "job"]

    def setup(self, method: str, job: str) -> None:
        model, options = _JOBS[job]
        dem = himalaya(120)
        self.layers = as_model(model).layers(topography(dem))
        self.method = Direct() if method == "direct" else Fast()
        self.points = ground_points(dem, 10 if method == "direct" else 2)
        self.settings = Settings(threads=1, **options)  # type: ignore[arg-type]
        self.method(self.layers, self.points[:1], self.settings)

    def time_job(self, method: str, job: str) -> None:
        self.method(self.layers, self.points, self.settings)

    def peakmem_job(self, method: str, job: str) -> None:
        self.method(self.layers, self.points, self.settings)

    def track_error(self, method: str, job: str) -> float:
        points = self.points[sample(self.points, 6)]
        truth = true_fields(self.layers, points, self.settings.cap)
        error = self.method(self.layers, points, self.settings) - truth
        return float(np.abs(error[:, V_U]).max() / UNITS[V_U])

    track_error.unit = "mGal"  # type: ignore[attr-defined]


class MassModels:
    """From a 3° block to layers."""

    params = ["airy", "vening-meinesz"]
    param_names = ["model"]

    def setup(self, model: str) -> None:
        self.dem = himalaya(360)

    def time_layers(self, model: str) -> None:
        as_model(model).layers(topography(self.dem))
