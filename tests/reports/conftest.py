import pytest

from rdt.reports import plots
from rdt.reports.documents import formats
from tests.reports.reading import BLANK


@pytest.fixture
def undrawn(monkeypatch):
    """Drawing takes most of a report's time."""
    monkeypatch.setattr(formats, "render", lambda *_, **__: (BLANK, frozenset()))
    monkeypatch.setattr(plots, "render", lambda *_, **__: (BLANK, frozenset()))
