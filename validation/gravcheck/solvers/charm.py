"""pyharm, the Python face of CHarm (Bucha 2022): forward modelling, and synthesis."""

from typing import Any

import numpy as np

from gravcheck.jobs.coefficients.task import CoefficientsTask
from gravcheck.jobs.synthesis.task import SynthesisTask
from gravcheck.scoring.quantities import Values
from gravcheck.solvers.base import Unsupported
from topograv.core.arrays import FloatArray
from topograv.core.errors import import_extra
from topograv.core.fields import EOTVOS, MGAL

_PYHARM = import_extra("pyharm", "peers", "the solver pyharm")
crd, gfm, shc, shs = _PYHARM.crd, _PYHARM.gfm, _PYHARM.shc, _PYHARM.shs
_POWERS = 8
_POLE = 90 - 1e-7


class Pyharm:
    """Its axes point north, west and up."""

    jobs = ("coefficients", "synthesis")
    limits = ("sphere",)
    about = (
        f"gfm with {_POWERS} powers of height, for smooth ground only; and shs. A pole is "
        "moved by 1 cm, which serves the gradient there, but not the horizontal tensor."
    )

    def solve(self, task: CoefficientsTask | SynthesisTask) -> Values:
        return _fields(task) if isinstance(task, SynthesisTask) else _coefficients(task)


def _series(values: FloatArray, *scale: float) -> Any:
    size = values.shape[1]
    return shc.Shc.from_arrays(
        size - 1, *(part.T[np.triu_indices(size)] for part in values), *scale
    )


def _fields(task: SynthesisTask) -> Values:
    series, at = _series(*task.model[:3]), task.points
    places = (
        np.radians(at.lat.clip(-_POLE, _POLE)),
        np.radians(at.lon),
        task.constants.radius + at.height,
    )
    given = crd.PointSctr.from_arrays(*places), series, series.nmax
    x, y, z = np.divide(shs.point_grad1(*given), MGAL)
    found = {"v": shs.point(*given), "v_n": x, "v_e": -y, "v_u": z}
    if set(task.fields) <= found.keys():
        return found
    xx, xy, xz, yy, yz, zz = np.divide(shs.point_grad2(*given), EOTVOS)
    return found | {"v_nn": xx, "v_ee": yy, "v_uu": zz, "v_ne": -xy, "v_nu": xz, "v_eu": -yz}


def _coefficients(task: CoefficientsTask) -> Values:
    if task.relief is None:
        raise Unsupported("gfm takes a surface as coefficients, not as blocks")
    shape, constants = task.relief.copy(), task.constants
    shape[0, 0, 0] += constants.radius
    found = gfm.global_density_const(
        *(_series(shape), shape.shape[1] - 1, constants.radius, constants.crust_density),
        *(constants.G, task.gm / constants.G, 1, _POWERS, task.degree),
    )
    values, (m, n) = np.zeros((2, *[task.degree + 1] * 2)), np.triu_indices(task.degree + 1)
    values[:, n, m] = found.c, found.s
    return task.answer(values)
