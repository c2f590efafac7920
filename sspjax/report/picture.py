"""The roster as a picture, one timeline per day."""

import io
import warnings
from collections import defaultdict
from math import ceil

import matplotlib
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from sspjax.checking.verdict import amount
from sspjax.formats.our_files import PICTURE_MARK
from sspjax.report.view import PLANNER_ONLY, SHORT_COLOUR, Bar, Day, View
from sspjax.report.words import change_in_words, gap_in_words

_WIDTH, _ROW, _HEAD, _MARGIN = 13.0, 0.19, 0.75, 1.7  # inches
_MOST_PIXELS = 30_000
_MOST_CHANGES = 40
_MOST_LABELS = 4_000  # text is what makes matplotlib slow
_STYLE = {
    "text.parse_math": False,
    "text.usetex": False,
    "svg.fonttype": "none",
    "font.size": 8,
    "svg.hashsalt": "sspjax",
}


def render(view: View, suffix: str) -> bytes:
    heights = [_ROW * max(1, len(day.bars) + len(_short_rows(view, day))) for day in view.days]
    changes = [
        f"{own.employee}, {view.title(own.day, short=True)}: {change_in_words(own)}"[:200]
        for own in view.changes.values()
    ]
    changes[_MOST_CHANGES:] = [f"and {len(changes) - _MOST_CHANGES} more"] * (len(changes) > _MOST_CHANGES)
    if view.for_planner:
        changes += [f"Broken rule: {breach}"[:200] for breach in (*view.breaches, *view.broken_musts)[:_MOST_CHANGES]]
    legend = 0.8 + 0.22 * ceil((len(view.activities) + 2) / 6)
    top = legend + _ROW * len(changes)
    total = top + sum(heights) + _HEAD * len(heights)
    labelled = len(view.runs) <= _MOST_LABELS
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph")
        figure = Figure((_WIDTH, total))
        title = view.instance.name
        if view.for_planner:
            title = f"{PLANNER_ONLY}. {title}: cost {amount(view.solution.cost)}. {gap_in_words(view.solution)}"
        figure.text(0.01, 1 - 0.3 / total, title, size=11)
        patches = [Patch(color=f"#{view.colour(name)}", label=f"{view.code(name)}: {name}") for name in view.activities]
        patches.append(Patch(facecolor="white", edgecolor="#444", label="B: break"))
        patches += [Patch(color=f"#{SHORT_COLOUR}", label="short")] * view.shows_need
        for line, text in enumerate(changes):
            figure.text(0.01, 1 - (legend + _ROW * line) / total, text)
        figure.legend(
            handles=patches, loc="upper left", bbox_to_anchor=(0.005, 1 - 0.4 / total), ncols=6, frameon=False
        )
        for day, height in zip(view.days, heights):
            top += height + _HEAD
            box = _MARGIN / _WIDTH, 1 - (top - 0.4) / total, 0.98 - _MARGIN / _WIDTH, height / total
            _timeline(figure.add_axes(box), view, day, labelled)
        content = io.BytesIO()
        metadata = {"Description": PICTURE_MARK}
        figure.savefig(content, format=suffix[1:], dpi=min(110, _MOST_PIXELS / total), metadata=metadata)
    return content.getvalue()


def _short_rows(view: View, day: Day) -> dict[str, list[Bar]]:
    rows = defaultdict(list)
    for own in view.shortages if view.shows_need else ():
        if (start := max(own.start, day.start)) < (end := min(own.end, day.end)):
            rows[f"short: {own.activity}"].append(Bar(start, end, f"{own.people:g}", "short", SHORT_COLOUR, "short"))
    return rows


def _timeline(axes: Axes, view: View, day: Day, labelled: bool) -> None:
    rows = [*day.bars.items(), *_short_rows(view, day).items()]
    bars = [(row, bar) for row, (_, own) in enumerate(rows) for bar in own]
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
            (bar.start + bar.end) / 2,
            row,
            text if len(text) <= room else bar.code,
            ha="center",
            va="center",
            size=7,
            color="white" if bar.kind == "short" else "black",
        )
    ticks = view.ticks(day)
    axes.set_xticks(ticks, [view.clock.hour(period) for period in ticks])
    if labelled:
        axes.set_yticks(range(len(rows)), [name[:26] for name, _ in rows])
    axes.set(xlim=(day.start, day.end), ylim=(max(1, len(rows)) - 0.5, -0.5), axisbelow=True)
    axes.set_title(day.title, loc="left", weight="bold")
    axes.grid(axis="x", color="#ddd")
