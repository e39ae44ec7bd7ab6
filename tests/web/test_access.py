"""Every route, with every role and with none; and what keeps another site from acting as a user."""

import re

import pytest

from rdt import services as s
from rdt.domain.choices import ROLES
from rdt.services.accounts import first_start
from rdt.web import downloads
from rdt.web.operations import OPERATIONS
from rdt.web.pages.forms.screen import SCREENS
from rdt.web.pages.routes import MOVED
from rdt.web.pages.views.view import VIEWS
from tests.helpers import PASSWORD, everything
from tests.http import Browser, api, hidden

pytestmark = pytest.mark.parametrize("backend", ["sqlite"])

OPEN = {"/healthz", "/sign-in", "/start", "/static"}
# Written out here on purpose: the server's own table must agree with it.
READS_BY_POST = re.compile(
    r"/api/.*/(calc/\w+|preview|allocation|bound|fit|degradation)|.*/(coverage|verify)|/analyse/(stack|system)"
)
FOR_ADMINS = re.compile(r"(/api/v1|/new)?/(user|token)s?(/.*)?|/letterhead")
SHOWN_TO_ALL = re.compile(r".*/planner|/analyse|/queue|/products/{product}/(fit|bound|degradation)|.*/allocate")
"""Forms that anyone may use, short of storing."""


def routes(server):
    found = [*server.uvicorn.config.app.routes, *downloads.router.routes]
    return sorted(
        {(m, r.path) for r in found if hasattr(r, "path") for m in getattr(r, "methods", None) or ["GET"]}
        - {("HEAD", r.path) for r in found if hasattr(r, "path")}
    )


def least_role(method, path):
    if FOR_ADMINS.fullmatch(path) or (method == "POST" and "/letterhead" in path):
        return "admin"
    if READS_BY_POST.fullmatch(path) or path in ("/account", "/sign-out"):
        return "viewer"
    return "viewer" if method == "GET" and (path not in SCREENS or SHOWN_TO_ALL.fullmatch(path)) else "engineer"


def test_every_route_with_every_role_and_with_none(kwon, team, serve, location):
    server, before = serve(), everything(location)
    walked = [(method, path) for method, path in routes(server) if path not in {*OPEN, *MOVED, "/sign-out"}]
    assert len(walked) >= len(OPERATIONS) + 2 * len(SCREENS) + len(VIEWS) + len(downloads.router.routes)
    for role in (None, *ROLES):
        with Browser(server, role) as browser, api(server, team.get(role)) as client:
            token = hidden(browser.get("/account" if role else "/sign-in"))["csrf"]
            for method, path in walked:
                is_refused = role and ROLES.index(role) < ROLES.index(least_role(method, path))
                real = path.replace("{requirement}", "REQ-1").replace("{product}", "PUMP")
                address = server.url + re.sub(r"{\w+}", "X", real if is_refused else path)
                if path.startswith("/api"):
                    status = client.request(method, address).status_code
                else:
                    status = browser.request(
                        method, address, data={"csrf": token, "do": "store"} if method == "POST" else None
                    ).status_code
                if role is None:
                    assert status == (401 if path.startswith("/api") else 303), (method, path)
                elif is_refused:
                    assert status == 403, (role, method, path)
                else:
                    assert status in (200, 404, 422) or (path, status) == ("/account", 401), (role, method, path)
    assert everything(location) == before


def test_an_old_address_leads_to_the_new_one_and_does_nothing_itself(kwon, team, serve, location):
    before = everything(location)
    with Browser(server := serve(), "engineer") as browser, Browser(server) as stranger:
        for old, new in MOVED.items():
            address = old.format(product="PUMP", campaign="DV-1", requirement="REQ-1")
            for method in ("GET", "POST"):
                page = browser.request(method, address, follow_redirects=True)
                assert (page.status_code, page.url.path) == (200, new)
                assert stranger.request(method, address, follow_redirects=True).url.path == "/sign-in"
    assert everything(location) == before


def test_the_first_start_lets_no_stranger_in(db, serve):
    server, code = serve(), first_start.new_code(db)
    founder = {"name": "Test Lead", "new": PASSWORD, "again": PASSWORD}
    with Browser(server) as browser, Browser(server) as late:
        page, late_page = (each.get(f"/start?code={code}") for each in (browser, late))
        for guess in ("", "guess", code[:-1]):
            assert browser.get(f"/start?code={guess}").status_code in (401, 403)
            assert browser.send_form("/start", page, **founder, code=guess).status_code in (401, 403)
        assert browser.send_form("/start", page, **founder, csrf="").status_code == 403
        assert s.list_users(db).items == ()
        assert browser.send_form("/start", page, **founder).status_code == 303
        assert late.send_form("/start", late_page, **founder | {"name": "Second"}).status_code in (401, 403)
    assert [each.key for each in s.list_users(db).items] == ["test.lead"]


def test_a_viewer_cannot_store_by_an_option_of_a_calculation(kwon, team, serve):
    server = serve()
    with api(server, team["viewer"]) as client, Browser(server, "viewer") as browser:
        assert client.post("/products/PUMP/bound", json={"life": 9}).status_code == 200
        assert client.post("/products/PUMP/bound", json={"life": 9, "keep": True}).status_code == 403
        assert client.post("/systems/S/allocation", json={"store": ""}).status_code == 403
        assert browser.send_form("/products/PUMP/bound", life="9").status_code == 403


def test_only_sign_in_static_files_and_health_are_open(team, serve):
    with Browser(serve()) as browser:
        assert [browser.get(each).status_code for each in ("/healthz", "/sign-in", "/static/rdt.css")] == [200] * 3
        closed = (
            "/api/v1/openapi.json",
            "/api/v1/none",
            "/docs",
            "/static%2F..%2Fusers",
            "/static/%2e%2e/templates/base.html",
        )
        assert [browser.get(each).status_code for each in closed] == [401, 401, 303, 303, 404]
        assert browser.get("/api/v1/status", headers={"Authorization": f"Basic {team['admin']}"}).status_code == 401


def test_another_site_can_neither_act_as_a_user_nor_frame_or_script_a_page(kwon, team, serve, location):
    server, before = serve(), everything(location)
    with Browser(server, "admin") as browser, Browser(server, "engineer") as other:
        page, fields = browser.get("/new/product"), {"key": "X", "name": "X", "unit": "h", "shape": "1"}
        assert (
            browser.send_form("/new/product", csrf=hidden(other.get("/account"))["csrf"], **fields).status_code == 403
        )
        assert (
            browser.post(
                "/new/product", data=hidden(page) | fields, headers={"Sec-Fetch-Site": "cross-site"}
            ).status_code
            == 403
        )
        assert (browser.post("/sign-out").status_code, browser.post("/api/v1/products", json=fields).status_code) == (
            403,
            401,
        )
        assert everything(location) == before
        policy = page.headers["Content-Security-Policy"]
        assert "default-src 'none'" in policy
        assert "frame-ancestors 'none'" in policy
        assert "unsafe" not in policy
        cookie = browser.cookies["rdt_session"]
        assert browser.post("/sign-out", data=hidden(page)).status_code == 303
        assert browser.get("/", headers={"Cookie": f"rdt_session={cookie}"}).status_code == 303


def test_signing_in(team, serve):
    with Browser(serve()) as browser:
        assert browser.post("/sign-in", data={"name": "admin", "password": PASSWORD}).status_code == 403
        page = browser.get("/verdicts?outcome=accept", follow_redirects=True)
        answer = browser.send_form("/sign-in", page, name="viewer", password=PASSWORD)
        assert answer.headers["location"] == "/verdicts?outcome=accept"
        assert all(each in answer.headers["set-cookie"] for each in ("HttpOnly", "SameSite=lax", "Max-Age=43200"))
        for elsewhere in ("//example.invalid", "/\\example.invalid", "https://example.invalid"):
            assert (
                browser.send_form("/sign-in", name="viewer", password=PASSWORD, next=elsewhere).headers["location"]
                == "/"
            )
        browser.headers["X-Forwarded-Proto"] = "https"
        assert "Secure" in browser.send_form("/sign-in", page, name="viewer", password=PASSWORD).headers["set-cookie"]
        del browser.headers["X-Forwarded-Proto"]
        page = browser.get("/sign-in")
        codes = [browser.send_form("/sign-in", page, name="admin", password="guess").status_code for _ in range(6)]
        assert codes == [401] * 5 + [429]
