"""A solution in plain words."""

from collections.abc import Sequence
from math import ceil

from sspjax._errors import Problem
from sspjax.checking.verdict import amount
from sspjax.formats.inferred import EDITED
from sspjax.model.solution import DayChange, Solution, relative_gap

_RULES_NAMED = 3


def verdict_of(solution: Solution) -> tuple[str, float, float]:
    """Status, cost and bound. A re-plan is judged among re-plans, with its change costs."""
    if replan := solution.replan:
        return replan.status, replan.objective, replan.lower_bound
    return solution.status, solution.cost, solution.lower_bound


def nearness(solution: Solution) -> tuple[str, str]:
    """A figure, and its caption."""
    (status, cost, bound), what = verdict_of(solution), "re-plan" if solution.replan else "roster"
    if solution.run.method == EDITED:
        return "Edited", "so nothing is proven"
    if status == "optimal":
        return "Best", f"possible {what}, proven"
    return f"≤ {ceil(1000 * relative_gap(cost, bound)) / 10:g} %", f"from the best {what}"


def gap_in_words(solution: Solution) -> str:
    (status, cost, bound), what = verdict_of(solution), "re-plan" if solution.replan else "roster"
    if solution.run.method == EDITED:
        return "It was read from a list, so nothing is proven about it."
    if status == "optimal":
        return f"No {what} can be cheaper: this one is proven optimal."
    counted = ", change costs included" * bool(solution.replan and solution.replan.change_cost)
    share = f"{100 * relative_gap(cost, bound):.2f} %"
    return f"No {what} can cost less than {amount(bound)}{counted}, so a better one would save at most {share}."


def broken_in_words(broken: Sequence[Problem]) -> str:
    """How many places break a `must`, and under which rules."""
    rules = list(dict.fromkeys(f"“{own.rule}”" for own in broken))
    more = f" and {len(rules) - _RULES_NAMED} more" * (len(rules) > _RULES_NAMED)
    return f"{len(broken)} broken rule{'s' * (len(broken) > 1)} ({', '.join(rules[:_RULES_NAMED])}{more})"


def change_in_words(change: DayChange) -> str:
    return f"{change.was} → {change.now}"
