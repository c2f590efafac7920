"""The short text that `solve` prints."""

from collections import defaultdict

from sspjax._model.changes import changes_between
from sspjax._model.solution import Solution
from sspjax._report.view import View
from sspjax._report.words import COST_KINDS, amount, replan_in_words

_SHOWN = 3
_SHOWN_PEOPLE = 20


def costs_by_kind(costs: dict[str, float]) -> list[str]:
    return [f"  {COST_KINDS[kind]:<21}{amount(cost):>10}" for kind, cost in costs.items() if cost]


def summary(view: View, previous: Solution | None) -> str:
    instance, solution, run = view.instance, view.solution, view.solution.run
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
    days: dict[str, dict[str, None]] = defaultdict(dict)
    for change in changes_between(previous.assignments, view.solution.assignments, view.instance.periods):
        days[change.employee][view.clock.day(change.period)] = None
    lines = [f"  {employee}: {', '.join(own)}" for employee, own in days.items()]
    more = [f"  and {len(lines) - _SHOWN_PEOPLE} more people"] * (len(lines) > _SHOWN_PEOPLE)
    return ["Changed days:", *lines[:_SHOWN_PEOPLE], *more] if lines else ["Nobody's day changed."]
