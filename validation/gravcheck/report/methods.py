"""What a paper needs besides figures and tables: a methods paragraph and a bibliography."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import groupby
from pathlib import Path

from gravcheck.escaping import for_latex
from gravcheck.report.bibliography import Reference
from gravcheck.report.numbers import counted, number
from gravcheck.report.overview import largest_errors, truth_kind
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
    listed = [known[key] for key in sorted(keys & known.keys())]
    for name, about in datasets(results).items():
        note = f"Licence: {about['licence']}. As distributed with topograv"
        fields = {"author": about["credit"], "title": about["title"], "howpublished": note}
        listed.append(_misc(f"topograv-{name}", fields))
    version = results.versions.get("topograv", "")
    software = {"author": "The topograv developers", "title": f"topograv and gravcheck {version}"}
    return [*listed, _misc("topograv", software)]


def datasets(results: Results) -> dict[str, Mapping[str, str]]:
    """The manifest's entries for the datasets whose hashes the run recorded."""
    stems = {Path(name).stem for name in results.data}
    return {name: about for name, about in io.dataset_manifest().items() if name in stems}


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
        f"{_listed(libraries)} on {results.hardware.get('processor', 'an unrecorded processor')}."
    ]
    if any(case.exportable for case in ran):
        sentences.append(
            "Masses were modelled on a sphere, as cells of constant density bounded by meridians, "
            "parallels and spheres, or as single layers."
        )
    if independent:
        sentences.append(
            f"By number of cases, the independent truths were: {_listed(independent)}."
        )
    sentences += [
        f"A further {counted(n, 'case')} had only a {kind.name}, which is not independent."
        for kind, n in kinds.items()
        if not kind.independent
    ]
    keys = {key for case in ran for key in cited_by(case)} & known.keys()
    if works := sorted(known[key].short for key in keys):
        sentences.append(f"The cases draw on {_listed(works)}.")
    sentences.append(
        f"Of the checks, {sum(check.passed for check in checks)} were within their tolerances; "
        f"the cases ended as {results.tally().replace('-', ' ')}."
    )
    return " ".join([*sentences, *_largest_errors(ran)])


def latex_document(text: str, tables: Sequence[str]) -> str:
    """One document that sets the paragraph, every table and the bibliography."""
    inputs = [
        f"\\clearpage\n\\section*{{{for_latex(group)}}}\n"
        + "".join(f"\\input{{{stem}.tex}}\n" for stem in stems)
        for group, stems in groupby(tables, _home)
    ]
    return (
        "\\documentclass[a4paper]{article}\n\\usepackage[margin=15mm]{geometry}\n"
        "\\usepackage{booktabs,graphicx,longtable}\n\\setlength{\\LTcapwidth}{\\linewidth}\n"
        f"\\begin{{document}}\n\\section*{{Methods}}\n{for_latex(text)}\n\n{''.join(inputs)}"
        "\\clearpage\n\\nocite{*}\n\\bibliographystyle{plain}\n\\bibliography{references}\n"
        "\\end{document}\n"
    )


def _home(stem: str) -> str:
    """The case that a table belongs to, or the part of the report."""
    return " / ".join(part.strip("_") for part in stem.split("/")[1:-1] if part != "_checks")


def _largest_errors(ran: list[CaseResult]) -> list[str]:
    found: dict[str, list[str]] = {}
    for accuracy, quantity, unit, _, error, *_ in largest_errors(ran).rows:
        found.setdefault(accuracy, []).append(f"{number(error, 2)} {unit} in the {quantity}")
    return [
        f"Where the field of given masses was asked for at the {accuracy} accuracy, the largest "
        f"errors were {_listed(errors)}."
        for accuracy, errors in found.items()
    ]


def _misc(key: str, fields: Mapping[str, str]) -> Reference:
    lines = [f"  {name} = {{{{{for_latex(value)}}}}}," for name, value in fields.items()]
    return Reference(key, "\n".join([f"@misc{{{key},", f"  key = {{{key}}},", *lines, "}"]))


def _listed(items: Sequence[str]) -> str:
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else "".join(items)
