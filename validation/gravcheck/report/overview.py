"""What a run comes to, in figures and words that are all computed from its results."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from gravcheck.catalogue.finding import CASES
from gravcheck.formats import read_text
from gravcheck.report.numbers import counted, listed
from gravcheck.results.baseline import Comparison
from gravcheck.results.records import STATUSES, CaseResult, Family, Results
from gravcheck.scoring.outcome import Check, Plot, Series, Table


class TruthKind(NamedTuple):
    """A kind of truth: its name, what it is, and whether it comes from outside the solver."""

    name: str
    meaning: str
    independent: bool = True


TRUTH_KINDS = {
    "closed-form": TruthKind("closed form", "An exact formula or identity."),
    "quadrature": TruthKind(
        "quadrature", "Numerical integration by code that shares nothing with the solver."
    ),
    "published": TruthKind("published", "Values printed in the literature."),
    "other-program": TruthKind("other program", "The output of someone else's software."),
    "measurement": TruthKind("measurement", "Observations of the real Earth."),
    "cross-check": TruthKind(
        "cross-check",
        "Two of topograv's methods agree. They could share a fault, so this is not truth.",
        independent=False,
    ),
    "baseline": TruthKind(
        "baseline",
        "The solver's own earlier output. It shows change, not correctness.",
        independent=False,
    ),
}

_QUANTITIES = {"m²/s²": "potential", "mGal": "vector", "E": "tensor"}


def truth_kind(case: CaseResult) -> TruthKind:
    """The kind of a case's truth."""
    unknown = TruthKind("not stated", "The results do not say.", independent=False)
    return TRUTH_KINDS.get(case.truth.kind if case.truth else "", unknown)


def by_family(cases: Sequence[CaseResult]) -> dict[str, list[CaseResult]]:
    """The cases by family, in the order of ``cases/ORDER.txt`` and then of the alphabet."""
    path = CASES / "ORDER.txt"
    order = read_text(path).split() if path.is_file() else []
    present = {case.family for case in cases}
    families = [name for name in order if name in present] + sorted(present - set(order))
    return {name: [case for case in cases if case.family == name] for name in families}


def checks_within(checks: Sequence[Check]) -> str:
    """How many checks passed, as a sentence without its full stop."""
    passed, count = sum(check.passed for check in checks), len(checks)
    if count < 2:
        return (
            f"The one check was {'' if passed else 'not '}within tolerance"
            if count
            else "No check was made"
        )
    if passed == count:
        return f"{'Both' if count == 2 else f'All {count}'} checks were within tolerance"
    verb = "were" if passed > 1 else "was"
    return f"{passed or 'None'} of the {count} checks {verb} within tolerance"


def verdict_text(results: Results) -> str:
    """The sentences that open the report."""
    counts = Counter(case.status for case in results.cases)
    ran = [case for case in results.cases if case.checks]
    text = checks_within([check for case in ran for check in case.checks])
    weaker = Counter(truth_kind(case).name for case in ran if not truth_kind(case).independent)
    text += f", in {counted(len(ran), 'case')}." if ran else "."
    if weaker:
        text += f" The truth is independent in {len(ran) - weaker.total()} of them"
        text += "".join(f"; {name}s only: {n}" for name, n in sorted(weaker.items())) + "."
    if counts["known-discrepancy"]:
        printed = counted(counts["known-discrepancy"], "case")
        text += f" In {printed} a printed value is held to be wrong, and the evidence is given."
    if missing := counts["not-reproduced"]:
        text += f" In {counted(missing, 'case')} a printed result was not reproduced."
    if short := sum(bool(case.misses) for case in results.cases):
        text += f" In {counted(short, 'case')} a figure that no check holds falls short."
    if counts["skipped"]:
        text += f" {counted(counts['skipped'], 'case')} could not be judged here."
    return f"{text} {own_terms(results.cases)}".strip()


def is_unreproduced(case: CaseResult) -> bool:
    """Whether a case shows a figure that it does not reach, and that no check holds it to."""
    return case.status == "not-reproduced" or bool(case.misses)


def own_terms(cases: Sequence[CaseResult]) -> str:
    """The tolerances and the constants that the user set in place of the cases' own."""
    sentences = []
    for what in ("tolerances", "constants"):
        pairs = dict.fromkeys(pair for case in cases for pair in getattr(case, what).items())
        if pairs:
            values = listed([f"{name} = {value:.12g}" for name, value in pairs])
            sentences.append(f"Set by the user in place of the catalogue's {what}: {values}.")
    return " ".join(sentences)


def compared(results: Results, comparison: Comparison | None) -> Comparison | None:
    """A comparison without the cases that lacked only a package or a file on this machine."""
    absent = {c.id for c in results.cases if c.status == "skipped" and not (c.cause or c.checks)}
    if comparison is None or not comparison.regressions.keys() - absent:
        return None
    kept = {case: faults for case, faults in comparison.regressions.items() if case not in absent}
    return Comparison(kept, comparison.remarks)


def family_table(families: dict[str, list[CaseResult]]) -> Table:
    """How the cases of each family ended."""
    rows = []
    for name, cases in families.items():
        checks = [check for case in cases for check in case.checks]
        counts = [sum(case.status == status for case in cases) for status in STATUSES]
        rows.append([name, *counts, len(checks), max((c.share for c in checks), default=None)])
    columns = ["Family", *(status.replace("-", " ") for status in STATUSES), "Checks"]
    return Table(
        name="overview",
        title="How the cases of each family ended",
        digits=2,
        columns=[*columns, "Largest error / tolerance"],
        rows=rows,
    )


def largest_errors(cases: Sequence[CaseResult]) -> Table:
    """Over the checks that hold the field of given masses to an accuracy, against true values."""
    judged = [case for case in cases if case.exportable and truth_kind(case).independent]
    rows = []
    for accuracy in ("standard", "reference"):
        for unit, quantity in _QUANTITIES.items():
            found = [
                (check, case.id)
                for case in judged
                for check in case.checks
                if (check.accuracy, check.unit) == (accuracy, unit)
            ]
            if found:
                worst, place = max(found, key=lambda pair: pair[0].share)
                count = len({case_id for _, case_id in found})
                rows.append([accuracy, quantity, unit, worst.tolerance, worst.error, place, count])
    own = sum(bool(c.checks) and not any(check.accuracy for check in c.checks) for c in judged)
    return Table(
        name="largest-errors",
        title="The largest error in the field of given masses",
        caption="Over every method and point, on, in and above the masses, in the cases that "
        "hold the solver to one of the two accuracies against independent truth."
        + f" Left out are {counted(own, 'case')} with limits of their own."
        * bool(own),
        digits=2,
        columns=["Accuracy", "Field", "Unit", "Allowed", "Largest error", "Found in", "Cases"],
        rows=rows,
    )


def errors_by_job(cases: Sequence[CaseResult]) -> Table:
    """The largest error in each job and unit, over the checks of an answer's fields."""
    groups: dict[tuple[str, str], list[tuple[Check, str]]] = {}
    for case in (case for case in cases if case.exportable):
        for check in (check for check in case.checks if check.field):
            groups.setdefault((case.job or "field", check.unit), []).append((check, case.id))
    rows = []
    for (job, unit), found in sorted(groups.items()):
        worst, place = max(found, key=lambda pair: (math.isnan(pair[0].error), pair[0].error))
        count = len({case_id for _, case_id in found})
        rows.append([job, worst.field, unit, worst.error, worst.tolerance, place, count])
    return Table(
        name="errors-by-job",
        title="The largest error reached in each job",
        caption=f"Among the fields of one unit, in the cases that any program can be given. "
        f"{own_terms(cases)}".strip(),
        digits=2,
        columns=["Job", "Field", "Unit", "Largest error", "Allowed there", "Found in", "Cases"],
        rows=rows,
    )


def margin_plot(families: dict[str, list[CaseResult]], about: dict[str, Family]) -> Plot:
    """Each case's worst check, as a share of its tolerance."""
    places: dict[str, list[tuple[float, float]]] = {}
    for index, cases in enumerate(families.values()):
        for rank, case in enumerate(cases):
            if case.worst is not None:
                label = "independent truth" if truth_kind(case).independent else "cross-check"
                x = index + 0.6 * ((rank + 0.5) / len(cases) - 0.5)
                places.setdefault(label, []).append((x, min(max(case.worst.share, 1e-8), 1e8)))
    series = [
        Series(label=label, x=[x for x, _ in found], y=[y for _, y in found], style="points")
        for label, found in sorted(places.items(), reverse=True)
    ]
    limit = Series(label="tolerance", x=[-0.5, len(families) - 0.5], y=[1, 1], style="limit")
    return Plot(
        name="margins",
        title="How much of its tolerance each case uses",
        caption="One point a case: its worst check. A point beyond the line is a failure. "
        "Shares below 10⁻⁸ or above 10⁸ are drawn at those limits.",
        x_label="",
        x_ticks=[about[name].title for name in families],
        y_label="Error / tolerance",
        y_log=True,
        series=[*series, limit],
    )


def check_table(case: CaseResult) -> Table:
    """A case's checks."""
    rows = []
    for check in case.checks:
        error, verdict = float(f"{check.error:.3g}"), "pass" if check.passed else "fail"
        rows.append(
            [check.name, check.unit, check.value, check.truth, error, check.tolerance, verdict]
        )
    return Table(
        name="checks",
        title=f"The checks of {case.id}",
        digits=7,
        columns=["Check", "Unit", "Computed", "Truth", "Error", "Tolerance", "Verdict"],
        rows=rows,
    )


def discrepancy_table(cases: Sequence[CaseResult]) -> Table:
    """Every printed value that is held to be wrong."""
    return Table(
        name="known-discrepancies",
        title="Printed values that are held to be wrong",
        columns=["Case", "Quantity", "Unit", "Printed", "Computed", "Evidence"],
        rows=[
            [case.id, c.name, c.unit, c.discrepancy.printed, c.value, c.discrepancy.evidence]
            for case in cases
            for c in case.checks
            if c.discrepancy
        ],
    )
