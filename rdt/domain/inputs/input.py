"""One option, as the command line, the JSON API and the forms all offer it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from rdt.domain import numbers
from rdt.domain.units import Clock

YES_OR_NO = ("yes", "no")

Parser = Callable[[Clock, str, Any], Any]
"""From the clock, the option's name and what was typed, to its checked value."""


def plain(read: Callable[..., Any], *limits: float) -> Parser:
    """A parser that needs no clock, from a function of `numbers`."""
    return lambda _, name, value: read(name, value, *limits)


COUNT, COUNT_OR_ZERO, PROBABILITY = plain(numbers.count), plain(numbers.count, 0), plain(numbers.probability)
TIME: Parser = Clock.time


@dataclass(frozen=True)
class Input:
    """Its `name` is that of the services' argument. A form shows its `label`, and --help its `value` and `help`."""

    name: str
    label: str
    value: str
    """What it takes, such as TIME. It is blank for a switch."""
    help: str
    hint: str = ""
    """The few words, or the example, that stand under its field."""
    flag: str | None = None
    """Where that is not its name, such as `--rate` for `rates`, or `--prior/--no-prior`."""
    repeats: bool = False
    choices: Sequence[str] = ()
    keys_of: str | None = None
    """The service that lists the records among which it chooses."""
    entry: Literal["text", "area", "password", "file"] = "text"
    parser: Parser | None = None
    """None for free text, and for an option that can be read only together with others."""

    @property
    def flags(self) -> list[str]:
        """How the command line spells it."""
        return (self.flag or f"--{self.name.replace('_', '-')}").split("/")

    def worded(self, value: str, help: str) -> "Input":
        """The same option, for a command in which it needs other words."""
        return replace(self, value=value, help=help)

    @property
    def control(self) -> str:
        """How a form asks for it. `lines` takes one value on each line."""
        if self.choices or self.keys_of:
            return "select"
        if self.repeats:
            return "lines"
        return self.entry if self.value else "check"


def bundle(*inputs: Input) -> dict[str, Input]:
    """Options that commands take together, by name."""
    return {each.name: each for each in inputs}


def parsed(inputs: Mapping[str, Input], given: Mapping[str, Any], clock: Clock) -> dict[str, Any]:
    """The checked value of each option of a bundle that was given, and has a parser."""
    return {
        name: each.parser(clock, each.flags[0].removeprefix("--"), given[name])
        for name, each in inputs.items()
        if each.parser and given.get(name) is not None
    }
