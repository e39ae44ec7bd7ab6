"""The plots of a plan, and of a verdict on it."""

from collections.abc import Iterator, Sequence

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from rdt.domain import modes
from rdt.domain.basis import Basis, takes_evidence
from rdt.domain.curves import beliefs
from rdt.domain.curves.plans import Curve, chance_of_passing, time_by_shape, time_by_units, value_of
from rdt.domain.display import number, percent, stated_percent
from rdt.domain.goal import Level
from rdt.domain.kinds.registry import in_brief, kind_of
from rdt.domain.planning.design import PlanDesign, Schedule
from rdt.domain.planning.performance import Performance
from rdt.domain.readings import Reading
from rdt.domain.verdict_records import Verdict
from rdt.reports.plots import canvas
from rdt.reports.plots.canvas import AMBER, BLUE, GREEN, GREY, INK, RED, Chart, line, mark, titled

SENSITIVITY = "Shape sensitivity"
_MOST_PARTS = 12


def _against_level(axes: Axes, basis: Basis, curve: Curve, x_words: str, y_words: str) -> None:
    goal, levels = basis.goal, [level for level, _ in curve]
    if goal.life_name:
        canvas.logarithmic(axes, min(levels), max(levels))
        name = titled(goal.life_name, basis.unit)
    else:
        axes.set_xlim(min(levels), max(levels))
        canvas.in_percent(axes.xaxis)
        name = "reliability" + (f" at {number(goal.life)} {basis.unit or ''}".rstrip() if goal.life else "")
    canvas.in_percent(axes.yaxis)
    axes.set(xlabel=f"{x_words} {name}", ylabel=y_words, ylim=(0, 1.03))


def _times(design: PlanDesign, axes: Axes, own: Curve, classical: Curve, x: float | None, x_words: str) -> None:
    line(axes, classical, "Without the prior evidence", GREY, "--")
    line(axes, own, "With the prior evidence" if classical else "Time needed")
    if x and design.test_time:
        mark(axes, x, design.test_time, f"This plan: {in_brief(design)}")
    axes.set(xlabel=x_words, ylabel=titled("Test time for each unit", design.basis.unit))
    axes.set_ylim(0, 1.12 * axes.get_ylim()[1])


def _trades(design: PlanDesign) -> Iterator[Chart]:
    basis, has_prior = design.basis, bool(design.basis.evidence)
    by_units = time_by_units(basis, design)

    def units(axes: Axes) -> None:
        classical = time_by_units(basis.classical(), design) if has_prior else []
        _times(design, axes, by_units, classical, design.units, "Units on test")
        axes.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))

    def shapes(axes: Axes) -> None:
        classical = time_by_shape(basis.classical(), design) if has_prior else []
        _times(design, axes, by_shape, classical, design.worst_shape or basis.life_model.shape, "Weibull shape")

    if len(by_units) > 1:
        caption = "Each point on a curve gives the required confidence, with the same failures allowed."
        yield Chart("Units against time", caption, units)
    if basis.life_model.family.has_shape and len(by_shape := time_by_shape(basis, design)) > 1:
        caption = "The time that these units need at each shape. Where it is above the plan's, the test is too short."
        yield Chart(SENSITIVITY, caption, shapes)


def _operating_characteristic(basis: Basis, plan: Schedule, good: Level | None) -> Chart:
    def draw(axes: Axes) -> None:
        (highest, lowest), performance = chance_of_passing(basis, plan), Performance(basis, plan)
        line(axes, highest, None if lowest is highest else "At the kindest shape")
        line(axes, [] if lowest is highest else lowest, "At the harshest shape", BLUE, "--")
        risk = performance.consumer_risk()
        mark(axes, value_of(basis.goal), risk, f"Just at the requirement: {percent(risk)} pass")
        if good and good.form == basis.goal.form:
            chance = performance.chance_at(good, highest=False).chance_of_passing
            mark(axes, value_of(good), chance, f"With {good.describe(basis.unit)}: {percent(chance)} pass", GREEN, "s")
            highest = [*highest, (value_of(good), chance)]
        _against_level(axes, basis, highest, "True", "Chance of passing")

    return Chart("Operating characteristic", "How often a product of each true level passes this test.", draw)


def _sequential(basis: Basis, plan: Schedule, path: Curve) -> Chart:
    def draw(axes: Axes) -> None:
        rows, end = plan.boundaries, plan.length * 1.06
        edges = [row.failures + side for row in rows for side in (-0.5, 0.5)]
        accept = [row.accept_at or end for row in rows for _ in range(2)]
        reject = [row.reject_at or 0 for row in rows[:-1] for _ in range(2)] + [end] * 2
        axes.fill_betweenx(edges, 0, reject, facecolor=f"{RED}26", edgecolor=RED, linewidth=0.9, label="Reject")
        axes.fill_betweenx(
            edges[:-2], accept[:-2], end, facecolor=f"{GREEN}26", edgecolor=GREEN, linewidth=0.9, label="Accept"
        )
        if path:
            line(axes, path, "The campaign", INK)
            mark(axes, *path[-1], "_end")
        x_words = "Trials" if basis.is_pass_fail else titled("Total time on test", basis.unit)
        axes.set(xlabel=x_words, ylabel="Failures", xlim=(0, end), ylim=(edges[0], edges[-1]))
        axes.yaxis.set_major_locator(MaxNLocator(8, integer=True))

    caption = "The test goes on between the boundaries, and stops at the first that it crosses."
    order = " The path ends at the decision; where the order of results is unknown, failures come first."
    return Chart("Sequential chart", caption + order if path else caption, draw, 3.3)


def _beliefs(basis: Basis, found: beliefs.Beliefs, after: str, shape: float, note: str = "") -> Iterator[Chart]:
    def draw(axes: Axes) -> None:
        line(axes, found.prior, "Prior evidence alone", AMBER, "--")
        line(axes, found.test_alone, f"{after} alone", GREY, ":")
        line(axes, found.posterior, "Posterior: both together" if found.prior else after)
        goal = basis.goal
        mark(axes, value_of(goal), goal.confidence, f"Required: {stated_percent(goal.confidence)} confidence")
        _against_level(axes, basis, found.posterior or found.prior, "Lower bound on the", "Confidence")

    caption = "The confidence that the product reaches each level"
    caption += f", at shape {number(shape)}." if basis.life_model.shape_range else "."
    if found.prior or found.posterior:
        yield Chart("Prior against posterior" if found.prior else "Confidence in each level", caption + note, draw)


def _damage(design: PlanDesign) -> Chart:
    parts = sorted(design.request.profile, key=lambda each: -each.share_of_damage)[:_MOST_PARTS]

    def draw(axes: Axes) -> None:
        for shift, shares, color, label in (
            (-0.19, [each.share_of_use for each in parts], GREY, "Share of the use"),
            (0.19, [each.share_of_damage for each in parts], BLUE, "Share of the damage"),
        ):
            bars = axes.barh([place + shift for place in range(len(parts))], shares, 0.36, color=color, label=label)
            axes.bar_label(bars, [*map(percent, shares)], padding=3, size=7.5, color=INK)
        axes.set_yticks([])
        for place, each in enumerate(parts):  # not as tick labels, which would read a name as mathematics
            name = "\n".join(filter(None, [each.name and each.name[:28], each.conditions()]))
            axes.text(
                -0.012, place, name, transform=axes.get_yaxis_transform(), ha="right", va="center", size=8, color=INK
            )
        axes.set(xlim=(0, 1.12), ylim=(len(parts) - 0.4, -0.6))
        canvas.in_percent(axes.xaxis)

    caption = "The parts of the mission profile, those that do the most damage first."
    return Chart("What does the damage", caption, draw, 1.2 + 0.42 * len(parts), wide=True)


def of_plan(design: PlanDesign) -> Iterator[Chart]:
    """The plots that apply to this kind of plan."""
    basis, shape = design.basis, design.worst_shape or design.basis.life_model.shapes[0]
    if design.boundaries:
        yield _sequential(basis, design, [])
    if design.request.profile:
        yield _damage(design)
    if not design.prior_only and kind_of(design.kind).is_planned:
        if kind_of(design.kind).trades_units_for_time:
            yield from _trades(design)
        yield _operating_characteristic(basis, design, design.request.good)
    if basis.evidence:
        yield from _beliefs(basis, beliefs.on_a_pass(design, shape), "The narrowest pass", shape)


def of_verdict(verdict: Verdict, readings: Sequence[Reading] | None) -> Iterator[Chart]:
    """The plots of a verdict, less those that need its results if they are not at hand."""
    plan = verdict.inputs.plan
    basis, schedule = plan.basis, plan.schedule
    if schedule.boundaries:
        yield _sequential(basis, schedule, beliefs.path(verdict, readings) if readings else [])
    if basis.life_model.family.takes_values and readings:
        from rdt.reports.plots.measured import of_values  # loads SciPy

        values = [each.value for each in readings if each.value is not None for _ in range(each.units)]
        yield from of_values(values, verdict, basis.goal.limits, basis.unit)
    readings = readings and [modes.as_counted(each, basis.goal) for each in readings]
    if takes_evidence(basis.life_model, basis.goal) and (readings is not None or verdict.total is not None):
        shape = verdict.worst_shape or basis.life_model.shapes[0]
        found = beliefs.on_the_results(verdict, readings or (), shape)
        yield from _beliefs(basis, found, "The results", shape, " It describes all the data. The rule above decides.")
    if not schedule.prior_only and kind_of(schedule.kind).is_planned:
        yield _operating_characteristic(basis, schedule, plan.request.good)
