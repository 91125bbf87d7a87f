"""A study's settings as a command to paste."""

import shlex
from pathlib import Path

from gravcheck.formats import make_folder
from gravcheck.studies import dems as grids
from gravcheck.studies.regional.survey import Survey
from gravcheck.studies.setup import JOBS, Setup
from gravcheck.user_files import UserFile
from topograv.cli.files import FileOption, GridFile, PointsFile
from topograv.io import write


def command_for(setup: Setup, survey: Survey, out: Path) -> tuple[str, list[str]]:
    """The ``topograv`` command that does a job at all the points.

    Averaged DEMs are written into ``out``. So are the points of a grid on the ground, which would
    otherwise move with the ground's shape.

    Returns:
        The command, to be run where the study was, and the names of the files written.
    """
    plan, written = survey.plan, []

    def stored(name: str, content: object) -> UserFile:
        make_folder(out)
        write(content, out / name)
        written.append(name)
        return UserFile(file=str(out / name))

    dems = plan.dem
    if setup.dems != survey.best.dems:
        dems = [
            stored(f"dem-{number}-{3600 * grids.step(dem):.3g}s.nc", dem.to_xarray())
            for number, dem in enumerate(setup.dems, 1)
        ]
    words = ["topograv", JOBS[plan.job].command, *_files("--dem", dems, GridFile)]
    flags = {key: getattr(plan, key) for key in ("region", "spacing", "height", "registration")}
    points = plan.points
    if points is None and plan.height in (None, "surface"):
        points, flags = stored("grid-points.csv", survey.table), {}
    words += _files("--points", [points], PointsFile)
    ellipsoidal = setup.geometry == "ellipsoidal"
    flags |= {
        "radius": f"{setup.radius:.9g}",
        "geometry": setup.geometry if ellipsoidal else None,
        "ellipsoid": setup.ellipsoid if ellipsoidal and setup.ellipsoid != "GRS80" else None,
        "ground": setup.ground if setup.ground != "blocks" else None,
        "method": setup.method if setup.method != "auto" else None,
        "density": plan.density if isinstance(plan.density, float) else None,
        **{key: getattr(plan, key) for key in ("density_gradient", "smoothing", "depth")},
        **dict(setup.options),
    }
    if JOBS[plan.job].model:
        flags["model"] = setup.model
    if setup.stations != ("keep" if JOBS[plan.job].model else "cell"):
        flags["stations"] = setup.stations
    if plan.job != "terrain-correction":
        flags["fields"] = ",".join(setup.fields)
    for key, value in flags.items():
        words += [] if value is None else [f"--{key.replace('_', '-')}", str(value)]
    words += _files("--density", [plan.density], GridFile) + _files("--land", [plan.land], GridFile)
    words += _files("--reference", plan.reference, GridFile)
    words += _files("--far-dem", plan.far_dem * (plan.job == "reduction"), GridFile)
    for name, value in plan.constants.items():
        words += ["--constant", f"{name}={value!r}"]
    return shlex.join([*words, "--out", "result.csv"]), written


def _files(flag: str, given: list, kind: type[FileOption]) -> list[str]:
    """Each file with its own flags after it."""
    forms = {form.lstrip("{}-"): form.format(flag) for form in kind.further}
    return [
        word
        for file in given
        if isinstance(file, UserFile)
        for pair in [(flag, file.file), *((forms[k], v) for k, v in file.options.items())]
        for word in pair
    ]
