"""One instance on its way to a solution."""

import time
import warnings
from collections import Counter
from math import inf

import numpy as np

from sspjax._assemble import assignments_of, chosen_shifts, instance_letters
from sspjax._block import Block, Roster
from sspjax._checking._check import check_roster
from sspjax._errors import InputError, NoRosterError, SolverWarning, refuse
from sspjax._instance import Instance
from sspjax._options import Options
from sspjax._progress import Progress
from sspjax._replan import Earlier
from sspjax._solution import Replan, Run, Solution, relative_gap
from sspjax._split import split
from sspjax._stop import Stop
from sspjax.cover._solvers import solver_named
from sspjax.dag._exact import best_words
from sspjax.methods._first_roster import first_roster, why_unfillable
from sspjax.methods._polish import polish
from sspjax.methods._repair import repair
from sspjax.methods._search import Search, Setting

_LAST_POLISH_SECONDS = 0.4


class Attempt:
    def __init__(
        self, instance: Instance, options: Options, stop: Stop, previous: Solution | None, prefix: str = ""
    ) -> None:
        """`prefix` begins each warning, to tell the instances of a batch apart."""
        _check_supported(instance, options, previous)
        self.instance, self.options, self.stop, self._prefix = instance, options, stop, prefix
        self.setting = Setting(options, stop, solver_named(options.mip_solver))
        self.earlier = Earlier(instance, previous, options.freeze_before, options.change_cost) if previous else None
        self.stopped_by: str | None = None
        problem = split(instance, self.earlier)
        self._warn(problem.warnings)
        self.constant = problem.constant
        self.searches = [Search(block, self.setting, number) for number, block in enumerate(problem.blocks)]
        self._find_first_rosters()
        # A solution's bound speaks of the instance itself, so a re-plan also bounds it without freeze and change costs.
        self.witnesses, self._witness_constant = self.searches, self.constant
        if self.earlier and (options.freeze_before or options.change_cost):
            plain = split(instance)
            self.witnesses = [Search(block, self.setting, number) for number, block in enumerate(plain.blocks)]
            self._witness_constant = plain.constant
            for witness in self.witnesses:
                witness.bound_only = True

    @property
    def all_searches(self) -> list[Search]:
        return self.searches if self.witnesses is self.searches else self.searches + self.witnesses

    def _warn(self, messages: list[str]) -> None:
        for message in dict.fromkeys(messages):
            warnings.warn(self._prefix + message, SolverWarning, stacklevel=4)

    def _find_first_rosters(self) -> None:
        problems = []
        for search in self.searches:
            roster, unfillable = first_roster(search.block)
            problems += [
                why_unfillable(self.instance, search.block, shift, self.options.freeze_before)
                for shift in unfillable[:60]
            ]
            search.offer(roster)
            if self.earlier and not len(unfillable):
                search.offer(self._nearest_to_earlier(self.earlier, search.block))
        refuse(problems)

    def _nearest_to_earlier(self, earlier: Earlier, block: Block) -> Roster | None:
        shifts, words = block.shifts, earlier.words(block, instance_letters(self.instance, block))
        differs = ~(shifts.slots_of(words) & shifts.charged(words)[:, :, None])
        worth = np.where(shifts.is_task, shifts.longest, 1)[:, None] * 4 * (shifts.change + block.grain)
        weights = np.where(np.isfinite(shifts.cost), worth * (differs - 0.5), np.inf)
        return repair(block, best_words(shifts, weights)[1], Stop(deadline=0))

    def progress(self, seconds: float) -> Progress:
        cost = self.constant + sum(search.cost for search in self.searches)
        bound = self.constant + sum(search.cost if search.proven else search.bound for search in self.searches)
        return Progress(cost, bound, relative_gap(cost, bound) if cost < inf else 1.0, seconds)

    def solution(self, device: str, seconds: float) -> Solution:
        self._warn(self.setting.problems)
        if any(search.bound == inf for search in self.searches):
            raise InputError(
                "no legal roster exists: some shifts can only be filled with tasks, and the task rules forbid that"
            )
        self._polish_unreached()
        objective = self.progress(seconds)
        proven = all(search.proven for search in self.searches)
        rosters = [(search.block, search.roster) for search in self.searches if search.roster is not None]
        if len(rosters) < len(self.searches):
            raise NoRosterError("no legal roster was found in time: some shifts can only be filled with tasks")

        instance = self.instance
        assignments, shifts = assignments_of(instance, rosters), chosen_shifts(instance, rosters)
        verdict = check_roster(instance, Solution(cost=0, assignments=assignments, shifts=shifts))
        if verdict.violations:
            raise RuntimeError(f"sspjax made an illegal roster; please report this bug: {verdict.violations[0]}")
        cost, bound, replan = verdict.cost, objective.lower_bound, None
        if self.earlier:
            replan = self._replan(self.earlier, rosters, cost, bound, proven)
        if self.witnesses is not self.searches:
            bound = self._witness_constant + sum(witness.bound for witness in self.witnesses)
            proven = cost - bound <= 1e-9 * cost
        bound = cost if proven else min(bound, cost)
        stopped_by = "proof" if all(search.proven for search in self.searches) else self.stopped_by or "time_limit"
        return Solution(
            instance=instance.name,
            start=instance.start,
            period_minutes=instance.period_minutes,
            timezone=instance.timezone,
            status="optimal" if proven else "feasible",
            cost=cost,
            lower_bound=bound,
            gap=relative_gap(cost, bound),
            assignments=assignments,
            shifts=shifts,
            replan=replan,
            run=Run(
                method=self.options.method,
                device=device,
                seed=self.options.seed,
                seconds=round(seconds, 3),
                stopped_by=stopped_by,
            ),
        )

    def _polish_unreached(self) -> None:
        """A block that ran out of time before its first round, as under a cold cache, still gets a usable roster."""
        stop = Stop(time.monotonic() + _LAST_POLISH_SECONDS)
        for search in self.searches if self.options.method == "hybrid" else ():
            if search.roster is not None and not search.under_way and not search.settled:
                search.offer(polish(search.block, search.roster, stop))

    def _replan(
        self, earlier: Earlier, rosters: list[tuple[Block, Roster]], cost: float, bound: float, proven: bool
    ) -> Replan:
        changed = Counter[str]()
        for block, roster in rosters:
            changed += earlier.changes(block, instance_letters(self.instance, block), roster)
        objective = cost + earlier.change_cost * changed.total()
        return Replan(
            frozen_before=earlier.frozen_before,
            change_cost=earlier.change_cost,
            changed_periods=dict(changed),
            objective=objective,
            lower_bound=objective if proven else min(bound, objective),
            status="optimal" if proven else "feasible",
        )


def _check_supported(instance: Instance, options: Options, previous: Solution | None) -> None:
    if previous is None and (options.freeze_before or options.change_cost):
        raise InputError("a freeze or a change cost needs an earlier solution to start from (--from, or `previous`)")
    flexible = any(shift._flexible for employee in instance.employees for shift in employee.shifts)
    features = [name for name, used in (("tasks", instance.tasks), ("flexible shifts", flexible)) if used]
    if options.method != "hybrid" and features:
        raise InputError(f"the method {options.method!r} cannot handle {' or '.join(features)}; use 'hybrid'")
