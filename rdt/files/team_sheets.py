"""How teams write their own sheets of requirements, such as a design verification plan and report (DVP&R)."""

import re
from collections.abc import Sequence
from itertools import pairwise

from rdt.domain.display import listed
from rdt.domain.lives.registry import model_names
from rdt.errors import RefusedError
from rdt.files.header import NUMERIC, Header
from rdt.files.headings import unit_of, words_of

_PHRASES = {
    "key": "requirement_id requirement_no requirement_number req req_id req_no "
    "item item_no item_number test_id test_no",
    "product": "component part product_id product_key",
    "description": "test_name test name title requirement_text test_description",
    "life": "required_life target_life life_target mission mission_time service_life",
    "reliability": "r reliability_target target_reliability required_reliability",
    "confidence": "c cl confidence_target target_confidence required_confidence",
    "target": "r_c r95_c90",
    "lower": "lsl lower_limit lower_spec lower_spec_limit lower_specification_limit",
    "upper": "usl upper_limit upper_spec upper_spec_limit upper_specification_limit",
    "shape": "beta weibull_shape weibull_slope",
}
_SIZES = {
    "units": "units sample_size samples sample n qty quantity",
    "time": "time test_time test_duration duration",
    "total_time": "total_time",
    "failures": "failures failures_allowed allowed_failures",
    "expected": "expected",
    "producer_risk": "producer_risk",
    "good_reliability": "good_reliability",
    "good_mtbf": "good_mtbf",
    "af": "af acceleration_factor",
}
SIZE_HEADINGS = {phrase: field for field, phrases in _SIZES.items() for phrase in phrases.split()}
"""The option of a plan for each heading."""
TEAM_HEADINGS = {phrase: field for field, phrases in _PHRASES.items() for phrase in phrases.split()}
"""The field for each heading. A `target` holds a reliability and a confidence."""

_PERCENT = r" ?=? ?(\d\d(?:[.,]\d+)?) ?%?"
TARGET = re.compile(rf"R{_PERCENT}[ /,;-]*CL?{_PERCENT}(?: ?(?:@|at) ?(.+))?", re.IGNORECASE)
_TIME = re.compile(r"(?<![\w.,-])(\d[\d.,]*) ?([^\W\d_]+)")


def names_a_model(cell: str) -> bool:
    """Whether it is such as `Weibull` or `pass/fail`."""
    return words_of(cell).replace(" ", "") in {each.replace("-", "") for each in model_names()}


def target_in(cell: str) -> dict[str, str]:
    """The fields in `R95/C90`, or in `R95/C90 at 1000 h`."""
    if (found := TARGET.fullmatch(cell)) is None:
        raise RefusedError(f"{cell!r} is no target such as R95/C90. Write it so.")
    fields = {"reliability": f"{found[1].replace(',', '.')}%", "confidence": f"{found[2].replace(',', '.')}%"}
    return {**fields, "life": found[3]} if found[3] else fields


def without_letter(cell: str, field: str) -> str:
    """`R95` is a reliability of 95%, and `C90` a confidence of 90%."""
    found = re.fullmatch(field[0] + _PERCENT, cell, re.IGNORECASE)
    return f"{found[1].replace(',', '.')}%" if found else cell


def life_in(cell: str) -> str:
    """The time in a text such as `No leak after 1000 h`; a blank if it has no number. Any other cell as it is."""
    if NUMERIC.fullmatch(cell) or not cell[0].isalpha() or " " not in cell:
        return cell
    times = [f"{value} {word}" for value, word in _TIME.findall(cell) if unit_of(word.casefold(), None)]
    if times and len(re.findall(r"\d[\d.,]*", cell)) > 1:
        raise RefusedError(f"{cell!r} has several numbers. Give the life in a column of its own.")
    return times[0] if times else (cell if re.search(r"\d", cell) else "")


def product_above(header: Header) -> str | None:
    """The value beside a label such as `Component` in the title lines, if there is just one."""
    found = {
        value
        for _, cells in header.above
        for label, value in pairwise(cells)
        if value and words_of(label) in ("product", "component")
    }
    return found.pop() if len(found) == 1 else None


def fullest_sheet(name: str, headers: Sequence[Header]) -> Header:
    """A sheet of requirements has a column of products too, so it takes more than a key to tell the sheets apart."""
    most = max(each.known for each in headers)
    fitting = [each for each in headers if each.known == most]
    if len(fitting) > 1:
        titles = listed([repr(each.grid.sheet) for each in fitting], 30)
        raise RefusedError(f"{name} has the sheets {titles}. Name the one to read with --sheet.")
    return fitting[0]
