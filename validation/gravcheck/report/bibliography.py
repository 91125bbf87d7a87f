"""The BibTeX entries that cases cite, one to a file under ``cases/references``."""

import re
import unicodedata
from dataclasses import dataclass
from datetime import date

from gravcheck.catalogue.finding import CASES
from gravcheck.escaping import for_latex
from gravcheck.formats import read_text

_MARKS = dict(
    zip("`'^~=.\"rvc", "\u0300\u0301\u0302\u0303\u0304\u0307\u0308\u030a\u030c\u0327", strict=True)
)
_HOMES = (
    "journal",
    "booktitle",
    "type",
    "series",
    "school",
    "institution",
    "publisher",
    "howpublished",
)


@dataclass(frozen=True)
class Reference:
    """One entry, as BibTeX and as plain text."""

    key: str
    bibtex: str

    def field(self, name: str) -> str:
        """One of its fields as plain text; empty if it has none."""
        found = re.search(rf"[\s,]{name}\s*=\s*(\{{|\"[^\"]*\"|\w+)", self.bibtex, re.IGNORECASE)
        if found is None or found[1] != "{":
            return _plain(found[1].strip('"')) if found else ""
        depth, rest = 0, self.bibtex[found.start(1) :]
        for end, character in enumerate(rest):
            depth += (character == "{") - (character == "}")
            if depth == 0:
                return _plain(rest[:end])
        return ""

    @property
    def short(self) -> str:
        """As running text cites it: ``Martinec and Vaníček (1994)``."""
        authors = self.field("author").split(" and ")
        corporate = re.search(r"author\s*=\s*\{\{", self.bibtex)
        names = [a.split(",")[0] if "," in a or corporate else a.split(" ")[-1] for a in authors]
        many = len(names) > 2 or "others" in names
        named = f"{names[0]} et al." if many else " and ".join(names) or self.key
        return f"{named} ({year})" if (year := self.field("year")) else named

    @property
    def full(self) -> str:
        """As a list of references gives it."""
        place = [self.field(name) for name in (*_HOMES, "volume", "number", "pages")]
        authors = self.field("author").replace(" and others", " et al.").replace(" and ", "; ")
        year, doi = self.field("year"), self.field("doi")
        parts = [f"{authors} ({year})" if year else authors, self.field("title")]
        parts += [", ".join(filter(None, place)), doi and f"doi:{doi}"]
        return " ".join(f"{part.rstrip('.')}." for part in parts if part) or self.key


def references() -> dict[str, Reference]:
    """Every entry, by its key."""
    files = sorted((CASES / "references").glob("*.bib"))
    return {path.stem: Reference(path.stem, read_text(path).strip()) for path in files}


def software(version: str, year: str) -> Reference:
    """The entry of topograv and gravcheck, in the year in which that version was used."""
    title = f"topograv and gravcheck, version {version}" if version else "topograv and gravcheck"
    about = {"author": "The topograv developers", "title": title, "howpublished": "Software"}
    return _misc("topograv", about | {"year": year or str(date.today().year)})


def dataset(name: str) -> Reference:
    """The entry of a dataset that comes with topograv."""
    from topograv import io

    about = io.dataset_manifest()[name]
    author, *dated = re.split(r" \((\d{4})\),? ?", about["credit"], maxsplit=1)
    year, origin = dated or ("", "")
    note = (
        f"{origin}. " * bool(origin) + f"As distributed with topograv. Licence: {about['licence']}"
    )
    fields = {"author": author, "title": about["title"], "howpublished": note, "year": year}
    return _misc(f"topograv-{name}", fields)


def _misc(key: str, fields: dict[str, str]) -> Reference:
    """Double braces keep the case of a title, and an author's name in one piece."""
    lines = [
        f"  {name} = {{{value}}}," if name == "year" else f"  {name} = {{{{{for_latex(value)}}}}},"
        for name, value in fields.items()
        if value
    ]
    return Reference(key, "\n".join([f"@misc{{{key},", *lines, "}"]))


def _plain(latex: str) -> str:
    def accented(found: re.Match[str]) -> str:
        return found[2] + _MARKS[found[1]]

    text = re.sub(r"\\i\b ?", "i", latex)
    text = re.sub(r"\\([`'^~=.\"]|[rvc](?![a-zA-Z]))[ {]*([a-zA-Z])", accented, text)
    text = re.sub(r"\$?\^?\{?\\(?:text)?(?:circ|degree)\}?\$?", "°", text).replace(r"\times", "×")
    text = re.sub(r"\\([&%_#])|\\[a-zA-Z]+|[{}$]", r"\1", text).replace("--", "–").replace("~", " ")
    return unicodedata.normalize("NFC", " ".join(text.split()))
