"""A message's mend, put in the pages' terms: an option is a field, and an action is a button."""

from collections.abc import Mapping

from rdt.domain.inputs.registry import inputs_with
from rdt.mends import Action, Option, parts_of

_BUTTONS = ("revise", "void", "correct", "close", "decide")


def _field(option: Option, labels: Mapping[str, str]) -> str:
    inputs = inputs_with(option)
    if not inputs:
        return option.flag
    return f"\u201c{labels.get(inputs[0].name, inputs[0].label)}\u201d"


def _button(action: Action) -> str:
    noun, verb, *_ = *action.words, ""
    if "--help" in action.words:
        return "the manual"
    if verb in _BUTTONS:
        return f"\u201c{verb.capitalize()}\u201d on the {'campaign' if noun == 'verdict' else noun}'s page"
    return f"the {noun} list" if verb == "list" else f"`{action.command}`"


def for_a_page(message: str, labels: Mapping[str, str] | None = None) -> str:
    """`labels` are those of a form that names a field in its own way."""

    def worded(part: str | Option | Action) -> str:
        if isinstance(part, Option):
            return _field(part, labels or {})
        return _button(part) if isinstance(part, Action) else part

    return "".join(map(worded, parts_of(message)))
