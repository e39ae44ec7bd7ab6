"""Reading the manual's examples."""

import re
import shutil
from pathlib import Path

from tests.helpers import ROOT, write

DOCS = ROOT / "docs"
PAGES = sorted([*ROOT.glob("*.md"), *DOCS.rglob("*.md"), *(ROOT / "examples").rglob("*.md")])
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def commands_of(page: Path):
    """Each command with the output that the page shows. The files that it needs are written into this folder."""
    text = page.read_text(encoding="utf-8")
    if "examples/pen" in text:
        shutil.copytree(ROOT / "examples" / "pen", ".", dirs_exist_ok=True)
    for language, name, body in BLOCK.findall(text):
        if name:
            write(name, body)
        if language == "console":
            yield from re.findall(r"^\$ rdt (.*)\n((?:(?!\$ ).*\n)*)", body, re.MULTILINE)
