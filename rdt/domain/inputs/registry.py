"""Every option by its name. Where commands word one differently, it has the words of its first declaration."""

from rdt.domain.inputs import analyses, campaigns, details, evidence, files, plans, products, records
from rdt.domain.inputs.input import Input
from rdt.mends import Option

_BUNDLES = (
    *(products.LIFE_MODEL, products.PRODUCT, products.PRODUCT_CHANGES, products.GOAL, products.REQUIREMENT),
    *(plans.DESIGN, plans.SIZES, plans.USE_PRIOR, plans.PROTOCOL),
    *(details.DETAIL, details.LETTERHEAD),
    *(campaigns.CAMPAIGN, campaigns.RESULT, campaigns.CORRECTION, campaigns.MORE_UNITS),
    *(evidence.EVIDENCE, evidence.EVIDENCE_FROM, evidence.PRIOR, evidence.PRIOR_TESTS),
    records.SINGLE,
    *(analyses.BOUND, analyses.FIT, analyses.STORED_DATA, analyses.STUDY),
    *(files.FILE, files.REQUIREMENT_SHEET, files.SAVED_LAYOUT, files.SHARED_OUT, files.DRY_RUN),
    analyses.DEGRADATION,
)

INPUTS: dict[str, Input] = {name: each for bundle in reversed(_BUNDLES) for name, each in bundle.items()}


def inputs_with(option: Option) -> list[Input]:
    """Those that have this flag. Two commands can give one flag to different arguments, as they do --time."""
    return [each for declared in _BUNDLES for each in declared.values() if option.flag in each.flags]
