"""How a run was made and what it drew on, for a paper's methods and its references."""

from collections import Counter
from collections.abc import Mapping
from pathlib import Path

from gravcheck.report.bibliography import Reference, dataset, software
from gravcheck.report.numbers import counted, listed, number
from gravcheck.report.overview import checks_within, largest_errors, own_terms, truth_kind
from gravcheck.results.records import CaseResult, Results
from topograv import io

_LIBRARIES = {"python": "Python", "numpy": "NumPy", "numba": "Numba"}


def cited_by(case: CaseResult) -> list[str]:
    """The keys of the works that a case cites or covers."""
    cited = case.truth.cite if case.truth else []
    return list(dict.fromkeys([*cited, *(section.partition(":")[0] for section in case.covers)]))


def sources(results: Results, known: Mapping[str, Reference]) -> list[Reference]:
    """The works that the run's cases cite, then the datasets and the software."""
    keys = {key for case in results.cases if case.status != "skipped" for key in cited_by(case)}
    stems = {Path(name).stem for name in results.data}
    return [
        *(known[key] for key in sorted(keys & known.keys())),
        *(dataset(name) for name in io.dataset_manifest() if name in stems),
        software(results.versions.get("topograv", ""), results.created[:4]),
    ]


def paragraph(results: Results, known: Mapping[str, Reference]) -> str:
    """How the run was made and what it found, for the methods section of a paper."""
    versions, ran = results.versions, [case for case in results.cases if case.checks]
    checks = [check for case in ran for check in case.checks]
    own = results.solver == "topograv"
    subject = f"topograv {versions.get('topograv', '')}" if own else f"The solver {results.solver}"
    libraries = [f"{name} {versions[key]}" for key, name in _LIBRARIES.items() if key in versions]
    kinds = Counter(truth_kind(case) for case in ran)
    independent = [f"{kind.name} ({n})" for kind, n in kinds.most_common() if kind.independent]
    sentences = [
        f"{subject} was tested with gravcheck {versions.get('topograv', '')} on "
        f"{counted(len(ran), 'case')} with {counted(len(checks), 'check')}, using "
        f"{listed(libraries)} on {results.hardware.get('processor', 'an unrecorded processor')}."
    ]
    if independent:
        sentences.append(
            f"The independent truths, with their numbers of cases, were: {listed(independent)}."
        )
    sentences += [
        f"A further {counted(n, 'case')} had only a {kind.name}, which is not independent."
        for kind, n in kinds.items()
        if not kind.independent
    ]
    keys = {key for case in ran for key in cited_by(case)} & known.keys()
    if works := sorted(known[key].short for key in keys):
        sentences.append(f"The cases draw on {listed(works)}.")
    sentences.append(f"{checks_within(checks)}. {own_terms(ran)}".strip())
    return " ".join([*sentences, *_largest_errors(ran)])


def _largest_errors(ran: list[CaseResult]) -> list[str]:
    found: dict[str, list[str]] = {}
    for accuracy, quantity, unit, _, error, *_ in largest_errors(ran).rows:
        found.setdefault(accuracy, []).append(f"{number(error, 2)} {unit} in the {quantity}")
    return [
        f"Where the field of given masses was asked for at the {accuracy} accuracy, the largest "
        f"errors were {listed(errors)}."
        for accuracy, errors in found.items()
    ]
