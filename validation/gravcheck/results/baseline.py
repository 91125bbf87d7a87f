"""Baselines, which are our own earlier output, and what has got worse since one."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from gravcheck.formats import write_text
from gravcheck.results.records import OWN_DEM, CaseResult, Results
from gravcheck.scoring.outcome import Check
from topograv.core.errors import InputError

SHARE_OF_ERROR = 0.1
SHARE_OF_TOLERANCE = 1e-3
_ROUNDING = 2e-14  # of the value compared, or of 1: a hundred last bits
_SUMMED_ROUNDING = 1e-7  # sums over a globe of cells differ by 1e-8 m²/s² between processors

_KEPT = {"id", "status", "cause", "suite", "inputs", "constants", "tolerances"}


@dataclass(frozen=True)
class Comparison:
    """A run against a baseline.

    Attributes:
        regressions: For each case compared, what got worse; an empty list if nothing did.
        remarks: Changes that fail nothing, such as new cases.
    """

    regressions: dict[str, list[str]]
    remarks: list[str]

    @property
    def regressed(self) -> dict[str, list[str]]:
        """The cases in which something got worse."""
        return {case: faults for case, faults in self.regressions.items() if faults}

    def tally(self) -> str:
        """The outcome in words."""
        return f"{len(self.regressed)} of {len(self.regressions)} cases regressed"


def _floor(check: Check) -> float:
    """What rounding on another processor may do to a check."""
    rounding = min(_ROUNDING * max(abs(check.truth or 0), 1), check.tolerance / 2)
    summed = min(_SUMMED_ROUNDING, check.tolerance / 5)
    return max(SHARE_OF_TOLERANCE * check.tolerance, rounding, summed, check.margin or 0)


def compare(old: Results, new: Results, *, without_outside_data: bool = False) -> Comparison:
    """Find what is worse in ``new``, even inside the tolerances.

    A run of the quick suite is not expected to hold the old run's other cases. With
    ``without_outside_data``, a case may be skipped if the old run read outside files for it.
    """
    now = {case.id: case for case in new.cases}
    regressions, remarks = {}, []
    for before in old.cases:
        after = now.pop(before.id, None)
        if after is None:
            if not (new.suite == "quick" and old.suite != "quick" and before.suite == "full"):
                regressions[before.id] = ["has vanished"]
        elif without_outside_data and before.inputs and after.status == "skipped":
            remarks.append(f"{before.id}: not compared, since it {after.message}")
        elif after.status == "not-reproduced" and old.versions.get("topograv") == "0.1.0":
            regressions[before.id] = []  # 0.1.0 had no such status, and said pass
            remarks.append(f"{before.id}: is shown beside print, and is no longer checked")
        elif before.constants != after.constants:
            regressions[before.id] = ["was run with other constants, so it cannot be compared"]
        else:
            regressions[before.id] = list(_worse(before, after))
            if after.status != before.status and not regressions[before.id]:
                remarks.append(f"{before.id}: went from {before.label} to {after.label}")
    for added in now.values():
        if added.status == "fail":
            regressions[added.id] = [f"is new, and fails: {added.summary}"]
        else:
            remarks.append(f"{added.id}: is new")
    changed = [name for name, digest in new.data.items() if old.data.get(name, digest) != digest]
    remarks += [f"the data file {name} has changed" for name in changed]
    if old.solver != new.solver:
        remarks.append(f"the solver was {old.solver}, and is {new.solver}")
    return Comparison(regressions, remarks)


def accept(results: Results, path: Path, *, with_failures: bool = False) -> None:
    """Store a run as a baseline: its statuses and checks, one to a line."""
    if any(OWN_DEM in case.inputs for case in results.cases):
        raise InputError("a run on your own DEM cannot be the baseline of the catalogue")
    if not results.judged:
        raise InputError("no case of this run was judged, so it cannot be a baseline")
    failed = [case.id for case in results.cases if case.status == "fail"]
    if failed and not with_failures:
        raise InputError(
            f"{len(failed)} of the cases fail, first {failed[0]}; "
            "to accept them all the same, add --with-failures"
        )
    head = results.model_dump_json(exclude={"cases", "families", "command"}, indent=1)
    cases = []
    for case in results.cases:
        about = json.dumps(case.model_dump(include=_KEPT, exclude_defaults=True))
        checks = ",".join(
            "\n   " + check.model_dump_json(exclude_defaults=True, exclude={"discrepancy", "field"})
            for check in case.checks
        )
        cases.append(f'  {about[:-1]}, "checks": [{checks}]}}')
    write_text(path, f'{head[:-2]},\n "cases": [\n' + ",\n".join(cases) + "\n ]\n}\n")


def _worse(before: CaseResult, after: CaseResult) -> Iterator[str]:
    if after.status == "skipped" and before.status != "skipped" and not after.checks:
        yield f"has become skipped: {after.message}"
        return
    fine = before.status in ("pass", "known-discrepancy")
    if after.status != before.status and (
        after.status == "fail" or (fine and after.status != "pass")
    ):
        yield f"went from {before.label} to {after.label}: {after.summary}"
        if not after.checks:
            return
    checks = {check.name: check for check in after.checks}
    for old in before.checks:
        if old.name not in checks:
            yield f"the check {old.name} has vanished"
        elif fault := _moved(old, checks[old.name]):
            yield f"{old.name}: {fault}"


def _moved(old: Check, new: Check) -> str:
    allowed = SHARE_OF_ERROR * abs(old.error) + _floor(old)
    unit = f" {old.unit}" if old.unit else ""
    if not old.error < float("inf"):  # there was no value, so none can be worse
        return ""
    if not new.error <= old.error + allowed:
        return (
            f"the error grew from {old.error:.3g} to {new.error:.3g}{unit} (margin {allowed:.2g})"
        )
    # A tolerance may be computed from the data, and is then subject to rounding itself.
    if not new.tolerance <= old.tolerance * 1.01:
        return f"the tolerance was widened from {old.tolerance:.3g} to {new.tolerance:.3g}{unit}"
    # Among many values, the one stored is the worst, which may now be that of another point.
    pairs = [("value", old.value, new.value, _floor(old))]
    if old.rms is not None:
        pairs = [("values' RMS", old.rms, new.rms, allowed)]
        if old.truth == new.truth:  # the error may have changed sign, at a point with that truth
            pairs.append(("value", old.value, new.value, allowed + 2 * old.error))
    for what, then, now, allowed in pairs:
        if then is not None and now is not None and not abs(now - then) <= allowed:
            return f"the {what} drifted from {then:.12g} to {now:.12g}{unit} (margin {allowed:.2g})"
    return ""
