"""What the cases about gravity reductions share: the true DTE, PITE and SITE, and their parts."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from gravcheck.catalogue.case import BrunsCase
from gravcheck.catalogue.scenes import surface_of, true_bodies
from gravcheck.jobs.field.task import Terrain, Values
from gravcheck.jobs.reduction.task import EFFECTS as UNITS
from gravcheck.scoring.outcome import Check
from gravcheck.truth import closed_forms, flexure, newton
from gravcheck.truth.bodies import Array, Body, Sheet
from gravcheck.truth.models import Variant
from topograv import Grid, Points, Raster, reductions

_POTENTIAL, _VECTOR = 1e-4, 1e-3  # the standard accuracy, in m²/s² and mGal
_GLOBE = Grid([0, 360], [-90, 90])


class ReductionCase(BrunsCase):
    """A case about the effects that reduce gravity and the geoid."""

    def limit(self, name: str, terrain: Terrain | None = None) -> float:
        """The standard accuracy in an effect's unit. A far zone is the difference of two runs.

        The truth of a ``terrain`` with Vening Meinesz's model is the smooth plate, so the limit
        then leaves room for roots in flat-topped cells.
        """
        effect, _, part = name.partition("_")
        v, v_u = _POTENTIAL, _VECTOR
        if terrain is not None and part != "shell":
            v, v_u = np.add((v, v_u), self._flat_roots(terrain))
        limits = v_u, v / self.gamma, 2e5 * v / self.physics.radius
        return float(dict(zip(UNITS, limits, strict=True))[effect]) * (2 if part == "far" else 1)

    def compare(
        self, ours: Any, truth: Mapping[str, Any], label: str, terrain: Terrain | None = None
    ) -> list[Check]:
        """One check for each true effect or part, within :meth:`limit`."""
        return [
            Check.against(
                f"{name}, {label}",
                np.asarray(ours[name]),
                values,
                self.limit(name, terrain),
                UNITS[name.partition("_")[0]],
            )
            for name, values in truth.items()
        ]

    def reduce(self, terrain: Terrain, points: Points, **options: Any) -> Any:
        """topograv's reductions."""
        masses = {key: value for key, value in vars(terrain).items() if key != "dem"}
        return reductions.reduce(terrain.dem, points, constants=self.physics, **masses | options)

    def bodies(self, terrain: Terrain) -> list[Body]:
        """The masses as the judge states them."""
        return true_bodies(terrain, self.physics)

    def true_effects(self, bodies: list[Body], points: Points, cap: float | None = None) -> Values:
        """The effects of some bodies by brute force."""
        physics: dict[str, Any] = {"cap": cap, "G": self.physics.G, "radius": self.physics.radius}
        places, which = np.unique([points.lon, points.lat], axis=1, return_inverse=True)
        beneath = newton.integrate(bodies, places[0], places[1], 0.0, **physics)[which.ravel()]
        there, raised = beneath.copy(), points[np.flatnonzero(points.height)]
        there[points.height != 0] = newton.integrate(
            bodies, raised.lon, raised.lat, raised.height, **physics
        )
        return self._effects(there, beneath, points.height)

    def true_parts(
        self, terrain: Terrain, points: Points, cap: float, far: Terrain | None = None
    ) -> Values:
        """The effects and their parts, with the masses beyond the cap from ``far``."""
        bodies = self.bodies(terrain)
        distant = bodies if far is None else self.bodies(far)
        within, whole = self.true_effects(bodies, points, cap), self.true_effects(distant, points)
        hidden = within if far is None else self.true_effects(distant, points, cap)
        shell, inner = (self.true_column(terrain, points, angle) for angle in (180.0, cap))
        parts = {}
        for name in UNITS:
            beyond = whole[name] - hidden[name]
            parts[name] = within[name] + beyond
            parts[f"{name}_shell"] = shell[name]
            parts[f"{name}_near"] = within[name] - inner[name]
            parts[f"{name}_far"] = beyond - (shell[name] - inner[name])
        return parts

    def true_column(self, terrain: Terrain, points: Points, cap: float) -> Values:
        """The effects of a globe that is all like the cell under each point, within a cap."""
        physics = {"G": self.physics.G, "radius": self.physics.radius}
        variant = Variant.named(terrain.model, terrain.depth)
        if variant.name == "vening-meinesz":  # a uniform load bends the plate nowhere
            terrain = replace(terrain, model=f"airy:form={variant.form}", depth=variant.depth)
        rows = np.zeros((2, len(points), 10))
        for index, (lon, lat, height) in enumerate(
            zip(points.lon, points.lat, points.height, strict=True)
        ):
            cell: dict[str, Any] = {
                key: Raster(_GLOBE, value.sample(lon, lat))
                for key, value in vars(terrain).items()
                if isinstance(value, Raster)
            }
            for body in true_bodies(replace(terrain, **cell), self.physics):
                size = (np.asarray(body.density).item(), cap)
                if isinstance(body, Sheet):
                    field = closed_forms.single_layer_cap(
                        [height, 0], body.height, *size, **physics
                    )
                else:
                    faces = np.asarray(body.bottom).item(), np.asarray(body.top).item()
                    field = closed_forms.cap([height, 0], *faces, *size, **physics)
                rows[:, index] += field
        return self._effects(rows[0], rows[1], points.height)

    def _flat_roots(self, terrain: Terrain) -> tuple[float, float]:
        """What root cells can change, in m²/s² and mGal, under a wave as high as the relief."""
        variant, physics = Variant.named(terrain.model, terrain.depth), self.physics
        if variant.name != "vening-meinesz":
            return 0.0, 0.0
        cell = np.radians(terrain.dem.grid.largest_step) * physics.radius
        depth = physics.crust_thickness if variant.depth is None else variant.depth
        v, v_u = flexure.blurring(max(cell, variant.regionality / 12), variant.regionality, depth)
        pull = np.pi * physics.G * physics.crust_density * np.ptp(terrain.dem.values)
        return pull * v, 1e5 * pull * v_u

    def _effects(self, there: Array, beneath: Array, height: Array) -> Values:
        return {
            "dte": 1e5 * there[:, 3],
            "pite": beneath[:, 0] / self.gamma,
            "site": 2e5 * there[:, 0] / (self.physics.radius + height),
        }


def lattice(terrain: Terrain, rows: np.ndarray, columns: np.ndarray, most: int) -> Raster:
    """The surface at the centres of some cells, thinned to at most ``most`` a side.

    The result's cells are centred on those centres; :func:`nodes` lists them.
    """
    rows, columns = (np.flatnonzero(mask) for mask in (rows, columns))
    rows, columns = (chosen[:: -(-chosen.size // most)] for chosen in (rows, columns))
    grid, surface = terrain.dem.grid, surface_of(terrain).values
    return Raster.from_centres(grid.lon[columns], grid.lat[rows], surface[np.ix_(rows, columns)])


def nodes(surface: Raster, height: float | None = None) -> Points:
    """A lattice's points, on the ground or at one height."""
    grid = surface.grid
    return Points(grid.lon, grid.lat[:, None], surface.values if height is None else height)


def rms(values: Any) -> float:
    """The root mean square. Unlike pandas and xarray, it is NaN if any value is."""
    return float(np.sqrt(np.mean(np.square(np.asarray(values)))))
