"""Schemathesis, on the server's own OpenAPI document. RDT_TEST_EXAMPLES sets the requests for each operation."""

import os
import subprocess
import sys

import pytest

from rdt import services as s
from tests.helpers import THOROUGH
from tests.http import api

# Keys that exist, so that most requests get past the search for their record.
KNOWN = """
[dictionaries.keys]
values = ["PUMP", "FAN", "REQ-1", "FIELD", "PLAN-1", "DV-1", "viewer"]

[parameters]
"path.key" = { dictionary = "keys", probability = 0.9 }
"path.campaign" = "DV-1"
"path.product" = "FAN"
"path.requirement" = "S"
"path.number" = "1"
"""


@pytest.mark.parametrize("backend", [os.environ.get("RDT_TEST_BACKEND", "sqlite")])
def test_no_request_gives_a_server_error_or_an_answer_that_is_not_documented(full, team, serve, tmp_path):
    server = serve(seconds=20)
    (tmp_path / "schemathesis.toml").write_text(KNOWN)
    with api(server, team["admin"]) as client:
        (tmp_path / "openapi.json").write_bytes(client.get("/openapi.json").content)
    options = {
        "url": server.url,
        "header": f"Authorization: Bearer {team['admin']}",
        "checks": "not_a_server_error,status_code_conformance,response_schema_conformance",
        "phases": os.environ.get("RDT_TEST_PHASES", "fuzzing"),
        "max-examples": os.environ.get("RDT_TEST_EXAMPLES", "3" if THOROUGH else "2"),
        "seed": "1",
        "suppress-health-check": "all",
        "exclude-path": "/api/v1/selftest",
    }
    command = [
        sys.executable,
        "-m",
        "schemathesis.cli",
        "run",
        "openapi.json",
        *(f"--{n}={v}" for n, v in options.items()),
    ]
    done = subprocess.run(
        command, capture_output=True, text=True, check=False, env={**os.environ, "NO_PROXY": "127.0.0.1"}
    )
    assert done.returncode == 0, done.stdout[-9000:] + done.stderr[-2000:]
    assert "passed" in done.stdout, done.stdout[-9000:] + done.stderr[-2000:]
    assert s.audit_verify(full).ok
