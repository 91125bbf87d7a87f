"""The anomalies that an agency published with its stations, made again from observed gravity."""

from typing import Any

import numpy as np
from pydantic import Field

import topograv
from gravcheck.catalogue.case import Context, Staged, Tolerance
from gravcheck.jobs.surveys.samples import SuppliedDem, dots, robust_deviation, statistics
from gravcheck.scoring.outcome import Check, Maps, Table
from topograv.io.points.heights import undulation

_THEIR_PLATE = 0.1119  # mGal for each metre


class Limits(Tolerance):
    """In mGal: the free-air anomaly's largest miss, and the Bouguer anomaly's two statistics."""

    free_air: float
    median: float
    robust_deviation: float


class AnomalySurvey(Staged[Any]):
    """A table in the USGS's columns: ``OG``, ``FAA``, ``SBA``, ``TTC``, ``CBA`` and ``ISO``.

    Attributes:
        stations: Its name among the outside data, and ``source`` where to get it.
        dems: Finest first.
        options: Keywords of ``topograv.anomalies``.
    """

    stations: str
    source: str
    dems: list[SuppliedDem] = Field(min_length=1)
    options: dict[str, str | float] = {}
    headline: bool = False
    tolerance: Limits

    @classmethod
    def job_name(cls) -> str:
        return "reduction"

    def measure(self, context: Context) -> Any:
        import pandas as pd

        table = pd.read_csv(context.outside_data(self.stations, self.source))
        dems = [dem.load(context, replaceable=dem is self.dems[0]) for dem in self.dems]
        table = table.rename(columns={"lonWGS84": "lon", "latWGS84": "lat", "OG": "gravity"})
        # The height that they used follows from their plate. A station without one gets its
        # ellipsoidal height less EGM96's geoid, levelled to the other stations.
        used = (table.FAA - table.SBA) / _THEIR_PLATE
        rough = table.zWGS84 - undulation("egm96", topograv.Points(table.lon, table.lat, 0))
        table["height"] = used.fillna(rough + (used - rough).median())
        options: dict[str, Any] = {**self.options, "constants": self.physics}
        return topograv.anomalies(dems, table, **options)

    def check(self, found: Any) -> list[Check]:
        limits, bouguer = self.tolerance, found.complete_bouguer - found.CBA
        given = found.dropna(subset="FAA")
        figures = {
            "free-air anomaly": (given.free_air, given.FAA, limits.free_air),
            "median of the complete Bouguer anomaly": (bouguer.median(), 0, limits.median),
            "robust deviation of the complete Bouguer anomaly": (
                robust_deviation(bouguer),
                0,
                limits.robust_deviation,
            ),
        }
        return [Check.against(name, *figure, "mGal") for name, figure in figures.items()]

    def show(self, found: Any) -> list[Table | Maps]:
        bouguer, isostatic = found.complete_bouguer - found.CBA, found.isostatic - found.ISO
        sound, older = found.flag == "ok", found.FAA.notna()
        rows = {
            "Free-air anomaly": found.free_air - found.FAA,
            "Curvature": found.curvature - (found.SBA + found.TTC - found.CBA),
            "Terrain correction": found.terrain_correction - found.TTC,
            "Complete Bouguer anomaly": bouguer,
            "… without the flagged stations": bouguer[sound],
            "Isostatic anomaly, unflagged stations that list a free-air anomaly": isostatic[
                sound & older
            ],
            "… those that list none": isostatic[sound & ~older],
        }
        worst = found.assign(miss=bouguer).loc[bouguer.abs().nlargest(10).index]
        shown = worst[["Station_ID", "height", "misfit", "flag", "miss"]].round(1)
        fields = {"Complete Bouguer": bouguer, "Isostatic": isostatic - isostatic.median()}
        clipped = {label: values.clip(-2, 2) for label, values in fields.items()}
        return [
            statistics(
                "differences", "topograv less the USGS (mGal)", rows, headline=self.headline
            ),
            Table(
                name="worst",
                title="The largest differences in the complete Bouguer anomaly",
                columns=["Station", "Height (m)", "Above the DEM (m)", "Flag", "Difference (mGal)"],
                rows=shown.to_numpy().tolist(),
            ),
            dots(
                "topograv less the USGS, cut at ±2 mGal; the isostatic anomaly less its median",
                "mGal",
                found.lon,
                found.lat,
                clipped,
            ),
        ]

    def remark(self, found: Any) -> list[str]:
        miss, flagged = (found.complete_bouguer - found.CBA).abs(), found.flag != "ok"
        isostatic = np.median(found.isostatic - found.ISO)
        return [
            f"{flagged.sum()} stations are flagged, since their heights miss the DEM by "
            f"{found.misfit[flagged].abs().min():.0f} m or more. They are computed where they "
            f"are listed, in the air or in the rock, and differ by up to {miss[flagged].max():.1f} "
            f"mGal. No other station differs by more than {miss[~flagged].max():.1f} mGal.",
            f"The isostatic anomaly is shown and not judged. Ours is higher by {isostatic:.1f} "
            "mGal throughout. The table does not say what its far zone is, so that constant is "
            "not explained.",
        ]


KIND = AnomalySurvey
