"""What is stored with a plan in words: its instruction, its rationale for a protocol, and its cautions."""

from collections.abc import Iterator

from rdt.domain import profiles
from rdt.domain.display import listed, number, percent, rounded, stated_percent
from rdt.domain.kinds.registry import kind_of
from rdt.domain.planning.design import PlanDesign


def instruction(design: PlanDesign) -> str:
    """Such as `Test 30 units for 932.3 hours with no failure`."""
    levels = [each.level for each in design.request.stresses if each.level]
    return ", at ".join([kind_of(design.kind).instruction(design), *levels])


def _assumptions(design: PlanDesign) -> Iterator[str]:
    basis = design.basis
    yield kind_of(design.kind).assumption(design)
    if design.worst_shape is not None and kind_of(design.kind).is_planned:
        yield f"The plan holds for every shape in that range; the worst is {number(design.worst_shape)}."
    if design.af != 1:
        origin = (
            f", from {listed([each.describe() for each in design.request.stresses])}" if design.request.stresses else ""
        )
        yield f"Test time counts {rounded(design.af)} times as use time{origin}."
    if basis.evidence:
        named = [f"{e.key} ({e.source}, weight {number(e.weight)})" if e.source else e.key for e in basis.evidence]
        yield (
            f"Prior evidence is counted by Bayes' theorem, and supplies {percent(design.prior_share)} of the exposure: "
            f"{listed(named, len(named))}."
        )


def rationale(design: PlanDesign) -> str:
    """A paragraph for a test protocol."""
    basis, request = design.basis, design.request
    sentences = [f"The requirement is that {basis.claim()}.", *_assumptions(design)]
    if design.prior_only:
        return " ".join([*sentences, "That evidence alone meets the requirement, so no unit is tested."])
    kind = kind_of(design.kind)
    if not kind.is_planned:
        return " ".join(
            [*sentences, f"The test had been run before this was recorded, and is judged by {kind.method}."]
        )
    origin = (
        "The plan was fixed beforehand, and is assessed" if design.solved_for == "confidence" else "The plan is sized"
    )
    sentences += [
        f"{instruction(design)}.",
        f"{origin} by {kind_of(design.kind).method}.",
        *([f"It is dictated by {request.contract}."] if request.contract else []),
        f"A pass gives at least {percent(design.confidence_achieved, basis.goal.confidence)} confidence.",
        f"A product just at the requirement passes with a chance of {percent(design.consumer_risk)} (the "
        "consumer's risk).",
    ]
    if design.producer_risk is not None:
        sentences.append(
            f"A product with {kind.expected_in_words(design)} is rejected with a chance of "
            f"{percent(design.producer_risk)} (the producer's risk)."
        )
    if design.assurance is not None:
        sentences.append(f"Averaged over the prior evidence, the chance of passing is {percent(design.assurance)}.")
    if design.cost and design.cost.total:
        sentences.append(
            f"It is the cheapest such plan within the limits given, at a cost of {rounded(design.cost.total)}."
        )
    return " ".join(sentences)


def cautions(design: PlanDesign) -> Iterator[str]:
    """What an engineer should know before choosing this plan."""
    basis, request = design.basis, design.request
    yield from basis.goal.cautions()
    if design.prior_only:
        yield (
            "THE PRIOR EVIDENCE ALONE MEETS THE REQUIREMENT: this plan tests nothing, and an accept "
            "rests wholly on that evidence. Check that it applies to this design and these conditions."
        )
    if not design.meets_confidence:
        yield (
            f"A PASS FALLS SHORT: it gives {percent(design.confidence_achieved, basis.goal.confidence)} confidence, "
            f"where the requirement asks for {stated_percent(basis.goal.confidence)}."
        )
    yield from kind_of(design.kind).cautions(design)
    yield from profiles.cautions(request.profile, basis.goal.life, basis.unit)
    if (design.producer_risk or 0) > 0.5:
        mend = f"Allow more --failures{'' if basis.life_model.shape_range else ', or give --producer-risk'}"
        if basis.life_model.family.takes_values or design.to_failure:
            mend = "Test more --units, to a later failure" if design.to_failure else "Measure more --units"
        yield (
            f"A good product would probably fail this test: with {kind_of(design.kind).expected_in_words(design)} it "
            f"passes only {percent(1 - (design.producer_risk or 0))} of the time. "
            f"{mend}."
        )
    if design.assurance is not None and design.assurance < 0.2:
        yield (
            f"By the prior evidence, the product would probably fail this test: its chance of passing is "
            f"{percent(design.assurance)}."
        )
    if design.assurance_evidence:
        yield (
            f"The true risks size this plan, so the evidence ({listed([e.key for e in design.assurance_evidence])}) "
            "gives only its assurance, and does not count towards a verdict."
        )
    if request.stresses and design.af < 1:
        yield "The test stress is milder than the use stress. Check their order: use comes first."
