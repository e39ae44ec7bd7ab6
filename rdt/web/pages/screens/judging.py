"""Judging a finished test: from the lab's file and a requirement in words to a verdict."""

from collections.abc import Sequence
from functools import cached_property

from rdt import services
from rdt.domain.acceleration import STRESS_MODELS
from rdt.domain.display import listed
from rdt.domain.text import natural
from rdt.services.output.looking import read_results
from rdt.web.pages.blocks import Content, address_of, answered
from rdt.web.pages.forms import design, goal
from rdt.web.pages.forms.asking import ask, ask_for_a_product
from rdt.web.pages.forms.fields import Choice, Field, Group, Item, Typed, typed_for
from rdt.web.pages.forms.screen import Given, Stored
from rdt.web.pages.screens.importing import FileScreen, picked

_OF_THE_TEST = "protocol monitoring inspected_every build conditions failure_definition design_change more_units reason"
_NEW = "requirement="
_WHY_A_PROTOCOL = "Such as DVP 12, issue B. With none, an accept is qualified: the test could have been stopped early"


class Judge(FileScreen):
    path = "/judge"
    heading = "Judge a finished test"
    help = "judging"
    button = "Judge it"

    @cached_property
    def _on_record(self) -> dict[str, services.Requirement]:
        known = services.list_requirements(self.db, product=self.sent.query.text("product") or None).items
        return {each.key: each for each in sorted(known, key=lambda e: natural(e.key)) if not each.by_components}

    def start(self) -> Typed:
        chosen = {name: self.sent.query.text(name) for name in ("product", "requirement")}
        return typed_for(self.layout(), goal.START | design.START | chosen)

    def layout(self) -> Sequence[Item]:
        known = [
            Choice(e.key, f"{e.key} ({e.product}): {e.description or e.claim()}") for e in self._on_record.values()
        ]
        which = Field(
            "requirement", "Is its requirement on record?", "If not, leave this blank", "select", known, wide=True
        )
        protocol = ask(
            "protocol", label="Which document fixed the test's size beforehand?", hint=_WHY_A_PROTOCOL, wide=True
        )
        timed = "how=wear,random,"  # a blank is for a requirement on record
        more: list[Item] = [
            ask("description", label="Name of the requirement", control="text", hint="Such as Endurance", when=_NEW),
            *map(ask, ("build", "conditions", "failure_definition", "design_change")),
            design.stress_fields(timed),
            *map(ask, ("more_units", "reason")),
        ]
        how_run = [
            protocol,
            ask("monitoring", hint="It matters only if a unit failed", when=timed),
            ask("inspected_every", when="monitoring=inspection"),
        ]
        return [
            Group("The results", self.file_fields("The lab's own file, as it is: a workbook, CSV or text")),
            Group("What was tested?", [*([which] if known else []), ask_for_a_product(self.db, when=_NEW)]),
            *goal.goal_fields(when=_NEW),
            Group("How was the test run?", [*how_run, Group("More about the test", more, folded=True)]),
        ]

    def _how(self, given: Given) -> str:
        asked = self._on_record.get(given.get("requirement", ""))
        return goal.kind_of(asked)["how"] if asked else given.get("how", "")

    def look(self, given: Given) -> None:
        super().look(given)
        if self.grid:
            how = self._how(given)
            kind = {"takes_values": how == "measured", "needs_time": how in ("wear", "random")}
            self.note_reading(read_results(self.db, self.grid.source, self.options, **kind))

    def must_be_seen(self) -> object:
        return self.grid and [super().must_be_seen(), self.grid.read and self.grid.read.model_dump(mode="json")]

    def _judge(self, db: services.Database, given: Given, *, dry_run: bool) -> services.Judged:
        if asked := self._on_record.get(given.get("requirement", "")):
            what: Given = {"product": asked.product, "requirement": asked.key}
        else:
            what = picked(given, "product confidence description") | goal.terms_of(given)
        how = picked(given, f"file {_OF_THE_TEST} af profile {' '.join(STRESS_MODELS)}")
        return services.judge(db, **what, **how, **self.options, dry_run=dry_run)

    def preview(self, given: Given) -> Content:
        """It keeps the outcome back, so that a requirement is not chosen to suit the results."""
        found = self._judge(self.db, given, dry_run=True)
        basis = found.inputs.plan.basis
        lines = [f"To be judged: whether, of {found.product}, {basis.claim()}."]
        lines.append(
            f"The life model is {basis.life_model.describe(basis.unit)}." if self._how(given) == "wear" else ""
        )
        lines.append(f"This will add the {listed(found.created)}." if found.created else "")
        lines.append("Nothing is stored yet. The verdict is given once the test is on record.")
        return answered(lines, found.notes)

    def store(self, db: services.Database, given: Given) -> Stored:
        done = self._judge(db, given, dry_run=False)
        said = f"Added the {listed(done.created)}." if done.created else ""
        return Stored(address_of("verdict", done.id), said, done.notes)
