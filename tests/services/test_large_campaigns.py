"""A campaign that is read column by column gets the verdict that it would get row by row."""

from pathlib import Path

import pytest

from rdt import services
from rdt.db import result_files, results
from rdt.services.storage.database import reading
from rdt.services.verdicts.campaign_state import CampaignState
from tests.helpers import write

PLAIN = ["serial,time,status", *(f"S{n},{940 + n / 7},survived" for n in range(2100))]
UNTIDY = [
    "serial,time,status,count,date,lot,mode,note",
    *(f"Kühl {n},{940 + n / 7},survived,1,2026-01-{1 + n % 28:02},{'AB'[n % 2]},," for n in range(2100)),
    ",700,survived,3,,,,",
    "F1,990,failed,1,,B,leak,100% sure",
]


def decided_both_ways(db, monkeypatch):
    """By columns. Row by row, the inputs are found unchanged and the verdict replays."""
    with monkeypatch.context() as patch:
        patch.setattr("rdt.services.verdicts.campaign_state.BY_COLUMNS_ABOVE", 0)
        verdict = services.decide_verdict(db, "DV-1")
        with reading(db) as connection:
            by_columns = CampaignState(connection, "DV-1").to_judge()
            assert not isinstance(by_columns, list)
            assert list(by_columns) == results.readings(connection, "DV-1")
    assert services.decide_verdict(db, "DV-1").id == verdict.id
    assert services.audit_replay(db).ok
    return verdict


@pytest.mark.parametrize(("lines", "outcome"), [(PLAIN, "accept"), (UNTIDY, "continue")], ids=["plain", "untidy"])
def test_as_imported_and_after_changes(kwon, monkeypatch, lines, outcome):
    services.import_results(kwon, "DV-1", write("many.csv", "\n".join(lines)), more_units=True)
    assert decided_both_ways(kwon, monkeypatch).outcome == outcome
    services.void_result(kwon, "DV-1", number=5, reason="entered twice")
    services.correct_result(kwon, "DV-1", number=9, status="failed", time=100, reason="misread")
    assert decided_both_ways(kwon, monkeypatch).outcome == "reject"


def test_the_files_of_a_large_campaign_are_its_own(kwon, monkeypatch):
    services.start_campaign(kwon, "DV-2", plan=services.get_campaign(kwon, "DV-1").plans[0].plan)
    for n, campaign in enumerate(["DV-2", "DV-1", "DV-2", "DV-1", "DV-1"]):
        services.import_results(kwon, campaign, write(f"{n}.csv", f"serial,time,status\nS{n},{940 + n},survived"))
    services.void_result(kwon, "DV-1", serial="S3", reason="another product")
    for many in (0, 100):
        monkeypatch.setattr(result_files, "_MANY_ROWS", many)
        with reading(kwon) as connection:
            assert [file["name"] for file in result_files.files_of(connection, "DV-1")] == ["1.csv", "4.csv"]


def test_a_list_whose_rows_have_different_columns_is_written_as_it_is_row_by_row(kwon):
    rows = [
        "A,940,survived,,,Day,",
        "B,100,failed,leak,L1,,North",
        "C,940,survived,,L1,Night,North",
        "D,940,survived,,,,",
    ]
    services.import_results(
        kwon, "DV-1", write("few.csv", "\n".join(["serial,time,status,mode,lot,shift,site", *rows]))
    )
    services.export_results(kwon, "DV-1", output="by columns.csv")
    services.export_list(services.list_results(kwon, "DV-1"), "by rows.csv")
    assert Path("by columns.csv").read_bytes() == Path("by rows.csv").read_bytes()
    assert b"Night" in Path("by columns.csv").read_bytes()
