"""The forms of tolerance that several kinds share."""

from pydantic import Field

from gravcheck.catalogue.case import Tolerance


class Relative(Tolerance):
    """The error allowed, as a share of a size that the reason names."""

    relative: float = Field(gt=0)


class Absolute(Tolerance):
    """The error allowed, in the field's unit."""

    absolute: float = Field(gt=0)


class ByUnit(Tolerance):
    """The largest error in the quantities of each unit, such as mGal, m or E."""

    limits: dict[str, float]
