"""The faults that topograv's arithmetic can have, and a copy of topograv with some wired in.

Arithmetic counts as physics where its value can flow into a result. Left out are the modules
that read, write, label and schedule, and every expression that only feeds a message, a
comparison, an index or a count. What only chooses the effort is marked, from ``choices.toml``.
"""

import ast
import re
import shutil
import tomllib
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path
from typing import Any

SOURCE = Path(__file__).resolve().parents[2] / "refimpl" / "topograv"

_NO_PHYSICS = (
    *("cli/*", "io/*", "*/config.py", "satellite/ephemeris.py", "spectral/icgem.py"),
    *(f"core/{name}.py" for name in ("axes", "coverage", "rounding", "compiled/simd")),
    *(f"effects/{name}.py" for name in ("checkpoint", "cluster", "progress", "region", "tiles")),
    # These choose how the work is done, and any choice must give the same answer.
    *(f"integrators/{name}.py" for name in ("auto", "normals/orders")),
    *(f"integrators/octree/{name}.py" for name in ("nodes", "ordering", "pool")),
    *(f"mosaics/{name}.py" for name in ("blocks", "planning")),
)
_STEERING_CALLS = {"warn", "range", "int", "round", "ceil", "floor", "slice", "searchsorted"}
_STEERING_TYPES = re.compile(r"(tuple|list|int|bool|str|slice|IntArray|BoolArray|[][,. ])+")
_STEERING_PARTS = {"test", "slice", "ifs", "annotation", "returns", "decorator_list"}
_CHOICES = tomllib.loads(Path(__file__).with_name("choices.toml").read_text("utf-8"))
_FEEDS = "It only feeds a choice of effort."
_GUARD = 1e-20  # a smaller constant that is added only keeps a zero out of a divisor

CHANGES = {"sign": (-1, 0), "doubled": (2, 0), "term dropped": (0, 0), "factor dropped": (0, 1)}
"""The gain and the offset of each kind of fault."""


@dataclass(frozen=True)
class Site:
    """One fault: a change to one side of an operation.

    Attributes:
        file: Its path inside topograv.
        span: The operation's first line and column, and its last.
        side: ``left``, ``right``, ``operand`` or ``value``, as Python's syntax tree names it.
        choice: What it chooses, if it only chooses how the work is done.
    """

    file: str
    function: str
    span: tuple[int, ...]
    side: str
    change: str
    operation: str
    operand: str
    choice: str = ""


def sites() -> list[Site]:
    """Every fault, in the order of the source."""
    trees = {
        path.relative_to(SOURCE).as_posix(): ast.parse(path.read_text("utf-8"))
        for path in sorted(SOURCE.rglob("*.py"))
    }
    physics = {id(node) for *_, node in _operations(trees, _CHOICES)}
    found = []
    for file, name, node in _operations(trees, {}):
        choice = "" if id(node) in physics else _CHOICES.get(file, {}).get("why", _FEEDS)
        for side, change in _changes(node):
            texts = ast.unparse(node), ast.unparse(getattr(node, side))
            found.append(Site(file, name, _span(node), side, change, *texts, choice))
    return found


def _operations(
    trees: Mapping[str, ast.Module], choices: Mapping[str, Mapping[str, Any]]
) -> Iterator[tuple[str, str, ast.AST]]:
    """The nodes that reach a result other than through some choices, with file and function."""
    calls: dict[str, set[str]] = defaultdict(set)
    for file, listed in choices.items():
        calls[file.split("/")[0]].update(listed.get("functions", ()))
    nodes = {}
    for file, tree in trees.items():
        own = choices.get(file, {})
        for name, function in _functions(tree):
            chooses = name.split(".")[-1] in own.get("functions", ())
            if not (chooses or any(fnmatch(file, pattern) for pattern in _NO_PHYSICS)):
                ends = calls[file.split("/")[0]], own.get("variables", ())
                nodes[file, name] = flowing(function, *ends)
    # A private function that is only ever called to steer does no more than steer.
    used = _names(node for listed in nodes.values() for node in listed)
    used |= _names(
        node
        for tree in trees.values()
        for statement in tree.body
        if isinstance(statement, ast.Assign | ast.AnnAssign)
        for node in ast.walk(statement)
    )
    for (file, name), flow in nodes.items():
        last = name.split(".")[-1]
        if last in used or not re.match("_[a-z]", last):
            yield from ((file, name, node) for node in flow)


def wired_copy(faults: Mapping[int, Site], folder: Path) -> Path:
    """Copy topograv with the faults wired to their switches. Return the folder to import from."""
    package = folder / "refimpl" / "topograv"
    shutil.copytree(SOURCE, package)  # with numba's cache, for the kernels that stay as they are
    (folder / "datasets").symlink_to(SOURCE.parents[1] / "datasets")
    for file in {site.file for site in faults.values()}:
        own = {number: site for number, site in faults.items() if site.file == file}
        tree = ast.parse((package / file).read_text("utf-8"))
        _Wiring(own).visit(tree)
        futures = sum(getattr(node, "module", "") == "__future__" for node in tree.body)
        tree.body.insert(1 + futures, ast.parse("from audit import switch as _switch").body[0])
        (package / file).write_text(ast.unparse(ast.fix_missing_locations(tree)), "utf-8")
    return package.parent


def _functions(node: ast.AST, prefix: str = "") -> Iterator[tuple[str, ast.FunctionDef]]:
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.FunctionDef):
            yield prefix + child.name, child
        elif isinstance(child, ast.ClassDef):
            yield from _functions(child, f"{prefix}{child.name}.")


def _names(nodes: Iterable[ast.AST]) -> set[str]:
    return {getattr(node, "id", "") or getattr(node, "attr", "") for node in nodes}


def flowing(
    function: ast.FunctionDef, calls: Collection[str] = (), variables: Collection[str] = ()
) -> list[ast.AST]:
    """The nodes whose value can reach what a function returns, stores or passes on.

    A value that only goes into one of ``calls`` or ``variables`` reaches nothing.
    """
    read = {argument.arg for argument in function.args.args}  # a caller sees its arrays change
    while True:
        nodes = list(_walk(function, read - set(variables), {*_STEERING_CALLS, *calls}))
        names = {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Load)}
        if names <= read:
            return nodes
        read |= names


def _walk(
    node: ast.AST, read: set[str], ends: set[str], steering: bool = False
) -> Iterator[ast.AST]:
    match node:
        case ast.Raise() | ast.Assert() | ast.Compare() | ast.JoinedStr():
            return
        case ast.Call(func=f) if ast.unparse(f).split(".")[-1] in ends:
            return
        case ast.Return() if steering:
            return
        case ast.FunctionDef(returns=returns):
            steering = bool(returns and _STEERING_TYPES.fullmatch(ast.unparse(returns)))
        case ast.Assign(targets=[ast.Tuple(elts=parts)], value=ast.Tuple(elts=values)) if len(
            parts
        ) == len(values):
            for part, value in zip(parts, values, strict=True):
                yield from _walk(ast.Assign([part], value), read, ends, steering)
            return
        case ast.Assign(targets=[target]) | ast.AugAssign(target=target):
            parts = target.elts if isinstance(target, ast.Tuple) else [target]
            if all(isinstance(part, ast.Name) and part.id not in read for part in parts):
                return
    yield node
    for field, value in ast.iter_fields(node):
        for child in value if isinstance(value, list) else [value]:
            if isinstance(child, ast.AST) and field not in _STEERING_PARTS:
                yield from _walk(child, read, ends, steering)


def _changes(node: ast.AST) -> list[tuple[str, str]]:
    second = "value" if isinstance(node, ast.AugAssign) else "right"
    match node:
        case ast.BinOp(op=ast.Add(), right=ast.Constant(value=float(term))) if term < _GUARD:
            return []
        case ast.BinOp(op=ast.Mult(), left=ast.Constant(value=0)):  # zeros in some shape
            return []
        case ast.UnaryOp(op=ast.USub(), operand=operand) if not isinstance(operand, ast.Constant):
            return [("operand", "sign")]
        case ast.BinOp(op=ast.Add() | ast.Sub()) | ast.AugAssign(op=ast.Add() | ast.Sub()):
            return [(second, "sign"), (second, "term dropped")]
        case ast.BinOp(op=ast.Mult() | ast.Div()) | ast.AugAssign(op=ast.Mult() | ast.Div()):
            return [(second, "doubled"), (second, "factor dropped")]
        case ast.BinOp(op=ast.Pow()):
            return [("right", "doubled")]
    return []


def _span(node: ast.AST) -> tuple[int, ...]:
    keys = ("lineno", "col_offset", "end_lineno", "end_col_offset")
    return tuple(getattr(node, key, -1) for key in keys)


class _Wiring(ast.NodeTransformer):
    def __init__(self, faults: Mapping[int, Site]) -> None:
        self._faults = faults

    def visit(self, node: ast.AST) -> ast.AST:
        result = self.generic_visit(node)
        if not isinstance(node, ast.BinOp | ast.UnaryOp | ast.AugAssign):
            return result
        for number, site in self._faults.items():
            if site.span == _span(node):
                changed = _call("operand", getattr(node, site.side), number)
                if isinstance(node, ast.AugAssign):
                    changed = _call("seen", changed, number)
                else:
                    result = _call("seen", result, number)
                setattr(node, site.side, changed)
        return result


def _call(name: str, value: ast.AST, number: int) -> ast.Call:
    function = ast.parse(f"_switch.{name}", mode="eval").body
    return ast.Call(function, [value, ast.Constant(number)], [])  # type: ignore[list-item]
