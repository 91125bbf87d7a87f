"""A run or a comparison as JUnit XML and as Markdown, for CI systems."""

from xml.etree import ElementTree

from gravcheck.escaping import for_markdown, printable
from gravcheck.results.baseline import Comparison
from gravcheck.results.records import STATUSES, Results

_Row = tuple[str, float, str | None, str]  # id, seconds, JUnit's element, its message


def junit(results: Results) -> str:
    """One test a case. A case that ended without an answer is an error, not a failure."""
    rows: list[_Row] = []
    for case in results.cases:
        element = dict.fromkeys(("skipped", "not-reproduced"), "skipped")
        element["fail"] = "error" if case.cause else "failure"
        message = f"{case.label}: {case.summary}"
        rows.append((case.id, case.seconds, element.get(case.status), message))
    return _suite("gravcheck", rows)


def comparison_junit(comparison: Comparison) -> str:
    """One test for each case that was compared with the baseline."""
    cases = comparison.regressions.items()
    rows = [(case, 0.0, "failure" if faults else None, "\n".join(faults)) for case, faults in cases]
    return _suite("gravcheck baseline", rows)


def markdown(results: Results) -> str:
    """The counts by family, and every case that did not simply pass."""
    lines = [f"## gravcheck: {results.tally()}", "", f"Solver: {for_markdown(results.solver)}", ""]
    counts = [
        [
            family,
            *(
                str(sum(c.family == family and c.status == s for c in results.cases))
                for s in STATUSES
            ),
        ]
        for family in dict.fromkeys(case.family for case in results.cases)
    ]
    lines += _table(["Family", *STATUSES], counts)
    others = [case for status in STATUSES[:0:-1] for case in results.cases if case.status == status]
    if others:
        lines += [
            "",
            *_table(["Case", "Status", "Detail"], [[c.id, c.label, c.summary] for c in others]),
        ]
    return "\n".join(lines) + "\n"


def comparison_markdown(comparison: Comparison) -> str:
    """Every regression, then the changes that fail nothing."""
    lines = [f"## gravcheck against the baseline: {comparison.tally()}"]
    if rows := [[case, fault] for case, faults in comparison.regressed.items() for fault in faults]:
        lines += ["", *_table(["Case", "Regression"], rows)]
    if comparison.remarks:
        lines += ["", *(f"- {for_markdown(remark)}" for remark in comparison.remarks)]
    return "\n".join(lines) + "\n"


def _table(columns: list[str], rows: list[list[str]]) -> list[str]:
    cells = [columns, ["---"] * len(columns), *([for_markdown(c) for c in row] for row in rows)]
    return [f"| {' | '.join(row)} |" for row in cells]


def _suite(name: str, rows: list[_Row]) -> str:
    elements = [element for _, _, element, _ in rows]
    root = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(
        root,
        "testsuite",
        name=name,
        tests=str(len(rows)),
        failures=str(elements.count("failure")),
        errors=str(elements.count("error")),
        skipped=str(elements.count("skipped")),
        time=f"{sum(row[1] for row in rows):.3f}",
    )
    for case_id, seconds, element, message in rows:
        case_id, message = printable(case_id), printable(message)
        test = ElementTree.SubElement(
            suite, "testcase", classname=case_id.split("/")[0], name=case_id, time=f"{seconds:.3f}"
        )
        if element:
            ElementTree.SubElement(test, element, message=message).text = message
    ElementTree.indent(root)
    return ElementTree.tostring(root, "unicode", xml_declaration=False) + "\n"
