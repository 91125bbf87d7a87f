"""Harmonica's prisms: on one flat map, and placed on the sphere anew for each point."""

import warnings
from typing import Any

import numpy as np

from gravcheck.jobs.field.task import Task, Values
from gravcheck.solvers.base import Unsupported
from gravcheck.solvers.harmonica_tesseroids import harmonica, solid_bodies
from topograv.core.arrays import FloatArray

_FIELDS = {
    "v": ("potential", 1),
    "v_n": ("g_n", 1),
    "v_e": ("g_e", 1),
    "v_u": ("g_z", -1),
    "v_nn": ("g_nn", 1),
    "v_ee": ("g_ee", 1),
    "v_uu": ("g_zz", 1),
    "v_ne": ("g_en", 1),
    "v_nu": ("g_nz", -1),
    "v_eu": ("g_ez", -1),
}
_WIDEST = 10.0  # degrees of a region that anyone would treat as flat
_POLEMOST = 85.0


class Prisms:
    """``prism_gravity`` on a flat Earth, with one scale for longitude: the usual way to use it."""

    jobs, fields = ("field",), tuple(_FIELDS)

    def solve(self, task: Task) -> Values:
        bodies = solid_bodies(task)
        south, north = bodies[:, 2].min(), bodies[:, 3].max()
        if max(np.ptp(bodies[:, :2]), north - south) > _WIDEST or max(-south, north) > _POLEMOST:
            raise Unsupported(f"prisms suit regions under {_WIDEST:g}° wide, away from the poles")
        middle = bodies[:, :2].mean()
        lon = task.points.lon - 360 * np.round((task.points.lon - middle) / 360)
        return self._fields(task, bodies, lon)

    def _fields(self, task: Task, bodies: FloatArray, lon: FloatArray) -> Values:
        northward = np.radians(task.constants.radius)
        eastward = northward * np.cos(np.radians(bodies[:, 2:4].mean()))
        prisms = bodies[:, :6] * [eastward, eastward, northward, northward, 1, 1]
        places = (lon * eastward, task.points.lat * northward, task.points.height)
        return _gravity(task, places, prisms, bodies[:, 6])


class BestPrisms(Prisms):
    """Each prism at its true place in each point's own frame, with its cell's mass."""

    def _fields(self, task: Task, bodies: FloatArray, lon: FloatArray) -> Values:
        places = zip(lon, task.points.lat, task.points.height, strict=True)
        rows = [_gravity(task, (0, 0, h), *_seen_from(x, y, bodies, task)) for x, y, h in places]
        return {name: np.array([row[name] for row in rows]) for name in task.fields}


def _seen_from(
    lon: float, lat: float, bodies: FloatArray, task: Task
) -> tuple[FloatArray, FloatArray]:
    west, east, south, north = np.radians(bodies[:, :4] - [lon, lon, lat, lat]).T
    bottom, top, density = bodies[:, 4:].T
    radius = task.constants.radius + (bottom + top) / 2
    along, across, own = (west + east) / 2, (south + north) / 2, np.radians(lat)
    cosine, turn = np.cos(own + across), 2 * np.sin(along / 2) ** 2
    to_east = radius * cosine * np.sin(along)
    to_north = radius * (np.sin(across) + np.sin(own) * cosine * turn)
    drop = radius * (2 * np.sin(across / 2) ** 2 + np.cos(own) * cosine * turn)
    wide, long = radius * cosine * (east - west) / 2, radius * (north - south) / 2
    sides = [to_east - wide, to_east + wide, to_north - long, to_north + long]
    prisms = np.column_stack([*sides, bottom - drop, top - drop])
    # Cells that the point touches stay flat, or it would float above them or fall between them.
    touched = (west * east <= 1e-20) & (south * north <= 1e-20)
    flat = [radius * cosine * west, radius * cosine * east, radius * south, radius * north]
    prisms[touched] = np.column_stack([*flat, bottom, top])[touched]
    return prisms, density


def _gravity(task: Task, places: Any, prisms: FloatArray, density: FloatArray) -> Values:
    with warnings.catch_warnings(action="ignore"):  # on an edge it warns, and gives NaN
        return {
            name: sign * harmonica.prism_gravity(places, prisms, density, field, parallel=False)
            for name, (field, sign) in _FIELDS.items()
            if name in task.fields
        }
