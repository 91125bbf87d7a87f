"""What MkDocs makes from the code: the front page, and the reference of commands and functions."""

import importlib
import inspect
import json
import re
from pathlib import Path

import typer
from mkdocs.structure.files import File

ROOT = Path(__file__).parents[2]
_SURFACE = json.loads((ROOT / "validation" / "tests" / "public_surface.json").read_text())
_NAMES = [name.rpartition(".") for name in _SURFACE if " " not in name]
_PACKAGES = sorted({package for package, _, _ in _NAMES}, key=lambda name: (name[0] != "t", name))
_BESIDE = {"LICENSE": "licence.txt", "CITATION.cff": "citation.txt"}


def on_config(config):
    reference = next(part["Reference"] for part in config.nav if "Reference" in part)
    listed = next(part["Python"] for part in reference if "Python" in part)
    listed += [{package: f"reference/python/{package}.md"} for package in _PACKAGES]


def on_files(files, config):
    front = (ROOT / "README.md").read_text("utf-8").replace("](docs/", "](")
    for name, copy in _BESIDE.items():
        front = front.replace(f"]({name})", f"]({copy})")
        files.append(File.generated(config, copy, abs_src_path=str(ROOT / name)))
    files.append(File.generated(config, "index.md", content=front))
    for package in _PACKAGES:
        page = _package_page(package)
        files.append(File.generated(config, f"reference/python/{package}.md", content=page))


def on_page_markdown(markdown, **_):
    from gravcheck.cli import app
    from topograv.cli import make_app

    programs = {"topograv": make_app, "gravcheck": lambda: app}
    return re.sub(
        r"<!-- commands of (\w+) -->",
        lambda name: _commands(name[1], programs[name[1]]()),
        markdown,
    )


def on_page_content(html, **_):
    """Docstrings mark names with Sphinx's roles, which Markdown would print."""
    return re.sub(r":(?:func|class|meth|mod|data|attr):(<code>)~?", r"\1", html)


def _package_page(package: str) -> str:
    module = importlib.import_module(package)
    parts = [f"# {package}", inspect.getdoc(module) or ""]
    for name in (name for home, _, name in _NAMES if home == package):
        value = getattr(module, name)
        if inspect.isclass(value) or inspect.isfunction(value):
            parts.append(f"::: {value.__module__}.{value.__name__}")
        else:
            shown = ", ".join(f"`{item}`" for item in value) if hasattr(value, "__len__") else value
            parts.append(f"## `{name}`\n\n{shown}")
    return "\n\n".join(parts)


def _commands(program: str, app: typer.Typer) -> str:
    parts = []
    for name, command in typer.main.get_command(app).commands.items():
        rows = ["| Argument | Default | Meaning |", "|---|---|---|"]
        for flag in command.params:
            takes = "" if getattr(flag, "is_flag", False) else flag.metavar or "VALUE"
            option = flag.opts[0].startswith("-")
            words = (
                " ".join([" / ".join(flag.opts + flag.secondary_opts), takes])
                if option
                else flag.metavar or flag.name.upper()
            )
            default = "" if flag.default in (None, False, "") else f"`{flag.default}`"
            text = (flag.help or "") + " Can be repeated." * (
                flag.multiple and "epeat" not in (flag.help or "")
            )
            cells = [
                f"`{words.strip()}`",
                "required" if flag.required else default,
                text.replace("|", "&#124;").replace("*", "&#42;"),
            ]
            rows.append(f"| {' | '.join(cells)} |")
        parts += [f"### {program} {name}", inspect.cleandoc(command.help or ""), "\n".join(rows)]
    return "\n\n".join(parts)
