"""A paper's statistics of the terms of a regional geoid, beside ours from other heights."""

from typing import Any, Literal

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Context
from gravcheck.catalogue.globes import Earth, statistics
from gravcheck.catalogue.scenes import Ground, Window
from gravcheck.published.comparison import Compared, Comparison, PrintedRow, statistics_table
from gravcheck.results.records import MISS
from gravcheck.scoring.outcome import Check, Maps, Panel, Table
from topograv import Raster, geoid, reductions
from topograv.reductions.rapp import CLASSES


class GeoidTerm(PrintedRow):
    """One term, and its printed ``STATISTICS``.

    Attributes:
        term: As the scheme names it.
        miss: Why it is far from print. No tolerance then applies to it.
    """

    term: str
    miss: str | None = None
    mapped: bool = False


class GeoidStatistics(Comparison[dict[str, Any]]):
    """Effects on gravity at the cells of ``ground``, and on the geoid in ``region``.

    Attributes:
        scheme: Whose formulas to use.
        window: The cells at which gravity is reduced.
        zone: The radius of the near zone, in degrees.
        cap: That of Stokes' integral.
        degree: Of the far zone's harmonics, or of those of method B.
        earth: The global heights.
    """

    scheme: Literal["novak", "wichiencharoen"]
    ground: Ground
    window: Window
    region: Window
    zone: float
    cap: float
    degree: int
    earth: Earth | None = None
    rows: list[GeoidTerm] = Field(min_length=1)

    def measure(self, context: Context) -> dict[str, Any]:
        dem = self.ground.dem()
        land = Raster(dem.grid, np.maximum(dem.values, 0)).to_xarray()
        return getattr(self, f"_{self.scheme}")(land, _cut(land, self.window))

    def check(self, found: dict[str, Any]) -> list[Check]:
        checks = []
        for row in (row for row in self.rows if row.miss is None):
            ours = statistics(found[row.term].values)
            sizes = (float(np.hypot(*figures[:2])) for figures in (ours, row.printed))
            checks += self.tolerance.by_factor(f"{row.label}: RMS against the printed", *sizes)
            name = f"{row.label}: mean against the printed"
            checks += self.tolerance.by_factor(name, ours[1], row.printed[1])
        return checks

    def show(self, found: dict[str, Any]) -> list[Table | Maps]:
        lines, panels = [], []
        for row in self.rows:
            term = found[row.term]
            lines.append(Compared(row.label, term.units, statistics(term.values), row.printed))
            if row.mapped:
                cells = {"lon": term.lon.values, "lat": term.lat.values, "values": term.values}
                panels.append(Panel(title=row.label, unit=term.units, scale="sequential", **cells))
        maps = [Maps(name="maps", title="Some of the terms", panels=panels)] if panels else []
        return [statistics_table("statistics", "Statistics", lines), *maps]

    def remark(self, found: dict[str, Any]) -> list[str]:
        misses = [f"{MISS} {row.label}. {row.miss}" for row in self.rows if row.miss]
        return super().remark(found) + misses

    def _novak(self, land: Any, surface: Any) -> dict[str, Any]:
        """Gravity terms, and each with ``_geoid`` after Poisson's and Stokes' integrals."""
        far = None if self.earth is None else self.earth.masses(self.physics)
        zones = {"cap": self.zone, "far_dem": far, "far_degree": self.degree}
        helmert, bare = (
            reductions.reduce(
                land, surface, model=model, fields=fields, constants=self.physics, **zones
            )
            for model, fields in (("helmert2", "dte,site,pite"), ("topography", "dte"))
        )
        air = geoid.atmospheric_effects(surface, dem=land, cap=self.zone, constants=self.physics)
        terms = {
            f"air_{name}": air[name]
            for name in ("direct", "direct_shell", "direct_terrain", "secondary")
        }
        for zone in ("near", "far"):
            terms[f"terrain_{zone}"], terms[f"direct_{zone}"] = (
                r[f"dte_{zone}"] for r in (bare, helmert)
            )
            condensed = terms[f"terrain_{zone}"] - terms[f"direct_{zone}"]
            terms[f"condensed_{zone}"] = condensed.assign_attrs(units="mGal")
            terms[f"secondary_{zone}"] = helmert[f"site_{zone}"]
        kernel = geoid.StokesKernel(cap=self.cap, degree=20)
        for name, term in list(terms.items()):
            lowered = geoid.continue_downward(term, surface, constants=self.physics)["gravity"]
            terms[f"{name}_geoid"] = geoid.cap_integral(
                lowered, kernel, region=self.region, constants=self.physics
            )
        primary = (helmert["pite_shell"] + helmert["pite_near"]).assign_attrs(units="m")
        return terms | {"primary_near": primary, "air_primary": air["primary"]}

    def _wichiencharoen(self, land: Any, surface: Any) -> dict[str, Any]:
        """His three corrections by ``stokes`` and by ``harmonics``."""
        direct, indirect = (
            reductions.approximate(
                land, surface, formula=formula, fields=name, cap=self.zone, constants=self.physics
            )[name]
            for formula, name in (("wichiencharoen-rapp", "dte"), ("wichiencharoen", "pite"))
        )
        # His statistics come from the class below the one that his Table 9 gives a height.
        tops, corrections = np.array(list(CLASSES[1].items())).T
        classes = np.searchsorted(tops[:-1], surface.values)
        direct = direct - np.diff(corrections, prepend=0)[classes]
        terms: dict[str, Any] = {}
        for method in ("stokes", "harmonics"):
            corrections = geoid.condensation_corrections(
                direct,
                indirect,
                cap=self.cap,
                method=method,
                degree=self.degree,
                region=self.region,
                constants=self.physics,
            )
            terms |= {f"{name}_{method}": term for name, term in corrections.items()}
        return terms


def _cut(grid: Any, window: Window) -> Any:
    west, east, south, north = window
    return grid.sel(lon=slice(west, east), lat=slice(south, north))


KIND = GeoidStatistics
