"""A paper's statistics of the terms of a regional geoid, in magnitude, from other heights."""

from typing import Any, Literal

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Case, Context, Section, Tolerance
from gravcheck.catalogue.globes import STATISTICS, Earth, statistics
from gravcheck.catalogue.scenes import Ground, Window
from gravcheck.results.records import MISS
from gravcheck.scoring.outcome import Check, Maps, Outcome, Panel, Table
from topograv import Raster, geoid, reductions
from topograv.reductions.rapp import CLASSES


class Row(Section):
    """One term, and its printed ``STATISTICS``.

    Attributes:
        term: As the scheme names it.
        miss: Why these heights cannot reproduce it. It is then shown but not checked.
    """

    label: str
    term: str
    printed: tuple[float, float, float, float]
    miss: str | None = None
    mapped: bool = False


class Magnitude(Tolerance):
    """The RMS must agree within a ``factor``, after allowing ``rounding`` in its unit."""

    factor: float = Field(gt=1)
    rounding: float = 0.0


class GeoidStatistics(Case):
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
    rows: list[Row] = Field(min_length=1)
    tolerance: Magnitude

    def run(self, context: Context) -> Outcome:
        dem = self.ground.dem()
        land = Raster(dem.grid, np.maximum(dem.values, 0)).to_xarray()
        surface = _cut(land, self.window)
        terms = getattr(self, f"_{self.scheme}")(land, surface)
        checks, lines, panels, notes = [], [], [], []
        for row in self.rows:
            term = terms[row.term]
            found, unit = statistics(term.values), term.attrs["units"]
            ours, printed = (np.hypot(*figures[:2]) for figures in (found, row.printed))
            slack = self.tolerance.rounding
            ratio = max(ours / (printed + slack), (printed - slack) / ours, 1)
            if row.miss is None:
                name = f"{row.label}: RMS against the printed"
                checks.append(
                    Check(name=name, error=ratio, tolerance=self.tolerance.factor, unit="times")
                )
            else:
                notes.append(f"{MISS} {row.label} is off by a factor of {ratio:.1f}. {row.miss}")
            lines.append([row.label, unit, *np.ravel([np.round(found, 3), row.printed], "F")])
            if row.mapped:
                axes = {"lon": term.lon.values, "lat": term.lat.values}
                panels.append(
                    Panel(
                        title=row.label, unit=unit, values=term.values, scale="sequential", **axes
                    )
                )
        columns = [
            "Term",
            "Unit",
            *(f"{name}{end}" for name in STATISTICS for end in ("", ", printed")),
        ]
        exhibits: list[Any] = [
            Table(name="statistics", title="Statistics", columns=columns, rows=lines)
        ]
        if panels:
            exhibits.append(Maps(name="maps", title="Some of the terms", panels=panels))
        return Outcome(checks=checks, exhibits=exhibits, notes=notes)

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
