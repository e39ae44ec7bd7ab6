"""The units of measured values, as far as is needed to see that a file names another than its requirement's."""

import re

# A line for each kind of quantity. The spellings of one unit are joined by bars.
_KINDS = """\
N|newton|newtons kN mN daN cN lbf|lb|lbs|pounds ozf|oz|ounces kgf|kg|kp gf|g|grams
Pa hPa|mbar kPa MPa GPa bar|barg psi|psig ksi mmHg|Torr inHg inH2O cmH2O atm
m cm mm|MM um|μm|micron|microns nm in|inch|inches mil|mils|thou
Nm|N·m|N-m Ncm|N·cm|N-cm Nmm|N·mm|mNm lbf·in|lbf-in|in-lbf|in-lb|in-lbs|lb-in \
lbf·ft|lbf-ft|ft-lbf|ft-lb|ft-lbs|lb-ft in-oz|oz-in kgf·cm|kgf-cm|kg-cm lb|lbs|lbf oz|ozf kgf
V|volts kV mV uV|μV
A|amps mA uA|μA nA
Ω|ohm|ohms|Ohm|Ohms mΩ|mOhm|mohm kΩ|kOhm|kohm MΩ|MOhm GΩ|GOhm
s|sec|seconds ms|msec us|μs ns minutes
°C|degC °F|degF
kg g|grams mg lb|lbs oz
l|L ml|mL ul|uL|μl|μL
l/min|L/min|lpm ml/min|mL/min|sccm ml/h|mL/h l/h|L/h gpm
W kW mW
Hz kHz MHz rpm|RPM"""
_UNITS = [[unit.split("|") for unit in kind.split()] for kind in _KINDS.splitlines()]
_WORD = re.compile(r"(?<![\w°·-])(?<!\d )(?:[mL]?[lL]/(?:min|h)|°?[^\W\d_][^\W_]*(?:[·-][^\W\d_]+)?)")
_IN_A_TITLE = re.compile(
    r"\b(?:(?:values|results|readings|measurements|data) (?:are |given )*in |units?[:=] ?)([^\s,;)\]]+)", re.IGNORECASE
)
_TAKES_A_LETTER = frozenset({"phase", "line", "side", "point", "channel", "size", "type", "pin", "port", "rail", "dim"})


def is_another_unit(word: str, unit: str) -> bool:
    """Whether it is a unit of the same kind, but not that one. Letter case counts only where it tells units apart."""
    word, unit = word.replace("\u00b5", "μ"), unit.replace("\u00b5", "μ")
    kind = next((kind for kind in _UNITS if any(unit in spellings for spellings in kind)), [])
    meant = [spellings for spellings in kind if word in spellings]
    if not meant and len(word) > 1:
        meant = [spellings for spellings in kind if word.casefold() in map(str.casefold, spellings)]
    return bool(meant) and all(unit not in spellings for spellings in meant)


def _spelt_alike(word: str, unit: str) -> bool:
    return any(word in spellings and unit in spellings for kind in _UNITS for spellings in kind)


def other_unit_in_a_heading(heading: str, unit: str) -> str | None:
    """Such as the lbf of `Force / lbf`, where the unit is N. One after a number belongs to that number."""
    words = _WORD.findall(heading.replace("_", " "))
    if len(words) > 1 and _spelt_alike("-".join(words[-2:]), unit):  # such as `ft lbs`
        return None
    # Before the end, a letter or capitals are more often a name, and `in` no inch. The first word is the quantity.
    found = [word for word in words[1:] or words if len(word) > 1 and word.casefold() != "in" and not word.isupper()]
    if len(words) > 1 and words[-2].casefold() not in _TAKES_A_LETTER:
        found.append(words[-1])
    return next((word for word in found if is_another_unit(word, unit)), None)


def other_unit_in_a_title(title: str, unit: str) -> str | None:
    """Such as the ozf of `All values in ozf`."""
    found = (word.rstrip(".") for word in _IN_A_TITLE.findall(title))
    return next((word for word in found if is_another_unit(word, unit)), None)
