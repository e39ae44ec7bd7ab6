"""A campaign's units as a table that can be edited."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from rdt import services
from rdt.domain.display import plural, shortened
from rdt.errors import RefusedError
from rdt.reports import records
from rdt.reports.layout import as_text, sentences
from rdt.services.results.table_edits import BadRowsError, Edit, apply_edits
from rdt.web.operations import BY_SERVICE
from rdt.web.pages.advice import for_a_page
from rdt.web.pages.blocks import address_of
from rdt.web.pages.forms.asking import ask, choices
from rdt.web.pages.forms.fields import Group, Insert, Item, Typed
from rdt.web.pages.forms.screen import Given, Screen, Stored
from rdt.web.pages.screens.campaigns import family_tested
from rdt.web.pages.views.view import PAGE, cursor_of
from rdt.web.paging import page_of
from rdt.web.rendering import url

_NEW = "new"
_FEWEST_BLANK, _MOST_BLANK = 2, 12


def _cell(result: services.Result, name: str) -> str:
    value = getattr(result, name)
    return as_text(shortened(value) if name in ("time", "last_good") and value else value)


class Units(Screen):
    """A row's controls are named after its result's number, as in `7.time`, or `new3.time` for a blank row."""

    path = "/campaigns/{campaign}/units"
    heading = "The units of {campaign}"
    help = "campaigns"
    button = "Save the table"

    _faults: Mapping[str, str] = {}

    @cached_property
    def _campaign(self) -> services.Campaign:
        return services.get_campaign(self.db, self.keys["campaign"])

    @cached_property
    def _page(self) -> tuple[services.Listing[services.Result], int | None]:
        return page_of(
            self.db, BY_SERVICE["list_results"], {"campaign": self._campaign.key}, PAGE, cursor_of(self.sent)
        )

    @cached_property
    def _columns(self) -> dict[str, str]:
        family, is_timed = family_tested(self.db, self._campaign.key)
        unit = f" ({self._campaign.unit})" if self._campaign.unit else ""
        if family.takes_values:
            return {"serial": "Serial", "value": f"Value{unit}", "status": "Status", "lot": "Lot"}
        columns = {"serial": "Serial", "time": f"Time{unit}", "status": "Status", "count": "Count"}
        columns |= {"last_good": "Last seen working", "mode": "Failure mode", "date": "Date"}
        return {name: label for name, label in columns.items() if is_timed or name not in ("time", "last_good")}

    def start(self) -> Typed:
        typed, campaign = Typed(row=[]), self._campaign
        for each in self._page[0].items:
            typed["row"].append(str(each.number))
            typed.put(f"{each.number}.entry", each.entry)
            typed |= {f"{each.number}.{name}": [_cell(each, name)] for name in self._columns}
        if campaign.state == "open" and self._page[1] is None:
            awaited = (campaign.units or 0) - campaign.units_on_record
            typed["row"] += [f"{_NEW}{n}" for n in range(min(max(awaited, _FEWEST_BLANK), _MOST_BLANK))]
        return typed

    def layout(self) -> Sequence[Item]:
        hint = "Needed to correct or void a result. A running unit's new time needs none"
        return [
            Insert("units.html"),
            ask("reason", hint=hint, wide=True),
            Group("More", [ask("more_units")], folded=True),
        ]

    def _edit(self, row: str) -> Edit | None:
        cells = {name: self.typed.text(f"{row}.{name}") for name in self._columns}
        if row.startswith(_NEW):
            return Edit({name: cell for name, cell in cells.items() if cell}) if any(cells.values()) else None
        states = services.get_result(self.db, self._campaign.key, number=row).items
        seen = next((each for each in states if str(each.entry) == self.typed.text(f"{row}.entry")), states[0])
        changed = {name: cell for name, cell in cells.items() if cell != _cell(seen, name).strip()}
        voids = bool(self.typed.text(f"{row}.void"))
        return Edit(changed, seen.number, seen.entry, voids) if changed or voids else None

    def storing_as(self, given: Given) -> services.Database:
        self._edits = {row: edit for row in self.typed.get("row", ()) if (edit := self._edit(row))}
        if not self._edits:
            raise RefusedError("Nothing in the table was changed. Type a result into a blank row, or change a cell.")
        return self.db

    def store(self, db: services.Database, given: Given) -> Stored:
        key, edits = self._campaign.key, list(self._edits.values())
        try:
            done = apply_edits(db, key, edits, reason=given.get("reason"), more_units="more_units" in given)
        except BadRowsError as error:
            self._faults = {
                row: for_a_page(error.faults[place]) for place, row in enumerate(self._edits) if place in error.faults
            }
            raise
        words = sentences(records.results_changed(done[-1])[:2])
        said = " ".join(words if len(done) == 1 else [f"Saved {plural(len(done), 'row')}.", *words[1:]])
        then = url(address_of("campaign", key), {"cursor": self.sent.query.text("cursor")})
        return Stored(then, said, list(dict.fromkeys(warning for each in done for warning in each.warnings)))

    def extras(self) -> Mapping[str, Any]:
        key, remarks = self._campaign.key, {str(each.number): each for each in self._page[0].items}
        rows = [
            {
                "name": row,
                "is_new": row.startswith(_NEW),
                "address": url("/campaigns/{key}/results/{number}", key=key, number=row),
                "cells": {name: self.typed.text(f"{row}.{name}") for name in (*self._columns, "entry", "void")},
                "remark": (own := remarks.get(row)) and own.not_relevant and f"Not relevant: {own.not_relevant}",
                "fault": self._faults.get(row),
            }
            for row in self.typed.get("row", ())
        ]
        return {
            "columns": self._columns,
            "rows": rows,
            "statuses": choices(("survived", "failed", "running")),
            "is_wide": True,
        }
