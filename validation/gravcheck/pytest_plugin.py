"""Cases as tests of your own program::

    @pytest.mark.gravcheck("start", limits="flat-earth")
    def test_my_prisms(gravcheck_case):
        gravcheck_case.check(my_function, tolerance={"vector": 0.1})

pytest loads this module in every project, so it imports the harness only once it is used.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from gravcheck.catalogue.finding import Entry
    from gravcheck.results.records import CaseResult

__all__ = ["GravcheckCase"]

_MARK, _FIXTURE = "gravcheck", "gravcheck_case"


@dataclass(frozen=True)
class GravcheckCase:
    """The fixture ``gravcheck_case``: one of the cases that the test's marker chooses."""

    entry: "Entry"

    @property
    def id(self) -> str:
        """The case's id, such as ``shell/above``."""
        return self.entry.id

    def check(
        self,
        solver: Any = None,
        *,
        command: str | None = None,
        fields: str | Iterable[str] = (),
        tolerance: Mapping[str, float] | None = None,
        constants: Mapping[str, float] | None = None,
    ) -> "CaseResult":
        """Judge a program on the case. The test fails if it misses, and is skipped if it declines.

        Args:
            solver: A function of the task, a class or an object with ``solve``, or a name that
                ``gravcheck run --solver`` takes.
            command: In its place, a template such as ``./mine {points} {bodies} {out}``.
            fields: Those that the program has, if not all.
            tolerance: The error that is enough, by field in its unit, or for ``potential``
                (m²/s²), ``vector`` (mGal) or ``tensor`` (E).
            constants: The program's own, such as ``G`` and ``radius``, in SI units.

        Returns:
            The result, with the error that each check reached.

        Raises:
            InputError: An argument is wrong.
        """
        __tracebackhide__ = True
        from gravcheck.running import choosing
        from gravcheck.running.judging import run_solver
        from gravcheck.running.runner import Terms
        from gravcheck.solvers.choice import Choice, as_solver
        from topograv.core.errors import InputError

        if (solver is None) == (command is None):
            raise InputError("check takes either a solver or command=")
        if command is not None or isinstance(solver, str):
            built = Choice(command or solver, is_command=solver is None).load()
        else:
            built = as_solver(solver, getattr(solver, "__name__", "given"))
        if not choosing.within([self.entry], choosing.Abilities.of(built)):
            pytest.skip("the case is beyond the solver's jobs or limits")
        terms = Terms(None, choosing.names_in(fields), constants or {}, tolerance or {})
        choosing.require_known(None, terms)
        result = run_solver(self.entry, built, terms)
        if result.status == "fail":
            checks = [f"{'ok  ' if check.passed else 'FAIL'} {check}" for check in result.checks]
            lines = [f"{self.id}: {result.summary}", *checks, *result.notes]
            pytest.fail("\n".join(lines), pytrace=False)
        if result.status == "skipped":
            hint = "; name its own with fields=" if result.cause == "missing-field" else ""
            pytest.skip(result.message + hint)
        return result


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers",
        f"{_MARK}(*patterns, job=None, limits=None, suite=None): run the test once for each "
        f"chosen case of gravcheck, which the fixture {_FIXTURE} holds.",
    )
    config.pluginmanager.register(_Tally())


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    if _FIXTURE not in metafunc.fixturenames:
        return
    from topograv.core.errors import InputError

    marker = metafunc.definition.get_closest_marker(_MARK) or pytest.mark.gravcheck.mark
    try:
        entries = _chosen(*marker.args, **marker.kwargs)
    except InputError as fault:
        pytest.fail(f"{metafunc.definition.name}: {fault}", pytrace=False)
    cases = [GravcheckCase(entry) for entry in entries]
    metafunc.parametrize(_FIXTURE, cases, ids=[case.id for case in cases])


def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    for item in items:
        if _FIXTURE in getattr(item, "fixturenames", ()):
            item.user_properties.append((_MARK, item.nodeid.partition("[")[0]))


def _chosen(
    *patterns: Any, job: Any = None, limits: Any = None, suite: Any = None
) -> list["Entry"]:
    from gravcheck.catalogue.finding import select
    from gravcheck.running import choosing

    names = [str(pattern) for pattern in patterns]
    entries = select(names, suite=suite or (None if names else "quick"))
    return choosing.for_solver(entries, choosing.Abilities.named(job, limits), names)


class _Tally:
    """Fails the session if a test was given cases, and skipped every one of them."""

    def __init__(self) -> None:
        self.judged: Counter[str] = Counter()

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if report.when == "call" and (test := dict(report.user_properties).get(_MARK)):
            self.judged[str(test)] += not report.skipped or hasattr(report, "wasxfail")

    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        if session.exitstatus == pytest.ExitCode.OK and not all(self.judged.values()):
            session.exitstatus = pytest.ExitCode.TESTS_FAILED

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        for test in (test for test, count in self.judged.items() if not count):
            terminalreporter.line(
                f"FAILED {test}: nothing was judged; every case was skipped", red=True
            )
