"""`rdt serve` and `rdt demo --serve`, as processes."""

import json
import re
import signal
import subprocess
import sys
from contextlib import contextmanager
from itertools import takewhile
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.helpers import PASSWORD
from tests.http import Browser, api, hidden, text


@contextmanager
def running(*words, stop=signal.SIGINT):
    command = [sys.executable, "-m", "rdt", *words, "--port", "0", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield SimpleNamespace(**json.loads("".join(takewhile(bool, iter(process.stdout.readline, "}\n"))) + "}"))
        finally:
            process.send_signal(stop)
        assert (process.wait(), process.stderr.read()) == (0, "")


def test_the_first_start_makes_the_database_and_a_link_for_the_first_admin():
    with running("serve") as server, Browser(server) as browser:
        assert re.fullmatch(r"http://127\.0\.0\.1:\d+", server.url)
        assert "was created" in server.warnings[0]
        assert browser.get(server.first_start).status_code == 200
        assert browser.get("/healthz").json() == {"ok": True}
        assert "no account yet" in text(browser.get("/sign-in"))


def test_the_demo_signs_in_once_and_leaves_nothing(monkeypatch):
    monkeypatch.setenv("TMPDIR", str(Path.cwd()))
    with (
        running("demo", "--serve", stop=signal.SIGTERM) as server,
        Browser(server) as browser,
        Browser(server) as second,
    ):
        assert "3 of 7 requirements accepted" in text(browser.get(server.sign_in, follow_redirects=True))
        assert second.get(server.sign_in).status_code == 401
        assert browser.send_form("/sign/verdict/V-1", password=server.password).status_code == 303
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize("backend", ["sqlite"])
def test_the_signing_key_is_made_at_the_start_and_never_by_a_request(team, serve):
    server, key = serve(), Path("keys/key.pem")
    assert "A new signing key was made" in server.warnings[0]
    with api(server, team["viewer"]) as client:
        assert client.get("/audit/checkpoint").json()["public_key"] in server.warnings[0]
        key.unlink()
        for path in ("/audit/checkpoint", "/audit/export"):
            assert "has no signing key" in client.get(path).json()["error"]["message"]
    assert not key.exists()


@pytest.mark.parametrize("backend", ["sqlite"])
def test_it_stands_under_a_sub_path(team, location):
    with running("serve", "--db", location, "--base-path", "quality/rdt/") as server, Browser(server) as browser:
        assert server.url.endswith("/quality/rdt")
        page = browser.get("/campaigns/DV-1", follow_redirects=True)
        assert page.url.path == "/quality/rdt/sign-in"
        answer = browser.post("/sign-in", data=hidden(page) | {"name": "engineer", "password": PASSWORD})
        assert answer.headers["location"] == "/quality/rdt/campaigns/DV-1"
        assert "Path=/quality/rdt" in answer.headers["set-cookie"]
        addresses = re.findall(r'(?:href|src|action)="(/[^"]*)', browser.get("/campaigns/DV-1").text)
        assert len(addresses) > 10
        assert [each for each in addresses if not each.startswith("/quality/rdt/")] == []
        assert browser.get("/api/v1/openapi.json").json()["servers"] == [{"url": "/quality/rdt"}]
