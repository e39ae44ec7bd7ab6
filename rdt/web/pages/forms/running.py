"""One request to a screen: checking what was typed, previewing or storing it, and describing the form again."""

import re
import secrets
from collections.abc import Sequence
from typing import Any

from rdt import services
from rdt.domain.inputs.registry import inputs_with
from rdt.errors import RdtError
from rdt.services.storage.requests import Once, guarded, reply_with
from rdt.web.errors import status_of
from rdt.web.pages.advice import for_a_page
from rdt.web.pages.blocks import Content
from rdt.web.pages.forms.fields import Field, Group, Insert, Item, Reading, fields_in, rows_of
from rdt.web.pages.forms.screen import SCREENS, Screen, Sent, Stored
from rdt.web.rendering import url
from rdt.web.uploads import digest_of

_NOT_OF_THE_CHANGE = re.compile(r"csrf|do|previewed|.*password|again|.*\.held")
_NOT_SEEN = "Check how the file is read, as it is shown now. Then press \u201c{}\u201d again."


def _once(path: str, sent: Sent) -> Once:
    """The same form with the same values is one change. `once` is among them, and tells a form from the next."""
    values = {name: each for name, each in (sent.typed or {}).items() if not _NOT_OF_THE_CHANGE.fullmatch(name)}
    digest = digest_of(path, sent.keys, sent.query, values, sent.files)
    return Once(sent.caller, digest, digest)


class _Run:
    def __init__(self, screen: Screen) -> None:
        self.screen, self.sent = screen, screen.sent
        if self.sent.typed is None:
            screen.typed = screen.start()
        screen.act(self.sent.do)
        self.layout = screen.layout()
        self.reading = Reading().take(self.layout, screen.typed, self.sent.files)
        self.labels = {each.name: each.label for each in fields_in(self.layout)}
        self.status, self.problem, self.remark = 200, "", ""
        self.answer: Content | None = None

    def _field_for(self, error: RdtError) -> str | None:
        """The one whose name the message begins with or, if it names only one of them, that."""
        applying = {name: each for name, each in self.reading.applying.items() if each.control != "hidden"}
        first = re.match(r"(?:The |--)?([a-z-]+) (?:['\d-]|must|is )", str(error))
        if first and (name := first[1].replace("-", "_")) in applying:
            return name
        named = {each.name for option in error.options for each in inputs_with(option)} & applying.keys()
        return named.pop() if len(named) == 1 and "\n" not in str(error) and "file" not in applying else None

    def refuse(self, error: RdtError) -> None:
        self.status, message = status_of(error), for_a_page(str(error), self.labels)
        if name := self._field_for(error):
            self.reading.errors[name] = message
        else:
            self.problem = message

    def _is_complete(self) -> bool:
        reading = self.reading
        if self.sent.do == "store":
            asked = {"file": "Choose a file.", "select": "Choose one.", "radio": "Choose one."}
            reading.errors |= {each.name: asked.get(each.control, "Fill this in.") for each in reading.blank}
        elif reading.blank and not self.problem:
            self.remark = f"Still to fill in: {', '.join(each.label for each in reading.blank)}."
        if reading.errors:
            self.status = 422
        return not (reading.errors or reading.blank or self.problem)

    def _store(self) -> dict[str, Any] | None:
        screen, given = self.screen, self.reading.given
        if not screen.keeps_its_reply:
            self.answer = screen.store(screen.db, given).answer
            return None

        def work(db: services.Database) -> dict[str, Any]:
            stored: Stored = screen.store(db, given)
            return {"then": stored.then, "notice": {"said": stored.said, "warnings": list(stored.warnings)}}

        once = _once(screen.path, self.sent)
        return {**guarded(screen.storing_as(given), work, once, screen.seen())[0], "reply": once.id}

    def go(self) -> dict[str, Any] | None:
        """The reply, if it stored."""
        screen, given = self.screen, self.reading.given
        try:
            screen.look(given)
        except RdtError as error:
            self.refuse(error)
        must_be_seen = screen.must_be_seen()
        is_seen = must_be_seen is None or digest_of(must_be_seen) == screen.typed.text("previewed")
        screen.typed.put("previewed", digest_of(must_be_seen))
        if (self.sent.typed is None and not screen.previews_at_once) or not self._is_complete():
            return None
        try:
            if self.sent.do == "store" and screen.button and is_seen:
                return self._store()
            self.answer = screen.preview(given)
            if self.sent.do == "store" and screen.button:
                self.remark = _NOT_SEEN.format(screen.button)
        except RdtError as error:
            self.refuse(error)
        return None

    def _described(self, item: Item) -> dict[str, Any]:
        if isinstance(item, Insert):
            return {"kind": "insert", "template": item.template}
        if isinstance(item, Group):
            inner = [*map(self._described, item.items)]
            is_open = any(each.get("is_open") or each.get("error") or each.get("is_filled") for each in inner)
            shared = {"kind": "group", "applies": self.reading.holds(item.when), "inner": inner, "is_open": is_open}
            return {**vars(item), **shared, "items": None}
        return self._of_a_field(item)

    def _of_a_field(self, each: Field) -> dict[str, Any]:
        typed, file = self.screen.typed, self.sent.files.get(each.name)
        rows = rows_of(each, typed) if each.parts else []
        value = "" if each.control == "password" else typed.text(each.name)
        error = self.reading.errors.get(each.name, "")
        is_a_default = each.control == "hidden" or (each.required and bool(each.options))
        return {
            **vars(each),
            "check": None,
            "kind": "field",
            "applies": self.reading.holds(each.when),
            "value": value,
            "chosen": typed.get(each.name, []),
            "rows": [*rows, [""] * len(each.parts)] if each.repeats or not rows else rows,
            "is_filled": bool(rows or file or (value and not is_a_default)),
            "file_name": file and file.name,
            "error": error[:1].upper() + error[1:],
        }

    def form(self) -> dict[str, Any]:
        """As its template takes it."""
        screen, typed = self.screen, self.screen.typed
        inner = [*map(self._described, self.layout)]
        errors = [(each.name, each.label) for each in fields_in(self.layout) if each.name in self.reading.errors]
        held = {name: typed.text(name) for name in typed if name.endswith(".held")}
        shown = ("help", "lead", "template", "button", "preview_button", "live", "storing_role")
        return {
            **{name: getattr(screen, name) for name in shown},
            "id": re.sub(r"\W+", "-", screen.path.format(**screen.keys), flags=re.ASCII).strip("-"),
            "title": screen.title(),
            "action": url(screen.path, self.sent.query, **screen.keys),
            "inner": inner,
            "has_file": any(each.control == "file" for each in fields_in(self.layout)),
            "hidden": {
                "once": typed.text("once") or secrets.token_hex(16),
                "previewed": typed.text("previewed"),
                **held,
            },
            "errors": errors,
            "takes_focus": not self.sent.is_live and self.sent.typed is not None,
            "problem": self.problem,
            "remark": self.remark,
            "answer": self.answer,
            "about": screen.about(),
            "status": self.status if self.sent.typed is not None else 200,
            **screen.extras(),
        }


def run(db: services.Database, path: str, sent: Sent, failure: RdtError | None = None) -> dict[str, Any]:
    """The form or, once it has stored, the reply. Given the `failure` of an earlier try, only the form with that."""
    once = _once(path, sent) if sent.do == "store" else None
    if once and (earlier := reply_with(db, once.id)):
        return {**earlier, "reply": once.id}
    running = _Run(SCREENS[path](db, sent))
    if failure:
        running.refuse(failure)
    return (None if failure else running.go()) or running.form()


def embedded(db: services.Database, screens: Sequence[type[Screen]], sent: Sent) -> list[dict[str, Any]]:
    """Forms, as they start, for a page that shows a record. Each is sent to its own address."""
    return [_Run(each(db, sent)).form() for each in screens]
