"""A product's life model, from what the user said of it."""

from typing import Any

from rdt.domain import numbers
from rdt.domain.numbers import Number
from rdt.errors import RefusedError


def parse_life_model(model: str | None, shape: Number | None) -> dict[str, Any]:
    """The checked `model` and `shape`."""
    if model is not None and model.strip().casefold() != "weibull":
        raise RefusedError(f"The model {model!r} is not available. Use weibull, with its --shape.")
    if shape is None:
        raise RefusedError("A Weibull life needs its --shape, such as 1.5. Shape 1 is a constant failure rate.")
    return {"model": "weibull", "shape": numbers.shape(shape)}
