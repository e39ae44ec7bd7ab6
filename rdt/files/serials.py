"""Serials that may name one unit twice, or that say more than a name does."""

import re
from collections.abc import Collection, Iterator, Mapping

from rdt.domain import text
from rdt.files.columns import Columns
from rdt.files.fields import Fields
from rdt.files.words import names_a_control

_MOST_COMPARED = 20_000  # more serials than this come from a program, which writes them alike
_PARTS = re.compile(r"\d+|[^\W\d_]+|\+")
_DIGITS = re.compile(r"\d+")
_LEADING_ZEROS = re.compile(r"\b0+(?=\d+\b)")
_AGAIN = re.compile(r"[-_ (]*(r\d?|rt|re-?test.*)\)?|[-_/ ]\(?\d\)?")
_A_REMARK = re.compile(r"(?<![a-z])(re-?(test|run|try)|replac|(2nd|second) (try|attempt))", re.IGNORECASE)


def likeness(serial: str) -> tuple[str, ...]:
    """What SN01, SN-01 and sn 1 have in common. Among several numbers a mark may be a sign, as in X-1 Y2."""
    own = text.lookup(serial).replace("s/n", "sn")
    if len(_DIGITS.findall(own)) > 1:
        return (_LEADING_ZEROS.sub("", own),)
    return tuple(part.lstrip("0") for part in _PARTS.findall(own)) or (serial,)


def twins(serials: Collection[str], known: Collection[str]) -> Iterator[tuple[str, str]]:
    """Each of the serials that is not known but is like one that is, with that one. `known` are in lookup form."""
    new = [each for each in serials if text.lookup(each) not in known]
    by_likeness = {likeness(each): each for each in known} if new else {}
    for serial in new:
        if twin := by_likeness.get(likeness(serial)):
            yield serial, twin


def _carried_on_from(serial: str, written: Mapping[str, str]) -> str | None:
    """The other serial that this one begins with, as SN03-R1 does with SN03. `written` has each by its lookup form."""
    own = text.lookup(serial)
    starts = (own[: number.end()] for number in _DIGITS.finditer(own) if _AGAIN.fullmatch(own[number.end() :]))
    return next((written[each] for each in starts if each in written), None)


def _doubts(serials: Collection[str]) -> Iterator[tuple[str, str]]:
    first_written: dict[tuple[str, ...], str] = {}
    for serial in serials:
        first_written.setdefault(likeness(serial), serial)
    written = {text.lookup(each): each for each in serials}
    has_few_controls = 3 * sum(map(names_a_control, serials)) <= len(serials)
    for serial in serials:
        twin = first_written[likeness(serial)]
        if text.lookup(twin) != text.lookup(serial):
            yield serial, f"may be {twin!r} written in another way. If so, write them alike."
        elif base := _carried_on_from(serial, written):
            yield serial, f"may be {base!r} tested again. If so, keep one row for that unit, with any failure it had."
        elif _A_REMARK.search(serial):
            yield serial, "has a remark in it. If that tells of a retest or a replaced unit, enter the failure too."
        elif has_few_controls and names_a_control(serial):
            yield serial, "may be a control, which was not tested like the others."


def refuse_doubtful(columns: Columns, fields: Fields, options: Mapping[str, object]) -> None:
    """Note the rows of such serials, unless the user has named their column."""
    column, serials = columns.roles.get("serial"), fields.get("serial", ())
    if column is None or "serial_column" in options or "exported_from" in columns.roles:
        return
    if len(set(serials[: 2 * _MOST_COMPARED])) > _MOST_COMPARED:
        return
    doubts = dict(_doubts(dict.fromkeys(filter(None, serials))))
    for line, serial in zip(columns.table.lines, serials, strict=True) if doubts else ():
        if serial in doubts:
            columns.table.refuse(
                line,
                f"serial {serial!r} {doubts[serial]} If it is just a unit's name, give --serial-column "
                f"{column.argument}.",
            )
