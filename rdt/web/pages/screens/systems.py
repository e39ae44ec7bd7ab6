"""Building a system from blocks, and the calculations on one."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from rdt import services
from rdt.domain import numbers
from rdt.domain.text import natural
from rdt.errors import RefusedError
from rdt.reports import plots, systems
from rdt.reports.blocks import Part
from rdt.services.output.files import system_document, system_in
from rdt.services.storage.requests import Seen
from rdt.services.workflows.keys import product_key, proposed_key
from rdt.web.pages.blocks import Content, address_of, answered
from rdt.web.pages.forms import blocks
from rdt.web.pages.forms.asking import ask
from rdt.web.pages.forms.fields import Field, Insert, Item, Typed
from rdt.web.pages.forms.screen import Given, Screen, Stored
from rdt.web.pages.forms.service_form import ServiceForm
from rdt.web.rendering import url


class NewSystem(Screen):
    path = "/new/system"
    heading = "New system"
    help = "systems"
    lead = "Say which components must work. Its reliability is then shown from their own tests."
    button = "Save the system"
    preview_button = "Update the diagram"
    live = "change"

    def start(self) -> Typed:
        return Typed(
            {"unit": ["hours"], **blocks.as_typed(blocks.Block("series", parts=[blocks.Block(), blocks.Block()]))}
        )

    def act(self, button: str) -> None:
        self.top = blocks.from_typed(self.typed, button)

    def layout(self) -> Sequence[Item]:
        name = ask("name", label="Name of the system", hint="Such as Pump skid", required=True)
        return [name, ask("unit", label="Its mission is in", required=True), Insert("blocks.html")]

    def _is_new(self, name: str) -> bool:
        return bool(name) and not product_key(self.db, name)[2]

    def extras(self) -> Mapping[str, Any]:
        names = sorted((each.name or each.key for each in services.list_products(self.db).items), key=natural)
        return {"top": blocks.described(self.top, self._is_new), "kinds": blocks.KINDS, "names": names, "is_wide": True}

    def structure(self, db: services.Database, unit: str | None) -> str:
        """As text. Each component that is new is added."""

        def key_of(name: str, block: blocks.Block) -> str:
            key, full_name, is_on_record = product_key(db, name)
            if not is_on_record:
                if block.fails == "wear" and not block.shape:
                    raise RefusedError(f"{name!r} is new, and wears out. Give its Weibull shape.")
                models: dict[str, Given] = {
                    "wear": {"unit": unit, "shape": block.shape},
                    "random": {"unit": unit, "model": "exponential"},
                }
                services.add_product(db, key, name=full_name, **models.get(block.fails, {"model": "pass-fail"}))
            return key

        return blocks.as_text(self.top, key_of)

    def store(self, db: services.Database, given: Given) -> Stored:
        structure = self.structure(db, given["unit"])
        key, name, is_on_record = product_key(db, given["name"])
        if is_on_record:
            raise RefusedError(f"name {given['name']!r} is that of the product {key}. Give the system another.")
        made = services.add_product(db, key, name=name, unit=given["unit"], structure=structure)
        return Stored(address_of("product", key), "Saved. Next, give it a requirement.", made.warnings)


class ReviseSystem(NewSystem):
    path = "/products/{key}/structure"
    heading = "The blocks of {key}"

    @cached_property
    def _system(self) -> services.Product:
        return services.get_product(self.db, self.keys["key"])

    def start(self) -> Typed:
        top = (
            blocks.from_text(self._system.structure)
            if self._system.structure
            else blocks.Block("series", parts=[blocks.Block()])
        )
        if top is None:
            raise RefusedError(
                f"Blocks cannot show this network. Change its text with `rdt product revise {self._system.key}`."
            )
        return Typed({"version": [str(self._system.revision)], **blocks.as_typed(top)})

    def layout(self) -> Sequence[Item]:
        return [Insert("blocks.html"), ask("reason", required=True, wide=True), Field("version", "", control="hidden")]

    def seen(self) -> Seen:
        return Seen("product", self._system.key, numbers.count("version", self.typed.text("version")))

    def store(self, db: services.Database, given: Given) -> Stored:
        structure = self.structure(db, self._system.unit)
        made = services.revise_product(db, self._system.key, structure=structure, reason=given["reason"])
        return Stored(address_of("product", made.key), "Saved.", made.warnings)


class _OfASystem(ServiceForm):
    help = "systems"
    role = "viewer"
    preview_button = "Work it out"
    preview_lane = "calculating"
    storing_lane = "storing"

    def preview(self, given: Given) -> Content:
        found = self.operation.call(self.db, self.arguments(given))
        return answered(self.words(found), found.warnings)


class FurtherTests(_OfASystem):
    path = "/systems/{requirement}/allocate"
    heading = "Further tests for {requirement}"
    lead = "The cheapest tests of its components that would show it, if none of them fails."
    button = "Save them as plans"
    service = "allocate_system"
    names = "costs times"
    then = "/systems/{requirement}"

    def words(self, answer: services.Allocation) -> Sequence[Part]:
        return systems.allocation(answer)

    def store(self, db: services.Database, given: Given) -> Stored:
        prefix = proposed_key(db, self.keys["requirement"], f"A{len(services.list_plans(db).items) + 1}-").removesuffix(
            "-1"
        )
        done = self.operation.call(db, {**self.arguments(given), "store": prefix})
        return Stored(url(self.then, **self.keys), f"Saved, as plans whose keys begin with {prefix}.", done.warnings)


class Coverage(_OfASystem):
    path = "/systems/{requirement}/coverage"
    heading = "Does the bound on {requirement} hold?"
    lead = "The tests are simulated many times, to see how often each method's bound is below the truth."
    button = ""
    service = "system_coverage"
    names = "true runs"

    def words(self, answer: services.Coverage) -> Sequence[Part]:
        return systems.coverage(answer)


class SystemInAFile(Screen):
    path = "/analyse/system"
    heading = "A system in a file"
    help = "systems"
    lead = "Its structure and its components' data, as TOML or JSON. Nothing is stored."
    role = "viewer"
    button = ""
    preview_button = "Work it out"
    preview_lane = "calculating"

    def layout(self) -> Sequence[Item]:
        compare = Field("compare", "Compare every method", control="check")
        return [ask("file", required=True), ask("confidence", hint="90%, if blank"), compare]

    def preview(self, given: Given) -> Content:
        document, confidence = system_document(given["file"]), given.get("confidence", "90%")
        if given.get("compare"):
            compared = services.calc_compare(document, confidence=confidence)
            return answered(systems.comparison(compared), compared.warnings)
        found = services.calc_system(document, confidence=confidence)
        return answered(systems.bound(found), found.warnings, plots.charts_of(found, structure=system_in(document)))
