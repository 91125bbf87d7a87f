"""One computation, from layers and points to results with their units and settings."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, Self

from topograv import __version__
from topograv.core.arrays import FloatArray
from topograv.core.constants import Constants
from topograv.core.layers import Layer, require_plain
from topograv.core.method import Method, Settings, accepted_by, available_threads
from topograv.core.points import Points
from topograv.effects.evaluate import evaluate, passes
from topograv.effects.methods import as_method, method_name
from topograv.effects.places import Column
from topograv.effects.progress import watching
from topograv.effects.quantities import Quantity, as_quantities
from topograv.integrators.own_cells import own_cell_fields
from topograv.masses.stations import Stations

if TYPE_CHECKING:
    from topograv.effects.tiles import Tiles


@dataclass(frozen=True)
class Request:
    """What to compute and how, checked before any work is done."""

    quantities: dict[str, Quantity]
    method: Method
    settings: Settings
    progress: bool
    tiles: "Tiles | None"

    @classmethod
    def make(
        cls,
        fields: str | Iterable[str],
        method: str | Method,
        accuracy: str,
        cap: float | None,
        constants: Constants,
        threads: int | None,
        progress: bool,
        tiles: "Tiles | None",
    ) -> Self:
        """From the arguments of :func:`topograv.field`."""
        threads = available_threads() if threads is None else threads
        settings = Settings(constants=constants, accuracy=accuracy, cap=cap, threads=threads)
        return cls(as_quantities(fields), as_method(method), settings, progress, tiles)

    def run(
        self, layers: Sequence[Layer], points: Points, stations: Stations | None = None
    ) -> dict[str, Column]:
        """The results, one column a quantity, with the rock that ``stations`` add under them."""
        method = self.method
        if any(layer.traits for layer in layers):
            require_plain(layers, f"the method {method_name(method)}", accepted_by(method))
        if self.tiles is not None:
            from topograv.effects.tiles import TiledMethod

            method = TiledMethod(method, self.tiles)
        if stations is not None:
            method = partial(_with_stations, method, stations)
        with watching(len(points) * passes(self.quantities), self.progress) as advance:
            settings = replace(self.settings, advance=advance)
            values = evaluate(layers, points, self.quantities, method, settings)
        return {
            name: Column(values[name], quantity.unit, quantity.long_name)
            for name, quantity in self.quantities.items()
        }

    def describe(self) -> dict[str, Any]:
        """The settings, as text and numbers that any output format can hold."""
        settings = self.settings
        described = {
            "source": f"topograv {__version__}",
            "method": method_name(self.method),
            "accuracy": settings.accuracy,
            "cap": settings.cap,
        } | asdict(settings.constants)
        return {name: value for name, value in described.items() if value is not None}


def _with_stations(
    method: Method, stations: Stations, layers: Sequence[Layer], points: Points, settings: Settings
) -> FloatArray:
    return method(layers, points, settings) + own_cell_fields(stations, points, settings)
