"""The units of life that rdt can convert."""

from decimal import Decimal

# name: (kind, size in the kind's base unit, other spellings). Within a kind, the commonest in a lab come first.
_UNITS = {
    "hours": ("time", "3600", "h hr hrs hour"),
    "days": ("time", "86400", "d day"),
    "minutes": ("time", "60", "min mins minute"),
    "seconds": ("time", "1", "s sec secs second"),
    "weeks": ("time", "604800", "wk wks week"),
    "months": ("time", "2628000", "mo month"),
    "years": ("time", "31536000", "y yr yrs year"),
    "km": ("distance", "1000", "kilometre kilometres kilometer kilometers"),
    "miles": ("distance", "1609.344", "mi mile"),
    "metres": ("distance", "1", "metre meter meters"),
    "cycles": ("cycles", "1", "cycle cyc"),
    "kilocycles": ("cycles", "1000", "kilocycle kcycles"),
    "megacycles": ("cycles", "1000000", "megacycle"),
}
NAMES = {spelling: name for name, (_, _, others) in _UNITS.items() for spelling in (name, *others.split())}
"""The usual name of each spelling."""


def sizes_in_its_kind(unit: str | None) -> dict[str, Decimal]:
    """How many of each unit of the same kind make one of this; nothing if it is not known."""
    if unit not in _UNITS:
        return {}
    kind, size, _ = _UNITS[unit]
    return {name: Decimal(size) / Decimal(own) for name, (its_kind, own, _) in _UNITS.items() if its_kind == kind}
