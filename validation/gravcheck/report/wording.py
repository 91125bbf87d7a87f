"""The names that a program takes, such as ``v_u`` and ``helmert2``, in a journal's words."""

import re

from gravcheck.scoring.outcome import Maps, Plot, Table

_SIDES = {"n": "north", "e": "east", "u": "up"}

# Each of these is no word of ordinary prose, and so is replaced wherever it stands.
_NAMES = {
    "v": "potential",
    **{f"v_{key}": f"{side}ward attraction" for key, side in _SIDES.items()},
    **{f"v_{a}{b}": f"{_SIDES[a]}–{_SIDES[b]} gradient" for a, b in ("nn", "ee", "ne", "nu", "eu")},
    **dict.fromkeys(("v_uu", "V_zz"), "vertical gradient"),
    "v_aa": "along-track gradient",
    "v_cc": "cross-track gradient",
    "v_rr": "radial gradient",
    "v_ac": "along–cross gradient",
    "v_ar": "along–radial gradient",
    "v_cr": "cross–radial gradient",
    "xi": "deflection ξ",
    "eta": "deflection η",
    **{name: name.upper() for name in ("dte", "pite")},
    "helmert1": "Helmert's first method",
    "helmert2": "Helmert's second method",
    "airy": "Airy",
    "pratt": "Pratt",
    "airy-pratt": "Airy–Pratt",
    "vening-meinesz": "Vening Meinesz",
    "flat-prism": "flat-Earth prisms",
    "macmillan": "MacMillan's series",
    "point-mass": "point masses",
    "mass-line": "mass lines",
    "taylor": "Taylor's series",
    "gauss": "Gauss–Legendre",
    "prism-tesseroid": "prisms and tesseroids",
    "shell-roughness": "shell and roughness",
    "infinite-plate": "infinite plate",
    "simplified-cap": "simplified cap",
    "central-block": "central block",
    "squared-heights": "squared heights",
    "baeschlin": "Baeschlin",
    "grushinsky": "Grushinsky",
    "moritz": "Moritz",
    "wichiencharoen": "Wichiencharoen",
    "wichiencharoen-split": "Wichiencharoen, split",
    "wichiencharoen-rapp": "Wichiencharoen with Rapp's table",
    **{f"rapp-{n}": f"Rapp's model {n}" for n in (1, 2, 3)},
    **{f"martinec-{n}": f"Martinec and Vaníček's eq. {n}" for n in (32, 38, 41, 43, 50)},
    "heck-51": "Heck's formula",
    "ussa76": "US Standard Atmosphere",
    "newton": "Newton's integral",
    "fft": "FFT",
}
# These are ordinary words too, and are names only where they make up a whole label or option.
_LABELS = {
    "prism": "tilted prisms",
    "radial": "Gauss lines",
    "site": "SITE",
    "rtm": "RTM",
    "cell": "cell set to the station",
    "keep": "station and cell kept",
    "move": "station moved to the cell",
}
_GLOSSES = {
    r"\bDTE\b": "DTE: direct topographic effect.",
    r"\bPITE\b": "PITE: primary indirect topographic effect.",
    r"\bSITE\b": "SITE: secondary indirect topographic effect.",
    r"\bRTM\b": "RTM: residual terrain modelling.",
    r"\(E\)|\bin E\b": "1 E = 10⁻⁹ s⁻².",
    r"(?im)(^|, )fast(,|$)": "“Direct” and “fast” are topograv's rigorous integrators, cell by "
    "cell and by a tree.",
    r"(?m), (standard|reference)$": "The standard accuracy is 1 µGal, and the reference one "
    "0.01 µGal.",
}

# A name, perhaps with options, that is no part of a path, a flag, a file's name or a formula.
_TOKEN = re.compile(
    r"(?<![\w/.'’=`-])(?<!/ )([A-Za-z][\w-]*)(?::(\w+=[\w.:=-]*\w(?:,\w+=[\w.-]*\w)*))?"
    r"(?![\w/'’=`-]|\.\w)"
)
# The start of a label that is prose, and neither a program's name, a unit nor a symbol.
_ORDINARY = re.compile(
    r"(?!topograv|gravcheck|py|geoidlab|[km]gal)([a-z]{3,}\b(?![/.²])|(an?|at|in|no|of|on) \w\w)"
)


def in_words(text: str) -> str:
    """A text with its names spelled out. What stands between backticks is left as it is."""

    def spelled(found: re.Match[str]) -> str:
        name, options = found[1], found[2]
        if name not in _NAMES and re.fullmatch(r"[a-z]{3,}(_[a-z]{3,})+", name):
            return " ".join((_NAMES | {"site": "SITE"}).get(part, part) for part in name.split("_"))
        if not options:
            return _NAMES.get(name, name)
        pairs = (option.split("=", 1) for option in options.split(","))
        listed = ", ".join(f"{key.replace('_', ' ')}: {whole_name(value)}" for key, value in pairs)
        return f"{whole_name(name)} ({listed})"

    parts = text.split("`")
    parts[::2] = [_TOKEN.sub(spelled, part) for part in parts[::2]]
    return "".join(parts) if len(parts) % 2 else "`".join(parts)


def label(text: str) -> str:
    """A heading, a curve's name or a cell in words, with a capital unless it is a name."""
    first, comma, rest = text.partition(", ")
    name, bracket, unit = first.partition(" (")
    words = in_words(_LABELS.get(name, name) + bracket + unit + comma + rest)
    ordinary = _ORDINARY.match(words)
    return words[0].upper() + words[1:] if ordinary and not re.match(r"`|\S*/", text) else words


def for_readers(exhibit: Table | Plot | Maps) -> Table | Plot | Maps:
    """An exhibit in words, with its abbreviations explained at the end of its caption."""
    texts = [exhibit.caption]

    def put(text: str) -> str:
        texts.append(label(text))
        return texts[-1]

    def relabelled(items: list, key: str) -> list:
        return [item.model_copy(update={key: put(getattr(item, key))}) for item in items]

    changes: dict = {"title": put(exhibit.title)}
    if isinstance(exhibit, Table):
        changes["columns"] = [put(heading) for heading in exhibit.columns]
        changes["rows"] = [[put(c) if isinstance(c, str) else c for c in r] for r in exhibit.rows]
    elif isinstance(exhibit, Plot):
        changes |= {"x_label": put(exhibit.x_label), "y_label": put(exhibit.y_label)}
        changes["x_ticks"] = [put(name) for name in exhibit.x_ticks]
        changes["series"] = relabelled(exhibit.series, "label")
    else:
        changes["panels"] = relabelled(exhibit.panels, "title")
    glosses = [gloss for sign, gloss in _GLOSSES.items() if re.search(sign, "\n".join(texts))]
    caption = " ".join(filter(None, [in_words(exhibit.caption), *glosses]))
    return exhibit.model_copy(update=changes | {"caption": caption})


def whole_name(name: str) -> str:
    """A name in words, even if it is an ordinary word too."""
    return _LABELS.get(name) or in_words(name)
