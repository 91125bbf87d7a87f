"""The mass models by name."""

import dataclasses

from topograv.core.choices import choose
from topograv.core.errors import InputError
from topograv.masses.airy import Airy
from topograv.masses.airy_pratt import AiryPratt
from topograv.masses.helmert import Helmert1, Helmert2
from topograv.masses.model import Model
from topograv.masses.pratt import Pratt
from topograv.masses.vening_meinesz import VeningMeinesz

MODELS: dict[str, type[Model]] = {
    model.name: model
    for model in (Model, Helmert2, Helmert1, Airy, Pratt, AiryPratt, VeningMeinesz)
}


def as_model(model: str | Model, depth: float | None = None) -> Model:
    """The model that a text names.

    Args:
        model: A name with any options, such as ``airy:form=planar``, or a model.
        depth: Another depth of condensation or compensation, in metres, from 0 to the radius.

    Returns:
        The model.

    Raises:
        InputError: If the name or an option is unknown, or the model has no one depth.

    Examples:
        >>> as_model("airy:form=planar", depth=35_000)
        Airy(depth=35000, form='planar')
    """
    chosen = choose(model, MODELS, "model") if isinstance(model, str) else model
    if depth is None:
        return chosen
    if not hasattr(chosen, "depth"):
        having = ", ".join(name for name, kind in MODELS.items() if hasattr(kind, "depth"))
        raise InputError(f"the model {chosen.name} has no one depth to set; {having} have")
    return dataclasses.replace(chosen, depth=depth)  # type: ignore[call-arg]
