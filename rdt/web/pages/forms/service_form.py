"""A form whose fields are the arguments of one service."""

import inspect
import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar

from rdt import services
from rdt.errors import RefusedError
from rdt.reports.blocks import Part
from rdt.reports.layout import sentences
from rdt.services.storage.requests import Seen
from rdt.web.operations import BY_SERVICE, Operation
from rdt.web.pages.forms.asking import ask
from rdt.web.pages.forms.fields import Field, Group, Item, Reading, Typed, typed_for
from rdt.web.pages.forms.screen import Given, Screen, Stored
from rdt.web.rendering import url


def changes(was: Given, now: Given) -> Given:
    """The values that differ. One that was emptied is a blank, which clears it."""
    emptied = {name: [] if isinstance(value, list) else "" for name, value in was.items() if name not in now}
    return {name: value for name, value in now.items() if was.get(name) != value} | emptied


class ServiceForm(Screen):
    """`then` may name the parameters of the path, and the `key` or `id` of the answer."""

    service: ClassVar[str]
    names: ClassVar[str] = ""
    more: ClassVar[str] = ""
    """The fields that are folded away."""
    otherwise: ClassVar[Mapping[str, Mapping[str, Any]]] = {}
    """What differs here from a field's usual wording."""
    then: ClassVar[str]

    @property
    def operation(self) -> Operation:
        """What it calls."""
        return BY_SERVICE[self.service]

    def current(self) -> Mapping[str, Any]:
        """The values that it starts with. A revision's include the `version` of the record."""
        return {}

    def unused(self) -> Sequence[str]:
        """The fields that do not apply to its record."""
        return ()

    def asked(self, names: str) -> list[Item]:
        """The fields of these names."""
        parameters, unused = inspect.signature(self.operation.function).parameters, self.unused()
        needed = {name for name, each in parameters.items() if each.default is each.empty}
        return [
            ask(name, self.db, **{"required": name in needed, **self.otherwise.get(name, {})})
            for name in names.split()
            if name not in unused
        ]

    def fields(self) -> list[Item]:
        """Those that the user fills in."""
        more = self.asked(self.more)
        return [*self.asked(self.names), *([Group("More", more, folded=True)] if more else [])]

    @cached_property
    def _layout(self) -> list[Item]:
        return [*self.fields(), Field("version", "", control="hidden")]

    def layout(self) -> Sequence[Item]:
        return self._layout

    def start(self) -> Typed:
        chosen = {name: self.sent.query.text(name) for name in ("product", "plan") if name in self.sent.query}
        return typed_for(self._layout, {**self.current(), **chosen})

    def as_it_started(self) -> Given:
        """What the form said before anything was typed."""
        return Reading().take(self._layout, self.start(), {}).given

    def arguments(self, given: Given) -> Given:
        """Those of the service. A revision takes only what was changed."""
        found = changes(self.as_it_started(), given) if self.operation.revises else dict(given)
        found.pop("version", None)
        return found | dict(self.keys)

    def seen(self) -> Seen | None:
        if not self.operation.revises:
            return None
        if not re.fullmatch(r"\d{1,15}", version := self.typed.text("version"), re.ASCII):
            raise RefusedError("That form does not say which revision it changes. Open it again.")
        return self.operation.seen(self.keys, int(version))

    def words(self, answer: Any) -> Sequence[Part]:
        """The answer in words, of which the next page repeats the first."""
        return ["Saved."]

    def stored(self, answer: Any) -> Stored:
        """Where the answer leads."""
        own = {name: getattr(answer, name) for name in ("key", "id") if hasattr(answer, name)}
        said = " ".join(filter(None, sentences(self.words(answer)[:2])))
        return Stored(url(self.then, **{**self.keys, **own}), said, answer.warnings)

    def store(self, db: services.Database, given: Given) -> Stored:
        return self.stored(self.operation.call(db, self.arguments(given)))
