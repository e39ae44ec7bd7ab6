"""Accounts, tokens, sessions and sign-off."""

from datetime import timedelta
from pathlib import Path

import pytest

from rdt import reports
from rdt import services as s
from rdt.db import unsealed
from rdt.errors import BusyError, ConflictError, ForbiddenError, NotSignedInError, RefusedError
from rdt.services.accounts import sessions
from tests.helpers import PASSWORD, acting, everything, raw, said

OTHER = "another made-up phrase"


def sign(db, user, record, **options):
    return s.sign_off(acting(db, user), record, **{"password": PASSWORD, **options})


@pytest.fixture
def passed(kwon, team):
    s.add_result(kwon, "DV-1", time=940, status="survived", count=30)
    s.decide_verdict(acting(kwon, "engineer"), "DV-1")
    return kwon


@pytest.mark.parametrize("backend", ["sqlite"])
def test_no_secret_is_stored_and_no_hash_is_in_the_ledger_or_an_export(db, location, real_hashes):
    s.add_user(db, "lead", password=PASSWORD, role="admin")
    token = s.add_token(db, "rig", account="lead").token
    s.revise_user(db, "lead", password=OTHER, reason="forgotten")
    session = sessions.sign_in(db, "LEAD", OTHER, "here")
    assert not any(each.encode() in Path(location).read_bytes() for each in (PASSWORD, OTHER, token, session))
    with raw(location) as connection:
        hashes = [each for (each,) in connection.execute("SELECT hash FROM secrets")]
    assert [each.startswith("$argon2id$v=19$m=65536,t=3") for each in sorted(hashes)] == [True, False]
    assert not any(each in repr(everything(location)) for each in hashes)
    assert [each.action for each in s.audit_log(db).items[1:]] == ["user.add", "token.add", "user.revise"]
    assert s.get_token(db, "rig").token is None


def test_a_hash_that_was_swapped_signs_nobody_in(kwon, team, location):
    s.revise_user(kwon, "viewer", password=OTHER, reason="my own")
    with raw(location) as connection:
        connection.execute(
            "UPDATE secrets SET hash = (SELECT s.hash FROM secrets s JOIN users u ON u.seal = s.id "
            "WHERE u.key = 'viewer')"
        )
    with pytest.raises(NotSignedInError):
        sessions.sign_in(kwon, "admin", OTHER, "here")


def test_a_token_follows_its_user_and_can_be_revoked(kwon, team):
    assert sessions.token_holder(kwon, team["approver"]).role == "approver"
    s.revise_user(kwon, "approver", role="viewer", reason="moved")
    s.revise_user(kwon, "engineer", active=False, reason="left")
    s.revoke_token(kwon, "viewer", reason="lost")
    roles = [(found := sessions.token_holder(kwon, each)) and found.role for each in (*team.values(), "rdt_guess")]
    assert roles == [None, None, "viewer", "admin", None]
    for call, cause in [
        (lambda: s.add_token(kwon, "more", account="viewer", role="admin"), "no more than its user"),
        (lambda: s.revise_user(kwon, "admin", active=False, reason="x"), "last admin"),
        (lambda: s.add_user(kwon, "new", password="short"), "12 to 200"),
        (lambda: s.add_user(kwon, "new", password="a" * 20), "too easy"),
    ]:
        with pytest.raises(RefusedError, match=cause):
            call()


def test_a_session_ends_when_idle_when_old_and_with_its_password(kwon, team, monkeypatch):
    now = unsealed.from_now

    def alive(secret, minutes):
        monkeypatch.setattr(unsealed, "from_now", lambda span=timedelta(): now(span + timedelta(minutes=minutes)))
        return sessions.session(kwon, secret) is not None

    idle, busy, changed = (sessions.sign_in(kwon, name, PASSWORD, "here") for name in ("viewer", "viewer", "admin"))
    s.revise_user(kwon, "admin", password=OTHER, reason="leaked")
    assert not alive(changed, 0)
    assert not alive(idle, 61)
    assert [alive(busy, minutes) for minutes in range(50, 800, 50)] == [True] * 14 + [False]
    code = sessions.one_time_code(kwon, "viewer")
    assert sessions.session(kwon, code) is None
    assert bool(sessions.session(kwon, sessions.sign_in_by_code(kwon, code)))
    with pytest.raises(NotSignedInError):
        sessions.sign_in_by_code(kwon, code)


def test_guessing_is_throttled_without_locking_others_out(kwon, team, monkeypatch):
    for name in ["admin"] * 5 + ["nobody\0"] * 5:
        with pytest.raises(NotSignedInError, match="name or the password is wrong"):
            sessions.sign_in(kwon, name, "a guess", "there")
    for name in ("ADMIN", "nobody\0"):
        with pytest.raises(BusyError):
            sessions.sign_in(kwon, name, PASSWORD, "there")
    assert sessions.sign_in(kwon, "admin", PASSWORD, "here")
    now = unsealed.from_now
    monkeypatch.setattr(unsealed, "from_now", lambda span=timedelta(): now(span + timedelta(minutes=16)))
    assert sessions.sign_in(kwon, "admin", PASSWORD, "there")


def test_a_signature_is_bound_to_the_hash_and_is_printed_and_exported(passed):
    signed = sign(passed, "approver", "V-1", reason="Witnessed")
    sign(passed, "engineer", "V-1", meaning="authored")
    assert (signed.record_hash, signed.signer_name) == (s.get_verdict(passed, "V-1").hash, "The approver")
    assert [each.authenticated_by for each in s.audit_log(passed, limit=3).items] == [None, "password", "password"]
    reports.write_report(passed, "V-1", output="v.html")
    page = Path("v.html").read_text("utf-8")
    (row,) = [each for each in page.split("<tr") if "Approved by" in each]
    when = f"{signed.recorded_at[:10]} {signed.recorded_at[11:19]} UTC"
    assert [each for each in ("The approver (approver)", when, "Witnessed") if each not in row.split("</tr>")[0]] == []
    s.audit_export(passed, "v.zip", verdict="V-1")
    with s.open_database("v.zip") as export:
        assert s.list_signatures(export) == s.list_signatures(passed)
        assert s.audit_verify(export).ok


@pytest.mark.parametrize("backend", ["sqlite"])
def test_a_plans_signature_is_of_one_revision(passed):
    sign(passed, "approver", "PLAN-1", revision=1)
    s.revise_plan(acting(passed, "The Admin"), "PLAN-1", units=20, reason="fewer")
    reports.write_report(passed, "PLAN-1", output="p.html")
    assert "Nobody yet. This is a draft" in Path("p.html").read_text("utf-8")
    with pytest.raises(ConflictError):
        sign(passed, "approver", "PLAN-1", revision=1)
    s.revise_user(passed, "admin", name="Another name", reason="renamed")
    with pytest.raises(ForbiddenError, match="an author"):
        sign(passed, "admin", "PLAN-1")
    assert sign(passed, "approver", "PLAN-1").record_revision == 2


def test_an_accept_that_a_later_campaign_contradicts_is_stale_here_and_in_its_export(passed):
    s.start_campaign(passed, "DV-2", plan="PLAN-1")
    s.add_result(passed, "DV-2", time=10, status="failed")
    with pytest.raises(RefusedError, match="DV-2, on the same requirement, WAS REJECTED SINCE"):
        sign(passed, "approver", "V-1")
    s.audit_export(passed, "v.zip", verdict="V-1")
    with s.open_database("v.zip") as export:
        assert (s.get_verdict(export, "V-1"), s.status(export)) == (s.get_verdict(passed, "V-1"), s.status(passed))
    again = s.decide_verdict(passed, "DV-1")
    assert again.id == "V-2"
    assert not again.stale
    assert said(again, "DV-2 was rejected")


def test_who_and_what_cannot_sign_or_be_signed(passed, location):
    sign(passed, "admin", "V-1")
    s.revise_user(passed, "engineer", role="approver", reason="promoted")
    before = everything(location)
    for user, record, options, cause in [
        ("approver", "V-1", {"password": OTHER}, "password is wrong"),
        ("tester", "V-1", {}, "password is wrong"),
        ("viewer", "V-1", {}, "takes the role approver"),
        ("engineer", "V-1", {}, "an author of V-1"),
        ("engineer", "V-1", {"meaning": "reviewed"}, "an author of V-1"),
        ("approver", "V-1", {"meaning": "authored"}, "Only an author"),
        ("admin", "V-1", {}, "already signed"),
        ("approver", "REQ-1", {}, "Only a plan, a verdict"),
    ]:
        with pytest.raises(RefusedError, match=cause):
            sign(passed, user, record, **options)
    assert everything(location) == before
    s.add_result(passed, "DV-1", serial="late", time=5, status="failed")
    with pytest.raises(RefusedError, match="NOW STANDS REJECTED"):
        sign(passed, "approver", "V-1")
    s.decide_verdict(passed, "DV-1")
    with pytest.raises(RefusedError, match="superseded by V-2"):
        sign(passed, "approver", "V-1")
    assert sign(passed, "approver", "V-2").meaning == "approved"
