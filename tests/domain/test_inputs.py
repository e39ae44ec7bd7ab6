"""The options' declarations agree with the services' arguments, and the forms offer them."""

from typing import get_type_hints

import pytest

from rdt import services
from rdt.domain.inputs import analyses, evidence, files, plans
from rdt.domain.inputs.registry import INPUTS
from rdt.domain.options import repeats
from rdt.web.pages.forms import FORMS


@pytest.mark.parametrize(
    ("bundle", "arguments"),
    [
        (plans.DESIGN, services.DesignOptions),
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


def test_every_field_of_a_form_is_declared():
    assert {name for form in FORMS.values() for name in f"{form.fields} {form.more}".split()} <= INPUTS.keys()


def test_the_evidence_form_has_every_kind_of_prior():
    assert evidence.PRIOR.keys() <= set(FORMS["/new/evidence"].more.split())
