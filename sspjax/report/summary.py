"""A roster in a few lines."""

from sspjax.checking.verdict import amount, costs_by_kind
from sspjax.model.solution import relative_gap
from sspjax.report.fairness import missed_wishes
from sspjax.report.view import View
from sspjax.report.words import broken_in_words, change_in_words, verdict_of

_SHOWN = 3
_SHOWN_CHANGES, _SHOWN_RULES = 20, 8


def summary(view: View) -> str:
    solution, run, (status, cost, bound) = view.solution, view.solution.run, verdict_of(view.solution)
    changes = [f"  {'changes to the plan':<21}{amount(cost - solution.cost):>10}"] * (cost != solution.cost)
    broken = view.verdict.broken_musts
    warning = f"{broken_in_words(broken)}; " if broken else ""
    lines = [
        f"{view.instance.name}: {warning}{status}{' re-plan' * bool(solution.replan)}, cost {amount(cost)}, "
        f"lower bound {amount(bound)}, gap {relative_gap(cost, bound):.2%} "
        f"({run.seconds:.1f} s on {run.device}, stopped by {run.stopped_by.replace('_', ' ')})",
        *costs_by_kind(view.verdict.costs),
        *changes,
    ]
    if broken:
        lines += ["Broken, though a must:", *(f"  {own}" for own in broken[:_SHOWN_RULES])]
        lines += [f"  and {len(broken) - _SHOWN_RULES} more"] * (len(broken) > _SHOWN_RULES)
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
    elif view.demand.any() or not view.instance.rules:
        lines.append("All demand is covered.")
    if missed := sorted(missed_wishes(view).items(), key=lambda pair: -sum(miss.cost for miss in pair[1])):
        lines += ["Missed, by rule:", *(f"  {len(misses):>4} × {rule}" for rule, misses in missed[:_SHOWN_RULES])]
    if skipped := view.skipped_tasks:
        lines.append(f"Tasks left undone: {', '.join(skipped[:10])}{', ...' * (len(skipped) > 10)}")
    if solution.replan:
        days = [
            f"  {own.employee}, {view.title(own.day, short=True)}: {change_in_words(own)}"
            for own in view.changes.values()
        ]
        days[_SHOWN_CHANGES:] = [f"  and {len(days) - _SHOWN_CHANGES} more"] * (len(days) > _SHOWN_CHANGES)
        lines += ["Changed days, was → now:", *days] if days else ["Nobody's day changed."]
    return "\n".join(lines)
