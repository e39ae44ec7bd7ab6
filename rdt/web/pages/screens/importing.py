"""Importing a file, which is shown on a grid first."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar

from rdt import services
from rdt.domain.details import DETAILS
from rdt.domain.inputs.details import DETAIL
from rdt.domain.lives.registry import family_of
from rdt.domain.text import natural
from rdt.reports import files, records, workflows
from rdt.reports.layout import sentences, table
from rdt.services.output.looking import look_at, read_requirements
from rdt.services.storage.database import all_or_nothing
from rdt.services.workflows.keys import proposed_key
from rdt.web.pages.blocks import Content, address_of, answered
from rdt.web.pages.forms.asking import ask, ask_for_a_product
from rdt.web.pages.forms.fields import Choice, Field, Group, Item, Typed
from rdt.web.pages.forms.grid import OF_RESULTS, Grid, grid_fields, roles
from rdt.web.pages.forms.screen import Given, Screen, Stored
from rdt.web.workers import Lane

_OF_REQUIREMENTS = {
    "key": "Requirement number",
    "description": "Description",
    "product": "Product",
    "target": "Target, such as R95/C90",
    "reliability": "Reliability",
    "confidence": "Confidence",
    "life": "Design life",
    "model": "Kind of test, or life model",
    "shape": "Weibull shape",
    "spread": "Spread",
    "unit": "Unit",
    "lower": "Lower limit",
    "upper": "Upper limit",
    "distribution": "Distribution",
    "mtbf": "MTBF",
    "mttf": "Mean life",
    "scale": "Characteristic life",
    "failure_rate": "Failure rate",
    "lot_size": "Size of the lot",
    "modes": "Failure modes that count",
    **{name: DETAIL[name].label for name in DETAILS["requirement"]},
}


def picked(given: Given, names: str) -> Given:
    """Those of these that are filled in."""
    return {name: given[name] for name in names.split() if name in given}


class FileScreen(Screen):
    """A screen with a file on a grid. What is stored is read just as the grid last showed it."""

    help = "files"
    button = "Import"
    preview_button = "Check"
    live = "change"
    preview_lane: ClassVar[Lane] = "storing"  # a preview is the change itself, rolled back
    storing_lane = "storing"
    offered: ClassVar[Mapping[str, str]] = roles(OF_RESULTS)
    is_of_requirements: ClassVar[bool] = False
    grid: Grid | None = None
    options: Given

    def file_fields(self, hint: str, *after: Item, **how: Any) -> list[Item]:
        """The file and, once there is one, its grid and the fields that come `after` that."""
        file = Field("file", "File", hint, "file", required=True)
        grid = (
            [*grid_fields(self.db, of_requirements=self.is_of_requirements, **how), *after]
            if self.sent.files.get("file")
            else []
        )
        return [file, Group("", grid, part="grid")]

    def look(self, given: Given) -> None:
        self.options = {}
        if "file" in given:
            self.grid = Grid(given["file"], self.typed, given, self.offered, of_requirements=self.is_of_requirements)
            self.options = self.grid.options()

    def note_reading(self, read: services.FileReading | None) -> None:
        """Show on the grid how the file was read."""
        if self.grid:
            self.grid.read = read

    def must_be_seen(self) -> object:
        return self.grid and [self.grid.source, {**self.options, "save_layout": None}]

    def extras(self) -> Mapping[str, Any]:
        return {"grid": self.grid and self.grid.described(), "is_wide": True}


_A_SHEET = "The lab's own file, as it is: a workbook, CSV or text"
_MORE = Group("More", [ask("more_units"), ask("reason")], folded=True)


class ImportResults(FileScreen):
    path = "/campaigns/{campaign}/import"
    heading = "Import results into {campaign}"

    def layout(self) -> Sequence[Item]:
        return self.file_fields(_A_SHEET, _MORE)

    def _import(self, db: services.Database, given: Given, *, dry_run: bool) -> services.ResultsChanged:
        more = picked(given, "file more_units reason")
        return services.import_results(db, self.keys["campaign"], **more, **self.options, dry_run=dry_run)

    def preview(self, given: Given) -> Content:
        found = self._import(self.db, given, dry_run=True)
        self.note_reading(found.read)
        now = f"{found.campaign} would then have {found.units_on_record} on record, with {found.failures} failed."
        rows = f"New rows: {found.added}. Later readings: {found.replaced}. On record already: {found.unchanged}."
        return answered(
            [f"Nothing is stored yet. {rows} {now}"], found.warnings, tone="bad" if found.rejected else "plain"
        )

    def store(self, db: services.Database, given: Given) -> Stored:
        done = self._import(db, given, dry_run=False)
        return Stored(
            address_of("campaign", done.campaign), " ".join(sentences(records.results_changed(done)[:2])), done.warnings
        )


class ImportWorkbook(FileScreen):
    path = "/products/{product}/import-all"
    heading = "Import the results of {product}"
    lead = "One file for all of its requirements: a sheet named after each, or a column that names each row's."
    offered = roles(f"requirement {OF_RESULTS}")

    def layout(self) -> Sequence[Item]:
        source = self.sent.files.get("file")
        sheets = [Choice(each, each) for each in look_at(source, {}).sheets] if source else []
        skipped = [ask("skip_sheets", control="checks", hint="", options=sheets)] if len(sheets) > 1 else []
        return self.file_fields(_A_SHEET, *skipped, _MORE, without="where")

    def _import(self, db: services.Database, given: Given, *, dry_run: bool) -> services.Batch:
        options = {name: value for name, value in self.options.items() if name != "sheet"}  # that is only for viewing
        more = picked(given, "file skip_sheets more_units reason")
        return services.import_workbook(db, product=self.keys["product"], **more, **options, dry_run=dry_run)

    def preview(self, given: Given) -> Content:
        found = self._import(self.db, given, dry_run=True)
        return answered(workflows.results(found), found.warnings)

    def store(self, db: services.Database, given: Given) -> Stored:
        done = self._import(db, given, dry_run=False)
        return Stored(address_of("product", done.product), sentences(workflows.results(done))[0], done.warnings)


class ImportRequirements(FileScreen):
    path = "/new/requirements"
    heading = "Import requirements"
    help = "requirements"
    offered = _OF_REQUIREMENTS
    is_of_requirements = True

    def start(self) -> Typed:
        return Typed(product=[self.sent.query.text("product")])

    def layout(self) -> Sequence[Item]:
        product = ask_for_a_product(
            self.db, required=False, hint="For the rows that name none. One that is new is added"
        )
        life = ask("life", hint="For the rows that have a reliability and no life, if they need one")
        sheet = "Your team's own sheet, such as a DVP&R, with a row for each requirement"
        return [product, *self.file_fields(sheet), Group("More", [life, ask("reason")], folded=True)]

    def look(self, given: Given) -> None:
        super().look(given)
        if self.grid:
            self.note_reading(read_requirements(self.db, self.grid.source, self.options))

    def _import(self, db: services.Database, given: Given) -> tuple[services.Imported, list[services.Requirement]]:
        done = services.import_requirements(
            db, **picked(given, "file product life reason"), add_product=True, **self.options
        )
        added = [each for each in services.list_requirements(db).items if each.key in set(done.added)]
        return done, sorted(added, key=lambda each: natural(each.key))

    def preview(self, given: Given) -> Content:
        with all_or_nothing(self.db, dry_run=True) as inner:
            done, added = self._import(inner, given)
        rows = [
            (e.key, e.product, e.description, e.claim(), e.describe() if family_of(e.model).is_stated else "not given")
            for e in added
        ]
        lines = [f"Nothing is stored yet. New requirements: {len(added)}. On record already: {len(done.unchanged)}."]
        lines += [f"Details for reports: {done.details}."] if done.details else []
        return answered([*lines, *table(["Number", "Product", "Description", "To show", "Model"], rows)], done.warnings)

    def store(self, db: services.Database, given: Given) -> Stored:
        done, added = self._import(db, given)
        products = {each.product for each in added}
        then = address_of("product", products.pop()) if len(products) == 1 else "/"
        return Stored(then, sentences(files.imported(done))[0], done.warnings)


class ImportProducts(FileScreen):
    path = "/new/products"
    heading = "Import products"
    help = "products"

    def layout(self) -> Sequence[Item]:
        hint = "A row for each, under the headings key, name, unit, model, shape and structure"
        more = [ask(name) for name in ("sheet", "skip_lines", "decimal", "encoding", "reason")]
        return [Field("file", "File", hint, "file", required=True), Group("More", more, folded=True)]

    def look(self, given: Given) -> None:
        self.options = picked(given, "file sheet skip_lines decimal encoding")

    def must_be_seen(self) -> object:
        return self.options

    def preview(self, given: Given) -> Content:
        found = services.import_products(self.db, **self.options, dry_run=True)
        return answered(files.imported(found), found.warnings)

    def store(self, db: services.Database, given: Given) -> Stored:
        done = services.import_products(db, **self.options, **picked(given, "reason"))
        return Stored("/products", sentences(files.imported(done))[0], done.warnings)


class EvidenceFromAFile(FileScreen):
    path = "/new/evidence/from-a-file"
    heading = "Add evidence from a file"
    help = "evidence"

    def start(self) -> Typed:
        return Typed(product=[self.sent.query.text("product")])

    @cached_property
    def _requirements(self) -> list[Choice]:
        product = self.typed.text("product")
        known = services.list_requirements(self.db, product=product).items if product else ()
        return [Choice(each.key, each.key, each.description or "") for each in known]

    def layout(self) -> Sequence[Item]:
        hint = "If none is ticked, those on the product's own model"
        speaks_to = (
            [ask("requirements", control="checks", options=self._requirements, hint=hint)] if self._requirements else []
        )
        more = [*speaks_to, *map(ask, ("weight", "af", "build", "stress_levels", "reason"))]
        own = [ask("product", self.db, required=True), ask("source", required=True)]
        return [*own, *self.file_fields(_A_SHEET, has_layouts=False), Group("More", more, folded=True)]

    def _add(self, db: services.Database, given: Given, *, dry_run: bool) -> services.Evidence:
        own = picked(given, "product source file requirements weight af build stress_levels reason")
        return services.add_evidence(
            db, proposed_key(db, given["product"], "E"), **own, **self.options, dry_run=dry_run
        )

    def preview(self, given: Given) -> Content:
        found = self._add(self.db, given, dry_run=True)
        self.note_reading(found.read)
        return answered(
            [f"Nothing is stored yet. It has {found.units} units, of which {found.failures} failed."], found.warnings
        )

    def store(self, db: services.Database, given: Given) -> Stored:
        done = self._add(db, given, dry_run=False)
        return Stored(address_of("evidence", done.key), f"Added {done.key}.", done.warnings)
