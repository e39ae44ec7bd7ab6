"""The options for what reports print: a record's details, and the letterhead."""

from typing import get_args

from rdt.domain.choices import Paper
from rdt.domain.inputs.input import Input, bundle

DETAIL = bundle(
    Input("part_number", "Part number", "TEXT", "The product's part number."),
    Input("customer", "Customer", "TEXT", "Whom the product is for."),
    Input("test_method", "Test method", "TEXT", "The requirement's procedure.", hint="The procedure, such as TP-12"),
    Input(
        "acceptance_criterion",
        "Acceptance criterion",
        "TEXT",
        "The requirement in the customer's words. It is printed, and not judged.",
        hint="In the customer's words. It is printed, and not judged",
    ),
    Input("owner", "Owner", "TEXT", "Who answers for the requirement's test.", hint="Who answers for the test"),
    Input("stage", "Stage", "TEXT", "The requirement's stage, such as DV or PV.", hint="Such as DV or PV"),
    Input("planned_start", "Planned start", "DATE", "When the requirement's test is to start."),
    Input("planned_end", "Planned end", "DATE", "When it is to end."),
    Input("lab", "Lab", "TEXT", "Who ran the campaign.", hint="Who ran the test"),
    Input("equipment", "Equipment", "TEXT", "The rig and the gauges.", hint="The rig and the gauges"),
    Input("standard", "Test standard", "TEXT", "The test standard.", hint="Such as ISO 16750-4"),
)
LETTERHEAD = bundle(
    Input("organisation", "Organisation", "TEXT", "Its name."),
    Input("address", "Address", "TEXT", "What stands under the name.", entry="area"),
    Input("logo", "Logo", "FILE", "A PNG or JPEG of up to 1 MB.", hint="A PNG or JPEG of up to 1 MB", entry="file"),
    Input("paper", "Paper", "A4|Letter", "The size of a PDF's pages.", choices=get_args(Paper)),
    Input(
        "numbering",
        "Document numbers",
        "TEXT",
        "Their pattern, with {type}, and {number} or {key}.",
        hint="QA-{type}-{number} gives QA-TR-0007 for a test report. {key} is the record's key",
    ),
)
