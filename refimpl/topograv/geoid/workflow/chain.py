"""The whole chain: gravity, a DEM and a global model in; the geoid and the height anomaly out."""

from collections.abc import Callable
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.earth import Earth, Gradient
from topograv.core.fields import MGAL
from topograv.core.method import Settings, available_threads
from topograv.core.normal import normal_gravity_at
from topograv.core.raster import Raster, RasterLike
from topograv.effects.zoned import each_dem
from topograv.geoid.gravity_data.apron import with_apron
from topograv.geoid.gravity_data.terrain import Terrain
from topograv.geoid.integrals.stokes import cap_potential
from topograv.geoid.lattice import Bounds, means_to_points, nodes_of
from topograv.geoid.reference import disturbing_potential
from topograv.geoid.workflow import terms
from topograv.geoid.workflow.observations import check_gaps, lay_out, observe
from topograv.geoid.workflow.recipe import Recipe, Survey
from topograv.geoid.workflow.reduction import HelmertSpace
from topograv.geoid.workflow.residual import Boundary, faded_into_gaps, to_boundary
from topograv.masses import as_model
from topograv.masses.atmosphere import as_atmosphere
from topograv.masses.columns import CellValues, as_topography
from topograv.masses.nested import Dems, nest
from topograv.reductions.global_model import GlobalModel
from topograv.spectral.expansion import coefficients
from topograv.spectral.normal import tide_system_name

if TYPE_CHECKING:
    import pandas as pd
    import pyshtools
    import xarray as xr

_FIXED_BY_REDUCTION = {"masses", "atmosphere", "ellipsoid", "tide_system", "w0", "zero_degree"}


def _silent(stage: str) -> None:
    pass


class Chain:
    """Gravity reduced to Helmert's space, which is the slow part, ready to be integrated.

    The arguments are those of :func:`compute_geoid`.
    """

    def __init__(
        self,
        gravity: "RasterLike | pd.DataFrame",
        dem: Dems,
        model: "pyshtools.SHGravCoeffs",
        *,
        region: Bounds | None = None,
        survey: Survey = Survey(),  # noqa: B008
        recipe: Recipe = Recipe(),  # noqa: B008
        height: "float | RasterLike | None" = None,
        density: "CellValues | None" = None,
        land: "CellValues | None" = None,
        geometry: str = "spherical",
        ellipsoid: str | None = None,
        ground: str = "blocks",
        density_gradient: Gradient = (),
        constants: Constants = DEFAULT_CONSTANTS,
        threads: int | None = None,
        report: Callable[[str], None] | None = None,
    ) -> None:
        report = report or _silent
        recipe = replace(recipe, ellipsoid=ellipsoid or recipe.ellipsoid)
        figure = recipe.ellipsoid if geometry == "ellipsoidal" else None
        self._earth = Earth(geometry, figure, ground, density_gradient)
        self.survey, self.recipe, self._report = survey, recipe, report
        self._constants, self._degree = constants, int(model.lmax)
        recipe.kernel_for(survey, self._degree)
        threads = available_threads() if threads is None else threads
        settings = Settings(constants=constants, tensor=False, threads=threads)
        disturbing = disturbing_potential(
            model, ellipsoid=recipe.ellipsoid, tide_system="zero-tide"
        )
        reference = GlobalModel(disturbing, recipe.datum, threads)
        levels = [
            as_topography(level, density, land, False, constants, self._earth)
            for level in each_dem(dem)
        ]
        masses = nest(levels)
        self.layout = layout = lay_out(gravity, survey, masses, region, recipe.cap)
        air = None if recipe.atmosphere == "none" else as_atmosphere(recipe.atmosphere)
        layers = with_apron(levels, self._degree, air).layers(as_model(recipe.masses))
        terrain = Terrain(masses, layers, settings)

        report("placing the gravity on its grid")
        observed, self._height = observe(gravity, height, survey, layout.grid, terrain, reference)
        check_gaps(observed, layout, recipe.cap, survey)
        self._ground = np.maximum(terrain.ground(*nodes_of(layout.grid)), 0)

        report(f"reducing gravity at {layout.grid.size:,} nodes")
        long_waves = coefficients(
            terrain.layers, self._degree, constants=constants, threads=threads
        )
        space = HelmertSpace(terrain, long_waves, reference, recipe)
        self._gravity = space.gravity_terms(layout, observed, self._height, survey)
        self._gravity["observed_gravity"] = observed

        report(f"restoring the masses and the model at {layout.target.size:,} nodes")
        self._heights = space.height_terms(layout, self._ground[layout.window])
        self._given = gravity
        self._model_name = str(getattr(model, "name", None) or "unnamed")
        self._solved: dict[tuple, tuple[dict[str, FloatArray], Boundary]] = {}

    def solve(self, **changes: Any) -> "xr.Dataset":
        """The result, optionally with another kernel, a smaller cap or other omissions.

        Args:
            changes: Values for those fields of the recipe that the reduction does not depend on.
        """
        reduced = _FIXED_BY_REDUCTION & changes.keys()
        if reduced or changes.get("cap", 0) > self.recipe.cap:
            raise ValueError(f"a new Chain is needed for {sorted(reduced) or 'a larger cap'}")
        recipe = replace(self.recipe, **changes)
        grid, window = self.layout.grid, self.layout.window
        kernel = recipe.kernel_for(self.survey, self._degree)
        gravity, boundary = self._continued(recipe)

        self._report("integrating")
        integral = cap_potential(
            Raster(grid, boundary.gravity), kernel, window, recipe.summation, recipe.rule
        )
        lat, ground = self.layout.target.lat[:, None], self._ground[window]

        def by_bruns(potential: FloatArray, height: FloatArray | float) -> FloatArray:
            normal = normal_gravity_at(lat, height, recipe.ellipsoid)
            return potential * self._constants.radius * MGAL / normal

        heights = _without(self._heights, recipe)
        heights["residual_cogeoid"] = by_bruns(integral, 0.0)
        heights["residual_height_anomaly"] = by_bruns(
            integral * boundary.decay[window] + boundary.on_ground[window], ground
        )
        for total, parts in (("geoid", terms.GEOID), ("height_anomaly", terms.HEIGHT_ANOMALY)):
            heights[total] = np.sum([heights[name] for name in parts], axis=0)
        heights["separation"] = heights["geoid"] - heights["height_anomaly"]
        heights["ground_height"] = ground
        result = terms.as_dataset(
            self.layout.target, heights, grid, gravity, self._height, self._given
        )
        if boundary.history.size:
            meaning = {"units": "1", "long_name": "relative residual of the continuation"}
            result["continuation_residual"] = "iteration", boundary.history, meaning
        downward = boundary.downward or replace(recipe.downward, noise=None)
        used = replace(recipe, kernel_degree=kernel.degree, downward=downward)
        result.attrs = self._settings(used)
        tides = "zero-tide" if "tide_term" in recipe.omit else result.attrs["tide_system"]
        result.attrs["datum"] = recipe.datum.describe(tides, heights["zero_degree_term"])
        return result

    def _continued(self, recipe: Recipe) -> tuple[dict[str, FloatArray], Boundary]:
        omitted = frozenset(recipe.omit).intersection(terms.REDUCTIONS)
        key = omitted, recipe.continuation, recipe.downward, recipe.series_order
        if key not in self._solved:
            self._report("continuing the residual gravity")
            gravity = _without(self._gravity, recipe)
            parts = ("observed_gravity", *terms.REDUCTIONS)
            helmert = np.sum([gravity[name] for name in parts], axis=0)
            reference = gravity["reference_gravity"] + gravity["reference_topographic_effect"]
            residual = faded_into_gaps(helmert - reference)
            if self.survey.values == "mean":
                residual = means_to_points(residual + reference) - reference
            boundary = to_boundary(
                self.layout.grid,
                residual,
                np.maximum(self._height, 0),
                self._ground,
                self.survey,
                recipe,
                self._constants.radius,
            )
            gravity |= {
                "helmert_gravity": helmert,
                "residual_gravity": residual,
                "continuation_term": boundary.gravity - residual,
                "continuation_misfit": boundary.misfit,
            }
            self._solved[key] = gravity, boundary
        return self._solved[key]

    def _settings(self, recipe: Recipe) -> dict[str, Any]:
        """All choices, in a form that netCDF attributes can hold."""
        settings: dict[str, Any] = {"model": self._model_name, "model_degree": self._degree}
        settings["integral"] = "Hotine" if self.survey.gives_disturbances else "Stokes"
        recipe = replace(recipe, tide_system=tide_system_name(recipe.tide_system))
        recipe = replace(recipe, w0=recipe.datum.potential)
        for name, value in (asdict(self.survey) | asdict(recipe) | asdict(self._constants)).items():
            for key, item in value.items() if isinstance(value, dict) else [(name, value)]:
                if item not in (None, ()):
                    text = " ".join(item) if isinstance(item, tuple) else item
                    settings[key] = str(item).lower() if isinstance(item, bool) else text
        return settings | self._earth.describe()


def compute_geoid(
    gravity: "RasterLike | pd.DataFrame",
    dem: Dems,
    model: "pyshtools.SHGravCoeffs",
    **options: Any,
) -> "xr.Dataset":
    """The geoid and the height anomaly by remove, compute and restore, with every term.

    Args:
        gravity: In mGal: a grid, or a table with lon, lat, height and a column named as the
            survey's quantity. Latitudes are geodetic.
        dem: Heights in metres, or a list of DEMs to nest. They must cover the caps.
        model: The global model, cut to the degree that is to be removed. It must state its
            ``tide_system``.
        options: Any of the following, by keyword.

    Keyword Args:
        region: West, east, south and north of the result. The default is every node of the
            gravity grid whose cap stays on it.
        survey: What the gravity data are; a :class:`Survey`.
        recipe: How to process them; a :class:`Recipe`.
        height: Of a gravity grid, in metres: a number, or a grid with the same nodes. The
            default is the DEM's.
        density: Of the rock, in kg/m³.
        land: Where a negative height is dry land.
        geometry: ``spherical`` or ``ellipsoidal``: the figure that the masses lie on.
        ellipsoid: ``GRS80`` or ``WGS84``, in place of the recipe's.
        ground: ``blocks``, ``bilinear`` or ``smooth``.
        density_gradient: B or (B, C), for a density of ``density`` + B h + C h² at h metres.
        constants: G, the radius and the densities.
        threads: How many to use; the default is all.
        report: Called with a few words as each stage begins.

    Returns:
        ``geoid``, ``height_anomaly`` and their terms in metres on ``lat`` and ``lon``, and the
        terms of gravity in mGal on ``gravity_lat`` and ``gravity_lon``. ``attrs["datum"]`` states
        the ellipsoid, the tide system, W₀ and the zero-degree term.

    Raises:
        InputError: If the gravity or the DEM does not cover the caps, the model has no tide
            system, or the continuation diverges.
    """
    return Chain(gravity, dem, model, **options).solve()


def _without(values: dict[str, FloatArray], recipe: Recipe) -> dict[str, FloatArray]:
    return {k: np.zeros(v.shape) if k in recipe.omit else v for k, v in values.items()}
