"""The files for a paper: a methods paragraph, BibTeX, and one document that sets everything."""

from collections.abc import Sequence
from itertools import groupby

from gravcheck.escaping import for_latex
from gravcheck.report.bibliography import Reference
from gravcheck.report.folder import Folder, Shown
from gravcheck.report.rendering import Page
from gravcheck.results.records import Results


def publication_page(
    folder: Folder,
    paragraph: str,
    sources: Sequence[Reference],
    provenance: Results,
    files: Sequence[str],
) -> Page:
    """Write ``methods.txt``, ``references.bib``, ``tables.tex`` and ``figures.tex``.

    Args:
        folder: With every exhibit added.
        paragraph: For a paper's methods section.
        sources: What was used.
        provenance: The command, the versions, the hardware and the data's hashes.
        files: Other files in the folder, to link to.

    Returns:
        The page that offers them.
    """
    folder.write("methods.txt", paragraph + "\n")
    folder.write("references.bib", "\n\n".join(source.bibtex for source in sources) + "\n")
    tables = [item for item in folder.shown if item.exhibit.type == "table"]
    figures = [item for item in folder.shown if item.exhibit.type != "table"]
    methods = f"\\section*{{Methods}}\n{for_latex(paragraph)}\n\n"
    cited = "\\clearpage\n\\nocite{*}\n\\bibliographystyle{plain}\n\\bibliography{references}\n"
    folder.write("tables.tex", _document(methods + _inputs(tables) + cited))
    folder.write("figures.tex", _document(_inputs(figures) or "There are no figures.\n"))
    values = {"paragraph": paragraph, "sources": sources, "run": provenance, "files": files}
    title = "Methods, sources and provenance"
    return Page("publication.html", title, "Publishing", template="publication.html", values=values)


def _inputs(exhibits: Sequence[Shown]) -> str:
    """Each case's exhibits on pages of their own, which keeps LaTeX's queue of floats short."""
    return "".join(
        "".join(f"\\input{{{item.stem}.tex}}\n" for item in group) + "\\clearpage\n"
        for _, group in groupby(exhibits, lambda item: item.stem.rpartition("/")[0])
    )


def _document(body: str) -> str:
    return (
        "\\documentclass[a4paper]{article}\n\\usepackage[margin=17mm]{geometry}\n"
        "\\usepackage{booktabs,graphicx,longtable}\n\\setlength{\\LTcapwidth}{\\linewidth}\n"
        "\\setlength{\\belowcaptionskip}{4pt}\n\\extrafloats{100}\n\\sloppy\n"
        f"\\begin{{document}}\n{body}\\end{{document}}\n"
    )
