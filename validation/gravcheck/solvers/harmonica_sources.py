"""Harmonica's equivalent sources on the sphere, fitted to the data and evaluated lower down."""

import numpy as np

from gravcheck.jobs.continuation.task import ContinuationTask
from gravcheck.jobs.grids import rms
from gravcheck.scoring.quantities import Values
from topograv.core.errors import import_extra

harmonica = import_extra("harmonica", "peers", "the solver harmonica-sources")
_DEPTH = 3.0  # cells
_DAMPINGS = np.geomspace(100, 1e-2, 9)


class Sources:
    """They are fitted to r times the anomaly, which is harmonic."""

    jobs = ("continuation",)
    about = (
        "EquivalentSourcesSph, with a source three cells under each node. With noise it is every "
        "other node, and the largest damping that fits the data to that noise."
    )

    def solve(self, task: ContinuationTask) -> Values:
        grid, radius = task.gravity.grid, task.constants.radius
        places = (*np.meshgrid(grid.lon, grid.lat), radius + task.height.values)
        data, depth = (
            task.gravity.values * places[2] / radius,
            _DEPTH * np.radians(grid.largest_step),
        )
        step = 2 if task.noise else 1
        lon, lat = (values[::step, ::step].ravel() for values in places[:2])
        sources = lon, lat, np.full(lon.size, radius * (1 - depth))
        for damping in _DAMPINGS if task.noise else [1e-6]:
            fitted = harmonica.EquivalentSourcesSph(damping, sources, parallel=False).fit(
                places, data
            )
            if rms(fitted.predict(places) - data) < task.noise:
                break
        return {"gravity": fitted.predict((*task.rows().values(), np.full(task.size(), radius)))}
