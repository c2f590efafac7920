"""The roster as a picture, one timeline per day."""

import io
import warnings

import matplotlib
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from sspjax._report.view import Day, View
from sspjax._report.words import amount, gap_in_words

_WIDTH, _ROW, _HEAD, _MARGIN = 13.0, 0.19, 0.75, 1.7  # inches
_MOST_PIXELS = 30_000
_MOST_LABELS = 4_000  # text is what makes matplotlib slow
_STYLE = {
    "text.parse_math": False,
    "text.usetex": False,
    "svg.fonttype": "none",
    "font.size": 8,
    "svg.hashsalt": "sspjax",
}


def render(view: View, suffix: str) -> bytes:
    heights = [_ROW * max(1, len(day.bars)) for day in view.days]
    top = 0.8 + 0.22 * -(-len(view.activities) // 6)
    total = top + sum(heights) + _HEAD * len(heights)
    labelled = len(view.runs) <= _MOST_LABELS
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph")
        figure = Figure((_WIDTH, total))
        title = f"{view.instance.name}: cost {amount(view.solution.cost)}. {gap_in_words(view.solution)}"
        figure.text(0.01, 1 - 0.3 / total, title, size=11)
        patches = [Patch(color=f"#{view.colour(name)}", label=f"{view.code(name)}: {name}") for name in view.activities]
        figure.legend(
            handles=patches, loc="upper left", bbox_to_anchor=(0.005, 1 - 0.4 / total), ncols=6, frameon=False
        )
        for day, height in zip(view.days, heights):
            top += height + _HEAD
            box = _MARGIN / _WIDTH, 1 - (top - 0.4) / total, 0.98 - _MARGIN / _WIDTH, height / total
            _timeline(figure.add_axes(box), view, day, labelled)
        content = io.BytesIO()
        figure.savefig(content, format=suffix[1:], dpi=min(110, _MOST_PIXELS / total))
    return content.getvalue()


def _timeline(axes: Axes, view: View, day: Day, labelled: bool) -> None:
    bars = [(row, bar) for row, own in enumerate(day.bars.values()) for bar in own]
    corners = [
        [(b.start, row - 0.42), (b.end, row - 0.42), (b.end, row + 0.42), (b.start, row + 0.42)] for row, b in bars
    ]
    axes.add_collection(
        PolyCollection(corners, facecolors=[f"#{bar.colour}" for _, bar in bars], edgecolors="#444", linewidths=0.4)
    )
    for row, bar in bars if labelled else ():
        room = 150 * (bar.end - bar.start) / (day.end - day.start)
        text = f"{bar.code}: {bar.name}"
        axes.text(
            (bar.start + bar.end) / 2, row, text if len(text) <= room else bar.code, ha="center", va="center", size=7
        )
    ticks = view.ticks(day)
    axes.set_xticks(ticks, [view.clock.hour(period) for period in ticks])
    if labelled:
        axes.set_yticks(range(len(day.bars)), [name[:26] for name in day.bars])
    axes.set(xlim=(day.start, day.end), ylim=(max(1, len(day.bars)) - 0.5, -0.5), axisbelow=True)
    axes.set_title(day.title, loc="left", weight="bold")
    axes.grid(axis="x", color="#ddd")
