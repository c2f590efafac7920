"""The roster as one HTML file that needs no network."""

from typing import Any, NamedTuple

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from sspjax._typing import Floats
from sspjax.checking.verdict import COST_KINDS, amount
from sspjax.plan.notes import Notes
from sspjax.report.fairness import missed_wishes, shares, spending, when_and_why
from sspjax.report.month import codes_of, months
from sspjax.report.obstacles import explained
from sspjax.report.readback import read_back
from sspjax.report.remedies import remedies
from sspjax.report.service import service_levels
from sspjax.report.totals import headline, weeks
from sspjax.report.view import EXCEPTION, PLANNER_ONLY, Day, View
from sspjax.report.words import change_in_words, gap_in_words, nearness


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
    charts, tables = [], [view.over(day, table) for table in (view.cover, view.demand)]
    for name, index in view.activities.items():
        cover, demand = (table[index] for table in tables)
        if peak := max(cover.max(), demand.max()):
            short = "".join(
                f"M{x} {peak - demand[x]:g}h1V{peak - cover[x]:g}h-1z" for x in np.flatnonzero(demand > cover)
            )
            charts.append(Chart(name, peak, _steps(cover, peak), _steps(demand, peak), short))
    return charts


def render(view: View, suffix: str) -> bytes:
    templates = Environment(
        loader=PackageLoader("sspjax.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(amount=amount, arrow=change_in_words)
    grids = months(view)
    shared = {
        "view": view,
        "clock": view.clock,
        "months": grids,
        "weeks": weeks(view) if view.employee or not grids else [],
        "codes": codes_of(view).values(),
        "exception": EXCEPTION,
        "share": lambda day, periods: f"{100 * periods / (day.end - day.start):.3f}%",
    }
    if view.for_planner:
        return templates.get_template("planner.html").render(shared | _for_planner(view)).encode()
    return templates.get_template("roster.html").render(shared).encode()


def _for_planner(view: View) -> dict[str, Any]:
    """All that the staff's page is not given."""
    understood = view.understood or read_back(view.instance, Notes())
    return {
        "planner_only": PLANNER_ONLY,
        "kinds": COST_KINDS,
        "gap": gap_in_words(view.solution),
        "figures": [*headline(view).in_words(), nearness(view.solution)],
        "understood": "\n".join(understood.in_full()),
        "remedies": [(shortage, ideas) for shortage, ideas in remedies(view) if ideas or not view.instance.shift_types],
        "shares": shares(view),
        "spending": spending(view),
        "missed": missed_wishes(view),
        "when_and_why": when_and_why,
        "queues": service_levels(view),
        "explained": explained(view),
        "beyond": [] if view.employee else understood.out_of_reach,
        "charts": lambda day: _charts(view, day),
    }
