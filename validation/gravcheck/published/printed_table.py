"""A table of a paper, recomputed to its printed digits by a public function of topograv."""

import importlib
from decimal import Decimal, InvalidOperation
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from gravcheck.catalogue.case import Context, Section, Staged
from gravcheck.scoring.outcome import Check, Discrepancy, Table
from gravcheck.truth import tabulated
from topograv.core.arrays import BoolArray, FloatArray
from topograv.core.choices import require_choice
from topograv.core.constants import Constants
from topograv.core.errors import InputError

_PACKAGES = ("topograv.bodies", "topograv.reductions")
_LARGEST_LISTED = 40  # cells of one block that are shown one a row


class Call(Section):
    """A function of ``topograv.bodies`` or ``topograv.reductions``, and its fixed arguments."""

    function: str
    arguments: dict[str, float | str] = {}


class Block(Call):
    """Printed values of one quantity.

    Attributes:
        output: The column or the field of the function's result.
        factor: Turns that into the printed unit and sign.
        rows: Arguments that change from row to row.
        columns: Those that change from column to column.
        less: A call whose output is subtracted.
        relative: Whether the difference is then divided by what was subtracted.
        printed: One text a row, with the values as printed between blanks. ``?`` is a cell
            that cannot be read. A value that ends in ``?`` is one that the scan is thought to
            have misread. Neither is compared with topograv.
        noise: Rounding noise of the paper's own arithmetic, allowed beyond half a last digit.
        confirm: Whether to compare every cell with ``gravcheck.truth.tabulated`` too.
        evidence: Why the printed values are wrong. They are then not the truth.
        explained_by: The function of ``tabulated`` that gives the wrong values.
    """

    name: str
    output: str
    unit: str
    factor: float = 1.0
    rows: dict[str, list[float]] = {}
    columns: dict[str, list[float]] = {}
    less: Call | None = None
    relative: bool = False
    printed: list[str] = Field(min_length=1)
    noise: float = Field(default=0.0, ge=0)
    confirm: bool = False
    evidence: str | None = None
    explained_by: str | None = None

    @model_validator(mode="after")
    def _rectangular(self) -> Self:
        widths = {len(row.split()) for row in self.printed} | set(map(len, self.columns.values()))
        if len(widths) > 1 or any(len(v) != len(self.printed) for v in self.rows.values()):
            raise ValueError(f"the printed values of {self.name} do not fit its rows and columns")
        if not self.reading()[2].any():
            raise ValueError(f"{self.name} has no legible value")
        return self

    @property
    def cells(self) -> np.ndarray:
        """The printed texts."""
        return np.array([row.split() for row in self.printed])

    def reading(self) -> tuple[FloatArray, FloatArray, BoolArray]:
        """The printed numbers, half a unit of their last digits, and which are trusted."""
        try:
            numbers = [Decimal(text.rstrip("?") or "nan") for text in self.cells.flat]
        except InvalidOperation:
            raise ValueError(f"a printed value of {self.name} is not a number") from None
        halves = [0.5 * 10.0 ** int(n.as_tuple().exponent) if n.is_finite() else 0 for n in numbers]
        values, half = (np.array(a, float).reshape(self.cells.shape) for a in (numbers, halves))
        return values, half, ~np.char.endswith(self.cells, "?")

    def varied(self) -> dict[str, FloatArray]:
        """The arguments that change, with a value for each cell."""
        shaped = {key: np.array(values)[:, None] for key, values in self.rows.items()}
        shaped |= {key: np.array(values) for key, values in self.columns.items()}
        return {key: np.broadcast_to(values, self.cells.shape) for key, values in shaped.items()}

    def ours(self, constants: Constants) -> FloatArray:
        """What topograv gives for each cell."""

        def evaluate(call: Call) -> FloatArray:
            arguments = call.arguments | self.varied()
            result = _public(call.function)(**arguments, constants=constants)
            values = np.asarray(getattr(result, self.output))
            return np.resize(values, self.cells.shape)

        return self._combined(evaluate)

    def independent(self, constants: Constants, function: str | None = None) -> FloatArray:
        """What the judge's own formulas give for each cell."""
        physics = {"G": constants.G, "R": constants.radius, "rho": constants.crust_density}

        def evaluate(call: Call) -> FloatArray:
            name, varied = function or call.function, self.varied()
            if not hasattr(tabulated, name):
                raise InputError(f"gravcheck has no formula of its own for {name}")
            values = np.empty(self.cells.shape)
            for cell in np.ndindex(values.shape):
                own = {key: float(array[cell]) for key, array in varied.items()}
                result = getattr(tabulated, name)(**call.arguments, **own, **physics)
                values[cell] = result[self.output]
            return values

        return self._combined(evaluate)

    def _combined(self, evaluate: Any) -> FloatArray:
        values = evaluate(self)
        if self.less is not None:
            other = evaluate(self.less)
            values = (values - other) / (other if self.relative else 1)
        return self.factor * values


class PrintedTable(Staged[list[FloatArray]]):
    """Each legible value must come out within half a unit of its last digit."""

    blocks: list[Block] = Field(min_length=1)

    def measure(self, context: Context) -> list[FloatArray]:
        return [block.ours(self.physics) for block in self.blocks]

    def check(self, found: list[FloatArray]) -> list[Check]:
        return [c for pair in zip(self.blocks, found, strict=True) for c in self._checks(*pair)]

    def remark(self, found: list[FloatArray]) -> list[str]:
        return [note for block in self.blocks for note in _unread(block)]

    def show(self, found: list[FloatArray]) -> list[Table]:
        listed, grids = [], []
        for index, (block, ours) in enumerate(zip(self.blocks, found, strict=True), 1):
            if block.cells.size <= _LARGEST_LISTED:
                listed += _listed(block, ours)
            else:
                grids.append(_grid(block, ours, f"block-{index}"))
        columns = ["Quantity", "At", "Unit", "Printed", "topograv"]
        table = Table(name="values", title="Printed and recomputed", columns=columns, rows=listed)
        return [table, *grids] if listed else grids

    def _checks(self, block: Block, ours: FloatArray) -> list[Check]:
        printed, half, trusted = block.reading()
        allowed = half + block.noise

        def compare(name: str, values: FloatArray, truth: FloatArray, where: BoolArray) -> Check:
            """The cell that uses most of its allowance. Infinities must be equal."""
            with np.errstate(invalid="ignore"):
                error = np.where(values == truth, 0, np.abs(values - truth))
            limit = np.where(allowed > 0, allowed, allowed.max() or 1.0)
            cell = np.unravel_index(np.argmax(np.where(where, error / limit, -1)), error.shape)
            pair = {"value": values[cell], "truth": truth[cell]} if np.isfinite(truth[cell]) else {}
            return Check(
                name=name, error=error[cell], tolerance=limit[cell], unit=block.unit, **pair
            )

        checks = [] if block.evidence else [compare(block.name, ours, printed, trusted)]
        if block.confirm or block.evidence:
            truth, everywhere = block.independent(self.physics), np.ones_like(trusted)
            checks.append(compare(f"{block.name}, in multiple precision", ours, truth, everywhere))
        if block.evidence:
            worst = compare(block.name, printed, truth, trusted)
            if worst.passed or worst.value is None:
                raise InputError(f"{block.name} is said to be misprinted, but print is right")
            cell = (printed == worst.value) & (truth == worst.truth)
            flaw = Discrepancy(printed=worst.value, evidence=block.evidence)
            shown = compare(block.name, ours, truth, cell)
            checks.append(shown.model_copy(update={"discrepancy": flaw}))
        if block.explained_by:
            faulty = block.independent(self.physics, block.explained_by)
            checks.append(compare(f"{block.name}, by the faulty formula", faulty, printed, trusted))
        return checks


def _public(name: str) -> Any:
    homes = {n: home for home in map(importlib.import_module, _PACKAGES) for n in home.__all__}
    require_choice(name, homes, "function")
    return getattr(homes[name], name)


def _like(value: float, printed: str) -> str:
    """A value in the notation of a printed one, with one more digit."""
    mantissa, _, exponent = printed.rstrip("?").lower().partition("e")
    decimals = len(mantissa.partition(".")[2]) + 1
    if exponent:
        return f"{value / 10.0 ** int(exponent):.{decimals}f}e{exponent}"
    return f"{value + 0.0:.{decimals}f}" if mantissa else f"{value:.8g}"


def _listed(block: Block, ours: FloatArray) -> list[list[Any]]:
    varied = block.varied()
    return [
        [
            block.name,
            ", ".join(f"{key} {values[cell]:g}" for key, values in varied.items()),
            block.unit,
            str(text),
            _like(float(ours[cell]), text),
        ]
        for cell, text in np.ndenumerate(block.cells)
    ]


def _grid(block: Block, ours: FloatArray, name: str) -> Table:
    """The recomputed table, with the printed value beside each that rounds otherwise."""
    printed, half, _ = block.reading()
    decimals = max(0, round(-np.log10(2 * half.max())))
    (down, levels), (across, heads) = (next(iter(d.items())) for d in (block.rows, block.columns))
    texts = np.char.mod(f"%.{decimals}f", ours).astype(object)
    differs = np.abs(ours - printed) > half + block.noise
    texts[differs] += [f" ({text})" for text in block.cells[differs]]
    return Table(
        name=name,
        title=f"{block.name} ({block.unit})",
        caption="As topograv gives it. Where the paper has another value, that is in brackets.",
        columns=[f"{down} \\ {across}", *(f"{head:g}" for head in heads)],
        rows=[[f"{level:g}", *row] for level, row in zip(levels, texts, strict=True)],
    )


def _unread(block: Block) -> list[str]:
    blank, trusted = int(np.sum(block.cells == "?")), int(block.reading()[2].sum())
    if trusted == block.cells.size:
        return []
    return [
        f"{block.name}: {trusted} of {block.cells.size} cells are compared with print. In our "
        f"scanned copy {blank} cannot be read, and {block.cells.size - trusted - blank} more, "
        "marked with ?, disagree in a way that we take for a fault of the scan."
    ]


KIND = PrintedTable
