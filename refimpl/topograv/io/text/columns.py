"""Which column of a table is which."""

import re
from collections.abc import Sequence

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.errors import InputError
from topograv.io.doubts import option
from topograv.io.text.headings import find_column, heading


def apply_names(
    header: Sequence[str] | None, width: int, columns: str | Sequence[str]
) -> tuple[list[str], dict[str, int]]:
    """The names of a table's columns under the option ``columns``, and the roles it assigns.

    The option lists the columns in order (``lat,lon,height``), or assigns roles to some
    headings (``height=H``). A unit in brackets after either overrules the heading's.
    """
    items = [item.strip() for item in (columns.split(",") if isinstance(columns, str) else columns)]
    names = list(header) if header else unnamed(0, width)
    if not any("=" in item for item in items):
        if len(items) > width:
            raise InputError(f"{len(items)} columns were named, but the table has {width}")
        listed = items + (names[len(items) :] if header else unnamed(len(items), width))
        roles = {role: _listed(items, role) for role in ("lon", "lat", "height")}
        # A unit in the file's own heading still holds.
        for index in roles.values():
            if index is not None and header and not heading(listed[index]).unit:
                unit = heading(header[index]).unit
                listed[index] += f" ({unit})" if unit else ""
        return listed, {role: index for role, index in roles.items() if index is not None}
    assigned = {}
    for item in items:
        role, _, name = (part.strip() for part in item.partition("="))
        with_unit = None if name in names else re.fullmatch(r"(.+?)\s*(\([^()]*\))", name)
        if (name := with_unit[1] if with_unit else name) not in names:
            raise InputError(f"{item!r} names no column; there are {', '.join(names)}")
        assigned[role] = names.index(name)
        if with_unit:
            names[assigned[role]] = f"{role} {with_unit[2]}"
    return names, assigned


def _listed(items: Sequence[str], role: str) -> int | None:
    """The column with a role. If several could have it, that is for the table's reader."""
    try:
        return find_column(items, role)
    except InputError:
        return None


def unnamed(start: int, stop: int) -> list[str]:
    """Names for the columns that have none, by their place."""
    return [f"column{index + 1}" for index in range(start, stop)]


def require_column(names: Sequence[str], assigned: dict[str, int], wanted: str) -> int:
    """The index of a column that must be there."""
    index = assigned.get(wanted)
    if index is None:
        free = ["" if i in assigned.values() else name for i, name in enumerate(names)]
        index = find_column(free, wanted)
    if index is None:
        raise InputError(
            f"none of the columns {', '.join(filter(None, names))[:200]} is known as the {wanted}; "
            f"say which is with {option('columns', f'{wanted}=NAME')}"
        )
    return index


def coordinate_order(first: FloatArray, second: FloatArray, rest: str) -> list[str]:
    """Name two columns without headings, if only one of them can be the latitude."""
    reach = [np.nanmax(np.abs(column), initial=0) for column in (first, second)]
    if min(reach) <= 90 < max(reach) <= 360 and max(reach) > 90.001:
        return ["lon", "lat"] if reach[0] > reach[1] else ["lat", "lon"]
    raise order_unknown(rest)


def order_unknown(rest: str) -> InputError:
    """The refusal of a table whose coordinates have no headings."""
    return InputError(
        "no header tells the latitude from the longitude; name the columns with "
        f"{option('columns', f'lon,lat{rest}')} or {option('columns', f'lat,lon{rest}')}"
    )
