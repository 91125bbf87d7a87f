"""What the comparisons share."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from gravcheck.catalogue.case import Context, Staged, Tolerance
from gravcheck.scoring.outcome import Check
from gravcheck.studies.setup import UNITS
from gravcheck.studies.variation import Bench, Change, Run, Variant

Order = float | tuple[float, float]
"""An order of convergence, or the two between which it must lie."""


class Judged(NamedTuple):
    """A run that must give the truth, in each field that the truth has.

    Attributes:
        name: Of each check, with ``{}`` for the field.
        limit: The tolerance of a field.
        among: The points for which there is a truth.
    """

    name: str
    ours: Run
    truth: Run
    limit: Callable[[str], float]
    among: Any = slice(None)


class Measured(NamedTuple):
    """The variants' changes, and the bench on which the judged runs were done too."""

    changes: list[Change]
    judged: list[Judged]
    bench: Bench

    def curves(self) -> dict[str, list[Change]]:
        """The changes by their variants' curves."""
        names = dict.fromkeys(change.variant.curve for change in self.changes)
        return {name: [c for c in self.changes if c.variant.curve == name] for name in names}


class Comparison(Staged[Measured]):
    """A kind says in :meth:`pose` what is varied and what is judged, and shows the changes."""

    @abstractmethod
    def pose(self, context: Context) -> Iterable[Variant | Judged]:
        """The runs, of which none is done yet."""

    def measure(self, context: Context) -> Measured:
        found = Measured([], [], Bench())
        for posed in self.pose(context):
            if isinstance(posed, Variant):
                found.changes.append(found.bench.measure(posed))
            else:
                found.bench.run(posed.ours)
                found.bench.run(posed.truth)
                found.judged.append(posed)
        return found

    def check(self, found: Measured) -> Sequence[Check]:
        return [check for judged in found.judged for check in _checks(judged, found.bench)]


class OrderTolerance(Tolerance):
    """How far an observed order of convergence may lie from theory's."""

    order: float

    def check(self, name: str, observed: Sequence[float], theory: Order) -> Check:
        """Judge the worst of some observed orders. Having none to judge is a failure."""
        found = np.array(observed if len(observed) else [np.nan])
        nearest = np.clip(found, np.min(theory), np.max(theory))
        return Check.against(name, found, nearest, self.order, margin=self.order / 5)


def order_text(theory: Order) -> str:
    """An order as a table shows it."""
    return " to ".join(f"{order:g}" for order in np.atleast_1d(theory))


def _checks(judged: Judged, bench: Bench) -> Iterator[Check]:
    ours = bench.run(judged.ours)
    for name, truth in bench.run(judged.truth).items():
        unit = UNITS.get(name) or UNITS[name.partition("_")[0]]
        values = ours[name][judged.among]
        yield Check.against(judged.name.format(name), values, truth, judged.limit(name), unit)
