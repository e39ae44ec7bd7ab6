"""Figures as a page or a report prints them. The terminal writes a number as it can be typed in again."""

import json
import re

from rdt.domain.display import in_words, shortened
from rdt.domain.known_units import NAMES

_UNITS = "|".join(sorted({*NAMES.values(), "units", "trials", "rows", "values", "cycles", "operations"}))
_NUMBER = r"(?<![\w.,#/-])(\d+)(\.\d+)?(?![\w/-]|[.,]\d)"
# A number with no unit after it may be a serial or a part number, which must stay as it was typed.
_AMOUNT = re.compile(rf"{_NUMBER}(?=(?: (?:to|and) [\d.]+)? (?:{_UNITS}|x)\b)")
_UNROUNDED = re.compile(r"(?<![\w.,#/-])(\d+)(\.\d{10,})(?![\w/-]|[.,]\d)")
_ANY = re.compile(_NUMBER)
_OF_AMOUNTS = re.compile(
    r"(Time|Test time|Last good|Last seen working|Classical|Units|Count|Life|Shape \d|Accept"
    r"|Reject|Estimate|Scale|[\d.]+% (?:interval|bound))\b"
)
_JSON = re.compile(r"'([\[{].*?[\]}])'(?= ->|;|$)")


def _printed(number: re.Match[str]) -> str:
    whole, fraction = number[1], number[2] or ""
    if len(fraction) > 9:  # such as 7 minutes, in hours
        whole, point, digits = f"{shortened(float(number[0])):.9f}".rstrip("0").partition(".")
        fraction = point + digits if digits else ""
    return (f"{int(whole):,}".replace(",", "\u202f") if len(whole) > 4 and whole[0] != "0" else whole) + fraction


def _as_words(found: re.Match[str]) -> str:
    try:
        return f"'{in_words(json.loads(found[1]))}'"
    except ValueError:
        return found[0]


def in_a_text(text: str) -> str:
    """Each large amount in groups of three, parted by a thin space, which no country takes for a decimal mark."""
    return _AMOUNT.sub(_printed, _UNROUNDED.sub(_printed, _JSON.sub(_as_words, text)))


def in_a_cell(heading: str, text: str) -> str:
    """The same for a table, in which the heading has the unit."""
    return _ANY.sub(_printed, text) if _OF_AMOUNTS.match(heading) else in_a_text(text)
