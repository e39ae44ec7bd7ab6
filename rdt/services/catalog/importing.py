"""Products and requirements from a sheet."""

from collections.abc import Callable
from typing import Any, Unpack, cast

from rdt.db import files, revisions
from rdt.db.ledger import Change
from rdt.db.rows import RequirementRow
from rdt.db.tables import Revised, products, requirements
from rdt.domain import text
from rdt.domain.details import KIND_OF, check_days, parse_details
from rdt.domain.display import listed, plural
from rdt.domain.file_reading import Imported, RequirementSheetOptions, SheetOptions
from rdt.errors import RefusedError
from rdt.files.records import RecordsFile
from rdt.files.source import File
from rdt.services.catalog.details import DetailWriter, in_words
from rdt.services.catalog.products import new_product
from rdt.services.catalog.requirements import new_requirement
from rdt.services.results.layouts import layout_name, with_saved_answers
from rdt.services.storage.conversions import goal_of
from rdt.services.storage.database import Database, reading, writing
from rdt.services.storage.revising import differences
from rdt.services.workflows.keys import product_called

Prepare = Callable[[Change, str, dict[str, Any]], tuple[dict[str, Any], list[str]]]


def _import(
    db: Database,
    table: Revised[Any],
    sheet: RecordsFile,
    prepare: Prepare,
    dry_run: bool,
    reason: str | None,
    save_layout: str | None = None,
) -> Imported:
    kind, warnings = revisions.noun(table), list[str]()
    added: list[str] = []
    unchanged: list[str] = []
    with writing(db, dry_run=dry_run) as change:
        connection, details = change.connection, DetailWriter(change)

        def take(given: dict[str, Any]) -> None:
            key = text.new_key(kind, given.get("key", ""))
            described = {name: cell for name, cell in given.items() if name in KIND_OF}
            terms = {name: cell for name, cell in given.items() if name not in ("key", *described)}
            values, cautions = prepare(change, key, terms)
            check_days(key, parse_details(described))
            if old := revisions.latest(connection, table, key):
                if found := differences(
                    old, {n: v for n, v in values.items() if n not in ("product_revision", "life_as_given")}
                ):
                    raise RefusedError(
                        f"{old['key']} is on record with other values: {'; '.join(found)}. Use `rdt {kind} revise`."
                    )
                unchanged.append(key)
            else:
                added.append(revisions.add(change, table, key, values)["key"])
                warnings.extend(f"{key}: {each}" for each in cautions)
            owners = {"product": values.get("product", key), kind: old["key"] if old else key}
            warnings.extend(details.put(owners, described, may_alter=False))

        # A system may stand above its components, so a row that is refused is tried again after the others.
        waiting, faults = dict(iter(sheet)), dict[int, RefusedError]()
        while len(faults) < len(waiting):
            waiting, faults = {line: waiting[line] for line in faults or waiting}, {}
            for line, given in waiting.items():
                try:
                    take(given)
                except RefusedError as error:
                    faults[line] = error
            if not faults:
                break
        for line, cause in faults.items():
            sheet.table.refuse(line, cause)
        sheet.table.finish()
        if not added and not details.written:
            raise RefusedError(f"Every {kind} in {sheet.read.name} is on record already, so there is nothing to add.")
        files.keep(
            change, sheet.read.name, sheet.table.source.content, sheet.read, layout_name=layout_name(save_layout)
        )
        summary = f"Imported {plural(len(added), kind)} from {sheet.read.name}: {listed(added)}"
        if not added:
            summary = f"Filled in {in_words(details.written)} from {sheet.read.name}"
        change.record(f"{kind}.import", f"{kind}s", summary, text.optional("reason", reason))
    return Imported(
        details=len(details.written),
        added=tuple(added),
        unchanged=tuple(unchanged),
        dry_run=dry_run,
        read=sheet.read,
        warnings=(*sheet.table.warnings, *warnings),
    )


def import_products(
    db: Database, file: File, *, dry_run: bool = False, reason: str | None = None, **options: Unpack[SheetOptions]
) -> Imported:
    """Add the products in a sheet, all or none. Its columns are `key` and the options of `add_product`.

    >>> import_products(db, "products.csv").added
    ('SEAL',)
    """
    sheet = RecordsFile(file, "product", options)
    return _import(
        db, products, sheet, lambda change, key, given: new_product(change.connection, key, **given), dry_run, reason
    )


def import_requirements(
    db: Database,
    file: File,
    *,
    layout: str | None = None,
    save_layout: str | None = None,
    dry_run: bool = False,
    reason: str | None = None,
    **options: Unpack[RequirementSheetOptions],
) -> Imported:
    """Add the requirements in a sheet, all or none. Its columns are `key` and the options of `add_requirement`.

    `RequirementSheetOptions` fit a team's own sheet to those. `save_layout` gives that fit a name, and `layout`
    reads by the one that has that name.

    >>> import_requirements(db, "requirements.csv").added
    ('REQ-2',)
    """

    def prepare(change: Change, _: str, given: dict[str, Any]) -> tuple[dict[str, Any], list[str]]:
        if missing := [name for name in ("product", "confidence") if name not in given]:
            raise RefusedError(f"The {listed(missing)} is blank. Fill it in.")
        connection, added = change.connection, []
        if options.get("add_product"):
            given["product"], name = product_called(connection, given["product"])
            if not revisions.latest(connection, products, key := given["product"]):
                revisions.add(change, products, key, new_product(connection, key, name=name)[0])
                added.append(f"The product {key} was added for it.")
        values, cautions = new_requirement(connection, **given)
        return values, added + cautions + goal_of(cast(RequirementRow, values)).cautions()

    with reading(db) as connection:
        given = with_saved_answers(connection, layout, options)
    return _import(db, requirements, RecordsFile(file, "requirement", given), prepare, dry_run, reason, save_layout)
