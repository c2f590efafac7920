"""What the page says beside the roster itself, as data."""

from typing import Any

from sspjax.report.capacity import out_of_reach
from sspjax.report.fairness import missed_wishes, shares, spending, when_and_why
from sspjax.report.obstacles import Explained, explained
from sspjax.report.remedies import remedies
from sspjax.report.service import service_levels
from sspjax.report.totals import headline
from sspjax.report.view import View


def _suggestion(view: View, shortage: Explained) -> dict[str, Any] | None:
    """The shift that its `exception` speaks of, with the hard rules that it would break."""
    if not (way := shortage.way):
        return None
    match = shortage.gap.match
    return {
        "employee": way.employee,
        "day": view.calendar.day[way.shift.start],
        "start": f"{view.clock.time(way.shift.start):%H:%M}",
        "end": f"{view.clock.time(way.shift.stop):%H:%M}",
        "type": way.type,
        "post": match.alternatives[0].post if match else None,
        "breaks": way.broken,
    }


def findings(view: View) -> dict[str, Any]:
    """Of plain lists, dicts, strings and numbers."""
    ideas = {(own.activity, own.end): [idea.text for idea in found] for own, found in remedies(view)}
    return {
        "headline": headline(view)._asdict(),
        "costs": view.verdict.costs,
        "breaches": [own.as_data() for own in (*view.breaches, *view.broken_musts)],
        "out_of_reach": out_of_reach(view.instance),
        "shortages": [
            {
                "what": own.gap.what,
                "when": own.when,
                "day": own.gap.day,
                "people": float(own.gap.people),
                "exception": own.exception,
                "suggestion": _suggestion(view, own),
                "obstacles": own.obstacles,
                "remedies": ideas.get((own.gap.what, own.gap.periods.stop), []),
            }
            for own in explained(view)
        ],
        "shares": [own._asdict() for own in shares(view)],
        "wages": [own._asdict() for own in spending(view)],
        "missed_wishes": {
            rule: [dict(zip(("employee", "when", "what"), (own.employee, *when_and_why(view, own)))) for own in misses]
            for rule, misses in missed_wishes(view).items()
        },
        "service": [
            {
                "activity": own.activity,
                "target": own.queue.service_level,
                "overall": own.overall,
                "days": [
                    {"day": day, "level": level, "intervals": own.by_interval[day]} for day, level in own.by_day.items()
                ],
            }
            for own in service_levels(view)
        ],
    }
