"""What differs on Windows, on a newer Python and on an older SQLite, each brought about here as nearly as it can be."""

import io
import mimetypes
import os
import socket
import sqlite3
import stat
import subprocess
import sys
import tomllib
from pathlib import Path

import openpyxl
import pytest

from rdt import reports
from rdt import services as s
from rdt.domain.options import pick
from rdt.errors import RefusedError
from rdt.files.export import Sheet, as_xlsx
from rdt.files.placing import placed
from rdt.services.accounts import sessions
from rdt.services.storage.database import reading
from tests.helpers import ROOT, acting, write
from tests.http import Browser

on_sqlite = pytest.mark.parametrize("backend", ["sqlite"])


def test_options_are_picked_where_annotations_are_not_in_the_class_dict():
    class AsInPython314(type):
        __annotations__ = property(lambda _: {"life": str})

    assert pick({"life": "1h"}, AsInPython314("Options", (), {})) == [{"life": "1h"}]


def test_a_file_is_drafted_in_its_own_folder_and_nothing_is_left_after_a_fault():
    Path("share").mkdir()
    with pytest.raises(RefusedError, match="no space"), placed("share/report.pdf", replace=True) as draft:  # noqa: PT012
        assert draft.parent == Path("share")
        raise OSError(28, "no space")
    assert list(Path("share").iterdir()) == []


@on_sqlite
def test_no_folder_is_made_to_write_a_file(kwon, monkeypatch):
    """On Windows, making one where that is forbidden is tried again and again."""
    made = []
    monkeypatch.setattr(os, "mkdir", lambda *arguments, **_: made.append(arguments))
    s.backup_database(kwon, "backup.db")
    s.export_list(s.list_products(kwon), "products.csv")
    assert made == []


@on_sqlite
def test_a_report_that_is_written_again_keeps_its_permissions(kwon):
    Path(write("p.html", "old")).chmod(0o640)
    reports.write_report(kwon, "PLAN-1", output="p.html")
    assert stat.S_IMODE(Path("p.html").stat().st_mode) == 0o640


@on_sqlite
def test_scripts_have_their_type_whatever_the_registry_says(serve):
    mimetypes.add_type("text/plain", ".js")
    with Browser(serve()) as browser:
        assert browser.get("/static/forms.js").headers["content-type"].startswith("text/javascript")


@on_sqlite
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_piped_password_is_the_one_that_a_browser_sends(db, location, rdt, monkeypatch, encoding):
    password = "grüne Kühler 펌프 läuft"
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(f"{password}\r\n".encode(encoding)), "latin-1"))
    assert rdt(["user", "add", "lead", "--db", location]).code == 0
    assert sessions.sign_in(db, "lead", password, "here")


@on_sqlite
def test_piped_output_is_utf_8_whatever_the_code_page(db, location):
    s.add_product(db, "펌프", unit="h", shape=1)
    narrow = {**os.environ, "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    command = [sys.executable, "-m", "rdt", "product", "list", "--db", location]
    assert "펌프" in subprocess.run(command, capture_output=True, env=narrow, check=True).stdout.decode()


@on_sqlite
def test_a_port_that_is_taken_is_named_so_where_the_system_has_no_words(rdt, location, monkeypatch):
    monkeypatch.setattr(os, "strerror", lambda _: "Unknown error")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        output = rdt(["serve", "--db", location, "--port", str(taken.getsockname()[1])])
    assert output.code == 2
    assert "is using that port. Give another --host or --port" in output.err


@on_sqlite
def test_a_sqlite_that_takes_999_values_imports_a_growing_log(kwon):
    s.add_evidence(kwon, "OLD", product="PUMP", source="made up", file=write("old.csv", "serial,time,status\nZ,9,S\n"))
    with reading(kwon) as connection:
        driver = connection.connection.driver_connection
    driver.setlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER, 999)
    for hours in (100, 200):
        log = "serial,time,status\n" + "".join(f"U{unit},{hours},running\n" for unit in range(1200))
        assert s.import_results(kwon, "DV-1", write("log.csv", log)).units_on_record == 1200


@on_sqlite
def test_a_commit_flushes_the_folder_too(real_engines, db):
    with reading(db) as connection:
        assert connection.exec_driver_sql("PRAGMA synchronous").scalar() == 3


def test_text_that_looks_like_xlsx_markup_stays_text_in_the_oldest_writer_allowed():
    book = as_xlsx([Sheet("Report", ["name"], [["<r><t>bold</t></r>"]])])
    assert openpyxl.load_workbook(io.BytesIO(book)).active["A2"].value == "<r><t>bold</t></r>"
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]
    assert "xlsxwriter>=3.3.6" in extras["report"]  # 3.3.4 wrote such a text as markup


def test_a_person_is_found_in_any_letter_case_of_any_script(kwon):
    s.decide_verdict(acting(kwon, "Émile"), "DV-1")
    assert [each.recorded_by for each in s.audit_log(kwon, by="émile").items] == ["Émile"]
    assert len(s.list_verdicts(kwon, by="E\u0301MILE").items) == 1
