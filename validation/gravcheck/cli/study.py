"""``gravcheck study``."""

import contextlib
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from gravcheck.cli.shared import say
from gravcheck.user_files import ResultsFile, UserFile
from topograv.cli import options
from topograv.cli.files import Density, FileOption, GridFile, Land
from topograv.cli.groups import Where, flag_groups
from topograv.core.errors import InputError, warn


def _flag(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


PlanFile = Annotated[
    Path | None,
    typer.Argument(metavar="[STUDY.toml]", help="A plan, such as the one beside every result."),
]
Dems = Annotated[list[GridFile] | None, "Heights: a grid file or a dataset. Repeat it for a nest."]
Job = Annotated[
    str | None, _flag("JOB", "terrain-correction (the default), field, reduction or rtm.")
]
Fields = Annotated[str | None, _flag("NAMES", "With commas. [default: the job's usual ones]")]
Target = Annotated[
    list[str] | None,
    _flag("[FIELD=]VALUE", "The error allowed, in the field's unit. [default: 0.1 mGal, 0.01 m]"),
]
Measure = Annotated[str | None, _flag("rms|max", "What the target limits. [default: rms]")]
Model = Annotated[str | None, _flag("MODEL", "The mass model of a field or a reduction.")]
Gradient = Annotated[str | None, _flag("B[,C]", "The density at the height h gains B h + C h².")]
Reference = Annotated[list[GridFile] | None, "For rtm, the mean surface."]
Smoothing = Annotated[str | None, _flag("FILTER", "For rtm, a filter such as gaussian:km=9.")]
FarDems = Annotated[list[GridFile] | None, "Heights beyond the radius. [default: etopo5]"]
SecondDem = Annotated[GridFile | None, "Another DEM of the region, for the heights' errors."]
HeightError = Annotated[float | None, _flag("M", "The standard deviation of the DEM's heights.")]
Correlation = Annotated[float | None, _flag("M", "Their correlation length. [default: 3 cells]")]
DensityError = Annotated[float | None, _flag("KG_M3", "The standard deviation of the density.")]
Factors = Annotated[str | None, _flag("NAMES", "Study only these, such as radius,resolution.")]
Sample = Annotated[int | None, _flag("N", "Study at most this many points. [default: 3000]")]
Seed = Annotated[int | None, _flag("N", "Of the sample and of the noise. [default: 0]")]
Progress = Annotated[bool, typer.Option(help="Whether to tell of each step, on standard error.")]


@flag_groups
def study(
    where: Where,
    out: Annotated[Path, _flag("DIR", "Where the report goes.")],
    plan: PlanFile = None,
    dem: Dems = None,
    radius: Annotated[float | None, _flag("KM", "How far the best model reaches.")] = None,
    job: Job = None,
    fields: Fields = None,
    target: Target = None,
    measure: Measure = None,
    results: Annotated[ResultsFile | None, "Your own program's results, to be scored."] = None,
    height_error: HeightError = None,
    height_correlation: Correlation = None,
    second_dem: SecondDem = None,
    density_error: DensityError = None,
    density: Density = None,
    density_gradient: Gradient = None,
    land: Land = None,
    ground_tolerance: options.GroundTolerance = None,
    model: Model = None,
    depth: options.Depth = None,
    reference: Reference = None,
    smoothing: Smoothing = None,
    far_dem: FarDems = None,
    constant: options.ConstantValues = None,
    factors: Factors = None,
    sample: Sample = None,
    seed: Seed = None,
    threads: options.Threads = None,
    progress: Progress = True,
) -> None:
    """Find which settings are enough for your own region, and what error to state.

    Writes an error budget, an uncertainty for each point, advice, and the files for a paper.
    Flags override the keys of a plan.
    """
    flags = dict(locals())
    from gravcheck.formats import make_folder, require_spare, sha256
    from gravcheck.report.study import prose
    from gravcheck.report.study.folder import FILES, write_study
    from gravcheck.studies.regional.plan import Plan
    from gravcheck.studies.regional.study import carry_out
    from topograv.core.method import available_threads

    if plan is None and (dem is None or radius is None):
        raise InputError(f"give {'--dem FILE' if dem is None else '--radius KM'}, or a study.toml")
    planned = Plan.read(plan, _keys(flags | vars(where)))
    inputs = planned.paths()
    require_spare([out / name for name in FILES], inputs)
    for path in (path for path in inputs if path.name in planned.sha256 and path.exists()):
        if planned.sha256[path.name] != sha256(path):
            warn(f"{path} has changed since {plan} was written")
    make_folder(out)

    def tell(line: str) -> None:
        if progress:
            print(f"gravcheck: {line}", file=sys.stderr, flush=True)

    findings = carry_out(planned, threads, tell)
    tell("the figures")
    command = ["gravcheck", *sys.argv[1:]]
    for fault in write_study(findings, out, jobs=threads or available_threads(), command=command):
        warn(f"a figure could not be drawn: {fault}")
    for line in filter(None, [prose.sampling(findings.survey), prose.verdict(findings)]):
        say(line)
    say(f"{prose.advised(findings)}\n  {(out / 'advice.sh').read_text('utf-8').strip()}")
    say(f"report: {out / 'index.html'}")


def _keys(flags: dict[str, Any]) -> dict[str, Any]:
    """The flags that were given, as the keys of a plan."""
    from gravcheck.studies.regional.plan import Plan

    def plain(value: Any) -> Any:
        if isinstance(value, list):
            return [plain(item) for item in value]
        return UserFile.model_validate(value) if isinstance(value, FileOption) else value

    keys = {k: plain(v) for k, v in options.given(**flags).items() if k in Plan.model_fields}
    for key in keys.keys() & {"fields", "factors"}:
        keys[key] = [name.strip() for name in keys[key].split(",") if name.strip()]
    if flags["constant"]:
        constants, usual = (vars(options.constants_from(c)) for c in (flags["constant"], None))
        keys["constants"] = {
            name: value for name, value in constants.items() if value != usual[name]
        }
    if "density" in keys:
        with contextlib.suppress(ValueError):
            keys["density"] = float(keys["density"].file)
    if targets := keys.pop("target", None):
        pairs = [text.rpartition("=")[::2] for text in targets]
        if any(name for name, _ in pairs) and not all(name for name, _ in pairs):
            raise InputError("give --target as one VALUE, or as FIELD=VALUE for each field")
        keys["target"] = dict(pairs) if pairs[0][0] else pairs[-1][1]
    return keys


COMMANDS = {"study": study}
