"""What differs between two verdicts, in sentences."""

from collections.abc import Iterator, Sequence

from rdt.domain.display import in_words, percent, plural, rounded
from rdt.services import Difference

_OF_THE_ANSWER = {
    "confidence_achieved": "The confidence reached",
    "reliability_bound": "The lower bound on reliability",
    "life_bound": "The life that is shown",
    "failures": "The number of failures that count",
    "caveat": "The caveat",
}
_NAMES = {
    "campaign.key": "The campaign",
    "campaign.units": "The number of units started",
    "campaign.monitoring": "How failures are found",
    "campaign.failure_definition": "What counts as a failure",
    "plan.key": "The plan",
    "plan.schedule.units": "The number of units planned",
    "plan.schedule.displayed_time": "The time planned for each unit",
    "plan.schedule.allowed_failures": "The number of failures allowed",
    "plan.schedule.af": "The acceleration factor",
    "plan.basis.goal.life": "The design life",
    "plan.basis.goal.reliability": "The reliability required",
    "plan.basis.goal.confidence": "The confidence required",
    "plan.basis.life_model.shape": "The Weibull shape",
    "rule_version": "The version of the decision rule",
}
_SIMPLE = ("campaign", "product", "requirement")
_MOST_RESULTS = 40


def _value(field: str, value: object) -> str:
    if isinstance(value, float):
        is_a_share = field.endswith(("confidence_achieved", "reliability_bound", "reliability", "confidence"))
        return percent(value) if is_a_share else rounded(value)
    return ("yes" if value else "no") if isinstance(value, bool) else str(in_words(value))


def _change(name: str, each: Difference) -> str:
    old, new = (_value(each.field, value) for value in (each.old, each.new))
    if each.old is None or each.new is None:
        return f"{name} was not given, and is now {new}." if each.old is None else f"{name} was {old}, and is gone."
    return f"{name} went from {old} to {new}."


def _result(each: Difference) -> str:
    label = each.field.removeprefix("results.")
    name = f"Result {label[1:]}" if label.startswith("#") else f"Unit {label}"
    if each.old is None or each.new is None:
        return f"{name} is new: {each.new}." if each.old is None else f"{name}, which had {each.old}, no longer counts."
    return f"{name} had {each.old}, and now has {each.new}."


def _input(each: Difference) -> str | None:
    """None for one that only follows from others, or that is bookkeeping."""
    owner, _, rest = each.field.partition(".")
    if each.field in _NAMES:
        return _change(_NAMES[each.field], each)
    if rest == "revision":
        return _change(f"The {owner}'s revision", each)
    if each.field == "campaign.closed":
        return "The campaign was closed." if each.new else "The campaign was open."
    if owner in _SIMPLE and "." not in rest and rest != "rejected_at":
        return _change(f"The {owner}'s {rest.replace('_', ' ')}", each)
    if owner == "corrections" and each.new:
        return f"A change to {rest}, by {each.new}."
    if owner == "other_campaigns":
        return f"The results of {rest}, on the same requirement, are weighed as they then stood."
    if owner == "evidence_left_out":
        return _change("The evidence that is left out", each)
    for prefix, what in (("plan.basis.evidence.", "evidence"), ("basis.components.", "component")):
        if each.field.startswith(prefix):
            return f"The data of the {what} {each.field.removeprefix(prefix).partition('.')[0]} differ."
    return None


def in_sentences(differences: Sequence[Difference]) -> Iterator[tuple[str, list[str]]]:
    """Under three headings. What has no sentence is counted."""
    of_results = [each for each in differences if each.field.startswith("results.")]
    results = [*map(_result, of_results[:_MOST_RESULTS])]
    if len(of_results) > _MOST_RESULTS:
        results.append(f"And {plural(len(of_results) - _MOST_RESULTS, 'more result')}.")
    answer = [_change(_OF_THE_ANSWER[each.field], each) for each in differences if each.field in _OF_THE_ANSWER]
    inputs = [_input(each) for each in differences if each.field not in _OF_THE_ANSWER and each not in of_results]
    yield "The answer", answer
    yield "The results", results
    yield "What else it rests on", list(dict.fromkeys(filter(None, inputs)))
