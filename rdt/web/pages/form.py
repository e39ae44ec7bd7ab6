"""What describes a form."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from rdt import services
from rdt.domain.choices import Role
from rdt.domain.inputs.input import Input
from rdt.domain.inputs.registry import INPUTS
from rdt.reports.blocks import Part
from rdt.reports.documents.model import Document
from rdt.web.operations import BY_SERVICE, Operation

Values = dict[str, Any]


@dataclass(frozen=True)
class Form:
    """Its `title` and `then` take the parameters of its `path`, and `then` the fields of the answer too.

    With no `then`, the answer is shown below the form. `initial` gives the values that it starts with, and the
    `version` of the record that they came from. `preview` is the service that shows what storing would do.
    """

    path: str
    title: str
    service: str
    fields: str
    more: str = ""
    button: str = "Save"
    then: str | None = None
    words: Callable[[Any], Sequence[Part]] | None = None
    initial: Callable[[services.Database, Values], Values] | None = None
    preview: str | None = None
    about: Callable[[services.Database, Values], Document] | None = None
    """What stands above it."""
    omit: Callable[[services.Database, Values], Collection[str]] | None = None
    """The fields that do not apply to its record."""
    check: Callable[[services.Database, Values], None] | None = None
    """What the pages ask of the service's arguments beyond what the service does."""
    says_what_was_stored: bool = True
    """Whether the next page starts with the first of its `words`."""
    sends_revision: bool = False
    """Whether the service takes the revision that the user saw."""
    together: str = ""
    """Fields of a revision that replace one another, so that a change to one sends them all as they are shown."""
    labels: Mapping[str, str] = field(default_factory=dict)
    inputs: Mapping[str, Input] = field(default_factory=dict)
    """Those that mean something else here than their first declaration says."""
    fixed: Callable[[Values], Values] = dict
    """The service's arguments that come from the path."""

    def input(self, name: str) -> Input:
        """The declaration of one of its fields."""
        return self.inputs.get(name) or INPUTS[name]

    @property
    def operation(self) -> Operation:
        """What it calls."""
        return BY_SERVICE[self.service]

    @property
    def is_live(self) -> bool:
        """Whether its answer follows what is typed."""
        return self.preview in ("preview_plan", "calc_plan")

    @property
    def role(self) -> Role:
        """The role that it takes to open it."""
        return BY_SERVICE[self.preview or self.service].role
