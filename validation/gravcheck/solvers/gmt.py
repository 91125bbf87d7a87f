"""GMT's ``grdfft``: Stokes' integral and the continuation by a Fourier transform on a plane."""

import tempfile
from pathlib import Path

import numpy as np
from scipy import fft

from gravcheck.jobs.continuation.task import ContinuationTask
from gravcheck.jobs.stokes.task import StokesTask
from gravcheck.scoring.quantities import Values
from gravcheck.solvers.base import Unsupported
from gravcheck.solvers.programs import output_of, require_program
from gravcheck.truth.synthetic_field import synthesis
from gravcheck.truth.synthetic_noise import wavenumbers
from topograv.core.arrays import FloatArray
from topograv.core.raster import Raster


class Gmt:
    """The grid is laid on the plane that fits at the middle of the nodes that are asked for."""

    jobs = ("stokes", "continuation")
    about = (
        "grdfft, with the global model removed and restored, and noise cut where it equals the "
        "signal. Its Earth is flat and its grids are single precision: a difference of model."
    )

    def __init__(self) -> None:
        require_program("gmt", "gmt")

    def solve(self, task: StokesTask | ContinuationTask) -> Values:
        if isinstance(task, StokesTask):
            return {"geoid": _geoid(task)}
        if task.level is None:
            raise Unsupported("grdfft continues from one level only")
        low_pass = [f"-F-/{_noise_begins(task)}/8"] if task.noise else []
        return {"gravity": _grdfft(task, task.gravity.values, f"-C{-task.level}", *low_pass)}


def _geoid(task: StokesTask) -> FloatArray:
    grid, gamma, known = task.gravity.grid, task.constants.normal_gravity or np.nan, np.zeros(2)
    if task.model is not None:
        series, gm, radius = task.model[:3]
        n = np.arange(series.shape[1]) + (-1 if task.quantity == "anomaly" else 1)
        known = gm / radius * synthesis(series, np.array([n**0, n / radius]), grid.lon, grid.lat)
    potential = 1e-5 * _grdfft(task, task.gravity.values - 1e5 * known[1], "-I1")
    return (potential + Raster(grid, known[0]).on(task.nodes)) / gamma


def _noise_begins(task: ContinuationTask) -> float:
    """The wavelength in metres from which the data's power is under twice the noise's."""
    grid = task.gravity.grid
    wavenumber = wavenumbers(grid.bounds, grid.shape, task.constants.radius).ravel()
    step, power = wavenumber.max() / 60, fft.dctn(task.gravity.values, norm="ortho").ravel() ** 2
    band = np.rint(wavenumber / step)
    medians = np.array([np.median(power[band == k]) / 0.455 for k in range(1, 60)])  # of χ²
    return float(2 * np.pi / (step * (1 + np.argmax(medians < 2 * task.noise**2))))


def _grdfft(task: StokesTask | ContinuationTask, values: FloatArray, *flags: str) -> FloatArray:
    import xarray as xr

    grid, metres = task.gravity.grid, np.radians(task.constants.radius)
    axes = {
        "y": metres * grid.lat,
        "x": metres * np.cos(np.radians(task.nodes.lat.mean())) * grid.lon,
    }
    with tempfile.TemporaryDirectory() as folder:
        xr.DataArray(values, axes, name="z").to_netcdf(Path(folder, "in.nc"))
        size = f"-N{2 * grid.shape[1]}/{2 * grid.shape[0]}+l+m"
        output_of(["gmt", "grdfft", "in.nc", size, *flags, "-Gout.nc"], folder)
        result = xr.load_dataarray(Path(folder, "out.nc")).values
    return Raster(grid, result).on(task.nodes)
