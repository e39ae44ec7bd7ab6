"""`rdt serve` and `rdt demo --serve`, as processes."""

import json
import re
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.http import Browser, text


@contextmanager
def running(*words, stop=signal.SIGINT):
    command = [sys.executable, "-m", "rdt", *words, "--port", "0", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield SimpleNamespace(**json.loads("".join(iter(process.stdout.readline, "}\n")) + "}"))
        finally:
            process.send_signal(stop)
        assert (process.wait(), process.stderr.read()) == (0, "")


def test_the_first_start_makes_the_database_and_says_how_to_make_an_admin():
    with running("serve") as server, Browser(server) as browser:
        assert re.fullmatch(r"http://127\.0\.0\.1:\d+", server.url)
        assert "was created" in server.warnings[0]
        assert "rdt user add NAME --role admin" in server.warnings[1]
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
def test_a_port_that_is_taken(rdt, location):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        output = rdt(["serve", "--db", location, "--port", str(taken.getsockname()[1])])
    assert output.code == 2
    assert "Give another --host or --port" in output.err
