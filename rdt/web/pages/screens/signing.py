"""Signing plans and verdicts, one or several with one password; and the queue of what waits for a person."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from rdt import services
from rdt.domain.accounts import reaches
from rdt.domain.display import plural
from rdt.errors import RefusedError
from rdt.mends import without_advice
from rdt.reports import accounts, plans, verdicts
from rdt.reports.figures import in_a_text
from rdt.reports.layout import sentences
from rdt.services.audit.signatures import as_signer, meanings_open_to, sign
from rdt.services.output.reporting import dvpr_issue
from rdt.services.verdicts.desk import Desk, desk
from rdt.web.pages.advice import for_a_page
from rdt.web.pages.blocks import Content, address_of, content, told
from rdt.web.pages.forms.asking import ask
from rdt.web.pages.forms.fields import Choice, Field, Insert, Item, Typed
from rdt.web.pages.forms.screen import Given, Screen, Stored
from rdt.web.pages.views.standings import look_of, row_of
from rdt.web.pages.views.view import PAGE

_MEANINGS = {
    "approved": Choice("approved", "Approved", "You release it, and answer for it"),
    "reviewed": Choice("reviewed", "Reviewed", "You have checked it"),
    "authored": Choice("authored", "Author", "You had a hand in it, so someone else must approve it"),
}
_JUSTIFY = "{} is a qualified accept. To approve it, write why it can be relied on."


class _Item:
    """A plan or a verdict, as one person can sign it."""

    def __init__(self, db: services.Database, record: str, meanings: Sequence[str], why_not: str = "") -> None:
        self.record, self.meanings, self.why_not = record, meanings, for_a_page(why_not)
        self.kind, _, self.key = record.partition(":")
        self.caveats: Sequence[str] = ()
        self.revision: int | None = None
        """What the signer has read: a plan's revision, or the ledger entry of a DVP&R."""
        requirement: str | None
        if self.kind == "plan":
            plan = services.get_plan(db, self.key)
            self.revision, requirement = plan.revision, plan.requirement
            self.label, self.tone, self.words = f"Plan, revision {plan.revision}", "plain", plans.answer(plan.design)
        elif self.kind == "product":
            self.revision, requirement = dvpr_issue(db, self.key)[0].entry, None
            self.label, self.tone = "DVP&R", "plain"
            self.words = f"The plan and the results of {self.key}, as they stood at ledger entry {self.revision}."
        elif self.kind == "analysis":
            self.label, self.tone, requirement = "Analysis", "plain", None
            self.words = services.get_analysis(db, self.key).summary
        else:
            verdict = services.get_verdict(db, self.key)
            self.label, self.tone = look_of(verdict)
            self.words, requirement = verdicts.finding(verdict)[0], verdict.requirement
            self.caveats = [in_a_text(without_advice(each)) for each in verdict.caveat_reasons]
        self.words = in_a_text(self.words)
        self.description = requirement and services.get_requirement(db, requirement).description
        self.address = address_of(self.kind, self.key) + ("/dvpr" if self.kind == "product" else "")


class _Signing(Screen):
    help = "signing"
    button = "Sign"

    def storing_as(self, given: Given) -> services.Database:
        return as_signer(self.db, given["password"])  # a wrong password must count, though the change is rolled back

    def _password(self) -> Field:
        return ask("password", label="Your password", hint="It is asked again for each signing", required=True)


class SignOne(_Signing):
    path = "/sign/{kind}/{key}"
    heading = "Sign {key}"

    @cached_property
    def _item(self) -> _Item:
        name = services.find_record(self.db, f"{self.keys['kind']}:{self.keys['key']}")
        record = f"{name.kind}:{name.key}"
        if name.kind not in ("plan", "verdict", "product", "analysis"):
            raise RefusedError(f"Only a plan, a verdict, an analysis or a DVP&R is signed, and that is the {name}.")
        return _Item(self.db, record, *meanings_open_to(self.db, self.sent.caller, record))

    def title(self) -> str:
        return f"Sign the DVP&R of {self._item.key}" if self._item.kind == "product" else super().title()

    def start(self) -> Typed:
        return Typed(meaning=list(self._item.meanings[:1]), version=[str(self._item.revision or "")])

    def about(self) -> Content:
        item = self._item
        return content(told("", [item.words], warnings=item.caveats), label=item.label, tone=item.tone)

    def layout(self) -> Sequence[Item]:
        if not (offered := self._item.meanings):
            return []
        if self._item.caveats and "approved" in offered:
            is_needed = self.typed.text("meaning") == "approved"
            reason = ask(
                "reason",
                label="Why can it be relied on?",
                hint="Needed to approve a qualified accept",
                required=is_needed,
                wide=True,
            )
        else:
            reason = ask("reason", label="Comment", hint="If you have one; it is printed with the signature")
        meaning = Field("meaning", "Sign as", "", "radio", [_MEANINGS[each] for each in offered], required=True)
        return [meaning, self._password(), reason, Field("version", "", control="hidden")]

    def look(self, given: Given) -> None:
        if self.sent.do == "store" and not self._item.meanings:
            raise RefusedError(self._item.why_not)

    def extras(self) -> Mapping[str, Any]:
        return {} if self._item.meanings else {"button": "", "remark": self._item.why_not}

    def store(self, db: services.Database, given: Given) -> Stored:
        seen = int(given["version"]) if given.get("version", "").isdecimal() else None
        if given["meaning"] not in _MEANINGS:
            raise RefusedError("Choose a --meaning.")
        revision, entry = (None, seen) if self._item.kind == "product" else (seen, None)
        done = sign(db, self._item.record, given["meaning"], revision, given.get("reason"), entry)
        return Stored(self._item.address, sentences(accounts.signature(done))[0], done.warnings)


class SignSeveral(_Signing):
    """The records that it lists travel as `listed`, and those that are ticked as `record`."""

    path = "/sign"
    heading = "Sign the selected"
    button = "Sign those that are ticked"

    @cached_property
    def desk(self) -> Desk:
        """What waits for this person."""
        return desk(self.db, self.sent.caller)

    def listed(self) -> list[str]:
        """The records to show."""
        selected = set(self.typed.get("requirement", ()))
        entries = [each for each in self.desk.entries if each.key in selected] if selected else []
        self._passed_over = [each.key for each in entries if each.to_sign is None]
        return [f"{each.to_sign.kind}:{each.to_sign.key}" for each in entries if each.to_sign]

    def item(self, record: str) -> _Item:
        """One of them."""
        return _Item(self.db, record, *meanings_open_to(self.db, self.sent.caller, record))

    _passed_over: Sequence[str] = ()
    _faults: Mapping[str, str] = {}

    @cached_property
    def _items(self) -> list[_Item]:
        listed = [each for each in self.typed.get("listed", ()) if each.startswith(("plan:", "verdict:"))]
        return [*map(self.item, (listed or self.listed())[: 2 * PAGE])]

    def act(self, button: str) -> None:
        if "listed" not in self.typed:
            self.typed["record"] = [each.record for each in self._items] if "requirement" in self.typed else []
            self.typed |= {f"{each.record}.version": [str(each.revision or "")] for each in self._items}
            self.typed["meaning"] = ["approved"]

    def layout(self) -> Sequence[Item]:
        offered = {meaning for each in self._items for meaning in each.meanings}
        others = [choice for name, choice in _MEANINGS.items() if name in offered - {"authored"}]
        meaning = [Field("meaning", "Sign others' work as", "", "radio", others, required=True)] if others else []
        return [Insert("to_sign.html"), *meaning, *([self._password()] if offered else [])]

    def _sign(self, db: services.Database, item: _Item, chosen: str) -> Sequence[str]:
        meaning = "authored" if "authored" in item.meanings or chosen not in _MEANINGS else chosen
        reason, version = self.typed.text(f"{item.record}.reason"), self.typed.text(f"{item.record}.version")
        if meaning == "approved" and item.caveats and not reason:
            raise RefusedError(_JUSTIFY.format(item.key))
        return sign(db, item.record, meaning, int(version) if version.isdecimal() else None, reason).warnings

    def look(self, given: Given) -> None:
        self._ticked = [each for each in self._items if each.meanings and each.record in self.typed.get("record", ())]
        if self.sent.do == "store" and not self._ticked:
            raise RefusedError("Nothing is ticked. Tick what you have read and want to sign.")

    def store(self, db: services.Database, given: Given) -> Stored:
        warnings, faults = list[str](), {}
        for item in self._ticked:
            try:
                warnings += self._sign(db, item, given.get("meaning", ""))
            except RefusedError as refusal:
                faults[item.record] = for_a_page(str(refusal))
        if faults:
            self._faults = faults
            raise RefusedError(
                f"{plural(len(faults), 'record')} below cannot be signed as things are, so none was signed."
            )
        return Stored("/queue", f"Signed {plural(len(self._ticked), 'record')}.", warnings)

    def extras(self) -> Mapping[str, Any]:
        rows = [
            {
                **vars(each),
                "is_ticked": each.record in self.typed.get("record", ()),
                "reason": self.typed.text(f"{each.record}.reason"),
                "version": self.typed.text(f"{each.record}.version"),
                "fault": self._faults.get(each.record),
            }
            for each in self._items
        ]
        button = self.button if any(each.meanings for each in self._items) else ""
        return {"rows": rows, "passed_over": self._passed_over, "button": button, "is_wide": True}


class Queue(SignSeveral):
    path = "/queue"
    heading = "To do"
    template = "queue.html"
    role = "viewer"

    @cached_property
    def _due(self) -> dict[str, str]:
        """The meaning that each record waits for, the verdicts first."""
        waiting = [
            (each.to_sign, self.desk.to_sign[each.key]) for each in self.desk.entries if each.key in self.desk.to_sign
        ]
        in_order = sorted(
            ((due, meaning) for due, meaning in waiting if due), key=lambda pair: pair[0].kind != "verdict"
        )
        return {f"{due.kind}:{due.key}": meaning for due, meaning in in_order}

    def listed(self) -> list[str]:
        return list(self._due)[:PAGE]

    def item(self, record: str) -> _Item:
        if record not in self._due:
            return super().item(record)
        return _Item(self.db, record, ["authored"] if self._due[record] == "authored" else ["approved", "reviewed"])

    def extras(self) -> Mapping[str, Any]:
        may_answer = reaches(self.sent.caller.role, "engineer")
        asking = [each for each in self.desk.entries if may_answer and each.state == "needs_information"]
        questions = [row_of(each, self.desk) for each in asking[:PAGE]]
        return {**super().extras(), "questions": questions, "asking": len(asking), "due": len(self._due)}
