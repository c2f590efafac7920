"""One instance on its way to a solution."""

import logging
import time
import zlib
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from math import inf
from typing import NamedTuple, cast

import numpy as np

from sspjax._errors import InputError, NoRosterError, Problem, refuse, warn
from sspjax._exact import Cost, exact
from sspjax.checking.check import check_roster
from sspjax.checking.verdict import TeamBreach, Verdict
from sspjax.model.carry_over import end_of
from sspjax.model.changes import changes_between, day_changes
from sspjax.model.derived import clock_of, is_flexible, max_demand_of
from sspjax.model.fair_shares import surpluses
from sspjax.model.instance import Instance
from sspjax.model.options import Options
from sspjax.model.origins import source_of, with_origin
from sspjax.model.progress import Progress
from sspjax.model.revisions import new_workplace, next_revision, number_of, shift_counts, workplace_of
from sspjax.model.solution import Assignment, Replan, Run, Solution, frozen, relative_gap
from sspjax.model.stop import Budget, Stop
from sspjax.pricing.exact import least_values
from sspjax.problem.assemble import assignments_of, chosen_shifts
from sspjax.problem.block import Roster
from sspjax.problem.in_turn import with_breaks_in_turn
from sspjax.problem.replan import PreviousRoster
from sspjax.problem.split import Problem as SplitProblem
from sspjax.problem.split import split
from sspjax.search.first_roster import first_roster, nearest_roster, why_unfillable
from sspjax.search.host_turns import gains_on_host, round_on_host
from sspjax.search.polish import polish
from sspjax.search.state import BlockState
from sspjax.tuning.search import LENGTHS
from sspjax.tuning.tours import HOST_TURNS

_LAST_POLISH_SECONDS = 0.4  # past the time limit, well within the two that it may be overrun by
_COMPILING_SECONDS = 8  # about what tours wait for their first program, from a cold cache
_MOST_UNFILLABLE = 60  # per block; more would not be shown
_LAST_DIGITS = 1e-13


class Solved(NamedTuple):
    """A solution with the verdict of its one check."""

    solution: Solution
    verdict: Verdict


class Objective(NamedTuple):
    """A sum over blocks."""

    constant: Fraction
    states: list[BlockState]

    @classmethod
    def of(cls, problem: SplitProblem) -> "Objective":
        return cls(problem.constant, [BlockState(block) for block in problem.blocks])

    @property
    def cost(self) -> Cost:
        return self.constant + sum(state.cost for state in self.states)

    @property
    def bound(self) -> Cost:
        return self.constant + sum(state.bound for state in self.states)

    @property
    def proven(self) -> bool:
        return all(state.proven for state in self.states)


class InstanceRun:
    """Splits the instance and finds first rosters. Later it turns what the blocks' states hold into a solution."""

    def __init__(
        self,
        instance: Instance,
        options: Options,
        stop: Stop,
        previous: Solution | None,
        prefix: str = "",
        start: Solution | None = None,
    ) -> None:
        """`prefix` begins each warning, to tell the instances of a batch apart. `start` is a roster to go on from."""
        _check_supported(instance, options, previous)
        self.instance, self.options, self.stop = instance, options, stop
        self._previous, self._prefix = previous, prefix
        #: Goes into the seeds, so that solving again tries other ways than the solve before.
        self.lineage = _lineage(start or previous) if options.timed else 0
        # A plan's leave has lowered the minimums already.
        spares_the_sick = options.mend or bool(
            options.freeze_before and not (options.from_tables or source_of(instance))
        )
        earlier = (
            PreviousRoster(
                instance, previous, options.freeze_before, options.change_cost, options.mend, spares_the_sick
            )
            if previous
            else None
        )
        began = time.monotonic()
        problem = split(instance, earlier, options.locked)
        if instance.rules or any(employee.contract for employee in instance.employees):
            # The final check takes a little longer over those than compiling did.
            stop.deadline -= 1.5 * (time.monotonic() - began)
        self._warn(problem.warnings)
        self.objective = Objective.of(problem)
        logging.getLogger(__name__).info("%s: %d blocks", instance.name, len(problem.blocks))
        self._rounding = earlier.rounding if earlier else Fraction()
        self._is_exact = problem.is_exact and (not earlier or earlier.is_exact)
        self._find_first_rosters(earlier)
        for state in self.objective.states if start else ():
            state.offer(nearest_roster(state.block, PreviousRoster(instance, cast(Solution, start), 0, 0)))
        # In a batch, one compilation serves many instances.
        is_alone_and_fresh = not (previous or start or isinstance(stop, Budget))
        rounds_on_host = options.timed and options.method == "hybrid" and is_alone_and_fresh
        #: Whether the host is to round its tours while the device's first program is compiled or loaded.
        self.rounds_meanwhile = rounds_on_host and stop.seconds_left > _COMPILING_SECONDS
        if rounds_on_host and not self.rounds_meanwhile:
            self._round_on_host()
        # A solution's bound speaks of the instance itself, so a re-plan also bounds it without freeze and change costs.
        self._has_facts = bool(earlier and earlier.has_facts)
        is_bound = options.freeze_before or options.change_cost or options.mend or options.locked or self._has_facts
        self.plain = self._plain() if is_bound else None

    def _plain(self) -> Objective:
        """Beside facts, the instance alone may have no roster. It then gives no bound."""
        problem = split(self.instance)
        if self._has_facts and any(np.isinf(least_values(own.units, own.units.cost)).any() for own in problem.blocks):
            return Objective(Fraction(), [])
        return Objective.of(problem)

    @property
    def states(self) -> list[BlockState]:
        return self.objective.states + (self.plain.states if self.plain else [])

    @property
    def cells(self) -> int:
        """Units × layers × slots, over all blocks."""
        return sum(state.block.units.cost.size for state in self.states)

    def _warn(self, messages: Iterable[str]) -> None:
        for message in dict.fromkeys(messages):
            warn(self._prefix + message)

    def _find_first_rosters(self, earlier: PreviousRoster | None) -> None:
        problems = []
        for state in self.objective.states:
            roster, unfillable = first_roster(state.block)
            for unit in unfillable[:_MOST_UNFILLABLE]:
                name = self.instance.employees[state.block.units.employee[unit]].name
                problem = Problem(why_unfillable(self.instance, state.block, unit, self.options), employee=name)
                problems.append(with_origin(self.instance, problem))
            state.offer(roster)
            if earlier and not len(unfillable):
                state.offer(nearest_roster(state.block, earlier))
        refuse(problems)

    def _round_on_host(self) -> None:
        """Before JAX starts, which would take the interpreter for most of a short limit."""
        states = [state for state in self.objective.states if gains_on_host(state)]
        seconds = min(HOST_TURNS.seconds, LENGTHS.rounding.share * self.stop.seconds_left)
        random = np.random.default_rng(self.options.seed)
        for state in states if seconds else ():
            round_on_host(state, random, seconds / len(states), self.stop)

    def progress(self, seconds: float, with_solution: bool = False) -> Progress:
        cost, bound = float(self.objective.cost), float(self.objective.bound)
        progress = Progress(cost, bound, relative_gap(cost, bound) if cost < inf else 1.0, seconds)
        if not with_solution or cost == inf:
            return progress
        began = time.monotonic() - seconds
        return replace(progress, solution=lambda: self._solved("cpu", began, "running", is_final=False).solution)

    def solved(self, device: str, seconds: float, stopped_by: str) -> Solved:
        """Raises where there is no legal roster."""
        began = time.monotonic() - seconds
        self._warn(problem for state in self.states for problem in state.problems)
        self._finish_rosters()
        return self._solved(device, began, stopped_by, is_final=True)

    def _solved(self, device: str, began: float, stopped_by: str, is_final: bool) -> Solved:
        """While the search goes on, it claims no proof, since roster and bound are not read at one instant."""
        instance, may_prove = self.instance, self._is_exact and is_final
        bound, proven = max(self.objective.bound - self._rounding, 0), self.objective.proven and may_prove
        rosters = [(state.block, cast(Roster, state.roster)) for state in self.objective.states]
        assignments, shifts = assignments_of(instance, rosters), chosen_shifts(instance, rosters)
        if is_final:
            assignments, shifts = with_breaks_in_turn(instance, assignments, shifts, self._previous)
        freeze = frozen(min(self.options.freeze_before, instance.periods)) if self._previous else None
        verdict = check_roster(instance, Solution(cost=0, assignments=assignments, shifts=shifts, replan=freeze))
        if illegal := [own for own in verdict.violations if not isinstance(own, TeamBreach)]:
            raise RuntimeError(f"sspjax made an illegal roster; please report this bug: {illegal[0]}")
        cost, stopped_by = verdict.cost, "proof" if proven else stopped_by
        replan = self._replan(self._previous, assignments, cost, bound, proven) if self._previous else None
        if self.plain:
            changes = exact(self.options.change_cost) * sum(cast(Replan, replan).changed_periods.values())
            bound = self.plain.bound
            proven = bound == self.objective.cost - changes and may_prove
            if self._has_facts and bound > cost:  # facts made it cheaper than any roster that the instance allows
                bound = Fraction()
        lower_bound, proven = self._stated(bound, cost, proven)
        options = self.options
        solution = Solution(
            instance=instance.name,
            start=instance.start,
            period_minutes=instance.period_minutes,
            timezone=instance.timezone,
            status="optimal" if proven else "feasible",
            cost=cost,
            lower_bound=lower_bound,
            gap=relative_gap(cost, lower_bound),
            assignments=assignments,
            shifts=shifts,
            replan=replan,
            end=end_of(instance),
            workplace=workplace_of(instance, self._previous) if self._previous else new_workplace(instance),
            run=Run(
                method=options.method,
                device=device,
                seed=options.seed,
                seconds=round(time.monotonic() - began, 3),
                stopped_by=stopped_by,
            ),
        )
        solution = solution.model_copy(update={"surpluses": surpluses(instance, solution) or None})
        if previous := self._previous:
            revision = next_revision(number_of(previous), shift_counts(instance, previous), instance, solution)
            solution = solution.model_copy(update={"revision": revision})
        return Solved(solution, verdict)

    def _stated(self, bound: Cost, cost: float, proven: bool) -> tuple[float, bool]:
        """The proven bound as a float. The check's cost is rounded on its own, so their last digits may differ."""
        if bound > cost * (1 + _LAST_DIGITS) or (proven and bound < cost * (1 - _LAST_DIGITS)):
            problem = f"a bound of {float(bound):.15g} does not fit the checked cost {cost:.15g}"
            logging.getLogger(__name__).error(problem)
            self._warn([f"{problem}, so it is dropped; please report this bug"])
            return 0.0, False
        return min(float(bound), cost), proven

    def _finish_rosters(self) -> None:
        states = self.objective.states
        if any(state.bound == inf for state in states):
            raise InputError(
                "no legal roster exists: some shifts can only be filled with tasks, and the task rules forbid that"
            )
        # A block that ran out of time before its first round, as under a cold cache, still gets a usable roster.
        stop = Stop(time.monotonic() + _LAST_POLISH_SECONDS)
        for state in states if self.options.method == "hybrid" else ():
            if state.roster is not None and not state.is_rounded and not state.is_settled(self.options):
                state.offer(polish(state.block, state.roster, stop))
        if any(state.roster is None for state in states):
            raise NoRosterError("no legal roster was found in time: some shifts can only be filled with tasks")

    def _replan(
        self, previous: Solution, assignments: tuple[Assignment, ...], cost: float, bound: Cost, proven: bool
    ) -> Replan:
        """Only periods in which a person could still work count as changed."""
        instance, options = self.instance, self.options
        could_work = {
            employee.name: np.full(instance.periods, employee.contract is not None) for employee in instance.employees
        }
        for block in (state.block for state in self.objective.states):
            for employee, start, span in zip(block.units.employee, block.units.start, block.units.span):
                could_work[instance.employees[employee].name][block.periods[start : start + span]] = True
        changes = changes_between(previous.assignments, assignments, instance.periods)
        changed = Counter(
            change.employee
            for change in changes
            if change.employee in could_work and could_work[change.employee][change.period]
        )
        objective = float(exact(cost) + exact(options.change_cost) * changed.total())
        lower_bound, proven = self._stated(bound, objective, proven)
        return Replan(
            frozen_before=min(options.freeze_before, instance.periods),
            change_cost=options.change_cost,
            changed_periods=dict(changed),
            changes=tuple(day_changes(changes, clock_of(instance))),
            mended=options.mend or None,
            objective=objective,
            lower_bound=lower_bound,
            status="optimal" if proven else "feasible",
        )


def _lineage(earlier: Solution | None) -> int:
    return zlib.crc32(repr((earlier.cost, earlier.run.seconds)).encode()) if earlier else 0


def _check_supported(instance: Instance, options: Options, previous: Solution | None) -> None:
    if previous is None and (options.freeze_before or options.change_cost or options.mend or options.locked):
        raise InputError(
            "a freeze, a lock, a change cost or mending needs an earlier solution to start from (--from, or `previous`)"
        )
    flexible = any(is_flexible(shift) for employee in instance.employees for shift in employee.shifts)
    used = {
        "tasks": instance.tasks,
        "flexible shifts": flexible,
        "contracts": any(employee.contract for employee in instance.employees),
        "rules": instance.rules,
        "max_demand": any(max_demand_of(activity) != activity.demand for activity in instance.activities),
        "squared costs": any(np.any(a.under_squared_cost) or np.any(a.over_squared_cost) for a in instance.activities),
    }
    features = [name for name in used if used[name]]
    if options.method != "hybrid" and features:
        raise InputError(f"the method {options.method!r} cannot handle {' or '.join(features)}; use 'hybrid'")
