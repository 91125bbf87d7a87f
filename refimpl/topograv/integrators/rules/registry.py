"""The rules by name."""

from collections.abc import Callable

from topograv.core.method import Method
from topograv.integrators.rules.expansions import MacMillan, Taylor
from topograv.integrators.rules.lines import MassLine, Radial
from topograv.integrators.rules.nodes import Gauss, PointMass
from topograv.integrators.rules.prisms import FlatPrism, Prism
from topograv.integrators.rules.roughness import ShellRoughness
from topograv.integrators.rules.zones import PrismTesseroid

RULES: dict[str, Callable[..., Method]] = {
    rule.name: rule
    for rule in (
        Prism,
        FlatPrism,
        MacMillan,
        PointMass,
        MassLine,
        Radial,
        Taylor,
        Gauss,
        PrismTesseroid,
        ShellRoughness,
    )
}
