"""The choices of a geoid computation: what the gravity data are, and how to process them."""

from dataclasses import dataclass

from topograv.core.choices import require_choice
from topograv.core.errors import InputError
from topograv.effects.region import parse_angle
from topograv.geoid.gravity_data.gridding import Collocation
from topograv.geoid.integrals.kernels import HotineKernel, Kernel, StokesKernel
from topograv.geoid.integrals.molodenskii import require_order
from topograv.geoid.integrals.poisson import Downward
from topograv.geoid.integrals.stokes import RULES, SUMMATIONS
from topograv.geoid.workflow.terms import OPTIONAL
from topograv.masses import as_model
from topograv.masses.atmosphere import as_atmosphere
from topograv.reductions.global_model import CONVENTIONAL_W0, Datum
from topograv.spectral.normal import tide_system_name


@dataclass(frozen=True, kw_only=True)
class Survey:
    """What the gravity data are.

    Args:
        quantity: ``anomaly`` (free-air), ``disturbance``, or ``gravity`` as observed; in mGal.
        heights: Whether the data's heights are ``normal``, ``orthometric`` or ``ellipsoidal``.
            Observed gravity becomes a disturbance with the last, and else an anomaly.
        airborne: Whether the data lie in the air rather than on the ground.
        values: Whether a grid holds ``point`` values or the ``mean`` of each cell.
        gaps: ``refuse`` a gap inside a cap, or ``fill`` it from the global model and the DEM.
        spacing: For stations: that of the grid to make, in degrees or as ``1m`` or ``30s``.
        gridding: For stations: how to interpolate.

    Raises:
        InputError: If a choice is unknown, or the spacing is no angle.
    """

    quantity: str = "anomaly"
    heights: str = "normal"
    airborne: bool = False
    values: str = "point"
    gaps: str = "refuse"
    spacing: float | str | None = None
    gridding: Collocation = Collocation()  # noqa: RUF009

    def __post_init__(self) -> None:
        require_choice(self.quantity, ("anomaly", "disturbance", "gravity"), "quantity")
        require_choice(self.heights, ("normal", "orthometric", "ellipsoidal"), "kind of heights")
        require_choice(self.values, ("point", "mean"), "kind of values")
        require_choice(self.gaps, ("refuse", "fill"), "treatment of gaps")
        if self.spacing is not None:
            parse_angle(self.spacing)

    @property
    def gives_disturbances(self) -> bool:
        """Whether Hotine's integral applies, and not Stokes'."""
        if self.quantity == "gravity":
            return self.heights == "ellipsoidal"
        return self.quantity == "disturbance"


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """How to get from gravity to the geoid.

    Args:
        cap: The radius, above 0 and up to 180 degrees, within which gravity data is integrated.
        kernel: ``spherical``, ``spheroidal`` or ``molodenskii``.
        kernel_degree: Up to it the global model counts rather than the data. None takes the
            degree whose half wavelength is the cap's radius, or the model's if that is less.
        masses: The model that makes the field harmonic above the geoid, as for ``effect``.
        atmosphere: ``ussa76``, one of its approximations, or ``none``.
        continuation: ``poisson``, ``molodenskii`` for his series, or ``none``.
        downward: How to invert Poisson's integral.
        series_order: The last term of Molodenskii's series, up to the third.
        summation: ``fft`` or ``direct``.
        rule: ``interpolating`` or ``midpoint``.
        ellipsoid: The normal field of the data, and the figure that the result refers to.
        tide_system: Of the result: ``tide-free``, ``zero-tide`` or ``mean-tide``.
        w0: The geoid's potential in m²/s², or ``ellipsoid`` for the normal field's, which
            :func:`topograv.reductions.rtm.refine` takes.
        zero_degree: The zero-degree term in metres, in place of that from ``w0`` and GM.
        omit: Terms to leave out, by their names in the result.

    Raises:
        InputError: If a choice is unknown, or both ``w0`` and ``zero_degree`` are given.
    """

    cap: float = 1.0
    kernel: str = "molodenskii"
    kernel_degree: int | None = None
    masses: str = "helmert2"
    atmosphere: str = "ussa76"
    continuation: str = "poisson"
    downward: Downward = Downward()  # noqa: RUF009
    series_order: int = 2
    summation: str = "fft"
    rule: str = "interpolating"
    ellipsoid: str = "GRS80"
    tide_system: str = "zero-tide"
    w0: float | str = CONVENTIONAL_W0
    zero_degree: float | None = None
    omit: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        degree = 2 if self.kernel_degree is None else self.kernel_degree
        StokesKernel(cap=self.cap, form=self.kernel, degree=degree)
        as_model(self.masses)
        if self.atmosphere != "none":
            as_atmosphere(self.atmosphere)
        require_choice(self.continuation, ("poisson", "molodenskii", "none"), "continuation")
        require_order(self.series_order)
        require_choice(self.summation, SUMMATIONS, "summation")
        require_choice(self.rule, RULES, "rule")
        Datum.chosen(self.ellipsoid, self.w0, self.zero_degree, CONVENTIONAL_W0)
        tide_system_name(self.tide_system)
        for name in self.omit:
            require_choice(name, OPTIONAL, "term to omit")

    @property
    def datum(self) -> Datum:
        """The ellipsoid and the level surface that the result refers to."""
        return Datum(self.ellipsoid, self.w0, self.zero_degree)

    def kernel_for(self, survey: Survey, model_degree: int) -> Kernel:
        """The kernel for some data and a global model of some degree."""
        degree = self.kernel_degree or max(2, min(model_degree, round(180 / self.cap)))
        if degree > model_degree and self.kernel != "spherical":
            raise InputError(
                f"the kernel's degree, {degree}, is above the global model's, {model_degree}, "
                "so the degrees between would be lost; lower the first or raise the second"
            )
        kind = HotineKernel if survey.gives_disturbances else StokesKernel
        return kind(cap=self.cap, form=self.kernel, degree=degree)
