"""The classical integration rules, each as its paper has it and with its paper's error."""

from topograv.integrators.rules.expansions import MacMillan, Taylor
from topograv.integrators.rules.fft import FFT
from topograv.integrators.rules.lines import MassLine, Radial
from topograv.integrators.rules.nodes import Gauss, PointMass
from topograv.integrators.rules.prisms import FlatPrism, Prism
from topograv.integrators.rules.registry import RULES
from topograv.integrators.rules.roughness import ShellRoughness
from topograv.integrators.rules.zones import PrismTesseroid

__all__ = [
    "FFT",
    "RULES",
    "FlatPrism",
    "Gauss",
    "MacMillan",
    "MassLine",
    "PointMass",
    "Prism",
    "PrismTesseroid",
    "Radial",
    "ShellRoughness",
    "Taylor",
]
