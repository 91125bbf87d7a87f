"""From a DEM to layers: the topography, and the models that compensate it."""

from topograv.masses.airy import Airy
from topograv.masses.airy_pratt import AiryPratt
from topograv.masses.columns import Stratum, Topography, layered, topography
from topograv.masses.helmert import Helmert1, Helmert2
from topograv.masses.model import Model
from topograv.masses.nested import Nest, nest
from topograv.masses.pratt import Pratt
from topograv.masses.registry import MODELS, as_model
from topograv.masses.vening_meinesz import VeningMeinesz

__all__ = [
    "MODELS",
    "Airy",
    "AiryPratt",
    "Helmert1",
    "Helmert2",
    "Model",
    "Nest",
    "Pratt",
    "Stratum",
    "Topography",
    "VeningMeinesz",
    "as_model",
    "layered",
    "nest",
    "topography",
]
