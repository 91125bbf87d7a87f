"""The first half of the chain: all that is removed from gravity, and restored to the geoid."""

from dataclasses import dataclass, replace

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.fields import MGAL, V_U, V
from topograv.core.normal import normal_gravity_at
from topograv.core.points import Points
from topograv.geoid.gravity_data.anomalies import plate_attraction
from topograv.geoid.gravity_data.terrain import Effect, Terrain
from topograv.geoid.lattice import nodes_of
from topograv.geoid.workflow.observations import Layout, sample_nodes
from topograv.geoid.workflow.recipe import Recipe, Survey
from topograv.masses.atmosphere import as_atmosphere
from topograv.reductions.free_air import condensed_shell
from topograv.reductions.global_model import GlobalModel
from topograv.spectral.normal import tide_correction
from topograv.spectral.potential import Potential
from topograv.spectral.synthesis import gravity_fields

_SAMPLES = 6  # along each side of a cell, for the mean of what is smooth once the plate is gone


@dataclass(frozen=True)
class HelmertSpace:
    """The known fields: of the masses, of their long waves, of the air and of the global model.

    The masses' field is removed in full, and its long waves come back with the global model,
    which has them too. Both are made from the same layers, so masses beyond the DEM need no
    treatment: they stay in the data, and their field is harmonic where the geoid is wanted.
    """

    terrain: Terrain
    long_waves: Potential
    reference: GlobalModel
    recipe: Recipe

    def gravity_terms(
        self, layout: Layout, observed: FloatArray, height: FloatArray, survey: Survey
    ) -> dict[str, FloatArray]:
        """The reductions and the reference terms at the gravity's nodes, in mGal."""
        constants = self.terrain.settings.constants
        points = Points(*nodes_of(layout.grid), np.maximum(height, 0))
        masses, smooth = self._masses(layout, height, survey), self._smooth(points)
        air, model = (
            self._air(points.height),
            self.reference.boundary_terms(points, constants.radius),
        )
        anomalies = not survey.gives_disturbances
        secondary = 2 / (constants.radius + points.height) if anomalies else 0.0
        terms = {
            "direct_topographic_effect": masses.gradient,
            "secondary_topographic_effect": secondary * masses.potential,
            "direct_atmospheric_effect": air.gradient,
            "secondary_atmospheric_effect": secondary * air.potential,
            "ellipsoidal_correction": anomalies * model.gradient_term - model.slope_term,
            "reference_gravity": model.anomaly if anomalies else model.disturbance,
            "reference_topographic_effect": smooth.gradient + secondary * smooth.potential,
        }
        terms = {name: values.reshape(height.shape) / MGAL for name, values in terms.items()}
        terms["quasigeoid_term"] = np.zeros(height.shape)
        if anomalies and survey.heights == "orthometric":
            ground = self.terrain.ground(*nodes_of(layout.grid)) if survey.airborne else height
            bouguer = observed - plate_attraction(ground, constants)
            terms["quasigeoid_term"] = 2 * height * bouguer / constants.radius
        return terms

    def height_terms(self, layout: Layout, ground: FloatArray) -> dict[str, FloatArray]:
        """All terms of the geoid and the height anomaly but the residual ones, in metres."""
        surface = Points(*nodes_of(layout.target), ground)
        geoid = surface.at_height(0.0)
        low, high = (
            normal_gravity_at(p.lat, p.height, self.recipe.ellipsoid) for p in (geoid, surface)
        )
        zero_degree = self.reference.zero_degree(geoid)
        terms = {
            "zero_degree_term": zero_degree,
            "tide_term": tide_correction(geoid.lat, "zero-tide", self.recipe.tide_system),
            "reference_geoid": self.reference.height_anomaly(geoid) - zero_degree,
            "reference_indirect_effect": -self._smooth(geoid).potential / low,
            "primary_topographic_effect": self.terrain.at(geoid).potential / low,
            "primary_atmospheric_effect": self._air(geoid.height).potential / low,
            "reference_height_anomaly": self.reference.height_anomaly(surface) - zero_degree,
            "surface_reference_indirect_effect": -self._smooth(surface).potential / high,
            "surface_topographic_effect": self.terrain.on_ground(surface).potential / high,
            "surface_atmospheric_effect": self._air(surface.height).potential / high,
        }
        return {name: values.reshape(ground.shape) for name, values in terms.items()}

    def _masses(self, layout: Layout, height: FloatArray, survey: Survey) -> Effect:
        if survey.airborne:
            return self.terrain.at(Points(*nodes_of(layout.grid), height))
        lon, lat = np.swapaxes(
            list(sample_nodes(layout.grid, survey, self.terrain, _SAMPLES)), 0, 1
        )
        effect = self.terrain.on_ground(Points(lon, lat, height))
        return Effect(*(values.reshape(len(lon), -1).mean(axis=0) for values in effect))

    def _smooth(self, points: Points) -> Effect:
        settings = self.terrain.settings
        fields = gravity_fields(
            replace(self.long_waves, limit=None),
            points,
            ("v", "v_u"),
            radius=settings.constants.radius,
            threads=settings.threads,
            ellipsoid=self.terrain.masses.earth.figure,
        )
        return Effect(fields[:, V], fields[:, V_U])

    def _air(self, height: FloatArray) -> Effect:
        if self.recipe.atmosphere == "none":
            return Effect(np.zeros(height.shape), np.zeros(height.shape))
        air = as_atmosphere(self.recipe.atmosphere)
        return Effect(*condensed_shell(air, height, self.terrain.settings.constants))
