"""Text from a case file or a solver stays text, whatever it is written into."""

import re
import unicodedata
import zlib

_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?|[+-]", re.IGNORECASE)
_RAISED_RUN = re.compile(r"(\\textsuperscript\{[^{}]*\})+")

_LATEX_TEXT = {
    **{mark: "\\" + mark for mark in "#$%&_{}"},
    **{mark: "{" + mark + "}" for mark in "[]*"},
    **{"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", '"': "''", "`": r"\`{}"},
    **{"–": "--", "—": "---", "‘": "`", "’": "'", "“": "``", "”": "''", "…": r"\ldots{}"},
    **{"ß": r"\ss{}", "ø": r"\o{}", "Ø": r"\O{}", "ł": r"\l{}", "Ł": r"\L{}", "æ": r"\ae{}"},
    **{"§": r"\S{}", "½": "1/2", "¼": "1/4", "¾": "3/4", "⅓": "1/3", "⅔": "2/3"},
    **{"\xa0": "~", "\u2009": r"\,", "\u202f": r"\,", "\n": " ", "\t": " "},
}
_LATEX_MATH = {
    **{"<": "<", ">": ">", "|": "|", "−": "-", "°": r"{}^\circ", "′": "{}'", "″": "{}''"},
    **{"×": r"\times", "·": r"\cdot", "±": r"\pm", "≤": r"\le", "≥": r"\ge", "≠": r"\ne"},
    **{"≈": r"\approx", "∞": r"\infty", "∂": r"\partial", "∇": r"\nabla", "∫": r"\int"},
    **{"√": r"\surd", "→": r"\rightarrow", "ℓ": r"\ell", "µ": r"\mu", "∑": r"\Sigma"},
    **{"∝": r"\propto", "≪": r"\ll", "≫": r"\gg", "●": r"\bullet", "•": r"\bullet"},
    **{"†": r"\dagger", "∬": r"\int\!\!\int", "✓": r"\surd", "∼": r"\sim"},
}
_GREEK_CAPITALS = "ΓΔΘΛΞΠΣΥΦΨΩ"
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0307\u0308\u030a\u030c\u0327", "`'^~=.\"rvc", strict=True)
)


def printable(text: str) -> str:
    """Text without the control characters that XML forbids and that terminals obey."""
    return _UNPRINTABLE.sub("\ufffd", text.replace("\r\n", "\n"))


def slug(case_id: str) -> str:
    """A case's id as a relative path that is safe in a URL, in LaTeX and on any file system."""
    safe = "/".join(re.sub(r"[^\w.-]|^\.|^$", "-", part, flags=re.A) for part in case_id.split("/"))
    return safe if safe == case_id else f"{safe}-{zlib.crc32(ascii(case_id).encode()):08x}"


def for_csv(text: str) -> str:
    """A cell that no spreadsheet runs as a formula."""
    text = printable(text)
    formula = text.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(text)
    return f"'{text}" if formula else text


def for_markdown(text: str) -> str:
    """One line with no markup, which may stand in a table's cell."""
    text = re.sub(r"([\\`*_\[\]|~$#!@:])", r"\\\1", " ".join(printable(text).split()))
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def for_latex(text: str) -> str:
    """Plain ASCII that pdfLaTeX sets as this text, with no package beyond its kernel."""
    latex = "".join(map(_latex_character, unicodedata.normalize("NFC", printable(text))))
    return _RAISED_RUN.sub(lambda run: run[0].replace("}\\textsuperscript{", ""), latex)


def _latex_character(character: str) -> str:
    if character in _LATEX_TEXT:
        return _LATEX_TEXT[character]
    if character in _LATEX_MATH:
        return f"${_LATEX_MATH[character]}$"
    if character.isascii():
        return character
    if ("α" <= character <= "ω" and character not in "ος") or character in _GREEK_CAPITALS:
        name = unicodedata.name(character).split()[-1].lower().replace("lamda", "lambda")
        return f"$\\{name.capitalize() if character.isupper() else name}$"
    form, *codes = unicodedata.decomposition(character).split() or [""]
    if form in ("<super>", "<sub>"):
        inner = "".join(_latex_character(chr(int(code, 16))) for code in codes)
        return f"\\text{form[1:-1]}script{{{inner}}}"
    if len(codes) == 1 and form[0] != "<" and (mark := chr(int(codes[0], 16))) in _ACCENTS:
        return f"\\{_ACCENTS[mark]}{{{_latex_character(chr(int(form, 16)))}}}"
    return f"{{[}}U+{ord(character):04X}{{]}}"
