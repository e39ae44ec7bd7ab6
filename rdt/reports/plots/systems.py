"""A system's block diagram, and its components' shares of the risk."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.patches import Rectangle
from rich.cells import cell_len

from rdt.domain.curves.blocks import WIDEST, Block, diagram
from rdt.domain.display import percent
from rdt.domain.systems.answers import ComponentShare
from rdt.domain.systems.basis import SystemBasis
from rdt.domain.text import lookup
from rdt.reports.plots import canvas
from rdt.reports.plots.canvas import BLUE, GREY, INK, Chart

_MOST_BARS = 15
_GAP, _HALF_HEIGHT = 0.09, 0.39
_SHARE = "A share is a component's part of the system's unreliability, with every component at its own bound."


def _short(key: str, most: int) -> str:
    return key if len(key) <= most else f"{key[: most // 2]}…{key[1 - most // 2 :]}"


class _Pen:
    """Draws blocks in units of one box, with y running downwards."""

    def __init__(self, axes: Axes, components: Mapping[str, ComponentShare]) -> None:
        self._axes, self._components = axes, components

    def wire(self, *corners: tuple[float, float]) -> None:
        self._axes.plot(*zip(*corners, strict=True), color=GREY, linewidth=1, zorder=1)

    def _box(self, block: Block, x: float, y: float) -> None:
        found = self._components.get(block.component or "")
        corner, size = (x + _GAP, y - _HALF_HEIGHT), (1 - 2 * _GAP, 2 * _HALF_HEIGHT)
        fill = to_rgba(BLUE, 0.04 + 0.4 * min(found.share, 1)) if found else "white"
        edge, style = (BLUE, "-") if found else (GREY, "--")
        self._axes.add_patch(Rectangle(corner, *size, facecolor=fill, edgecolor=edge, linestyle=style, linewidth=0.9))
        self.wire((x, y), (x + _GAP, y))
        self.wire((x + 1 - _GAP, y), (x + 1, y))
        name = textwrap.wrap(_short(found.key, 28), 14, break_on_hyphens=False) if found else []
        lines = [*name, *filter(None, [block.note]), *([percent(found.share)] if found else [])]
        is_crowded = len(lines) > 3 or max(map(cell_len, "\n".join(lines).split("\n"))) > 11
        words = "\n".join(lines)
        self._axes.text(x + 0.5, y, words, ha="center", va="center", size=6 if is_crowded else 7.5, color=INK)

    def block(self, block: Block, x: float, y: float) -> None:
        width, height = block.size
        if not block.parts:
            self._box(block, x, y)
        elif block.in_series:
            for part in block.parts:
                self.block(part, x, y)
                x += part.size[0]
        else:
            top = y - height / 2 + 0.4 * bool(block.note)
            self._axes.text(x + width / 2, top - 0.1, block.note, ha="center", size=7, color=INK, style="italic")
            for part in block.parts:
                start, middle = x + (width - part.size[0]) / 2, top + part.size[1] / 2
                for edge, rail, end in ((x, x + 0.05, start), (x + width, x + width - 0.05, start + part.size[0])):
                    self.wire((edge, y), (rail, y), (rail, middle), (end, middle))
                self.block(part, start, middle)
                top += part.size[1]


def _block_diagram(basis: SystemBasis, components: Sequence[ComponentShare]) -> Chart:
    product_of, whole = {each.key: each.product for each in basis.components}, dict[str, ComponentShare]()
    for each in components:  # the parts of one component share its box
        key = product_of[each.key]
        whole[key] = each.model_copy(
            update={"key": key, "share": each.share + (whole[key].share if key in whole else 0)}
        )
    components = list(whole.values())
    rows, is_whole = diagram(basis, {each.key: each.share for each in components})
    height, width = sum(row.size[1] + 0.3 for row in rows), max(row.size[0] for row in rows)

    def draw(axes: Axes) -> None:
        pen, top = _Pen(axes, {lookup(each.key): each for each in components}), 0.0
        for row in rows:
            y, below = top + 0.15 + row.size[1] / 2, top + row.size[1] + 0.3
            pen.block(row, 0, y)
            pen.wire(*([(-0.1, top)] if row is not rows[0] else []), (-0.1, y), (0, y))
            onward = [(width + 0.1, below), (-0.1, below)] if row is not rows[-1] else []
            pen.wire((row.size[0], y), ((width if onward else row.size[0]) + 0.1, y), *onward)
            top = below
        margin = 0.15 + max(0, WIDEST - width) / 2
        axes.set(xlim=(-margin, width + margin), ylim=(height, 0))
        axes.set_axis_off()

    cut = " Dashed boxes stand for parts that are left out for room." if not is_whole else ""
    caption = f"Each box gives the share of all that component's units together.{cut}"
    return Chart("Block diagram, with each component's share of the risk", caption, draw, 0.58 * height + 0.1, True)


def _shares(components: Sequence[ComponentShare]) -> Chart:
    bars = [(_short(each.key, 28), each.share) for each in components[:_MOST_BARS]]
    if rest := components[_MOST_BARS:]:
        bars.append((f"{len(rest)} more", sum(each.share for each in rest)))

    def draw(axes: Axes) -> None:
        names, shares = zip(*bars, strict=True)
        drawn = axes.barh(range(len(bars)), shares, 0.6, color=[BLUE] * (len(bars) - bool(rest)) + [GREY])
        axes.bar_label(drawn, [*map(percent, shares)], padding=3, size=8, color=INK)
        axes.set_yticks([])
        for place, name in enumerate(names):  # not as tick labels, which are written again when they are drawn
            axes.text(
                -0.012, place, name, transform=axes.get_yaxis_transform(), ha="right", va="center", size=8, color=INK
            )
        axes.set(xlabel="Share of the risk", xlim=(0, 1.15 * max(shares) or 1), ylim=(len(bars) - 0.4, -0.6))
        canvas.in_percent(axes.xaxis)

    return Chart("What limits the system", _SHARE, draw, 0.7 + 0.24 * len(bars), True)


def of_system(basis: SystemBasis | None, components: Sequence[ComponentShare]) -> Iterator[Chart]:
    """The block diagram, where the structure is at hand, and the shares."""
    if basis:
        yield _block_diagram(basis, components)
    yield _shares(components)
