"""The plots of fits: probability plots, life against stress, and degradation paths."""

import math
from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes

from rdt.domain.curves.plans import Curve
from rdt.domain.curves.probability import height, lives_at, plotted_points, probability_plot, shares_spanning
from rdt.domain.display import number, rounded, stated_percent
from rdt.domain.lifedata import stresses
from rdt.domain.lifedata.answers import Analysis, Behind, FitRequest, LifeFit
from rdt.domain.lifedata.common import TITLES
from rdt.domain.lifedata.curves import Competing, Line, curves_of
from rdt.domain.lifedata.degradation import Measurement, by_unit, value_on
from rdt.domain.lifedata.observed import Observed
from rdt.domain.rules.analyses import again
from rdt.errors import RefusedError
from rdt.reports.plots import canvas
from rdt.reports.plots.canvas import AMBER, BLUE, GREEN, GREY, INK, RED, Chart, line, titled

_SHARES = (*(10.0**-power for power in range(12, 1, -1)), 0.02, 0.05, 0.1, 0.2, 0.5, 0.9, 0.99, 0.9999)
_STYLES = [(color, marker) for marker in "os" for color in (BLUE, AMBER, GREEN, RED, "#7a4fa3", GREY)]
_MOST_PATHS = 100
_HEIGHT = 4.2


def _on_paper(paper: Line, curve: Curve) -> Curve:
    return [(time, height(paper, share)) for time, share in curve if time > 0 or not paper.family.is_of_logs]


def _paper(axes: Axes, paper: Line, times: Sequence[float], shares: Sequence[float], unit: str | None) -> None:
    if paper.family.is_of_logs:
        canvas.logarithmic(axes, min(each for each in times if each > 0) / 1.1, max(times) * 1.1)
    low, high = (height(paper, each) for each in (shares[0], shares[-1]))
    ticks = {each: place for each in _SHARES if low - 1e-9 <= (place := height(paper, each)) <= high + 1e-9}
    axes.set_yticks(list(ticks.values()), [stated_percent(each) for each in ticks])
    axes.set(xlabel=titled("Time", unit), ylabel="Share failed", ylim=(low, high))


def _parameters(model: str, fitted: Line) -> str:
    if model in ("weibull", "exponential"):
        return f"Shape {rounded(1 / fitted.sigma)}, scale {rounded(math.exp(min(fitted.mu, 700)))}"
    return f"mu {rounded(fitted.mu)}, sigma {rounded(fitted.sigma)}"


def _title(model: str, by: str = "") -> str:
    return f"{TITLES[model].capitalize()} probability plot{by}"


def _of_one(data: Observed, request: FitRequest, unit: str | None) -> Chart:
    fitted, sample = curves_of(data, request)(()), data.lives.sample()
    plot, paper = probability_plot(fitted, sample, request.confidence), fitted
    positions = "Turnbull's estimate" if sample.intervals.units else "median ranks"
    positions = f"adjusted {positions}" if sample.survivors.units and not sample.intervals.units else positions

    def draw(axes: Axes) -> None:
        if points := _on_paper(paper, plot.points):
            label = f"Failures, by {positions}" + (" (thinned)" if plot.is_thinned else "")
            axes.plot(*zip(*points, strict=True), "o", color=INK, markersize=3.5, label=label, zorder=4)
        line(axes, _on_paper(paper, plot.line), _parameters(request.model, fitted))
        label = f"{stated_percent(request.confidence)} {fitted.bounds} bounds, each one-sided"
        line(axes, _on_paper(paper, plot.earliest), label, BLUE, "--")
        line(axes, _on_paper(paper, plot.latest), None, BLUE, "--")
        times = [time for time, _ in plot.points + plot.line]
        bounds = [time for time, _ in plot.earliest + plot.latest] + times
        ends = [max(min(bounds), min(times) / 5), min(max(bounds), max(times) * 5)]
        _paper(axes, paper, ends, shares_spanning(paper, plot.points), unit)

    caption = f"Failures that follow the {TITLES[request.model]} lie along the straight line."
    return Chart(_title(request.model), caption, draw, _HEIGHT)


def _of_several(
    title: str,
    parts: Mapping[str, tuple[Line, Observed]],
    unit: str | None,
    whole: tuple[str, Line | Competing] | None,
    confidence: float,
) -> Chart:
    """A line and its points for each part. The `whole` is drawn with its bound."""
    paper = next(iter(parts.values()))[0]
    shown = dict(list(parts.items())[: len(_STYLES)])
    points = {name: plotted_points(paper, part.lives.sample())[0] for name, (_, part) in shown.items()}
    shares = shares_spanning(paper, [each for own in points.values() for each in own])

    def draw(axes: Axes) -> None:
        times = [time for own in points.values() for time, _ in own]
        for (name, (fitted, _)), (color, marker) in zip(shown.items(), _STYLES, strict=False):
            line(
                axes,
                _on_paper(paper, lives_at(fitted, shares)),
                None if points[name] else f"{name} (no failure)",
                color,
            )
            if own := _on_paper(paper, points[name]):
                axes.plot(*zip(*own, strict=True), marker, color=color, markersize=4, label=name, zorder=4)
        times += [min(times) / 2, max(times) * 2]
        if whole:
            together = lives_at(whole[1], shares)
            line(axes, _on_paper(paper, together), whole[0], INK)
            bound = _on_paper(paper, lives_at(whole[1], shares, 1 - confidence))
            line(axes, bound, f"Its {stated_percent(confidence)} bound", INK, "--")
            times += [time for time, share in together if 0.05 < share < 0.7]
        _paper(axes, paper, times, shares, unit)

    return Chart(title, "Each line is one fit. Its own failures lie along it if it holds.", draw, _HEIGHT)


def _by_level(data: Observed, request: FitRequest, unit: str | None, of: str) -> list[Chart]:
    at, terms = curves_of(data, request), request.stresses

    def named(levels: Sequence[float]) -> str:
        return stresses.in_words(terms, map(stresses.as_shown, terms, levels))

    parts = {
        named(levels): (at(levels), part)
        for levels, part in data.by_level()
        if levels != request.use or np.isfinite(part.lives.failed_by).any()
    }
    use = (f"In use, at {named(request.use)}", at(request.use)) if request.use else None
    charts = (
        [_of_several(_title(request.model, f" by stress{of}"), parts, unit, use, request.confidence)]
        if len(parts) <= len(_STYLES)
        else []
    )
    return charts + [_against_stress(data, request, place, unit, of) for place in range(len(terms))]


def _against_stress(data: Observed, request: FitRequest, place: int, unit: str | None, of: str) -> Chart:
    """With several stresses, each time is carried by the fit to the others' levels in use, or their first."""
    at, term, lives = curves_of(data, request), request.stresses[place], data.lives
    others = list(request.use or lives.levels[0].tolist())

    def only(level: float) -> list[float]:
        return [*others[:place], level, *others[place + 1 :]]

    def x_of(level: float) -> float:
        """Rising with the stress, on the scale in which life is linear."""
        return -stresses.linear_in(term, level) if term.relation == "arrhenius" else stresses.linear_in(term, level)

    marks = sorted({*lives.levels[:, place].tolist(), *request.use[place : place + 1]})

    def draw(axes: Axes) -> None:
        rows = slice(None, None, 1 + len(lives.counts) // 2000)
        levels, is_failed = lives.levels[rows], np.isfinite(lives.failed_by[rows])
        carried = np.exp([at(only(each[place])).mu - at(each).mu for each in levels.tolist()])
        times, x = (
            np.where(is_failed, lives.failed_by[rows], lives.good_until[rows]) * carried,
            np.array([x_of(e) for e in levels[:, place]]),
        )
        axes.plot(x[is_failed], times[is_failed], "o", color=INK, markersize=3.5, label="Failed", zorder=4)
        if (survived := ~is_failed & (times > 0)).any():
            axes.plot(
                x[survived], times[survived], "^", color=GREY, markerfacecolor="white", label="Survived", zorder=4
            )
        along = np.linspace(marks[0], marks[-1], 15).tolist()
        for share, chance, label, style in (
            (0.5, None, "Median life", "-"),
            (0.1, None, "B10 life", "-"),
            (0.1, 1 - request.confidence, f"Its {stated_percent(request.confidence)} bound", "--"),
        ):
            curve = [(x_of(each), life) for each in along if (life := at(only(each)).life(share, chance))]
            line(axes, curve, label, BLUE if share == 0.1 else GREEN, style)
        if request.use:
            axes.axvline(x_of(request.use[place]), color=AMBER, linewidth=1.3, linestyle=":", label="Use")
        ticks = marks if len(marks) <= 8 else along[::2]
        axes.set_xticks([*map(x_of, ticks)], [rounded(stresses.as_shown(term, each)) for each in ticks])
        axes.set(xlabel="Temperature (C)" if term.relation == "arrhenius" else term.column, yscale="log")
        axes.set_ylabel(titled("Life", unit))
        canvas.in_numbers(axes.yaxis)

    caption = "The levels lie along a straight line if the relation holds."
    return Chart(f"Life against {term.column}{of}", caption, draw, _HEIGHT)


def _paths(shown: LifeFit, readings: Sequence[Measurement]) -> Chart:
    asked, units = shown.degradation, by_unit(readings)
    assert asked is not None
    last = max(each.last_reading for each in shown.paths)
    end = 1.05 * max(last, min(max(each.crossing or 0 for each in shown.paths), 20 * last))

    def draw(axes: Axes) -> None:
        for unit, (color, _) in zip(shown.paths[:: 1 + len(shown.paths) // _MOST_PATHS], cycle(_STYLES), strict=False):
            own = [each for each in units[unit.serial] if each.value is not None]
            axes.plot([e.time for e in own], [e.value or 0.0 for e in own], "o", color=color, markersize=2.5)
            if unit.slope is not None:
                for start, stop, style in ((0, unit.last_reading, "-"), (unit.last_reading, unit.crossing or 0, ":")):
                    times = np.linspace(start, stop, 40)[1:] if stop > start else np.empty(0)
                    axes.plot(times, value_on(asked.path, unit, asked.limit, times), style, color=color, linewidth=0.9)
        axes.axhline(asked.limit, color=INK, linewidth=1.5, label=f"Limit, {number(asked.limit)}")
        axes.plot([], [], ":", color=GREY, label="Beyond a unit's last reading")
        axes.set(xlabel=titled("Time", shown.unit), ylabel="Value", xlim=(0, end))

    return Chart("Degradation paths", "Each unit's readings, and its fitted path to the limit.", draw, _HEIGHT)


def _of_the_lives(shown: LifeFit, data: Observed, request: FitRequest) -> list[Chart]:
    unit, names = shown.unit, list(shown.modes or shown.groups)
    if shown.comparison:
        asked = [request.model_copy(update={"model": each.model}) for each in shown.comparison[:4]]
        return [_by_level(data, each, unit, "")[0] if request.stresses else _of_one(data, each, unit) for each in asked]
    parts = {name: data.mode(name) if shown.modes else data.group(name) for name in names}
    if request.stresses:
        own = {f": {name}": each for name, each in list(parts.items())[:3]} or {"": data}
        return [chart for of, each in own.items() for chart in _by_level(each, request, unit, of)]
    if not parts:
        return [_of_one(data, request, unit)]
    fitted = {name: (curves_of(each, request)(()), each) for name, each in parts.items()}
    whole = (
        ("All modes together", Competing([each for each, _ in fitted.values()]))
        if shown.modes and shown.b_lives
        else None
    )
    return [
        _of_several(
            _title(request.model, " by mode" if shown.modes else " by group"), fitted, unit, whole, request.confidence
        )
    ]


def of_fit(shown: LifeFit, kept: Analysis | None) -> list[Chart]:
    """Those that apply. A kept fit is worked out again from its data."""
    behind = shown._behind
    if kept:
        afresh = again(kept.inputs, kept.data, shown.model_dump())
        behind = afresh._behind if isinstance(afresh, LifeFit) else Behind()
    if behind.data is None or behind.request is None:
        raise RefusedError("This fit has no data with it. Plot the kept analysis itself, and not its result.")
    paths = [_paths(shown, behind.readings)] if shown.degradation else []
    return [*paths, *_of_the_lives(shown, behind.data, behind.request)]
