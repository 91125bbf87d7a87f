"""The flags that the commands on harmonic coefficients share."""

from typing import TYPE_CHECKING, Annotated, ClassVar

import typer

from topograv.cli.files import FileOption, OutputFile
from topograv.io.doubts import flags_of

if TYPE_CHECKING:
    from topograv.spectral.potential import Potential


class CoefficientFile(FileOption):
    """An ICGEM file, or the name of a gravity model."""

    metavar: ClassVar[str] = "FILE|egm96|egm2008"
    further: ClassVar = {"{}-epoch": ("DATE", "The time, for a model that varies: 2010-06-30.")}

    def load(self, max_degree: int | None = None) -> "Potential":
        """Read the coefficients up to a degree."""
        from topograv.spectral.icgem import load_potential

        named = self.name.lower() in ("egm96", "egm2008")
        with flags_of(self.flag):
            model = self.name if named else self.path
            return load_potential(model, max_degree=max_degree, **self.options)


Coefficients = Annotated[CoefficientFile, "Potential coefficients: an ICGEM .gfc file, or a model."]
TableOutput = Annotated[OutputFile, "The result: .csv or .nc."]
MinDegree = Annotated[int, typer.Option(metavar="N", help="The lowest degree to use.")]
MaxDegree = Annotated[
    int | None, typer.Option(metavar="N", help="The highest degree to use. The default is all.")
]
