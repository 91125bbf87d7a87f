"""What a study is to do: the contents of ``study.toml``."""

import json
import os
from collections.abc import Container, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from gravcheck.formats import read_toml, validated
from gravcheck.studies.setup import JOBS, UNITS
from gravcheck.user_files import UserFile, user_files
from topograv.cli.files import GridFile
from topograv.core.choices import require_choice
from topograv.effects.quantities import as_quantities

FACTORS = (
    *("radius", "far-zone", "resolution", "geometry", "ground", "stations", "method", "model"),
    *("density", "heights"),
)

_TARGETS = {"mGal": 0.1, "m": 0.01, "m²/s²": 0.1, "″": 0.1, "E": 1.0}
_OWN_FIELDS = {
    "terrain-correction": ("terrain_correction", "bouguer", "gravity"),
    "reduction": ("dte", "pite", "site"),
}
_READ_BY = {"far_dem": "far-zone", "second_dem": "heights"}
_ONLY_FOR = {
    "model": ("field", "reduction"),
    "depth": ("field", "reduction"),
    "models": ("field", "reduction"),
    "reference": ("rtm",),
    "smoothing": ("rtm",),
    "below_mean": ("rtm",),
    "level": ("terrain-correction",),
}


def _listed(given: Any) -> Any:
    return given if isinstance(given, list) else [given]


Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]
Size = Annotated[float, Field(ge=0, allow_inf_nan=False)]
Files = Annotated[list[UserFile], BeforeValidator(_listed)]


class Plan(BaseModel):
    """The keys are the flags of ``gravcheck study``, and some more; the manual lists them.

    Attributes:
        radius: In kilometres.
        target: For all fields or by field, each in its own unit.
        height_error: The standard deviation of the DEMs' heights in metres, if it is known.
        height_correlation: The distance in metres over which those errors stay alike.
        density_error: The standard deviation of the density in kg/m³, if it is known.
        sample: The most points that are studied.
        sha256: The files' hashes when the study was made, by name.
    """

    model_config = ConfigDict(extra="forbid", frozen=True)

    version: Literal[1] = 1
    job: str = "terrain-correction"
    fields: list[str] = []
    dem: Files = Field(min_length=1)
    points: UserFile | None = None
    region: str | None = None
    spacing: str | float | None = None
    height: str | float | None = None
    registration: str | None = None
    radius: Positive
    target: Positive | dict[str, Positive] = {}
    measure: Literal["rms", "max"] = "rms"
    results: UserFile | None = None

    model: str | None = None
    depth: float | None = None
    density: float | UserFile | None = None
    density_gradient: str | None = None
    land: UserFile | None = None
    reference: Files = []
    smoothing: str | None = None
    below_mean: str | None = None
    level: str | None = None
    ground_tolerance: Size | None = None
    constants: dict[str, float] = {}
    geometry: Literal["ellipsoidal", "spherical"] = "ellipsoidal"
    ellipsoid: Literal["GRS80", "WGS84"] = "GRS80"
    ground: Literal["smooth", "bilinear", "blocks"] = "smooth"

    far_dem: Files = [UserFile(file="etopo5")]
    second_dem: UserFile | None = None
    height_error: Size | None = None
    height_correlation: Positive | None = None
    density_error: Size | None = None
    factors: list[str] = list(FACTORS)
    radii: list[Positive] = []
    coarsening: list[Annotated[int, Field(ge=2)]] = Field(default=[2, 4, 8, 16], min_length=1)
    methods: list[str] = []
    models: list[str] = []
    draws: int = Field(default=8, ge=2)
    sample: int = Field(default=3000, ge=1)
    method_sample: int | None = Field(default=None, ge=1)
    seed: int = Field(default=0, ge=0)
    sha256: dict[str, str] = {}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        require_choice(self.job, JOBS, "job")
        for key, jobs in _ONLY_FOR.items():
            if getattr(self, key) and self.job not in jobs:
                raise ValueError(f"{key} goes with the job {' or '.join(jobs)}, not {self.job}")
        if self.job == "rtm" and not (self.reference or self.smoothing):
            raise ValueError("the job rtm needs a mean surface: give reference or smoothing")
        for name in self.factors:
            require_choice(name, FACTORS, "factor")
        if any(radius >= self.radius for radius in self.radii):
            raise ValueError(f"each of radii must be less than the radius, {self.radius:g} km")
        for name in self.target if isinstance(self.target, dict) else ():
            require_choice(name, self.studied, "field for a target")
        if len(units := {UNITS[name] for name in self.studied}) > 1 and self._one_target:
            raise ValueError(
                f"one target cannot be in {' and in '.join(sorted(units))}; give one a field, "
                f"such as --target {self.studied[0]}={self.target:g}"
            )
        return self

    @property
    def _one_target(self) -> bool:
        return not isinstance(self.target, dict)

    @property
    def studied(self) -> tuple[str, ...]:
        """The fields, or the job's usual ones."""
        if not self.fields:
            return JOBS[self.job].fields
        if self.job not in _OWN_FIELDS:
            return tuple(as_quantities(self.fields))
        for name in self.fields:
            require_choice(name, _OWN_FIELDS[self.job], f"field of the job {self.job}")
        return tuple(dict.fromkeys(self.fields))

    @property
    def mass_model(self) -> str:
        """The model, or the job's usual one."""
        return self.model or JOBS[self.job].model or "topography"

    @property
    def targets(self) -> dict[str, float]:
        """For each field; by default 0.1 mGal, 1 cm, 0.1 m²/s², 0.1″ or 1 E."""
        if not isinstance(self.target, dict):
            return dict.fromkeys(self.studied, self.target)
        return {name: self.target.get(name, _TARGETS[UNITS[name]]) for name in self.studied}

    def files(self, factors: Container[str] = FACTORS) -> list[UserFile]:
        """The files that are read, if these factors are studied."""
        idle = [key for key, factor in _READ_BY.items() if factor not in factors]
        return list(user_files([value for key, value in self if key not in idle]))

    def paths(self, factors: Container[str] = FACTORS) -> list[Path]:
        """Where those files lie; of a pattern for tiles, each file that it matches."""
        named = (GridFile("", file.file).inputs_named() for file in self.files(factors))
        return list(dict.fromkeys(path for paths in named for path in paths))

    @classmethod
    def read(cls, path: Path | None, flags: Mapping[str, Any]) -> "Plan":
        """A file's plan, if there is a file, with some keys set anew.

        Raises:
            InputError: The file or a key is at fault.
        """
        stored = {} if path is None else read_toml(path)
        if "points" in flags or "region" in flags:
            grid = ("points", "region", "spacing", "height", "registration")
            stored = {key: value for key, value in stored.items() if key not in grid}
        if "job" in flags and flags["job"] != stored.get("job"):
            own = {"fields", "target", *_ONLY_FOR}
            stored = {key: value for key, value in stored.items() if key not in own}
        return validated(cls, stored | dict(flags), path or Path("the study"))

    def as_toml(self, folder: Path, hashes: Mapping[str, str]) -> str:
        """Every key that has a value, for a file in ``folder``."""

        def text(value: Any) -> str:
            if isinstance(value, UserFile):
                name = _seen_from(folder, value.file)
                return text({"file": name, **value.options} if value.options else name)
            if isinstance(value, dict):
                return "{ " + ", ".join(f"{k} = {text(v)}" for k, v in value.items()) + " }"
            if isinstance(value, list):
                return f"[{', '.join(map(text, value))}]"
            return json.dumps(value, ensure_ascii=False)

        settled = {"fields": list(self.studied), "target": self.targets, "sha256": None}
        keys = {k: v for k, v in (dict(self) | settled).items() if v not in (None, [], {})}
        lines = ["# Repeat this study with: gravcheck study study.toml --out DIR"]
        lines += [f"{key} = {text(value)}" for key, value in keys.items()]
        lines += ["", "[sha256]", *(f"{text(name)} = {text(h)}" for name, h in hashes.items())]
        return "\n".join(lines) + "\n"


def _seen_from(folder: Path, name: str) -> str:
    """A path that still leads to a file near the folder if both are moved together."""
    from topograv.io.datasets import grid_names

    if name in grid_names() and not Path(name).is_file():
        return name
    path = Path(name).expanduser().absolute()
    try:
        relative = Path(os.path.relpath(path, folder.absolute()))
    except ValueError:  # on another drive
        return path.as_posix()
    return (path if relative.parts.count("..") > 2 else relative).as_posix()
