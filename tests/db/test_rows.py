"""The types of the rows agree with their tables."""

from typing import get_type_hints

import pytest

from rdt.db import rows, tables
from rdt.db.ledger import STAMP


@pytest.mark.parametrize(
    ("table", "row"),
    [
        (tables.products, rows.ProductRow),
        (tables.requirements, rows.RequirementRow),
        (tables.evidence, rows.EvidenceRow),
        (tables.plans, rows.PlanRow),
        (tables.campaigns, rows.CampaignRow),
        (tables.users, rows.UserRow),
        (tables.tokens, rows.TokenRow),
    ],
)
def test_a_row_has_its_tables_columns_and_the_stamp(table, row):
    assert set(get_type_hints(row)) == {column.name for column in (*table.c, *STAMP)}
