"""The options' declarations agree with the services' arguments."""

from typing import get_type_hints

import pytest

from rdt import services
from rdt.domain.inputs import analyses, details, evidence, files, plans
from rdt.domain.options import repeats


@pytest.mark.parametrize(
    ("bundle", "arguments"),
    [
        (plans.DESIGN, services.DesignOptions),
        (details.DETAIL, services.DetailOptions),
        (evidence.PRIOR, services.PriorOptions),
        (analyses.BOUND, services.BoundOptions),
        (analyses.FIT, services.FitOptions),
        (files.SHEET, services.SheetOptions),
        (files.FILE, services.FileOptions),
        (files.REQUIREMENT_SHEET, services.RequirementSheetOptions),
    ],
)
def test_a_bundle_has_the_arguments_of_its_services(bundle, arguments):
    hints = get_type_hints(arguments)
    assert {name: each.repeats for name, each in bundle.items()} == {
        name: repeats(each) for name, each in hints.items()
    }
