"""A message's mend, put in the pages' terms: a flag is a field, and a command is a button."""

import re
from collections.abc import Mapping

from rdt.domain.inputs.registry import INPUTS
from rdt.domain.options import flag

_PART = re.compile(r"`rdt (\w+) (\w+)[^`]*`|`[^`]*`|--[a-z][a-z-]*")
_BUTTONS = ("revise", "void", "correct", "close", "decide")


def for_a_page(message: str, labels: Mapping[str, str] | None = None) -> str:
    """`labels` are those of a form that names a field in its own way."""
    known = {flag(name): each.label for name, each in INPUTS.items()} | {
        flag(n): each for n, each in (labels or {}).items()
    }

    def put(match: re.Match[str]) -> str:
        noun, verb = match.groups()
        if verb in _BUTTONS:
            return f"\u201c{verb.capitalize()}\u201d on the {'campaign' if noun == 'verdict' else noun}'s page"
        if verb == "list":
            return f"the {noun} list"
        return f"\u201c{known[match[0]]}\u201d" if match[0] in known else match[0]

    return _PART.sub(put, re.sub(r" ?[Ss]ee `rdt [^`]*--help`\.", "", message))
