"""A mission profile: the parts of a product's use, each with its own stress, which together give one factor."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from rdt.domain import numbers, units
from rdt.domain.acceleration import STRESS_MODELS, Stress, input_name, level_in_words, typed_inputs
from rdt.domain.display import duration, listed, plural
from rdt.domain.options import at_most_one, flag, present, refuse_with
from rdt.domain.units import Clock
from rdt.errors import RefusedError

Columns = Mapping[str, Sequence[Any]]
"""A profile by value: `time`, with any of `temperature`, `humidity`, `swing`, `stress` and `name`."""

COLUMN_OF = {"use_kelvin": "temperature", "use_humidity": "humidity", "use_swing": "swing", "use_stress": "stress"}
"""The column that stands in for each input of a stress model."""

_MOST_PARTS = 1000


@dataclass(frozen=True, kw_only=True)
class ProfilePart:
    """One part of the use. `factor` is its own to the test, or None if it does no damage."""

    name: str | None
    time: float
    levels: dict[str, float]
    factor: float | None
    share_of_use: float
    share_of_damage: float

    def conditions(self) -> str:
        """Such as `100 C, humidity 85`."""
        return ", ".join(level_in_words(name, value).removeprefix("use ") for name, value in self.levels.items())


def _is_from_profile(value: object) -> bool:
    return str(value).strip().casefold() == "profile"


def refuse_a_missing_profile(given: Mapping[str, Any]) -> None:
    """For options that have no --profile."""
    for model in present(given, STRESS_MODELS):
        if any(map(_is_from_profile, typed_inputs(model, given[model]).values())):
            raise RefusedError(f"{flag(model)} takes its use from a profile. Give the file with --profile.")


def _times(cells: Sequence[Any], clock: Clock) -> list[float]:
    """Only their shares matter, so they may be percentages, or in any one unit."""
    named = [units.split(str(each))[1] for each in cells]
    are_percent = [str(each).strip().endswith("%") for each in cells]
    if (any(named) and not all(named)) or (any(are_percent) and not all(are_percent)):
        raise RefusedError("Only some of the profile's times have a unit. Give it for all, or for none.")
    if named[0] and not (clock.unit and clock.converts(named[0])):
        clock = Clock(named[0])
    return [clock.time("profile time", str(each).strip().removesuffix("%"), may_be_zero=True) for each in cells]


def _check_columns(columns: Columns, needed: Sequence[str]) -> None:
    if not needed:
        raise RefusedError(
            "Say which stress the profile gives, by the word profile for its use: --arrhenius 0.7:profile:125C."
        )
    if missing := [name for name in ("time", *needed) if name not in columns]:
        raise RefusedError(f"The profile has no column {listed(missing)}. Add it, or give that use outright.")
    if any(isinstance(each, str) or not isinstance(each, Sequence) for each in columns.values()):
        raise RefusedError("Each column of the profile must be a list, with a value for each part.")
    sizes = {len(each) for each in columns.values()}
    if len(sizes) > 1 or not 1 <= max(sizes) <= _MOST_PARTS:
        raise RefusedError(f"The profile's columns must be of one length, from 1 to {_MOST_PARTS} parts.")
    if unused := [name for name in columns if name not in ("time", "name", *needed)]:
        raise RefusedError(
            f"No stress model uses the profile's {listed(unused)}, which would be left out. Write profile for that "
            "use in its model, or remove the column."
        )


def _level(model: str, name: str, cell: Any, part: int) -> float:
    """A stress or a swing of 0 does no damage."""
    label = f"The {COLUMN_OF[name]} of part {part} of the profile"
    if name in ("use_stress", "use_swing") and str(cell).strip() in ("0", "0.0"):
        return 0.0
    return STRESS_MODELS[model][1][name](label, cell)


def parse_profile(given: Mapping[str, Any], clock: Clock) -> tuple[float, tuple[Stress, ...], tuple[ProfilePart, ...]]:
    """The factor, the models behind it, and the parts. AF = sum of t / sum of (t / each part's own factor)."""
    refuse_with(given, ["af"], "The profile gives the acceleration factor")
    at_most_one(given, ["arrhenius", "peck"])
    columns: Columns = given["profile"]
    typed = {model: typed_inputs(model, given[model]) for model in present(given, STRESS_MODELS)}
    varying = {m: [n for n, v in own.items() if n in COLUMN_OF and _is_from_profile(v)] for m, own in typed.items()}
    _check_columns(columns, [COLUMN_OF[name] for names in varying.values() for name in names])
    times = _times(columns["time"], clock)
    levels: list[dict[str, float]] = [{} for _ in times]
    damages, stresses = list(times), []
    for model, own in typed.items():
        function, readers = STRESS_MODELS[model]
        fixed = {n: readers[n](input_name(model, n), value) for n, value in own.items() if n not in varying[model]}
        factors = []
        for part, found in enumerate(levels):
            found |= {name: _level(model, name, columns[COLUMN_OF[name]][part], part + 1) for name in varying[model]}
            inputs = [fixed[name] if name in fixed else found[name] for name in readers]
            factors.append(math.inf if 0 in inputs else max(function(*inputs), 1e-100))
        damages = [damage / factor for damage, factor in zip(damages, factors, strict=True)]
        if not any(damages):
            raise RefusedError("No part of the profile does any damage. Check its times and stresses.")
        alone = math.fsum(times) / math.fsum(time / factor for time, factor in zip(times, factors, strict=True))
        stresses.append(Stress(model=model, inputs=fixed, factor=alone, from_profile=bool(varying[model])))
    use, damage = math.fsum(times), math.fsum(damages)
    parts = tuple(
        ProfilePart(
            name=str(name) if name else None,
            time=time,
            levels=found,
            factor=time / own if own else None,
            share_of_use=time / use,
            share_of_damage=own / damage,
        )
        for name, time, found, own in zip(
            columns.get("name") or [None] * len(times), times, levels, damages, strict=True
        )
    )
    return numbers.acceleration_factor(use / damage), tuple(stresses), parts


def cautions(parts: Sequence[ProfilePart], life: float | None, unit: str | None) -> list[str]:
    """A profile that adds up to neither the life nor a whole may have lost a row."""
    total = math.fsum(each.time for each in parts)
    if not parts or any(math.isclose(total, whole, rel_tol=0.01) for whole in (life or 1, 1, 100)):
        return []
    return [
        f"The times of the profile's {plural(len(parts), 'part')} add up to {duration(total, None)}, and the life is "
        f"{duration(life or 0, unit)}. Only their shares were used, so check that no part is missing."
    ]
