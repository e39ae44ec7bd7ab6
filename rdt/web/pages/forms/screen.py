"""A screen: a form, what it shows while it is filled in, and what it stores."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

from rdt import services
from rdt.domain.accounts import Caller
from rdt.domain.choices import Role
from rdt.services.output.files import Source
from rdt.services.storage.requests import Seen
from rdt.web.pages.blocks import Content
from rdt.web.pages.forms.fields import Item, Typed
from rdt.web.workers import Lane

Given = dict[str, Any]
"""The value of each field that applies and is filled in."""


@dataclass(frozen=True)
class Sent:
    """A request to a screen. `keys` are the parameters of its path, and `do` is the button that was pressed.

    `typed` is None when the form is first opened. `is_live` marks a request that the page made by itself.
    """

    caller: Caller
    keys: Mapping[str, str]
    query: Typed = field(default_factory=Typed)
    typed: Typed | None = None
    files: Mapping[str, Source] = field(default_factory=dict)
    do: str = ""
    is_live: bool = False
    wants_plots: bool = True


@dataclass(frozen=True)
class Stored:
    """Where to go after a change, and what to say there. With no `then`, the form stays and shows `answer`."""

    then: str | None
    said: str = "Saved."
    warnings: Sequence[str] = ()
    answer: Content | None = None


class Screen:
    """A subclass with a `path` is served there. One is made for each request."""

    path: ClassVar[str]
    heading: ClassVar[str]
    """It may name the parameters of the path."""
    help: ClassVar[str]
    lead: ClassVar[str] = ""
    template: ClassVar[str] = "form.html"
    button: ClassVar[str] = "Save"
    """That which stores. A screen with none stores nothing."""
    preview_button: ClassVar[str] = ""
    live: ClassVar[str] = ""
    """The browser's event, `input` or `change`, at which the preview is asked for again."""
    role: ClassVar[Role] = "engineer"
    storing_role: ClassVar[Role] = "engineer"
    previews_at_once: ClassVar[bool] = False
    preview_lane: ClassVar[Lane | None] = None
    storing_lane: ClassVar[Lane | None] = None
    keeps_its_reply: ClassVar[bool] = True

    def __init_subclass__(cls) -> None:
        if "path" in vars(cls):
            SCREENS[cls.path] = cls

    def __init__(self, db: services.Database, sent: Sent) -> None:
        self.db, self.sent, self.keys = db, sent, sent.keys
        self.typed = sent.typed or Typed()

    def title(self) -> str:
        """That of the page."""
        return self.heading.format(**self.keys)

    def start(self) -> Typed:
        """What the form holds when it is opened."""
        return Typed()

    def act(self, button: str) -> None:
        """Change what is typed, for a button such as that which adds a block."""

    def layout(self) -> Sequence[Item]:
        """Its fields."""
        return ()

    def about(self) -> Content | None:
        """What stands above them."""
        return None

    def look(self, given: Given) -> None:
        """Find out what can be shown even before every field is right, such as how a file reads."""

    def preview(self, given: Given) -> Content | None:
        """The answer so far. It stores nothing."""
        return None

    def extras(self) -> Mapping[str, Any]:
        """What its template and its inserts need."""
        return {}

    def must_be_seen(self) -> object:
        """What the user must have seen in a preview before it is stored, if anything."""
        return None

    def seen(self) -> Seen | None:
        """The state of the record from which the form was filled in."""
        return None

    def storing_as(self, given: Given) -> services.Database:
        """The handle to store with. This runs before the transaction, and so is not rolled back with it."""
        return self.db

    def store(self, db: services.Database, given: Given) -> Stored:
        """Make the change. All of it is one transaction."""
        raise NotImplementedError


SCREENS: dict[str, type[Screen]] = {}
