"""What the words and codes of a status column mean. A code is read only where the heading or the user settles it."""

from collections.abc import Mapping, Sequence
from typing import Literal

from rdt.domain.display import listed
from rdt.errors import RefusedError
from rdt.files.grid import Column
from rdt.files.headings import Heading, words_of

Fate = Literal["failed", "survived", "running", "left", "interval"]
"""`left` is a failure by the time given, and `interval` one between two times."""

_SPELLINGS: dict[Fate, str] = {
    "failed": "failed|fail|fails|failure|f|exact|uncensored|broken|broke|dead|nok|ng|not ok|ausfall|ausgefallen|defekt"
    "|고장|불합격",
    "survived": "survived|survivor|survive|survival|passed|pass|p|suspended|suspension|suspend|susp|s|censored|censor"
    "|cens|c|right|right censored|rc|unfailed|not failed|no failure|non failure|ok|intact|success|runout|run out"
    "|removed|withdrawn|zensiert|intakt|bestanden|überlebt|durchläufer|정상|합격",
    "running": "running|in test|on test|ongoing|in progress|still running|läuft",
    "left": "left|left censored|lc",
    "interval": "interval|interval censored|ic",
}
_WORDS = {word: fate for fate, words in _SPELLINGS.items() for word in words.split("|")}
_LETTERS: dict[str, Fate] = {"r": "survived", "l": "left", "i": "interval"}  # elsewhere, R may be running
_SURPYVAL: dict[str, Fate] = {"-1": "left", "2": "interval"}
_YES, _NO = {"1", "true", "yes", "y", "t", "wahr", "ja"}, {"0", "false", "no", "n", "falsch", "nein"}


def _plain(cell: str) -> str:
    try:
        return f"{float(cell.replace(',', '.')) + 0.0:g}"
    except ValueError:
        return words_of(cell) or cell


def fate_of(cell: str) -> Fate | None:
    """What it says of a unit under any heading, if anything."""
    return _WORDS.get(_plain(cell)) if len(cell) < 40 else None


def is_code(cell: str) -> bool:
    """Whether it is a yes or a no."""
    return _plain(cell) in _YES | _NO


def _by_heading(codes: set[str], heading: Heading, has_intervals: bool) -> dict[str, Fate]:
    fates = {code: _WORDS[code] for code in codes if code in _WORDS}
    if has_intervals or "cens" in heading.words:
        fates |= {code: _LETTERS[code] for code in codes if code in _LETTERS}
    if heading.role in ("failed", "unfailed"):
        failing = _YES if heading.role == "failed" else _NO
        answers: dict[str, Fate] = {code: "failed" if code in failing else "survived" for code in _YES | _NO}
        if "f" in codes and codes & _YES:
            fates["f"] = answers["false"]
        elif codes == {"f"} and heading.role == "failed":
            del fates["f"]  # F for failed, or F for false
        fates |= {code: answers[code] for code in codes if code in answers}
    elif "t" in codes:
        fates.pop("f", None)
    return fates


def _ask(column: Column, unknown: Sequence[str], heading: Heading, has_codes: bool) -> RefusedError:
    values = listed([repr(each) for each in unknown], 6)
    if has_codes:
        return RefusedError(
            f"The column {column.label} also holds {values}. Give each its meaning with --failed-code or "
            "--survived-code, which repeat."
        )
    if heading.role != "status" and sum(each.isdigit() and int(each) > 1 for each in unknown):
        return RefusedError(
            f"The column {column.label} holds {values}, which look like counts and not like a yes or a no. If they "
            "count failures, the survivors are missing: give each group a row with its time, status and count. If "
            "they are codes, give --failed-code and --survived-code."
        )
    return RefusedError(
        f"The column {column.label} holds {values}, and tools disagree on what that means. Say which value is a "
        f"failure with --failed-code, as in --failed-code {unknown[0]}."
    )


def meanings(
    column: Column, heading: Heading, options: Mapping[str, Sequence[object]], *, has_intervals: bool
) -> tuple[dict[str, Fate], list[str]]:
    """The fate of each distinct cell that has one, and any cautions. A code that could go either way is refused."""
    cells = {cell: _plain(cell) for cell in set(column)}
    codes = set(cells.values()) - {""}
    usual = _by_heading(codes, heading, has_intervals)
    failed, survived = (
        {_plain(str(each).strip()) for each in options.get(n, ())} for n in ("failed_codes", "survived_codes")
    )
    if both := failed & survived:
        raise RefusedError(f"The code {min(both)!r} is given as failed and as survived. Give it once.")
    fates = dict(usual)
    if any(usual.get(code) == "survived" for code in failed) or any(usual.get(code) == "failed" for code in survived):
        fates = {code: fate for code, fate in usual.items() if code not in _YES | _NO}  # the heading is overruled
    fates |= {code: "failed" if code in failed else "survived" for code in failed | survived}
    if heading.words == "c" and failed == {"0"} and codes & {"-1", *["2"] * has_intervals}:
        fates = {code: _SURPYVAL[code] for code in codes if code in _SURPYVAL} | fates
    unknown = sorted(codes - fates.keys(), key=lambda code: (len(code), code))
    is_coded = [code for code in unknown if code in _YES | _NO or len(code) == 1 or code.lstrip("-").isdigit()]
    present = {fates[code] for code in codes & fates.keys()}
    # The one code that is left is the survivors', if nothing else is.
    if failed and len(unknown) == 1 and "survived" not in present and (is_coded or failed & codes):
        fates[unknown[0]] = "survived"
    elif is_coded and (failed or _WORDS.keys().isdisjoint(usual)):
        raise _ask(column, unknown, heading, bool(failed))
    cautions = [f"No row has the code {code!r}, which was given for a failure." for code in sorted(failed - codes)]
    cautions += [
        f"{code!r} under {column.label} usually means {usual[code]}, and was read as {fates[code]}, as you asked."
        for code in sorted(usual)
        if fates.get(code, usual[code]) != usual[code]
    ]
    return {cell: fates[code] for cell, code in cells.items() if code in fates}, cautions
