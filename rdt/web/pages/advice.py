"""A message's mend, put in the pages' terms: an option is a field, and a command is a button on some page."""

import re
from collections.abc import Mapping

from rdt.domain.inputs.registry import inputs_with
from rdt.mends import Action, Option, parts_of

ROLES = {
    "serial": "Serial",
    "time": "Time on test",
    "status": "Status",
    "value": "Measured value",
    "count": "Count of units",
    "mode": "Failure mode",
    "lot": "Lot",
    "date": "Date",
    "last_good": "Last seen working",
    "failure_time": "Time of failure",
    "failed_count": "Count of failures",
    "from": "Start (date or meter)",
    "to": "End (date or meter)",
    "requirement": "Requirement",
    "ignore": "Not used",
}
"""What a column of a file can be, as its grid words it."""
_ON_THE_GRID = {
    "failed_codes": "the meaning \u201cFailed\u201d",
    "survived_codes": "the meaning \u201cSurvived\u201d",
    "left_codes": "the meaning \u201cFailed before that time\u201d",
    "ignore_columns": "the role \u201cNot used\u201d",
    "map_columns": "the role above its column",
    "skip_lines": "\u201cLeave out\u201d",
    "skip_sheets": "\u201cSheets that hold no results\u201d",
}
_PLACES = {
    "campaign revise": "\u201cRevise\u201d on {}",
    "campaign close": "\u201cClose\u201d on {}",
    "campaign start": "\u201cStart the test\u201d on the plan's page",
    "campaign start-all": "\u201cPlan and start every test\u201d on the product's page",
    "result add": "the table of units on {}",
    "result correct": "the table of units on {}",
    "result list": "the table of units on {}",
    "result import": "\u201cImport results\u201d on {}",
    "verdict decide": "\u201cDecide\u201d on {}",
    "verdict show": "the overview as it stood then",
    "plan create": "the planner",
    "plan show": "the protocol",
    "requirement import": "\u201cImport requirements\u201d on the overview",
    "evidence add": "\u201cAdd evidence\u201d on the product's page",
    "analysis fit": "\u201cFit a life\u201d on the product's page",
    "analysis bound": "\u201cWhat the data show\u201d on the product's page",
    "system allocate": "\u201cFurther tests\u201d on the system's page",
    "system decide": "\u201cDecide\u201d on the system's page",
    "system bound": "the system's page",
    "audit verify": "\u201cVerify the record\u201d on the Audit page",
    "audit checkpoint": "\u201cMake a checkpoint\u201d on the Audit page",
    "audit log": "the ledger",
    "details": "\u201cDetails for reports\u201d",
    "calc": "\u201cAnalyse\u201d",
    "judge": "\u201cJudge a test\u201d",
    "status": "the overview",
    "report": "\u201cReport\u201d",
    "init": "an administrator's help",
    "db": "an administrator's help",
}
_NOT_IN_THE_TABLE = {"--unrelated-removal", "--not-relevant", "--af"}
_ITS_VALUE = re.compile(r" (?:[A-Z]+(?:[=:][A-Z]+)+|TIME|TEXT|NAME|KEY|DATE)\b")
_A_COLUMN = re.compile(r""" ('[^']*'|"[^"]*"|\d+\b|[A-Z]\w*)(?::[a-z]+)?""")
_NO_VALUE = re.compile(r"[.,:;)]|$| (?:or|and|a|an|one|too|for|to|with|again|if)\b")


def _field(option: Option, labels: Mapping[str, str]) -> str:
    inputs = inputs_with(option)
    if not inputs:
        return option.flag.removeprefix("--").replace("-", " ")
    name = next((each.name for each in inputs if labels.get(each.name)), inputs[0].name)
    if labels.get(name, "").startswith("the role "):
        return labels[name]
    if name in _ON_THE_GRID:
        return _ON_THE_GRID[name]
    if name.endswith("_column"):
        return f"the role \u201c{ROLES[name.removesuffix('_column')]}\u201d"
    return f"\u201c{labels.get(name) or inputs[0].label.removeprefix('Or ')}\u201d"


def _place(action: Action) -> str:
    noun, verb, key, *_ = *action.words, "", ""
    if "--help" in action.words:
        return "this page's help"
    owner = "campaign" if noun in ("result", "verdict") else noun
    page = f"the {owner}'s page" if key.startswith("-") or key in ("", "KEY") else f"the page of {key}"
    usual = {"revise": "\u201cRevise\u201d on {}", "list": f"the list of {noun.replace('sis', 'se')}s"}.get(verb, "{}")
    place = (_PLACES.get(f"{noun} {verb}") or _PLACES.get(noun) or usual).format(page)
    flags = [Option(each) for each in action.words if each.startswith("--") and each not in ("--reason", "--number")]
    if verb == "correct" and not _NOT_IN_THE_TABLE.isdisjoint(action.words):
        place = f"\u201cCorrect\u201d, under the result's number on {page}"
    fields = [_field(each, {}) for each in flags if inputs_with(each)]
    return f"{place} ({', '.join(fields)})" if fields else place


def for_a_page(message: str, labels: Mapping[str, str] | None = None) -> str:
    """`labels` are those of a form that names a field in its own way."""
    parts, words = parts_of(message), ""
    for place, part in enumerate(parts):
        if isinstance(part, Action):
            is_first = not words or words.endswith((". ", "? "))
            words = re.sub(r"\b([Rr])un $", lambda run: "Use " if run[1] == "R" else "use ", words)
            found = _place(part)
            words += found[:1].upper() + found[1:] if is_first else found
        elif isinstance(part, Option):
            found, after = _field(part, labels or {}), str(parts[place + 1])
            if placeholder := _ITS_VALUE.match(after):
                parts[place + 1] = after = after[placeholder.end() :]
            is_given_to = found.startswith("the ") and words.casefold().endswith("give ") and not _NO_VALUE.match(after)
            if is_given_to:
                found += " to"
            elif found.startswith("the ") and (column := _A_COLUMN.match(after)):
                parts[place + 1] = f" for {column[1]}{after[column.end() :]}"
            words += found
        else:
            words += part
    return words.replace("or use the command line", "or ask an admin to raise the limit")
