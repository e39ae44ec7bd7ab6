"""The built wheel works with no checkout beside it."""

import os
import subprocess
import sys
import zipfile

from tests.helpers import ROOT


def test_the_wheel_runs_the_demo_and_migrates(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    site = tmp_path / "site"
    with zipfile.ZipFile(next(tmp_path.glob("rdt_reliability-*.whl"))) as wheel:
        wheel.extractall(site)

    def python(*arguments):
        environment = {**os.environ, "PYTHONPATH": str(site)}
        return subprocess.run([sys.executable, *arguments], env=environment, check=True, capture_output=True).stdout

    assert python("-c", "import rdt; print(rdt.__file__)").decode().startswith(str(site))
    assert b"ACCEPT  V-1" in python("-m", "rdt", "demo")
    assert b"is ready" in python("-m", "rdt", "init")
    assert b"No record was changed" in python("-m", "rdt", "db", "upgrade")
