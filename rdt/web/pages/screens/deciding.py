"""Deciding requirements, and answering a verdict's question where it is asked."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from rdt import services
from rdt.domain.display import duration, listed
from rdt.domain.verdicts import OpenPoint
from rdt.errors import RefusedError
from rdt.mends import without_advice
from rdt.reports import verdicts, workflows
from rdt.reports.layout import sentences
from rdt.web.pages.blocks import Content, address_of, content, told
from rdt.web.pages.forms.asking import ask
from rdt.web.pages.forms.fields import Field, Group, Item, Typed
from rdt.web.pages.forms.screen import Given, Screen, Stored
from rdt.web.pages.screens.importing import picked

_NONE_SELECTED = "No requirement was selected. Tick those to decide on the overview."
_MOST_FAILURES = 20


class Decide(Screen):
    """The query names a campaign, a product or a requirement; or else the form has the rows that were selected."""

    path = "/decide"
    heading = "Decide"
    help = "verdicts"
    lead = "Each is judged on its results as they stand, and the verdict is stored with all that it rests on."
    button = "Decide"
    storing_lane = "storing"

    def _chosen(self) -> list[str]:
        return self.sent.query.get("requirement") or self.typed.get("requirement", [])

    def about(self) -> Content | None:
        named = self._chosen() or self.sent.query.get("product", [])
        return content(told("", [f"Decide {listed(named, 30)}."])) if named else None

    def extras(self) -> Mapping[str, Any]:
        is_named = self._chosen() or self.sent.query.text("product") or self.sent.query.text("campaign")
        return {} if is_named else {"button": "", "remark": "" if self.sent.do == "store" else _NONE_SELECTED}

    def store(self, db: services.Database, given: Given) -> Stored:
        query, chosen = self.sent.query, self._chosen()
        if campaign := query.text("campaign"):
            verdict = services.decide_verdict(db, campaign, requirement=next(iter(chosen), None))
            return Stored(address_of("verdict", verdict.id), "")
        by_product: dict[str, list[str]] = {product: [] for product in query.get("product", ())}
        for key in chosen:
            by_product.setdefault(services.get_requirement(db, key).product, []).append(key)
        if not by_product:
            raise RefusedError(_NONE_SELECTED)
        done = [services.decide_verdicts(db, product=key, requirements=own) for key, own in by_product.items()]
        steps = [step for each in done for step in each.items]
        if len(chosen) == len(steps) == 1:
            return Stored(address_of("verdict", steps[0].record), "")
        said = " ".join(" ".join(sentences(workflows.decided(each))) for each in done)
        asking = [
            f"{each.requirement} has a question: see {each.record}."
            for each in steps
            if each.outcome == "continue" and each.summary
        ]
        return Stored(address_of("product", done[0].product) if len(done) == 1 else "/", said, asking)


class Answer(Screen):
    """The fields of question number 0 are named `0.monitoring` and so on, and `0.7` is for its result number 7."""

    path = "/verdicts/{verdict}/answer"
    heading = "Answer the question of {verdict}"
    help = "verdicts"
    button = "Answer, and decide again"
    storing_lane = "storing"

    @cached_property
    def _verdict(self) -> services.Verdict | services.SystemVerdict:
        return services.get_verdict(self.db, self.keys["verdict"])

    @cached_property
    def _points(self) -> list[tuple[OpenPoint, str]]:
        """Each with its question."""
        verdict = self._verdict
        if isinstance(verdict, services.Verdict):
            return list(zip(verdict.open_points, verdict.questions, strict=True))
        asking = [each for each in verdict.inputs.campaigns if each.times_in_doubt and verdict.questions]
        return [
            (OpenPoint(about="failure_times", campaign=e.key), f"When did the failures in {e.key} happen?")
            for e in asking
        ]

    def _failures(self, place: int, point: OpenPoint) -> list[Item]:
        fields: list[Item] = []
        for number in point.results[:_MOST_FAILURES]:
            result = services.get_result(self.db, point.campaign, number=number).items[-1]
            label = f"{result.serial or f'Result {number}'} was last seen working at"
            hint = f"It was logged at {duration(result.time or 0, result.unit)}"
            fields.append(ask("last_good", name=f"{place}.{number}", label=label, hint=hint))
        return fields

    def _fields(self, place: int, point: OpenPoint) -> list[Item]:
        def own(name: str, **otherwise: object) -> Field:
            return ask(name, **{"name": f"{place}.{name}", **otherwise})

        if point.about == "build":
            return [own("build")]
        if point.about == "started_units":
            return [
                own(
                    "units",
                    label="Units that were really started",
                    hint="Or enter their results on the campaign's page",
                )
            ]
        campaign = services.get_campaign(self.db, point.campaign)
        how: list[Item] = []
        if campaign.monitoring != "continuous":
            how = [
                own("monitoring", control="radio", hint=""),
                own("inspected_every", when=f"{place}.monitoring=inspection"),
            ]
        if point.about == "hours_at_failure":
            return [
                own("side_by_side", control="radio", hint="If not, enter each unit's reading on the campaign's page"),
                *how,
            ]
        return [*how, *self._failures(place, point)]

    @property
    def _asks_for_a_protocol(self) -> bool:
        return "no_plan_on_record" in self._verdict.caveats and bool(self._verdict.campaign)

    @property
    def _has_a_question(self) -> bool:
        return bool(self._points) or self._asks_for_a_protocol

    def layout(self) -> Sequence[Item]:
        if not self._has_a_question:
            return []
        groups: list[Item] = []
        for place, (point, words) in enumerate(self._points):
            question, _, rest = without_advice(words).partition("? ")
            groups.append(Group(f"{question.removesuffix('?')}?", self._fields(place, point), note=rest))
        if self._asks_for_a_protocol:
            protocol = ask("protocol", hint="Such as DVP 12, issue B", required=True)
            groups.append(Group("Did a document fix the test's size before it was run?", [protocol]))
        return [
            *groups,
            ask("reason", label="How do you know?", hint="It goes on record with the answer", required=True, wide=True),
        ]

    def look(self, given: Given) -> None:
        if self.sent.do == "store" and not self._has_a_question:
            raise RefusedError(f"{self._verdict.id} has no question to answer.")

    def extras(self) -> Mapping[str, Any]:
        return (
            {} if self._has_a_question else {"button": "", "remark": f"{self._verdict.id} has no question to answer."}
        )

    def start(self) -> Typed:
        stated = (services.get_campaign(self.db, point.campaign).monitoring or "" for point, _ in self._points)
        return Typed({f"{place}.monitoring": [each] for place, each in enumerate(stated)})

    def about(self) -> Content:
        return content(told("", [f"{verdicts.outcome(self._verdict)}: {verdicts.finding(self._verdict)[0]}"]))

    def _answer(self, db: services.Database, campaign: str, said: Given, reason: str) -> bool:
        """Whether anything new was said."""
        was = dict(services.get_campaign(db, campaign))
        news = {name: value for name, value in said.items() if not name.isdigit() and value != was[name]}
        if news:
            services.revise_campaign(db, campaign, reason=reason, **news)
        for number in filter(str.isdigit, said):
            services.correct_result(db, campaign, number=number, last_good=said[number], reason=reason)
        return bool(news) or any(map(str.isdigit, said))

    def store(self, db: services.Database, given: Given) -> Stored:
        verdict, answers = self._verdict, []
        for place, (point, _) in enumerate(self._points):
            said = {name.partition(".")[2]: value for name, value in given.items() if name.startswith(f"{place}.")}
            answers.append(self._answer(db, point.campaign, said, given["reason"]))
        if verdict.campaign:
            answers.append(self._answer(db, verdict.campaign, picked(given, "protocol"), given["reason"]))
        if not any(answers):
            raise RefusedError("That says nothing new. Fill in at least one answer.")
        if verdict.campaign:
            again = services.decide_verdict(db, verdict.campaign, requirement=verdict.requirement).id
        else:
            again = services.decide_system(db, verdict.requirement).id
        return Stored(
            address_of("verdict", again), f"Your answer is on record, and {again} takes the place of {verdict.id}."
        )
