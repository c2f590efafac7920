"""The short text that `solve` prints."""

from collections import defaultdict

from sspjax._instance import Instance
from sspjax._solution import Solution
from sspjax.report._view import View
from sspjax.report._words import COST_KINDS, amount, replan_in_words

_SHOWN = 3
_SHOWN_PEOPLE = 20


def costs_by_kind(costs: dict[str, float]) -> list[str]:
    return [f"  {COST_KINDS[kind]:<21}{amount(cost):>10}" for kind, cost in costs.items() if cost]


def summary(instance: Instance, solution: Solution, previous: Solution | None) -> str:
    view, run = View(instance, solution), solution.run
    lines = [
        f"{instance.name}: {solution.status}, cost {amount(solution.cost)}, "
        f"lower bound {amount(solution.lower_bound)}, "
        f"gap {solution.gap:.2%} ({run.seconds:.1f} s on {run.device}, stopped by {run.stopped_by.replace('_', ' ')})",
        *costs_by_kind(view.verdict.costs),
    ]
    if shortages := sorted(view.shortages, key=lambda shortage: -shortage.cost):
        lines.append(
            f"Uncovered demand, the dearest {_SHOWN} of {len(shortages)}:"
            if len(shortages) > _SHOWN
            else "Uncovered demand:"
        )
        lines += [
            f"  {s.activity}, {view.clock.stretch(s.start, s.end)}: {s.people:g} short, {s.cause}"
            for s in shortages[:_SHOWN]
        ]
    else:
        lines.append("All demand is covered.")
    if skipped := view.skipped_tasks:
        lines.append(f"Tasks left undone: {', '.join(skipped[:10])}{', ...' * (len(skipped) > 10)}")
    if previous:
        lines += [replan_in_words(solution), *_changed_days(view, previous)]
    return "\n".join(lines)


def _changed_days(view: View, previous: Solution) -> list[str]:
    """Days that were taken out of the instance count too."""
    before, after = (
        {
            (r.employee, r.start + k, r.activity, r.task)
            for r in own.assignments
            for k in range(min(r.length, view.instance.periods))
        }
        for own in (previous, view.solution)
    )
    days: dict[str, dict[str, None]] = defaultdict(dict)
    for employee, period in sorted({change[:2] for change in before ^ after if change[1] < view.instance.periods}):
        days[employee][view.clock.day(period)] = None
    lines = [f"  {employee}: {', '.join(own)}" for employee, own in days.items()]
    more = [f"  and {len(lines) - _SHOWN_PEOPLE} more people"] * (len(lines) > _SHOWN_PEOPLE)
    return ["Changed days:", *lines[:_SHOWN_PEOPLE], *more] if lines else ["Nobody's day changed."]
