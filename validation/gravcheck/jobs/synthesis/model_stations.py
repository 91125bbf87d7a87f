"""What a global model predicts at stations, on an Earth whose field has a closed form."""

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Case, Context, Tolerance
from gravcheck.scoring.outcome import Check, Outcome, Table
from gravcheck.truth import level_ellipsoid
from topograv import Points


class ByUnit(Tolerance):
    """The largest error in the quantities of each unit."""

    limits: dict[str, float]


class ModelStations(Case):
    """GRS80 and a point ``mass``; ``stations`` are longitude, latitude and normal height."""

    mass: level_ellipsoid.PointMass
    degree: int = Field(ge=10, le=80)
    stations: list[tuple[float, float, float]] = Field(min_length=1)
    tolerance: ByUnit

    def run(self, context: Context) -> Outcome:
        from topograv.reductions.rtm.combination import model_field
        from topograv.spectral.potential import Potential

        series = level_ellipsoid.coefficients(self.mass, self.degree)
        model = Potential.from_array(series, gm=level_ellipsoid.GM, radius=level_ellipsoid.AXIS)
        points = Points(*np.transpose(self.stations))
        truths = [level_ellipsoid.observed(self.mass, *station) for station in self.stations]
        checks, rows = [], []
        for label in truths[0]:
            name, _, form = label.partition(", ")
            found = model_field(model, points, name, gravity_form=form or "gradient")
            unit, truth = found.attrs["units"][name], [row[label] for row in truths]
            limit = self.tolerance.limits[unit]
            checks.append(Check.against(label, found[name].to_numpy(), truth, limit, unit))
            rows.append([f"{label} ({unit})", *truth])
        table = Table(
            name="truth",
            title="The true values",
            columns=["", *(f"{lat:g}°, {height:g} m" for _, lat, height in self.stations)],
            rows=rows,
            digits=9,
        )
        return Outcome(checks=checks, exhibits=[table])


KIND = ModelStations
