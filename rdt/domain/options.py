"""Checks on which options were given together."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from rdt.domain.display import listed
from rdt.errors import RefusedError


def flag(name: str) -> str:
    """An argument's name as the command line spells it."""
    repeated = name.startswith("prior_") or name.endswith(
        ("_codes", "_columns")
    )  # prior_tests is --prior-test, given once for each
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
    """One of a few words, in any letter case."""
    word = value.strip().casefold()
    if word not in known:
        raise RefusedError(f"{name} {value!r} is not known. Write one of {listed(list(known), 30)}.")
    return word


def pick(options: Mapping[str, Any], *kinds: type) -> list[dict[str, Any]]:
    """Split keyword arguments among the TypedDicts that declare them, as strictly as a signature would."""
    known = [set(vars(kind)["__annotations__"]) for kind in kinds]
    if unknown := set(options).difference(*known):
        raise TypeError(f"unexpected keyword argument {sorted(unknown)[0]!r}")
    return [{name: value for name, value in options.items() if name in names and value is not None} for names in known]
