"""Harmonica's tesseroids: as they come, and tuned as far as they go."""

from typing import Any
from unittest import mock

import numpy as np

from gravcheck.jobs.field.task import Task, Values
from gravcheck.solvers.base import Unsupported
from topograv.core.arrays import FloatArray
from topograv.core.errors import import_extra

harmonica = import_extra("harmonica", "peers", "this solver")

HARMONICA_G = 6.6743e-11
_FIELDS = {"v": ("potential", 1), "v_u": ("g_z", -1)}
_SHEET = 2.0**-7  # metres: the thickness of the slab that stands for a single layer
_THINNEST = 4.0  # metres: Harmonica's distances come from cos ψ, which resolves a decimetre


def solid_bodies(task: Task) -> FloatArray:
    """The task's bodies for Harmonica, which has no single layers, no cap and only its own G."""
    if task.cap is not None:
        raise Unsupported("Harmonica cannot cut cells by a cap")
    bodies = task.bodies()
    sheets = bodies[:, 4] == bodies[:, 5]
    bodies[sheets, 4] -= _SHEET
    bodies[sheets, 6] /= _SHEET
    bodies[:, 6] *= task.constants.G / HARMONICA_G
    return bodies


class Tesseroids:
    """``tesseroid_gravity`` with its defaults, on one thread as every solver is."""

    jobs, fields = ("field",), tuple(_FIELDS)

    def solve(self, task: Task) -> Values:
        bodies = _in_radii(solid_bodies(task), task)
        points = task.points
        places = (points.lon % 360, points.lat, points.height + task.constants.radius)
        try:
            return {name: self._field(name, places, bodies) for name in task.fields}
        except ValueError as refusal:
            if "inside" not in str(refusal):
                raise
            raise Unsupported("Harmonica refuses points inside the masses") from None

    def _field(self, name: str, places: Any, bodies: FloatArray) -> FloatArray:
        return _gravity(name, places, bodies)


class BestTesseroids(Tesseroids):
    """With radial splitting, and with its internal limits raised to three nodes and ratio 4.

    Radial splitting never ends at a body that the point touches, so such a body is first cut
    into slabs that thin towards the point's height. That also lets points lie inside.
    """

    def _field(self, name: str, places: Any, bodies: FloatArray) -> FloatArray:
        limits: dict[str, Any] = {
            "GLQ_DEGREES": (3, 3, 3),
            "DISTANCE_SIZE_RATII": {"potential": 4.0, "g_z": 4.0},
        }
        with mock.patch.multiple(harmonica.tesseroid_gravity.__module__, **limits):
            return np.array([_at(name, place, bodies) for place in zip(*places, strict=True)])


def _at(name: str, place: tuple[float, float, float], bodies: FloatArray) -> float:
    lon, lat, radius = place
    west, east, south, north, bottom, top, _ = bodies.T
    beside = np.abs((lon - (west + east) / 2 + 180) % 360 - 180) - (east - west) / 2
    degrees = np.maximum(beside * np.cos(np.radians(lat)), np.maximum(south - lat, lat - north))
    gaps = [np.radians(degrees) * radius, bottom - radius, radius - top]
    near = np.max(gaps, axis=0) < _THINNEST
    steps = _THINNEST * 2.0 ** np.arange(24)
    cuts = radius + np.concatenate([-steps[::-1], [0], steps])
    slabs = np.repeat(bodies[near, None], cuts.size - 1, axis=1)
    slabs[..., 4] = np.maximum(slabs[..., 4], cuts[:-1])
    slabs[..., 5] = np.minimum(slabs[..., 5], cuts[1:])
    slabs = slabs[slabs[..., 5] > slabs[..., 4]]
    offset = slabs[:, 4:6].mean(axis=1) - radius
    close = np.abs(offset) < _THINNEST / 4
    if (slabs[close, 5] - slabs[close, 4] <= _SHEET).any():
        raise Unsupported("Harmonica cannot resolve a point this close to a single layer")
    # A sliver next to the point becomes a thicker slab, less what was added to it.
    above, below = close & (offset > 0), close & (offset < 0)
    over, under = slabs[above], slabs[below]
    over[:, 4], over[:, 5] = slabs[above, 5], radius + _THINNEST
    under[:, 4], under[:, 5] = radius - _THINNEST, slabs[below, 4]
    slabs[above, 5], slabs[below, 4] = radius + _THINNEST, radius - _THINNEST
    slabs = np.concatenate([slabs, np.concatenate([over, under]) * [1, 1, 1, 1, 1, 1, -1]])
    parts = ((bodies[~near], True), (slabs, False))
    return sum(
        float(
            _gravity(name, place, part, radial_adaptive_discretization=split, disable_checks=True)
        )
        for part, split in parts
        if part.size
    )


def _gravity(name: str, places: Any, bodies: FloatArray, **options: bool) -> FloatArray:
    field, sign = _FIELDS[name]
    return sign * harmonica.tesseroid_gravity(
        places, bodies[:, :6], bodies[:, 6], field, parallel=False, **options
    )


def _in_radii(bodies: FloatArray, task: Task) -> FloatArray:
    """Heights as radii, and longitudes within the −180° to 360° that Harmonica accepts."""
    bodies[:, 4:6] += task.constants.radius
    bodies[:, :2] -= 360 * (bodies[:, 1:2] > 360)
    bodies[:, :2] += 360 * (bodies[:, :1] < -180)
    return bodies
