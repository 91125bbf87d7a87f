"""Single numbers of the geoid's theory: kernels, cap integrals and the air's density."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any, Self

from pydantic import Field, model_validator

from gravcheck.catalogue.case import Context, Section, Staged, Tolerance
from gravcheck.scoring.outcome import Check, Discrepancy, Table
from gravcheck.truth import stokes_kernels
from topograv import Constants, Points, geoid
from topograv.core.errors import InputError
from topograv.masses.atmosphere import PolynomialAir


def _modified(cap: float, degree: int) -> geoid.StokesKernel:
    return geoid.StokesKernel(cap=cap, degree=degree)


def _air(constants: Constants, effect: str, height: float) -> float:
    return geoid.atmospheric_effects(Points(0, 0, height), constants=constants)[effect].iloc[0]


def _uniform_cap(constants: Constants, cap: float, anomaly: float) -> float:
    if constants.normal_gravity is None:
        raise InputError("uniform_cap needs normal_gravity among the case's constants")
    return constants.radius * geoid.cap_function(cap) * anomaly / 1e5 / constants.normal_gravity


_QUANTITIES: dict[str, Callable[..., Any]] = {
    "modification": lambda _, cap, degree, n: _modified(cap, degree).modification()[n],
    "modified_kernel": lambda _, cap, degree, distance: _modified(cap, degree)(distance),
    "modified_truncation": lambda _, cap, degree, n: _modified(cap, degree).truncation(n)[n],
    "modified_cap_integral": lambda _, cap, degree: _modified(cap, degree).cap_spectrum(0)[0],
    "truncation": lambda _, cap, n: geoid.StokesKernel(cap=cap, form="spherical").truncation(n)[n],
    "hotine_kernel": lambda _, distance: geoid.HotineKernel(cap=180, form="spherical")(distance),
    "cap_function": lambda _, cap: geoid.cap_function(cap),
    "uniform_cap": _uniform_cap,
    "zero_order": lambda constants, **given: geoid.zero_order_undulation(
        **given, constants=constants
    ),
    "air_polynomial": lambda _, power: PolynomialAir().coefficients[power],
    "air_shell": _air,
}


class Value(Section):
    """One number. Without ``printed`` its truth is the judge's own function of the same name.

    Attributes:
        printed: As in the paper; it must be met to ``slack`` units of its last digit.
        faulty: What a misprinted formula gives instead, for the reason in ``evidence``.
    """

    name: str
    quantity: str
    arguments: dict[str, int | float | str]
    unit: str = ""
    printed: str | None = None
    slack: float = 0.5
    faulty: float | None = None
    evidence: str = ""

    @model_validator(mode="after")
    def _known(self) -> Self:
        if self.quantity not in _QUANTITIES:
            raise ValueError(f"the quantity must be one of {', '.join(_QUANTITIES)}")
        if self.printed is None and not hasattr(stokes_kernels, self.quantity):
            raise ValueError(f"{self.name} needs a printed value")
        return self


class ValueTolerance(Tolerance):
    """For values that are not printed: relative to the value, or to 1 if that is more."""

    computed: float = 0.0


class GeoidValues(Staged[list[Check]]):
    """Each value must match print, or the judge's own quadrature."""

    values: list[Value] = Field(min_length=1)
    tolerance: ValueTolerance

    def measure(self, context: Context) -> list[Check]:
        return [self._compared(value) for value in self.values]

    def check(self, found: list[Check]) -> list[Check]:
        return found

    def show(self, found: list[Check]) -> list[Table]:
        pairs = zip(self.values, found, strict=True)
        rows = [[c.name, c.unit, value.printed or c.truth, c.value] for value, c in pairs]
        columns = ["Quantity", "Unit", "Truth", "topograv"]
        return [Table(name="values", title="Values", columns=columns, rows=rows, digits=9)]

    def _compared(self, value: Value) -> Check:
        ours, flaw = float(_QUANTITIES[value.quantity](self.physics, **value.arguments)), None
        if value.printed is None:
            truth = getattr(stokes_kernels, value.quantity)(**value.arguments)
            limit = self.tolerance.computed * max(1, abs(truth))
        else:
            truth = float(value.printed)
            limit = value.slack * 10.0 ** int(Decimal(value.printed).as_tuple().exponent)
        if value.faulty is not None:
            if abs(value.faulty - truth) <= limit:
                raise InputError(f"the faulty value of {value.name} agrees with the truth")
            flaw = Discrepancy(printed=value.faulty, evidence=value.evidence)
        return Check.against(value.name, ours, truth, limit, value.unit, flaw)


KIND = GeoidValues
