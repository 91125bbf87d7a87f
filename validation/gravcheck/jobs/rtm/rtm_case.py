"""What the kinds that pose the job ``rtm`` share."""

from pydantic import Field, field_validator

from gravcheck.jobs.field.problem import Limits
from gravcheck.jobs.field.task import FIELD_UNITS
from gravcheck.jobs.job_case import JobCase
from gravcheck.jobs.rtm.task import PARTS, RtmTask
from gravcheck.truth.bodies import FIELDS
from topograv.core.choices import require_choice


class RtmCase(JobCase[RtmTask]):
    """Some of the ten ``fields``, or ``gravity``, held to the standard accuracy."""

    task_type = RtmTask

    fields: list[str] = Field(default=list(FIELDS), min_length=1)
    tolerance: Limits = Limits()

    @field_validator("fields")
    @classmethod
    def _known_fields(cls, fields: list[str]) -> list[str]:
        for name in fields:
            require_choice(name, FIELD_UNITS, "field")
        return list(dict.fromkeys(fields))

    def limit_of(self, task: RtmTask, name: str) -> float:
        part = max((part for part in PARTS if name.endswith(part)), key=len, default="")
        return self.tolerance.of(name.removesuffix(part), task.accuracy)
