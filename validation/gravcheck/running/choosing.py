"""Which cases a program is given: those of its jobs, and within its limits."""

import importlib
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from gravcheck.catalogue.finding import Entry
from gravcheck.jobs.job_case import JobCase
from gravcheck.jobs.task import JOBS, LIMITS, JobTask
from gravcheck.running.runner import NO_TERMS, Terms
from gravcheck.running.workers import Lost, in_workers
from gravcheck.scoring.outcome import Skipped
from gravcheck.scoring.quantities import Allowance
from gravcheck.solvers.base import Solver
from gravcheck.solvers.choice import Choice
from topograv.core.choices import require_choice
from topograv.core.errors import InputError

_LOADING = 120.0  # seconds
_PLAIN = ("sphere", "blocks", "no-graded-density")


def names_in(values: str | Iterable[str] | None) -> tuple[str, ...]:
    """The names in one text or several, which commas may separate."""
    texts = [values] if isinstance(values, str) else values or ()
    return tuple(
        dict.fromkeys(filter(None, (n.strip() for text in texts for n in text.split(","))))
    )


@dataclass(frozen=True)
class Abilities:
    """What a program can attempt.

    Attributes:
        jobs: Some of ``JOBS``; none if it does not say.
        limits: Some of ``LIMITS``.
        about: A sentence on its settings.
    """

    jobs: tuple[str, ...] = ()
    limits: tuple[str, ...] = ()
    about: str = ""

    @classmethod
    def named(
        cls, jobs: str | Iterable[str] | None, limits: str | Iterable[str] | None, about: str = ""
    ) -> Self:
        """From the user's words. The job ``all`` stands for each."""
        for name in (listed := names_in(jobs)):
            require_choice(name, (*JOBS, "all"), "job")
        for name in names_in(limits):
            require_choice(name, LIMITS, "limit")
        return cls(JOBS if "all" in listed else listed, names_in(limits), about)

    @classmethod
    def of(cls, solver: Solver) -> Self:
        """Those that a solver declares."""
        jobs, limits, about = (getattr(solver, key, "") for key in ("jobs", "limits", "about"))
        return cls.named(jobs, limits, str(about))

    def narrowed(self, asked: "Abilities") -> "Abilities":
        """These, within what the user asked for."""
        jobs = tuple(job for job in self.jobs if job in (asked.jobs or JOBS))
        if self.jobs and not jobs:
            raise InputError(f"the solver does {', '.join(self.jobs)}, not {', '.join(asked.jobs)}")
        return Abilities(jobs or asked.jobs, self.limits + asked.limits, self.about)


def abilities_of(choice: Choice) -> Abilities:
    """Load a solver once in another process, so that even a crash on import is one line."""
    ((_, found),) = in_workers(_loaded, [choice], 1, _LOADING)
    if isinstance(found, Lost):
        raise InputError(f"the solver {choice.name} cannot be loaded: {found.message}")
    if isinstance(found, str):
        raise InputError(found)
    return found


def _loaded(choice: Choice) -> Abilities | str:
    try:
        return Abilities.of(choice.load())
    except InputError as fault:
        return str(fault)


def within(entries: Sequence[Entry], able: Abilities, exportable: bool = True) -> list[Entry]:
    """The cases of some jobs that keep to some limits."""
    chosen = []
    for entry in entries:
        case = entry.load()
        if (able.jobs and case.job_name() not in able.jobs) or (
            (exportable or able.limits) and not isinstance(case, JobCase)
        ):
            continue
        with warnings.catch_warnings(action="ignore"):  # they are given when the case runs
            if not able.limits or not any(t.exceeds() & {*able.limits} for t in tasks([entry])):
                chosen.append(entry)
    return chosen


def for_solver(entries: Sequence[Entry], able: Abilities, patterns: Sequence[str]) -> list[Entry]:
    """The cases that a solver is given; there must be one.

    One that names no job is taken to compute the field of blocks on a sphere. It gets other cases
    only if they are named one by one, or if the patterns name nothing else.
    """
    chosen = within(entries, able)
    if not able.jobs and (usual := within(chosen, Abilities(("field",), _PLAIN))):
        named = {Path(pattern).resolve() for pattern in patterns}
        chosen = [e for e in chosen if e in usual or e.id in patterns or e.path in named]
    if not chosen:
        terms = f" under {', '.join(able.jobs + able.limits)}" if able.jobs or able.limits else ""
        raise InputError(
            f"none of these cases has a task for another program{terms}; "
            "gravcheck list --exportable shows those that have"
        )
    return chosen


def tasks(entries: Iterable[Entry], terms: Terms = NO_TERMS) -> Iterator[JobTask]:
    """The task of each case that can pose one here."""
    for entry in entries:
        case, context = terms.applied(entry)
        if isinstance(case, JobCase):
            with suppress(Skipped):
                with warnings.catch_warnings(action="ignore"):
                    task = case.pose(context)
                yield task


def require_known(entries: Sequence[Entry] | None, terms: Terms) -> None:
    """Refuse a field or a tolerance that the jobs of some cases, or any job, do not know."""
    if not (terms.fields or terms.tolerances):
        return
    if entries is None:
        modules = [importlib.import_module(f"gravcheck.jobs.{job}.task") for job in JOBS]
        classes = (value for module in modules for value in vars(module).values())
        kinds = {kind for kind in classes if getattr(kind, "job", None) in JOBS}
    else:
        kinds = {case.task_type for case in map(Entry.load, entries) if isinstance(case, JobCase)}
    units = dict(sorted(item for kind in kinds for item in kind.units.items()))
    for name in terms.fields:
        require_choice(name, units, "field")
    if unused := Allowance(terms.tolerances).unused(units):
        raise InputError(
            f"no field of these cases is called {unused[0]!r}; give the tolerance for one of "
            f"{', '.join(units)}, or for all in m²/s², mGal or E as potential, vector or tensor"
        )
