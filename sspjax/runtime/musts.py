"""A team's `must` comes before all other costs.

To the search it is a high cost, which nearly always does. Where the roster still breaks one, a search with no other
costs tells whether less can be missed. If so, the musts are made dear enough to outweigh all else, and the search goes
on from there. The bound that is stated always comes from a search under the true costs.
"""

import threading
import time
from dataclasses import replace
from math import ceil, inf
from typing import Any

import numpy as np

from sspjax._errors import warn, warnings_to
from sspjax.checking.check import check_roster
from sspjax.model.instance import Instance
from sspjax.model.options import Options
from sspjax.model.progress import Progress
from sspjax.model.solution import Solution, relative_gap
from sspjax.rules.rule import PersonalRule, Rule
from sspjax.rules.team import LimitRule, TeamRule
from sspjax.runtime.driver import Alone, solve_alone

_FIRST_SHARE = 0.5  # of the time, after which a search that has settled on a broken must is set aside
_SETTLED_GAP = 0.25
_FEWEST_SECONDS = 10  # that are worth setting it aside for, since the others may have to compile


def solve_musts_first(
    instance: Instance, options: Options, previous: Solution | None, cancel: threading.Event, alone: Alone
) -> Solution:
    """As `solve_alone`, where no team has a must."""
    if not any(map(_is_must, instance.rules)):
        return solve_alone(instance, options, previous, cancel, alone).solution
    watch = _Watch(instance, options, cancel, alone)
    first, verdict = solve_alone(instance, options, previous, watch, alone._replace(progress=watch.look))
    left = alone.began + options.seconds - time.monotonic()
    if cancel.is_set() or not (watch.is_set() or (verdict.broken_musts and left > 1)):
        return first

    def solved(own: Instance, start: Solution, share: float, **changes: Any) -> Solution:
        """It shows the first search's figures meanwhile, and its warnings have been told."""
        limit = None if left == inf else options.seconds - (1 - share) * left

        def show(progress: Progress) -> None:
            if alone.progress:
                shown = Progress(first.cost, first.lower_bound, first.gap or 0, progress.seconds, lambda: first)
                alone.progress(
                    replace(progress, lower_bound=max(progress.lower_bound, first.lower_bound))
                    if own is instance
                    else shown
                )

        with warnings_to(len):
            changed = options.model_copy(update={"time_limit": limit, **changes})
            return solve_alone(own, changed, previous, cancel, Alone(alone.began, show, start)).solution

    bare = _musts_alone(instance)
    least = solved(bare, first, 1 / 3, change_cost=0.0, gap=0.0)
    if least.lower_bound > 0 and not previous:
        names = ", ".join(dict.fromkeys(repr(own.rule) for own in check_roster(bare, least).broken_musts))
        warn(f"no roster can keep every must, as the bound proves; the best still breaks {names}")
    best = first
    if (gain := check_roster(bare, first).cost - least.cost) > 0:
        factor = 10 ** ceil(np.log10(2 + 2 * check_roster(instance, least).cost / gain))
        best = solved(_with_musts_times(instance, factor), least, 1)
    elif watch.is_set():
        best = solved(instance, first, 1)
        first = best if best.lower_bound > first.lower_bound else first
    return _under_true_costs(best, first, instance, options)


class _Watch(threading.Event):
    """It is set with the caller's, or once the search has settled on a broken must."""

    def __init__(self, instance: Instance, options: Options, cancel: threading.Event, alone: Alone) -> None:
        super().__init__()
        self._instance, self._cancel, self._progress, self._seconds = instance, cancel, alone.progress, options.seconds
        self._has_looked = not options.timed

    def is_set(self) -> bool:
        return super().is_set() or self._cancel.is_set()

    def look(self, progress: Progress) -> None:
        if self._progress:
            self._progress(progress)
        is_time = _FIRST_SHARE * self._seconds < progress.seconds < self._seconds - _FEWEST_SECONDS
        if is_time and not self._has_looked and progress.gap < _SETTLED_GAP and (best := progress.solution()):
            self._has_looked = True
            if check_roster(self._instance, best).broken_musts:
                self.set()


def _is_must(rule: Rule) -> bool:
    return isinstance(rule, TeamRule) and rule.must


def _times(rule: Rule, factor: float, others: float) -> Rule:
    """With the cost of its must times the `factor`, and that of a surplus beside it times `others`."""
    factors = {"cost": factor}
    if isinstance(rule, LimitRule):
        factors = {"under_cost": factor, "over_cost": others} if rule.under_cost else {"over_cost": factor}
    costs = {field: (np.array(getattr(rule, field)) * own).tolist() for field, own in factors.items()}
    return rule.model_copy(update={field: tuple(own) if isinstance(own, list) else own for field, own in costs.items()})


def _with_musts_times(instance: Instance, factor: float) -> Instance:
    rules = tuple(_times(own, factor, 1) if _is_must(own) else own for own in instance.rules)
    return instance.model_copy(update={"rules": rules})


def _musts_alone(instance: Instance) -> Instance:
    """With the same legal rosters, and no other costs."""
    rules = [_times(own, 1, 0) for own in instance.rules if _is_must(own)]
    for rule in (own for own in instance.rules if isinstance(own, PersonalRule) and own.cost is None):
        if not getattr(rule, "is_fair_share", False):
            rules.append(rule.model_copy(update={"target_cost": 0.0}) if hasattr(rule, "target_cost") else rule)
    people = []
    for person in instance.employees:
        loads = tuple(
            own.model_copy(update={"target_cost": 0.0}) for own in (person.contract.workload if person.contract else ())
        )
        contract = person.contract and person.contract.model_copy(update={"workload": loads})
        time_off = tuple(own for own in person.time_off if own.cost is None)
        people.append(person.model_copy(update={"contract": contract, "time_off": time_off, "activity_costs": {}}))
    free = dict.fromkeys(("under_cost", "over_cost", "under_squared_cost", "over_squared_cost"), 0.0)
    return instance.model_copy(
        update={
            "rules": tuple(rules),
            "employees": tuple(people),
            "activities": tuple(own.model_copy(update=free) for own in instance.activities),
            "shift_types": tuple(own.model_copy(update={"cost": 0.0}) for own in instance.shift_types),
            "tasks": tuple(own.model_copy(update={"skip_cost": 0.0}) for own in instance.tasks),
            "transition_cost": 0.0,
        }
    )


def _under_true_costs(best: Solution, bounded: Solution, instance: Instance, options: Options) -> Solution:
    """The roster of `best`, with the bounds of a search under the true costs."""
    if best is bounded:
        return best

    def figures(cost: float, bound: float) -> dict[str, Any]:
        return {"lower_bound": min(bound, cost), "status": "optimal" if bound >= cost else "feasible"}

    cost = check_roster(instance, best).cost
    changes = figures(cost, bounded.lower_bound) | {
        "cost": cost,
        "gap": relative_gap(cost, min(bounded.lower_bound, cost)),
    }
    if best.replan and bounded.replan:
        objective = cost + options.change_cost * sum(best.replan.changed_periods.values())
        changes["replan"] = best.replan.model_copy(
            update=figures(objective, bounded.replan.lower_bound or 0) | {"objective": objective}
        )
    if best.run.stopped_by == "proof" and changes["status"] != "optimal":  # it proved the least that keeps the musts
        changes["run"] = best.run.model_copy(update={"stopped_by": "method"})
    return best.model_copy(update=changes)
