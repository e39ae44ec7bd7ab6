"""One option, as the command line, the JSON API and the forms all offer it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

YES_OR_NO = ("yes", "no")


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
