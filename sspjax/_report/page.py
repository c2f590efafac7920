"""The roster as one HTML file that needs no network."""

from typing import NamedTuple

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from sspjax._report.view import Day, View
from sspjax._report.words import COST_KINDS, amount, gap_in_words, replan_in_words
from sspjax._typing import Floats


class Chart(NamedTuple):
    """SVG paths, with x in periods from the day's start and y in people, downwards from `peak`."""

    name: str
    peak: float
    cover: str
    demand: str
    short: str


def _steps(heights: Floats, peak: float) -> str:
    changes = np.flatnonzero(np.diff(heights, prepend=np.nan))
    return f"M0 {peak:g}" + "".join(f"H{x}V{peak - heights[x]:g}" for x in changes) + f"H{len(heights)}V{peak:g}"


def _charts(view: View, day: Day) -> list[Chart]:
    charts = []
    for name, index in view.activities.items():
        cover, demand = (table[index, day.start : day.end] * 1.0 for table in (view.cover, view.demand))
        if peak := max(cover.max(), demand.max()):
            short = "".join(
                f"M{x} {peak - demand[x]:g}h1V{peak - cover[x]:g}h-1z" for x in np.flatnonzero(demand > cover)
            )
            charts.append(Chart(name, peak, _steps(cover, peak), _steps(demand, peak), short))
    return charts


def render(view: View, suffix: str) -> bytes:
    templates = Environment(
        loader=PackageLoader("sspjax._report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["amount"] = amount
    page = templates.get_template("report.html").render(
        view=view,
        clock=view.clock,
        kinds=COST_KINDS,
        gap=gap_in_words(view.solution),
        replan=replan_in_words(view.solution),
        charts=lambda day: _charts(view, day),
        share=lambda day, periods: f"{100 * periods / (day.end - day.start):.3f}%",
    )
    return page.encode()
