"""What data show: on a file that is dropped in, or on a product's records."""

from collections.abc import Mapping, Sequence
from typing import Any

from rdt import services
from rdt.domain.inputs.analyses import BOUND, FIT
from rdt.domain.inputs.files import SHEET
from rdt.errors import RefusedError
from rdt.reports import fits, lifedata, measured, plots, tolerance
from rdt.services.workflows.keys import product_key, proposed_key
from rdt.web.pages.advice import for_a_page
from rdt.web.pages.blocks import Content, address_of, answered
from rdt.web.pages.forms.asking import RELATIONS, ask, ask_for_a_product
from rdt.web.pages.forms.fields import Choice, Field, Group, Item, Part, Typed
from rdt.web.pages.forms.grid import OF_RESULTS, roles
from rdt.web.pages.forms.screen import Given, Screen, Stored
from rdt.web.pages.forms.service_form import ServiceForm
from rdt.web.pages.screens.importing import FileScreen, picked

_QUESTIONS = (
    Choice("fit", "How long do they last?", "Fit a life to times of failure"),
    Choice("bound", "What do they prove?", "Few or no failures, at a shape that you know"),
    Choice("limits", "Are the values within limits?", "Measured values"),
    Choice("degradation", "When will they wear out?", "Readings that drift towards a limit"),
)
_OF_A_FIT = "model shape estimator bounds b_lives"
_TO_COMPARE = {"by": "Group to compare", "modes": "Failure mode, to fit each"}
_STRESSES = {each.value: f"Stress: {each.label[0].lower()}{each.label[1:]}" for each in RELATIONS}
_AS_ROLES = {name: f"the role \u201c{label}\u201d" for name, label in {**_TO_COMPARE, "stresses": "Stress"}.items()}
_OF_PATHS = (*SHEET, "serial_column", "time_column", "value_column", "time_unit")
Found = services.LifeFit | services.KnownShapeBound | services.ToleranceLimits


def _shown(found: Found) -> Content:
    if isinstance(found, services.ToleranceLimits):
        lines = measured.limits(found)
    else:
        lines = fits.fit(found) if isinstance(found, services.LifeFit) else lifedata.bound(found)
    return answered(lines, found.warnings, plots.charts_of(found))


class Analyse(FileScreen):
    path = "/analyse"
    heading = "What do these data show?"
    help = "analysing"
    template = "analyse.html"
    role = "viewer"
    button = "Keep it on record"
    preview_button = "Work it out"
    preview_lane = "calculating"
    offered = {**roles(OF_RESULTS), **_TO_COMPARE, **_STRESSES}  # noqa: RUF012

    def start(self) -> Typed:
        return Typed(question=["fit"])

    def _stress_columns(self) -> list[str]:
        return [
            name.rpartition(".")[2]
            for name in self.typed
            if name.startswith("grid.role.") and self.typed.text(name) in _STRESSES
        ]

    def layout(self) -> Sequence[Item]:
        file, grid = self.file_fields("A workbook, CSV or text. It is stored only if you ask", has_layouts=False)
        in_use = [
            Field(f"use.{n}", f"The stress of column {n} in use", "Such as 40C", when="question=fit")
            for n in self._stress_columns()
        ]
        asked: list[Item] = [
            ask("limit", when="question=degradation", required=True),
            ask("shape", when="question=bound", required=True),
            ask("lower", when="question=limits"),
            ask("upper", when="question=limits"),
            ask(
                "life",
                label="At the life",
                hint="To get the reliability there, such as 1000 h",
                when="question=fit,bound,degradation",
            ),
            ask(
                "reliability",
                hint="Such as R95",
                when="question=bound,limits",
                required=self.typed.text("question") == "limits",
            ),
            ask("confidence", hint="90%, if blank"),
            ask(FIT["model"], when="question=fit,degradation"),
            ask("path", when="question=degradation"),
            ask("distribution", hint="Normal, if blank", when="question=limits"),
            Group("", in_use, part="in-use"),
        ]
        more = [
            ask("unit", label="Unit of the answer", hint="The file's, if blank"),
            Field("fixed_shape", "Fix the Weibull shape at", when="question=fit"),
            *(ask(name, when="question=fit") for name in ("estimator", "bounds")),
            ask("b_lives", hint="Percents failed, one on each line", when="question=fit,degradation"),
            ask("stopped", when="question=bound"),
        ]
        keeping = [
            ask_for_a_product(self.db, required=self.sent.do == "store"),
            ask("source", label="Where the data come from", required=self.sent.do == "store"),
            Field(
                "requirement", "Requirement that they speak to", "Its number, if the product has several kinds of test"
            ),
        ]
        note = "The data become evidence on the product, which its later plans count unless you say otherwise."
        return [
            file,
            Field("question", "What do you want to know?", "", "radio", _QUESTIONS, required=True),
            Group("", [*asked, Group("More about the analysis", more, folded=True)]),
            grid,
            Group("Keep it on record", keeping, when="question=fit,bound,degradation", note=note, folded=True),
        ]

    def _arguments(self, given: Given) -> Given:
        """Those of the analysis, less how the file is read."""
        own = picked(
            given, "limit shape lower upper life reliability model path distribution estimator bounds b_lives stopped"
        )
        own |= {"confidence": given.get("confidence", "90%")} | (
            {"shape": given["fixed_shape"]} if "fixed_shape" in given else {}
        )
        if given["question"] == "fit" and self.grid:
            chosen = self.grid.chosen()
            own |= {role: column for role, column in chosen if role in _TO_COMPARE}
            own["stresses"] = [f"{column}:{role}" for role, column in chosen if role in _STRESSES]
            own["use"] = [given[name] for n in sorted(self._stress_columns(), key=int) if (name := f"use.{n}") in given]
        return own

    def _reading(self, given: Given) -> Given:
        is_of_paths = given["question"] == "degradation"
        return {name: value for name, value in self.options.items() if not is_of_paths or name in _OF_PATHS}

    def _calculated(self, given: Given) -> Found:
        service = getattr(services, f"calc_{given['question']}")
        found: Found = service(**picked(given, "file unit"), **self._arguments(given), **self._reading(given))
        return found

    def preview(self, given: Given) -> Content:
        if given["question"] not in [each.value for each in _QUESTIONS]:
            raise RefusedError("Choose what you want to know.")
        found = self._calculated(given)
        self.note_reading(found.read)
        warnings = tuple(for_a_page(each, _AS_ROLES) for each in found.warnings)
        return _shown(found.model_copy(update={"read": None, "warnings": warnings}))

    def store(self, db: services.Database, given: Given) -> Stored:
        if given["question"] not in ("fit", "bound", "degradation"):
            raise RefusedError("Measured values are kept by judging them. Use `rdt judge`.")
        product, name, is_on_record = product_key(db, given["product"])
        own: Given = {**self._arguments(given), "keep": True}
        if not is_on_record:
            if not (unit := self._calculated(given).unit):
                raise RefusedError("The times have no unit, and a record needs one. Give the --unit.")
            services.add_product(db, product, name=name, unit=unit, model="weibull")
        if given["question"] == "degradation":
            kept: Found = services.fit_degradation(
                db, product, file=given["file"], reason=given["source"], **own, **self._reading(given)
            )
        else:
            data = picked(given, "source file") | self.options
            if "requirement" in given:
                own["requirement"], data["requirements"] = given["requirement"], [given["requirement"]]
            elif not services.get_product(db, product).unit:
                raise RefusedError(f"requirement must be given, since {product} has no life model of its own.")
            own["evidence"] = [services.add_evidence(db, proposed_key(db, product, "E"), product=product, **data).key]
            kept = (services.fit_product if given["question"] == "fit" else services.bound_product)(db, product, **own)
        key = getattr(kept, "id", "")
        return Stored(address_of("analysis", key), f"Kept as {key}, on the product {product}.")


class _OfAProduct(ServiceForm):
    help = "analysing"
    role = "viewer"
    button = "Keep it on record"
    preview_button = "Work it out"
    previews_at_once = True
    preview_lane = "calculating"
    storing_lane = "storing"
    then = "/analyses/{id}"

    def preview(self, given: Given) -> Content:
        return _shown(self.operation.call(self.db, self.arguments(given)))

    def extras(self) -> Mapping[str, Any]:
        return {"is_wide": True}

    def store(self, db: services.Database, given: Given) -> Stored:
        return self.stored(self.operation.call(db, {**self.arguments(given), "keep": True}))


class FitProduct(_OfAProduct):
    path = "/products/{product}/fit"
    heading = "Fit a life to the data on {product}"
    service = "fit_product"

    def fields(self) -> list[Item]:
        more: list[Item] = [
            ask(FIT[name]) for name in ["modes", "by", "stresses", "use", "shape", "estimator", "bounds", "b_lives"]
        ]
        more += self.asked("build requirement campaigns evidence")
        return [*self.asked("life confidence"), ask(FIT["model"]), Group("More", more, folded=True)]


class BoundProduct(_OfAProduct):
    path = "/products/{product}/bound"
    heading = "What the data on {product} show"
    service = "bound_product"

    def fields(self) -> list[Item]:
        more = [
            *(ask(BOUND[name]) for name in ("shape", "shape_range", "stopped")),
            *self.asked("build requirement campaigns evidence"),
        ]
        return [*self.asked("life reliability confidence"), Group("More", more, folded=True)]


class DegradationOfAProduct(_OfAProduct):
    path = "/products/{product}/degradation"
    heading = "When will {product} wear out?"
    lead = "From readings of wear or drift: those among its campaigns' results, or a file."
    service = "fit_degradation"

    def fields(self) -> list[Item]:
        own = [ask("limit", required=True), *self.asked("life confidence path"), ask(FIT["model"])]
        return [
            *own,
            ask("file", hint="Only if they are not on record"),
            Group("More", self.asked("build requirement campaigns"), folded=True),
        ]


class Stack(Screen):
    path = "/analyse/stack"
    heading = "Will a stack of parts fit?"
    help = "analysing"
    lead = "Each part's size is normal, and cut off at its tolerance. The sizes are added up."
    role = "viewer"
    button = ""
    preview_button = "Work it out"
    preview_lane = "calculating"

    def layout(self) -> Sequence[Item]:
        parts = Part("Mean", "Such as 10"), Part("Standard deviation", "Such as 0.1"), Part("Tolerance", "Such as 0.2")
        return [
            Field("parts", "The parts", parts=parts, repeats=True, required=True),
            Field("above", "Too large above", "Such as 15.2"),
            Field("below", "Too small below", "If there is such a limit"),
            Field("chance", "Or find the limit for a chance of", "Such as 0.1%"),
        ]

    def preview(self, given: Given) -> Content:
        found = services.calc_tolerance(**given)
        return answered(tolerance.stack(found), found.warnings)
