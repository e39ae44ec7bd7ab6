"""Checks on which options were given together."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from types import UnionType
from typing import Any, Union, get_args, get_origin

from rdt.domain.display import listed
from rdt.errors import RefusedError

_GAP = re.compile(r"[\s_/-]")


def flag(name: str) -> str:
    """An argument's name as the command line spells it."""
    if "stress" in name:
        return "--test-stress" if name == "test_stresses" else "--stress"
    # prior_tests is --prior-test, given once for each
    repeated = name.startswith("prior_") or name.endswith(("_codes", "_columns"))
    return f"--{(name.removesuffix('s') if repeated else name).replace('_', '-')}"


def present(options: Mapping[str, Any], names: Iterable[str]) -> list[str]:
    """Those of the names that were given a value."""
    return [name for name in names if options.get(name) is not False and options.get(name) not in (None, "", (), [])]


def refuse_with(options: Mapping[str, Any], names: Iterable[str], why: str) -> None:
    """Refuse any of these options, saying why they do not fit."""
    if given := present(options, names):
        raise RefusedError(f"{why}. Drop {listed([flag(name) for name in given])}.")


def at_most_one(options: Mapping[str, Any], names: Iterable[str]) -> str | None:
    """Which of several ways to say one thing was used."""
    given = present(options, names)
    if len(given) > 1:
        raise RefusedError(f"{listed([flag(name) for name in given])} contradict each other. Give one of them.")
    return given[0] if given else None


def choice(name: str, value: str, known: Collection[str]) -> str:
    """One of a few words, in any letter case and however its parts are joined."""
    wanted = _GAP.sub("", str(value).casefold())
    if (word := next((each for each in known if _GAP.sub("", each) == wanted), None)) is None:
        raise RefusedError(f"{name} {value!r} is not known. Write one of {listed(list(known), 30)}.")
    return word


def several(given: Any) -> Any:
    """What stands for a flag that repeats. A lone value is a list of one, and never its characters."""
    if isinstance(given, str):
        return [given] if given else []
    return given if isinstance(given, Iterable) or given is None else [given]


def ways_of(hint: Any) -> dict[Any, tuple[Any, ...]]:
    """The types that an argument may have, each with its own parameters: {str: (), Sequence: (int,)}."""
    ways = get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)
    return {get_origin(each) or each: get_args(each) for each in ways}


def repeats(hint: Any) -> bool:
    """Whether an argument of this type stands for a flag that repeats."""
    return Sequence in (ways := ways_of(hint)) and str not in ways


def pick(options: Mapping[str, Any], *kinds: type) -> list[dict[str, Any]]:
    """Split keyword arguments among the TypedDicts that declare them, as strictly as a signature would."""
    known = [kind.__annotations__ for kind in kinds]
    if unknown := set(options).difference(*known):
        raise TypeError(f"unexpected keyword argument {sorted(unknown)[0]!r}")
    given = {name: value for name, value in options.items() if value is not None}
    return [{n: several(v) if repeats(hints[n]) else v for n, v in given.items() if n in hints} for hints in known]
