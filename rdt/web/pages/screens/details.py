"""What reports print: a record's details, and the letterhead."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from rdt import services
from rdt.domain.details import DETAILS
from rdt.reports import records
from rdt.reports.layout import sentences
from rdt.services.catalog.details import details_for
from rdt.web.pages.blocks import Content, address_of, answered
from rdt.web.pages.forms.asking import ask
from rdt.web.pages.forms.fields import Field, Group, Item
from rdt.web.pages.forms.screen import Given, Stored
from rdt.web.pages.forms.service_form import ServiceForm, changes


class Details(ServiceForm):
    path = "/details/{kind}/{key}"
    heading = "Details for the reports on {key}"
    lead = "Reports print these. No verdict depends on them, so they can be filled in at any time."
    help = "reports"
    service = "set_details"

    @cached_property
    def _name(self) -> services.RecordName:
        return services.find_record(self.db, f"{self.keys['kind']}:{self.keys['key']}")

    @cached_property
    def _on_record(self) -> dict[str, tuple[str, dict[str, str]]]:
        return details_for(self.db, f"{self._name.kind}:{self._name.key}")

    def current(self) -> Mapping[str, Any]:
        return {name: value for _, details in self._on_record.values() for name, value in details.items()}

    def fields(self) -> list[Item]:
        groups = [
            Group(f"The {kind} {key}", [ask(name, wide=name == "acceptance_criterion") for name in DETAILS[kind]])
            for kind, (key, _) in self._on_record.items()
        ]
        return [*groups, ask("reason", hint="Needed only to change one that is filled in")]

    def store(self, db: services.Database, given: Given) -> Stored:
        name, changed = self._name, changes(self.as_it_started(), given)
        done = services.set_details(db, f"{name.kind}:{name.key}", **changed)
        return Stored(address_of(name.kind, name.key), sentences(records.details_changed(done))[0])


class ImportDetails(ServiceForm):
    path = "/new/details"
    heading = "Import details for reports"
    help = "reports"
    button = "Import"
    preview_button = "Check"
    preview_lane = storing_lane = "storing"
    service = "import_details"
    names = "file sheet reason"
    otherwise = {  # noqa: RUF012
        "file": {"hint": "A column headed key, and others such as part number, owner, planned start or lab"},
        "reason": {"hint": "Needed only to change one that is filled in"},
    }
    then = "/products"

    def preview(self, given: Given) -> Content:
        found = services.import_details(self.db, **given, dry_run=True)
        return answered(records.details_changed(found), found.warnings)

    def words(self, answer: services.DetailsChanged) -> Sequence[str]:
        return sentences(records.details_changed(answer))


class SetLetterhead(ServiceForm):
    path = "/letterhead"
    heading = "The letterhead"
    lead = "It heads every report. One that is approved keeps the letterhead that it had."
    help = "reports"
    role = storing_role = "admin"
    service = "set_letterhead"
    then = "/users"

    def current(self) -> Mapping[str, Any]:
        return {**dict(services.get_letterhead(self.db)), "logo": None}

    def fields(self) -> list[Item]:
        logo = services.get_letterhead(self.db).logo
        return [
            ask("organisation", wide=True),
            ask("address"),
            ask("logo", label=f"A logo in place of {services.get_file(self.db, logo).name}" if logo else "Logo"),
            *([Field("no_logo", "Take the logo off", control="check")] if logo else []),
            ask("paper"),
            ask("numbering", wide=True),
        ]

    def arguments(self, given: Given) -> Given:
        changed = changes(self.as_it_started(), given)
        return {"logo": "", **changed} if changed.pop("no_logo", None) else changed

    def words(self, answer: services.Letterhead) -> Sequence[str]:
        return sentences(records.letterhead(answer))
