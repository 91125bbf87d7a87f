"""The figures and tables of a history. No line joins figures that cannot be compared."""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import pairwise
from typing import Any

from gravcheck.results.baseline import SHARE_OF_ERROR, SHARE_OF_TOLERANCE
from gravcheck.results.history import CaseError, Release, Workload
from gravcheck.results.timing import Estimate, differ, estimate
from gravcheck.scoring.outcome import Plot, Series, Table

_CURVES = 8  # the most workloads in one figure
_MEMORY_NOISE = 8.0  # MB that an allocator may keep or give back
_RATIO = "Time / calibration kernel's"

Point = tuple[Hashable, Estimate] | None
"""A release's figure, after what must be equal for two figures to be comparable."""


def jobs_of(history: Sequence[Release]) -> list[str]:
    """The jobs that any release has figures for."""
    entries: list[Any] = [e for r in history for e in (*r.cases.values(), *r.workloads.values())]
    return list(dict.fromkeys(entry.job for entry in entries if entry.job))


def overview(history: Sequence[Release]) -> Table:
    """One row a release."""
    rows = [
        [
            r.release,
            r.program + (f" at {r.commit[:7]}" if r.commit else ""),
            r.recorded[:10],
            len(r.cases),
            [case.status for case in r.cases.values()].count("fail")
            + sum(
                label not in ("skipped", "unsupported", "missing-field", "not-reproduced")
                for label in r.unjudged.values()
            ),
            len(r.workloads),
            r.machine,
        ]
        for r in history
    ]
    columns = ["Release", "Program", "Measured", "Cases judged", "Failed", "Timed", "Machine"]
    return Table(
        name="releases",
        title="The releases, and where each was measured",
        columns=columns,
        rows=rows,
    )


def changes(history: Sequence[Release]) -> Table:
    """What changed beyond noise from each release to the next."""
    rows: list[list[Any]] = [
        [f"{old.release} to {new.release}", *row]
        for old, new in pairwise(history)
        if _same_program(old) == _same_program(new)
        for row in (*_changed_errors(old, new), *_changed_costs(old, new))
    ]
    return Table(
        name="changes",
        title="What changed beyond noise from one release to the next",
        caption="An error is listed if it moved by a tenth of itself plus a thousandth of its "
        "tolerance. A time or a peak of memory is listed if it moved by a tenth, and Mann and "
        "Whitney's test puts the chance of such samples below 0.002, which takes seven samples a "
        "side. Only figures of the same question, and times of the same kind of machine, are "
        f"compared.{'' if rows else ' Nothing changed.'}",
        timed=True,
        digits=3,
        columns=["Releases", "Case or workload", "Quantity", "Before", "After", "Ratio"],
        rows=[[*row, row[-1] / row[-2] if row[-2] else None] for row in rows],
    )


def of_job(history: Sequence[Release], job: str) -> Iterator[Plot | Table]:
    """A job's error, time and memory by release."""
    if curves := _error_curves(history, job):
        caption = (
            "The largest error in each unit, over the cases that the last release shares "
            "unchanged with the one before. A gap in a line means that the cases differ."
        )
        yield _plot(history, f"{job}-error", f"Error on the job {job}", "Error", caption, curves)
    names = list(
        dict.fromkeys(n for r in history[::-1] for n, w in r.workloads.items() if w.job == job)
    )
    caption = "Medians with their 95 % intervals. A gap in a line means another machine or task."
    for key, label, samples in (("time", _RATIO, _ratios), ("memory", "Peak (MB)", _memory)):
        for start in range(0, len(names), _CURVES):
            curves = {
                n: [_cost(r, n, samples) for r in history] for n in names[start : start + _CURVES]
            }
            if any(map(any, curves.values())):
                name = f"{job}-{key}" + (f"-{start // _CURVES + 1}" if start else "")
                yield _plot(
                    history, name, f"{key.capitalize()} on the job {job}", label, caption, curves
                )
    if names:
        yield _costs(history, job, names)
    if ids := sorted({key for r in history for key, case in r.cases.items() if case.job == job}):
        yield _errors(history, job, ids)


def _ratios(workload: Workload) -> list[float]:
    return workload.ratios


def _memory(workload: Workload) -> list[float]:
    return workload.memory


def _same_program(release: Release) -> bool:
    """A command's name may change with its release, so only topograv is told from the others."""
    return release.program.partition(":")[0] == "topograv"


def _cost(release: Release, name: str, samples: Callable[[Workload], list[float]]) -> Point:
    if (workload := release.workloads.get(name)) is None or not samples(workload):
        return None
    key = _same_program(release), release.machine, release.calibration, workload.question
    return key, estimate(samples(workload))


def _error_curves(history: Sequence[Release], job: str) -> dict[str, list[Point]]:
    def asked(release: Release) -> set[tuple[str, str]]:
        return {(key, case.question) for key, case in release.cases.items() if case.job == job}

    shared = asked(history[-1]) & asked(history[-2:][0]) or asked(history[-1])
    curves: dict[str, list[Point]] = {}
    for index, release in enumerate(history):
        own = shared & asked(release) or asked(release)
        cases = [release.cases[key] for key, _ in sorted(own)]
        for unit in dict.fromkeys(case.unit for case in cases):
            errors = [case.error for case in cases if case.unit == unit]
            worst = math.nan if any(map(math.isnan, errors)) else max(errors)
            curve = curves.setdefault(
                f"in {unit}" if unit else "without unit", [None] * len(history)
            )
            curve[index] = (
                (_same_program(release), *sorted(own)),
                Estimate(worst, math.nan, math.nan),
            )
    return curves


def _plot(
    history: Sequence[Release],
    name: str,
    title: str,
    label: str,
    caption: str,
    curves: dict[str, list[Point]],
) -> Plot:
    series = []
    for legend, points in curves.items():
        rows, last = list[tuple[float, ...]](), None
        for index, point in enumerate(points):
            if point is not None:
                gap = [(index - 0.5, *[math.nan] * 3)] if rows and point[0] != last else []
                rows, last = [*rows, *gap, (index, *point[1])], point[0]
        if rows:
            x, y, low, high = zip(*rows, strict=True)
            series.append(Series(label=legend, x=x, y=y, low=low, high=high))
    return Plot(
        name=name,
        title=f"{title}, by release",
        caption=caption,
        timed=label != "Error",
        x_label="Release",
        x_ticks=[release.release for release in history],
        y_label=label,
        y_log=True,
        series=series,
    )


def _costs(history: Sequence[Release], job: str, names: list[str]) -> Table:
    rows = []
    for name in names:
        for release in (release for release in history if name in release.workloads):
            workload = release.workloads[name]
            ratio = [None if math.isnan(value) else value for value in estimate(workload.ratios)]
            memory = estimate(workload.memory).middle if workload.memory else None
            seconds = estimate(workload.seconds).middle
            rows.append([name, release.release, len(workload.seconds), seconds, *ratio, memory])
    return Table(
        name=f"{job}-costs",
        title=f"Time and memory on the job {job}, by release",
        caption="Medians. The ratio is to the calibration kernel, with its 95 % interval.",
        timed=True,
        digits=3,
        columns=["Workload", "Release", "Samples", "CPU (s)", "Ratio", "From", "To", "Peak (MB)"],
        rows=rows,
    )


def _errors(history: Sequence[Release], job: str, ids: list[str]) -> Table:
    latest = history[-6:]
    return Table(
        name=f"{job}-errors",
        title=f"Each case's worst error on the job {job}, as a share of its tolerance",
        digits=2,
        columns=["Case", *(release.release for release in latest)],
        rows=[
            [
                key,
                *(_share(r.cases[key]) if key in r.cases else r.unjudged.get(key) for r in latest),
            ]
            for key in ids
        ],
    )


def _share(case: CaseError) -> float:
    return case.error / case.tolerance if case.tolerance else math.inf if case.error else 0.0


def _changed_errors(old: Release, new: Release) -> Iterator[list[Any]]:
    for key, after in new.cases.items():
        if (before := old.cases.get(key)) is None or before.question != after.question:
            continue
        # The worst check may be another one now, and then only the shares can be compared.
        if before.unit == after.unit:
            what, scale = f"Error ({after.unit})" if after.unit else "Error", before.tolerance
            then, now = before.error, after.error
        else:
            what, then, now, scale = "Error / tolerance", _share(before), _share(after), 1.0
        if (
            str(then) != str(now)
            and not abs(now - then) <= SHARE_OF_ERROR * then + SHARE_OF_TOLERANCE * scale
        ):
            yield [key, what, then, now]


def _changed_costs(old: Release, new: Release) -> Iterator[list[Any]]:
    for name in (name for name in new.workloads if name in old.workloads):
        for what, samples, noise in ((_RATIO, _ratios, 0), ("Peak (MB)", _memory, _MEMORY_NOISE)):
            before, after = _cost(old, name, samples), _cost(new, name, samples)
            if before and after and before[0] == after[0]:
                then, now = before[1].middle, after[1].middle
                pair = samples(old.workloads[name]), samples(new.workloads[name])
                if abs(now - then) > noise and differ(*pair):
                    yield [name, what, then, now]
