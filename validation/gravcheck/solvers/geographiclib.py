"""GeographicLib's ``Gravity``, given the series as a gravity model of its own format."""

import tempfile
from pathlib import Path

import numpy as np

from gravcheck.jobs.synthesis.task import SynthesisTask
from gravcheck.scoring.quantities import Values
from gravcheck.solvers.programs import output_of, require_program
from topograv.core.arrays import FloatArray

_ID = "GRAVCHCK"


class GeographicLib:
    """The tool prints the potential only as a geoid height, so each level gets its own sphere."""

    jobs = ("synthesis",)
    limits = ("sphere",)
    fields = ("v", "v_n", "v_e", "v_u")
    about = (
        "Gravity, with a reference figure that neither turns nor is flattened. The time includes "
        "writing the model's file, and reading it twice for each height."
    )

    def __init__(self) -> None:
        require_program("Gravity", "geographiclib-tools")

    def solve(self, task: SynthesisTask) -> Values:
        (series, gm, radius, _), points = task.model, task.points
        values = np.zeros((len(points), 4))
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "own.egm.cof").write_bytes(_coefficients(series))
            for height in np.unique(points.height):
                r, rows = task.constants.radius + height, points.height == height
                Path(folder, "own.egm").write_text(_header(gm, radius, r))
                places = zip(points.lat[rows], points.lon[rows], strict=True)
                given = "".join(f"{lat:.15f} {lon:.15f} 0\n" for lat, lon in places)
                words = ["Gravity", "-d", ".", "-n", "own", "-p", "12"]
                geoid, pull = (
                    np.array(output_of([*words, mode], folder, given).split(), float)
                    for mode in ("-H", "-D")
                )
                central, (east, north, up) = series[0, 0, 0] * gm / r, pull.reshape(-1, 3).T
                found = [central + geoid * gm / r**2, north, east, up - 1e5 * central / r]
                values[rows] = np.transpose(found)
        return dict(zip(self.fields, values.T, strict=True))


def _header(gm: float, radius: float, sphere: float) -> str:
    keys = {"Name": "own", "ID": _ID, "ModelRadius": radius, "ModelMass": gm, "AngularVelocity": 0}
    keys |= {"ReferenceRadius": sphere, "ReferenceMass": gm, "Flattening": 1e-16}  # 0 gives NaN
    return "EGMF-1\n" + "".join(f"{key} {value}\n" for key, value in keys.items())


def _coefficients(series: FloatArray) -> bytes:
    """By order, with C₀₀ stored as 0 and no sines of order 0; then an empty second set."""
    size = series.shape[1]
    cosines, sines = (part.T[np.triu_indices(size)] for part in series)
    parts = [np.array([size - 1] * 2, "<i4"), np.r_[0.0, cosines[1:], sines[size:]].astype("<f8")]
    return _ID.encode() + b"".join(part.tobytes() for part in [*parts, np.array([-1, -1], "<i4")])
