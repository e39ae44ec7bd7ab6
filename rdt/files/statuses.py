"""What the words and codes of a status column mean. A code is read only where the heading or the user settles it."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache
from typing import Literal

from rdt.domain.display import listed
from rdt.errors import RefusedError
from rdt.files import words
from rdt.files.headings import Heading, words_of

Fate = Literal["failed", "survived", "running", "left", "interval"]
"""`left` is a failure by the time given, and `interval` one between two times."""

_ENDED = "completed|complete|finished|removed|withdrawn|end of test|test complete|test completed|beendet|terminé"
_SPELLINGS: dict[Fate, str] = {
    "failed": "failed|fail|fails|failure|f|exact|uncensored|broken|broke|dead|nok|ng|not ok|not passed|did not pass"
    "|reject|rejected|ausfall|ausgefallen|defekt|n i o|nio|nicht ok|nicht i o|nicht bestanden|échec|echec|échoué"
    "|défaillant|défaillance|panne|en panne|cassé|rompu|rupture|non conforme|ko|fallo|falla|fallido|fallado|falló|roto"
    "|rechazado|no conforme|no pasa|no ok|no aprobado|reprobado"
    "|고장|불합격|故障|不合格|破損|不良|異常あり|失效|失败|损坏|不通过"
    f"|未通过|否|bruch|fracture|fractured|no cumple|{'|'.join(words.CROSSES)}",
    "survived": "survived|survivor|survive|survival|passed|pass|p|suspended|suspension|suspend|susp|s|censored|censor"
    "|cens|c|right|right censored|rc|unfailed|not failed|did not fail|no failure|non failure|ok|intact|success|runout"
    f"|run out|{_ENDED}|zensiert|intakt|bestanden|überlebt|durchläufer|i o|io|in ordnung|conforme|réussi|bon|censuré"
    "|suspendu|cumple|acc|dicht|aprobado|pasa|correcto|superado|censurado|정상|합격|合格|正常|良|良好|打ち切り|打切り|通过|完好|截尾|删失"
    f"|{'|'.join(words.TICKS)}",
    "running": "running|in test|on test|ongoing|in progress|still running|läuft|en cours|en curso|試験中|进行中|试验中",
    "left": "left|left censored|lc",
    "interval": "interval|interval censored|ic",
}
_WORDS = {word: fate for fate, spellings in _SPELLINGS.items() for word in spellings.split("|")}
_ALSO_ORDINARY = {"left", "right", "interval", "exact", "rc", "lc", "ic", "io", "bon"}
_LETTERS: dict[str, Fate] = {"r": "survived", "l": "left", "i": "interval"}  # elsewhere, R may be running
_SURPYVAL: dict[str, Fate] = {"-1": "left", "2": "interval"}
_YES = {"1", "true", "yes", "y", "t", "wahr", "ja", "oui", "sí", "si", "是"}
_NO = {"0", "false", "no", "n", "falsch", "nein", "non", "否"}
_MARKS = {"x", *words.CROSSES, *words.TICKS}
_NOTHING = {"", "-", "\u2013", "\u2014", "none", "nil", "na", "n a"}
_PHRASE = re.compile(r"(.+?)\s*(?:[(\[:;,]| [-\u2013\u2014] | (?:at|after|in|on|during|due|by|bei|nach) )(.+)", re.I)


def plain(cell: str) -> str:
    """The form in which codes are compared."""
    try:
        return f"{float(cell.replace(',', '.')) + 0.0:g}"
    except ValueError:
        return words_of(cell) or cell.removesuffix("\ufe0f")


def _of_a_phrase(cell: str) -> Fate | None:
    """`Failed - seal leak` is a failure whatever follows. `Pass (retest)` is a pass only if the rest is routine."""
    if words.denies_failure(cell):
        return "survived"
    if (match := _PHRASE.fullmatch(cell)) is None or len(first := plain(match[1])) < 2 or first in _ALSO_ORDINARY:
        return None
    fate = _WORDS.get(first)
    if fate == "failed":
        return None if words.denies_failure(cell) or plain(match[2]) in _NO | _NOTHING else fate
    return fate if words.is_routine(match[2]) else None


@lru_cache(maxsize=4096)
def fate_of(cell: str) -> Fate | None:
    """What it says of a unit under any heading, if anything."""
    if len(cell) > 200:
        return None
    return _WORDS.get(plain(cell)) or _of_a_phrase(cell)


def is_plain_word(cell: str) -> bool:
    """Whether it tells a fate even in a column that is not known to: a revision can be C, and a side Left."""
    code = plain(cell)
    return fate_of(cell) is not None and code not in _ALSO_ORDINARY and not (len(code) == 1 and code.isascii())


def says_only_that_it_ended(cell: str) -> bool:
    """Whether it is a word such as `Completed`, which a unit that was run to failure could have too."""
    return plain(cell) in _ENDED.split("|")


def is_code(cell: str) -> bool:
    """Whether it is a yes or a no."""
    return plain(cell) in _YES | _NO


def is_mark(cell: str) -> bool:
    """Whether it is an x, a tick or a cross."""
    return plain(cell) in _MARKS


def says_nothing(cell: str) -> bool:
    """Whether it is blank, a no or a 0, or stands for a blank."""
    return plain(cell) in _NOTHING | _NO


def _by_heading(cells: Mapping[str, str], heading: Heading, has_intervals: bool) -> dict[str, Fate]:
    codes = set(cells.values())
    fates = {code: fate for cell, code in cells.items() if (fate := fate_of(cell))}
    if has_intervals or "cens" in heading.words:
        fates |= {code: _LETTERS[code] for code in codes if code in _LETTERS}
    if heading.role == "mode":  # whatever it names is a failure
        named: dict[str, Fate] = {code: "survived" if code in _NOTHING | _NO else "failed" for code in codes}
        return named | {code: fate for code, fate in fates.items() if len(code) > 1 and code not in _ALSO_ORDINARY}
    if heading.role in ("failed", "unfailed"):
        yes: Fate = "failed" if heading.role == "failed" else "survived"
        no: Fate = "survived" if heading.role == "failed" else "failed"
        if "f" in codes and codes & _YES:
            fates["f"] = no
        elif codes - {""} == {"f"} and heading.role == "failed":
            del fates["f"]  # F for failed, or F for false
        fates |= dict.fromkeys(codes & _YES, yes) | dict.fromkeys(codes & _NO, no)
        marks = codes & _MARKS
        if heading.role == "failed" and len(marks) > 1:  # a tick may say yes, or say that all is well
            fates = {code: fate for code, fate in fates.items() if code not in marks}
        elif heading.role == "failed":
            fates |= dict.fromkeys(marks, yes)
            if marks and codes <= marks | _NOTHING:
                fates |= dict.fromkeys(codes & _NOTHING, no)
    elif "t" in codes:
        fates.pop("f", None)
    elif "x" in codes and not codes.isdisjoint({"ok", *words.TICKS}):
        fates["x"] = "failed"
    return fates


def failures_by_heading(cells: Collection[str], heading: Heading) -> set[str]:
    """Those that mark a failure under a heading such as `Failed` or `Censored`."""
    fates = _by_heading({cell: plain(cell) for cell in cells}, heading, False)
    unknown = "failed" if heading.role == "failed" else "survived"
    return {cell for cell in cells if cell and fates.get(plain(cell), unknown) == "failed"}


def _ask(label: str, unknown: Sequence[str], heading: Heading, has_codes: bool, units: Counter[str]) -> RefusedError:
    values = listed([repr(each) for each in unknown], 6)
    if has_codes:
        return RefusedError(
            f"The column {label} also holds {values}. Give each its meaning with --failed-code, --survived-code or "
            "--left-code, which repeat."
        )
    if heading.role != "status" and sum(each.isdigit() and int(each) > 1 for each in unknown):
        return RefusedError(
            f"The column {label} holds {values}, which look like counts and not like a yes or a no. If they "
            "count failures, the survivors are missing: name the column of the units tested with --count-column, or "
            "give each group a row with its time, status and count. If they are codes, give --failed-code and "
            "--survived-code."
        )
    total = units.total()
    readings = [
        f"--failed-code {code} gives {units[code]} failed and {total - units[code]} unfailed" for code in unknown
    ]
    if len(unknown) == 1:
        readings.append(f"if none is, --survived-code {unknown[0]} counts its {units[unknown[0]]} as unfailed")
    return RefusedError(
        f"The column {label} holds {values}, and tools disagree on what that means. Say which value is a failure: "
        f"{'; '.join(readings[:6])}."
    )


def given_codes(options: Mapping[str, Sequence[object]]) -> dict[str, Fate]:
    """The meanings that the user gave, by code."""
    found: dict[str, Fate] = {}
    fate: Fate
    for fate in ("failed", "survived", "left"):
        for code in (plain(str(each).strip()) for each in options.get(f"{fate}_codes", ())):
            if found.setdefault(code, fate) != fate:
                raise RefusedError(f"The code {code!r} is given as {found[code]} and as {fate}. Give it once.")
    return found


def meanings(
    label: str, units: Mapping[str, int], heading: Heading, given: Mapping[str, Fate], *, has_intervals: bool
) -> tuple[dict[str, Fate], list[str]]:
    """The fate of each cell that has one, and any cautions. A code that could go either way is asked about.

    `units` has each distinct cell of the column, with the units that have it.
    """
    cells = {cell: plain(cell) for cell in units}
    codes = set(cells.values()) - {""}
    usual = _by_heading(cells, heading, has_intervals)
    failed = {code for code, fate in given.items() if fate != "survived"}
    fates = dict(usual)
    if any({usual.get(code), fate} == {"failed", "survived"} for code, fate in given.items()):
        fates = {code: fate for code, fate in usual.items() if code not in _YES | _NO}  # the heading is overruled
    fates |= given
    if heading.words == "c" and failed == {"0"} and codes & {"-1", *(["2"] if has_intervals else [])}:
        fates = {code: _SURPYVAL[code] for code in codes if code in _SURPYVAL} | fates
    unknown = sorted(codes - fates.keys(), key=lambda code: (len(code), code))
    is_coded = [code for code in unknown if code in _YES | _NO or len(code) == 1 or code.lstrip("-").isdigit()]
    present = {fates[code] for code in codes & fates.keys()}
    # The one code that is left is the survivors', if nothing else is.
    is_last_code = (
        len(unknown) == 1 and "survived" not in {*present, *given.values()} and not words.tells_of_failure(unknown[0])
    )
    if "failed" in given.values() and is_last_code and (is_coded or failed & codes):
        fates[unknown[0]] = "survived"
    elif is_coded and (failed or _WORDS.keys().isdisjoint(usual)):
        by_code: Counter[str] = Counter()
        for cell, count in units.items():
            by_code[cells[cell]] += count
        raise _ask(label, unknown, heading, "failed" in given.values(), by_code)
    cautions = [
        f"No row has the code {code!r}, which was given for a failure." for code in sorted(failed - set(cells.values()))
    ]
    cautions += [
        f"{code!r} under {label} usually means {usual[code]}, and was read as {fates[code]}, as you asked."
        for code in sorted(usual)
        if fates.get(code, usual[code]) != usual[code]
    ]
    return {cell: fates[code] for cell, code in cells.items() if code in fates}, cautions
