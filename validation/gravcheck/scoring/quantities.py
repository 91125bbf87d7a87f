"""The columns that an answer can have, and a user's own tolerances for them."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple, TypeAlias

from gravcheck.scoring.outcome import Check
from topograv.core.arrays import FloatArray
from topograv.core.errors import InputError

Values: TypeAlias = Mapping[str, FloatArray]
"""For each field, one value a row, in the field's unit."""

GROUPS = {"m²/s²": "potential", "mGal": "vector", "E": "tensor"}
"""The name that sets the tolerance of all the fields of a unit at once."""

TWINS = {"v_u": "gravity", "gravity": "v_u"}
"""Fields that stand in for each other, with the sign reversed."""


class Allowance(NamedTuple):
    """What a user holds to be enough, by field or by group, each in its field's unit."""

    limits: Mapping[str, float]

    @classmethod
    def of(cls, limits: Mapping[str, float]) -> "Allowance":
        """Refuse a limit that no check could use."""
        for name, limit in limits.items():
            if not (math.isfinite(limit) and limit > 0):
                raise InputError(f"the tolerance of {name} must be positive, not {limit:g}")
        return cls(dict(limits))

    def limit(self, field: str, unit: str) -> float | None:
        """The limit for a field: its own, or else its group's, or else none."""
        return next(
            (self.limits[name] for name in _names(field, unit) if name in self.limits), None
        )

    def unused(self, units: Mapping[str, str]) -> list[str]:
        """The names that concern none of some fields."""
        used = {name for field, unit in units.items() for name in _names(field, unit)}
        return [name for name in self.limits if name not in used]

    def applied(self, checks: Iterable[Check], units: Mapping[str, str]) -> list[Check]:
        """The checks, with the user's limit in each that has one."""
        changed = []
        for check in checks:
            name = check.field or ""
            if name in units and (limit := self.limit(name, units[name])):
                check = check.model_copy(update={"tolerance": limit, "accuracy": None})
            changed.append(check)
        return changed


def _names(field: str, unit: str) -> list[str]:
    return [field, TWINS.get(field, field), GROUPS.get(unit, field)]
