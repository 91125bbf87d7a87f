"""A user's own grid or table, as a TOML file names it."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, ClassVar, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationInfo, field_validator, model_validator

from topograv.cli.files import FileOption, PointsFile

F = TypeVar("F", bound=FileOption)


class ResultsFile(PointsFile):
    """A table with lon, lat and a column for each field."""

    further: ClassVar = {
        key: text
        for key, text in PointsFile.further.items()
        if key[3:] in ("columns", "crs", "encoding")
    }


class UserFile(BaseModel):
    """A path, or a table with ``file`` and the options of the flag that reads such a file.

    ``{ file = "dem.xyz", units = "ft" }`` is ``--dem dem.xyz --dem-units ft``. A relative path
    starts at the TOML file's folder.
    """

    model_config = ConfigDict(extra="allow", frozen=True)

    file: str

    @model_validator(mode="before")
    @classmethod
    def _from_text(cls, given: Any) -> Any:
        if isinstance(given, FileOption):
            return {"file": given.name, **given.options}
        return {"file": str(given)} if isinstance(given, str | Path) else given

    @field_validator("file")
    @classmethod
    def _beside_the_toml(cls, name: str, info: ValidationInfo) -> str:
        from topograv.io.datasets import grid_names

        if not info.context:
            return name
        path = info.context["path"].parent / Path(name).expanduser()
        return name if name in grid_names() and not path.is_file() else os.path.normpath(path)

    @property
    def options(self) -> dict[str, str]:
        """All keys but ``file``."""
        return {key: str(value) for key, value in (self.model_extra or {}).items()}

    def opened(self, kind: type[F], flag: str) -> F:
        """The file as the command line would have it after ``flag``.

        Raises:
            InputError: It has an option that such a file does not take.
        """
        from topograv.core.choices import require_choice

        known = [form.lstrip("{}-") for form in kind.further]
        for key in self.options:
            require_choice(key, known, f"option of {Path(self.file).name}")
        return kind(flag, self.file, self.options)


def user_files(value: Any) -> Iterator[UserFile]:
    """Every file that a case, or any part of one, names."""
    if isinstance(value, UserFile):
        yield value
    elif isinstance(value, BaseModel | list):
        for part in value if isinstance(value, list) else vars(value).values():
            yield from user_files(part)
