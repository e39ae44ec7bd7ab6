"""The types of the rows agree with their tables."""

from typing import get_type_hints

import pytest

from rdt.db import analyses, results, rows, tables, verdicts
from rdt.db.ledger import STAMP
from rdt.services.storage.database import reading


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


@pytest.mark.parametrize(
    ("query", "row"),
    [
        (lambda connection: results.rows(connection, "DV-1", in_force=True)[0], rows.ResultRow),
        (lambda connection: verdicts.latest(connection, "REQ-1")[0], rows.VerdictRow),
        (lambda connection: verdicts.get(connection, 1), rows.WholeVerdictRow),
        (lambda connection: analyses.search(connection, None)[0], rows.AnalysisRow),
        (lambda connection: analyses.get(connection, 1), rows.WholeAnalysisRow),
    ],
)
@pytest.mark.parametrize("backend", ["sqlite"], indirect=True)
def test_a_query_gives_the_keys_of_its_type(full, query, row):
    with reading(full) as connection:
        assert set(query(connection)) == set(get_type_hints(row))
