"""Columns that an analysis did not use, and that look like a mode, a stress or a group."""

import re
from collections.abc import Collection, Mapping

from rdt.domain import modes, text
from rdt.domain.display import listed
from rdt.domain.lifedata.answers import FitRequest

MOST_VALUES = 50
"""A column with more says something of each unit, and not of a kind of unit."""

_MODE = re.compile(r"\b(modes?|mechanism|cause|failure type|fehlerart)\b")
_HEAT = re.compile(r"temp|celsius|kelvin|fahrenheit|\bdeg ?[cf]?\b|^t ?[jac]$|^c$")
_STRESS = re.compile(
    r"volt|\bkv\b|stress|load|humid|\brh\b|pressure|current|torque|speed|rpm|amplitude|strain|force|mpa"
)
_GROUP = re.compile(
    r"supplier|vendor|maker|manufacturer|\b(lot|batch|plant|site|group|design|build|type|model|rev|revision)\b|material"
    r"|version|variant|treatment|coating|alloy|product|condition"
)
_NUMBER = re.compile(r"[+-]?\d[\d.,]*.{0,6}")


def _words(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text.lookup(name)))


def is_a_stress(name: str) -> bool:
    """Whether a heading names one."""
    return bool(_HEAT.search(_words(name)) or _STRESS.search(_words(name)))


def _different(cells: Collection[str]) -> list[str]:
    return sorted(set(cells) - {""}, key=text.natural)


def _holds_stress_levels(name: str, cells: Collection[str]) -> bool:
    values = _different(cells)
    return len(values) > 1 and all(map(_NUMBER.fullmatch, values)) and is_a_stress(name)


def _holds_groups(name: str, cells: Collection[str], units: float) -> bool:
    values = _different(cells)
    are_words = not all(map(_NUMBER.fullmatch, values))
    is_a_kind = are_words and 3 * len(values) <= units and len(values) <= 6 and "" not in cells
    return 1 < len(values) < units and bool(_GROUP.search(_words(name)) or is_a_kind)


def _caution(name: str, cells: Collection[str], of_failures: Collection[str], units: float) -> str | None:
    words, values = _words(name), _different(cells)
    quoted = name if name.isalnum() else f'"{name}"'
    if _MODE.search(words):
        known = sorted({text.lookup(each): each for each in of_failures if modes.is_known(each)}.values())
        if len(known) < 2:
            return None
        return (
            f"The failures have several modes under {name!r} ({listed(known)}), "
            "and one life through them all can be far "
            f"too hopeful. Fit each with --modes {quoted}."
        )
    if _holds_stress_levels(name, cells):
        relation = "arrhenius" if _HEAT.search(words) else "power"
        return (
            f"The units were at several levels of {name!r} ({listed(values)}), and a life through them all holds at "
            f"none. Fit across them with --stress {quoted}:{relation} and --use."
        )
    if _holds_groups(name, cells, units):
        return f"The units differ in {name!r} ({listed(values)}). To see whether their lives do, give --by {quoted}."
    return None


def mixtures(
    request: FitRequest, columns: Mapping[str, tuple[Collection[str], Collection[str]]], units: float
) -> tuple[tuple[str, ...], list[str]]:
    """Those that look like a mode or a stress, and a caution for those and for any group.

    `columns` has each one's different cells, and those of the failures.
    """
    used = {
        text.lookup(each or "") for each in (request.by, request.modes, *(term.column for term in request.stresses))
    }
    found = {name: _caution(name, *cells, units) for name, cells in columns.items() if text.lookup(name) not in used}
    cautions = {name: each for name, each in found.items() if each}
    return tuple(name for name, each in cautions.items() if "give --by" not in each), list(cautions.values())


def stresses_in_a_bound(columns: Mapping[str, Collection[str]]) -> list[str]:
    """A caution for each stress that a bound at a known shape pools."""
    return [
        f"The units were at several levels of {name!r} ({listed(_different(cells))}), and each counts as if it ran "
        "in use. Take the units of one level, give each unit its acceleration factor, or fit across the levels."
        for name, cells in columns.items()
        if _holds_stress_levels(name, cells)
    ]


def kinds_of_value(columns: Mapping[str, Collection[str]], units: float) -> list[str]:
    """A caution for each column that parts measured values into kinds, such as Pull and Push."""
    return [
        f"The values differ in {name!r} ({listed(_different(cells))}), and are taken as one sample. The answer need "
        "not hold for each kind. To take one kind, give --where."
        for name, cells in columns.items()
        if len(set(cells)) < units and (_holds_stress_levels(name, cells) or _holds_groups(name, cells, units))
    ]
