"""The options and the actions that a message names, as data, so that each front end can word them its own way.

A message writes an option as its flag, and an action as a command in backquotes. Verdicts store their messages for
good, so this notation is part of the record. `tests/test_mends.py` holds each one in the source to a real command.
"""

import re
from typing import NamedTuple

_USERS_TEXT = r"(?<!\w)'[^']*'(?!\w)"
_MENTION = re.compile(rf"`rdt (?P<command>[^`]+)`|`[^`]*`|{_USERS_TEXT}|(?<![\w-])(?P<flag>--[a-z][a-z-]*)")


class Option(NamedTuple):
    """Something to give, drop or change."""

    flag: str


class Action(NamedTuple):
    """Something to do. Its `words` are those after `rdt`, such as ("plan", "revise", "P-1", "--reason", "TEXT")."""

    words: tuple[str, ...]

    @property
    def command(self) -> str:
        """As a terminal takes it."""
        return " ".join(("rdt", *self.words))


def parts_of(message: str) -> list[str | Option | Action]:
    """The message in order. What a user typed stands in quotes, and stays text."""
    parts: list[str | Option | Action] = []
    end = 0
    for match in _MENTION.finditer(message):
        if match["command"] or match["flag"]:
            mention = Option(match["flag"]) if match["flag"] else Action(tuple(match["command"].split()))
            parts += [message[end : match.start()], mention]
            end = match.end()
    return [*parts, message[end:]]


def without_advice(message: str) -> str:
    """The message without what names a command or an option, for a reader who is not the one to act.

    Its first sentence says what is the matter, and so loses only the clause that does. A later one goes whole.
    """
    marked = ""
    for part in parts_of(message):
        if isinstance(part, Option) and marked.count("(") > marked.count(")"):
            marked += part.flag  # a user's reason or source stands in brackets
        else:
            marked += part if isinstance(part, str) else "\0"
    first, *rest = re.split(r"(?<=[.?]) (?=[A-Z\0])", marked)
    if "\0" in first:
        clause = re.match(r"([^\0]+)[,:;] ", first)
        first = f"{clause[1]}." if clause else ""
    return " ".join(filter(None, [first, *(each for each in rest if "\0" not in each)]))
