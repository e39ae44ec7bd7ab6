"""A shape range that is taken from a kept fit."""

import json
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context

from sqlalchemy import Connection

from rdt.db.rows import AnalysisRow
from rdt.domain import numbers
from rdt.domain.display import listed
from rdt.errors import RefusedError
from rdt.services.analyses.sources import find_analysis, stale_reasons


def _three_digits(value: float, rounding: str) -> float:
    return float(Context(prec=3, rounding=rounding).create_decimal_from_float(value))


def shapes_of(connection: Connection, analysis: str) -> tuple[AnalysisRow, float, tuple[float, float]]:
    """A fit, its shape, and its interval rounded outwards."""
    row = find_analysis(connection, analysis)
    name = f"A-{row['id']}"
    if row["kind"] != "fit":
        raise RefusedError(f"{name} assumed its shape. Name a fit that was kept by `rdt analysis fit --keep`.")
    if changed := stale_reasons(connection, row)[0]:
        raise RefusedError(f"{name} is stale: {listed(changed)}. Fit again with `rdt analysis fit --keep`.")
    result = json.loads(row["result"])
    if result.get("is_shape_fixed") or result.get("estimator", "ml") != "ml" or not result["shape"]:
        raise RefusedError(f"{name} did not estimate one Weibull shape with its interval. Name a fit that did.")
    if across := result.get("pooled_across"):
        raise RefusedError(
            f"{name} pools its units across {listed(across)}, so its shape is of none "
            "of them. Fit with --stress, or by --requirement."
        )
    low, high = result["shape_interval"]
    least, most = numbers.SHAPES
    if not (low and high and least <= low and high <= most):
        raise RefusedError(
            f"The interval for the shape in {name} reaches outside {least:g} to {most:g}, so it is no range to plan "
            "by. Fit more failures, or at a lower --confidence."
        )
    span = _three_digits(low, ROUND_FLOOR), _three_digits(high, ROUND_CEILING)
    return row, min(max(_three_digits(result["shape"], ROUND_HALF_EVEN), span[0]), span[1]), span


def cautions(connection: Connection, number: int | None) -> list[str]:
    """Whether the data behind a product's shape range have changed."""
    changed = stale_reasons(connection, find_analysis(connection, f"A-{number}"))[0] if number else []
    return [f"The shape range came from the fit A-{number}, but {listed(changed)} since."] if changed else []
