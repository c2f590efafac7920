"""Re-planning: keep an earlier solution's past, and charge for each period that differs from it."""

from collections import Counter, defaultdict
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import inf
from typing import Annotated

import numpy as np

from sspjax._errors import InputError, refuse
from sspjax._exact import exact
from sspjax._typing import REST, Bools, Floats, Ints, Words
from sspjax.dag.units import Units
from sspjax.model.derived import calendar_of, clock_of, hard_time_off, length_range, may_fall_short, reach
from sspjax.model.instance import Instance
from sspjax.model.parts import Employee
from sspjax.model.posts import filler_of, has_posts
from sspjax.model.solution import ChosenShift, Solution
from sspjax.pricing.exact import best_words
from sspjax.pricing.from_instance import FREE, UnitSpec, padded, permitted_cost
from sspjax.problem.block import Block, Roster
from sspjax.problem.earlier_tours import less_what_is_lost, loyal
from sspjax.problem.facts import admit_stints, as_worked, begun_shifts
from sspjax.problem.loosening import with_lacks_excused
from sspjax.problem.tasks.table import modes_of
from sspjax.tours.counts import Count
from sspjax.tours.from_contract import Past
from sspjax.tours.reach import Reach, with_counts
from sspjax.tours.tour import Tour

_GONE = -3  # work that the instance no longer has
_NEGLIGIBLE = 1e-12  # of the smaller of two costs: no more than a float loses of each


class PreviousRoster:
    """An earlier solution as a grid of letters. A task has the letter of its first mode, whatever its team."""

    def __init__(
        self,
        instance: Instance,
        solution: Solution,
        frozen_before: int,
        change_cost: float,
        mend: bool = False,
        spares_the_sick: bool = False,
    ) -> None:
        """With `spares_the_sick`, nobody need make up for lost shifts. Otherwise they do, where they can."""
        self._spares_the_sick = spares_the_sick
        self.change_cost, self.mend = change_cost, mend
        self.frozen_before = min(frozen_before, instance.periods)
        self.rounding = Fraction()  # the most that is lost where a float cannot hold a cost plus the change cost
        _check_same_times(instance, solution)
        self.instance = as_worked(instance, solution, self.frozen_before)
        self.past = Past(self.frozen_before, begun_shifts(instance, solution, self.frozen_before))
        self.chosen = defaultdict[str, list[ChosenShift]](list)
        for shift in (shift for shift in solution.shifts if shift.type and reach(shift)[0] < instance.periods):
            self.chosen[shift.employee].append(shift)
        self._runs_of_leavers = (
            [run for run in solution.assignments if run.employee not in {own.name for own in instance.employees}]
            if mend
            else []
        )
        # Whether a re-plan may be something that the instance alone does not allow.
        self.has_facts = self.instance.employees != instance.employees or any(
            own.contract or own.pins or instance.rules for own in instance.employees
        )
        activities, modes = len(instance.activities), modes_of(instance)
        letter: dict[tuple, int] = {(activity.name, None): index for index, activity in enumerate(instance.activities)}
        for index, mode in reversed(list(enumerate(modes, activities))):
            letter[None, instance.tasks[mode.task].name] = index
        firsts = [letter[None, instance.tasks[mode.task].name] for mode in modes]
        self._plain = np.array([*range(activities), *firsts, REST])
        row = {employee.name: index for index, employee in enumerate(instance.employees)}
        if solution.assignments and not any(run.employee in row for run in solution.assignments):
            raise InputError(
                f"the earlier solution is for another instance ({solution.instance!r}): no employee is in both"
            )
        self.grid = np.full((len(row), instance.periods), REST, np.int16)
        self._under_way: dict[tuple[int, int], int] = {}  # (employee, period) -> the exact letter of a frozen task
        teams = Counter(run.task for run in solution.assignments)
        for run in (run for run in solution.assignments if run.employee in row):
            self.grid[row[run.employee], run.start : run.start + run.length] = letter.get(
                (run.activity, run.task), _GONE
            )
            for index, mode in enumerate(modes, activities) if run.task and run.start < self.frozen_before else ():
                if (instance.tasks[mode.task].name, mode.size) == (run.task, teams[run.task]):
                    self._under_way.update({(row[run.employee], run.start + k): index for k in range(run.length)})
        self._posts = self.grid.copy() if has_posts(instance) else None  # the grid then has each person's filler
        for own, employee in zip(self.grid, instance.employees) if has_posts(instance) else ():
            own[own >= 0] = letter.get((filler_of(instance, employee), None), _GONE)

    @property
    def is_exact(self) -> bool:
        """Otherwise it may charge a little too little."""
        return not self.rounding and not (self.change_cost and self._posts is not None)

    def moved(
        self, tour: Tour, employee: int, when: Annotated[Bools, "period"] | bool = True
    ) -> Annotated[Ints, "option"]:
        """For each option: the periods, among these, that the person had at another post."""
        if self._posts is None:
            return 0 * tour.menu.day
        activities = enumerate(self.instance.activities)
        return tour.menu.periods_at_other_posts(
            {own.name: (self._posts[employee] == at) & when for at, own in activities}
        )

    def keep_posts(self, spec: UnitSpec, when: Annotated[Bools, "period"]) -> None:
        """In these periods."""
        if isinstance(tour := spec.form, Tour) and (moved := self.moved(tour, spec.employee, when)).any():
            spec.form = with_counts(tour, [*tour.counts.counts, Count(None, tour.menu.by_choice(moved > 0, False))])

    def freeze(self, specs: list[UnitSpec]) -> list[str]:
        """Add the past to what each unit is given. Returns a warning for each person whose past is dropped."""
        instance, clock, problems, warnings = self.instance, clock_of(self.instance), [], []
        left_out = self.grid[:, : self.frozen_before] != REST
        for spec in specs:
            employee, earlier = instance.employees[spec.employee], self.still_possible(spec)
            past = slice(max(0, self.frozen_before - spec.start))
            left_out[spec.employee, spec.start : spec.end] &= earlier[past] == REST
            for layer, letter in enumerate(earlier[past].tolist()):
                if letter == _GONE:
                    cause = "this period is frozen, but its activity or task is not in the instance"
                    problems.append(f"employee {employee.name!r}, {clock.label(spec.start + layer)}: {cause}")
                    break
                spec.given[layer] = (
                    letter if letter == REST else self._under_way.get((spec.employee, spec.start + layer), letter)
                )
            self.keep_posts(spec, np.arange(instance.periods) < self.frozen_before)
            if spec.form.has_run_limits:
                self.has_facts |= admit_stints(instance, spec, earlier, self.frozen_before)
        refuse(problems)
        for number in np.flatnonzero(left_out.any(1)):
            name, time = instance.employees[number].name, clock.label(int(left_out[number].argmax()))
            warnings.append(f"employee {name!r} is no longer on shift at {time}; that frozen work is dropped")
        return warnings

    def still_possible(self, spec: UnitSpec) -> Annotated[Words, "layer"]:
        """The unit's earlier letters, without those in time off, or after it in a chosen shift that it cuts."""
        employee, earlier = self.instance.employees[spec.employee], self.grid[spec.employee].copy()
        if employee.contract:
            kept = np.arange(len(earlier)) >= self.frozen_before
            for chosen in self.chosen[employee.name]:
                kept[slice(*reach(chosen))] = False
            for shift in (*self._possible_shifts(employee), *employee.shifts):
                kept[slice(*reach(shift))] = True
            for off in hard_time_off(employee):
                kept[off.start : off.stop] = False
            earlier[~kept] = REST
        return earlier[spec.start : spec.end]

    def _possible_shifts(self, employee: Employee) -> list[ChosenShift]:
        """The earlier chosen shifts as far as they have begun, and the later ones that meet no time off."""
        later = (shift for shift in self.chosen[employee.name] if reach(shift)[0] >= self.frozen_before)
        clear = (
            own
            for own in later
            if not any(off.start < reach(own)[1] and reach(own)[0] < off.stop for off in hard_time_off(employee))
        )
        return [*self.past.begun.get(employee.name, ()), *clear]

    def hold(self, specs: list[UnitSpec]) -> None:
        """For mending: give each unit its earlier work, but where some work is lost. On those days it may add some.

        A unit that cannot keep its earlier work stays free. So do the periods of tasks, whose teams may have to change.
        """
        lost, day_of = self._lost_periods(specs), np.array(calendar_of(self.instance).day)
        # Near are the same days, and the other end of a night shift.
        longest = max((length_range(kind)[1] for kind in self.instance.shift_types), default=0)
        near = np.isin(day_of, day_of[lost]) | (np.convolve(lost, np.ones(2 * longest + 1))[longest:][: len(lost)] > 0)
        for spec in specs:
            periods, before = slice(spec.start, spec.end), spec.given.copy()
            earlier = self.grid[spec.employee, periods]
            is_task = earlier >= len(self.instance.activities)
            is_held = (before == FREE) & ~lost[periods] & ~is_task & ((earlier != REST) | ~near[periods])
            spec.given[is_held], form = earlier[is_held], spec.form
            self.keep_posts(spec, ~near)
            unit = padded([spec], 0.0)
            if np.isinf(best_words(unit, unit.cost)[0][0]):
                spec.given[:], spec.form = before, form

    def _lost_periods(self, specs: list[UnitSpec]) -> Annotated[Bools, "period"]:
        """In which someone can no longer do their earlier work."""
        possible = self.grid == REST
        for spec in specs:
            earlier = self.still_possible(spec)
            possible[spec.employee, spec.start : spec.end] |= earlier >= len(self.instance.activities)
            for slot in spec.slots:
                possible[spec.employee, spec.start : spec.end] |= (earlier == slot.letter) & (
                    permitted_cost(spec, slot) < inf
                )
        lost = ~possible.all(0)
        for run in self._runs_of_leavers:
            lost[run.start : run.start + run.length] = True
        lost[: self.frozen_before] = False
        return lost

    def with_loyal_tours(self, block: Block, worth: float) -> Units:
        """The block's units, with tours that pay `worth` for each day on which they leave their earlier shifts."""
        forms = [block.units.forms[index] for index in block.units.form]
        for unit, (form, employee) in enumerate(zip(forms, block.units.employee)):
            if isinstance(form, Tour):
                possible = self._possible_shifts(self.instance.employees[employee])
                forms[unit] = loyal(form, possible, self.moved(form, employee) > 0, worth)
        distinct = {form: index for index, form in enumerate(dict.fromkeys(forms))}
        return replace(block.units, forms=tuple(distinct), form=np.array([distinct[form] for form in forms]))

    def lower_minimums(self, specs: list[UnitSpec]) -> list[str]:
        """Returns a warning for each person who can no longer reach theirs."""
        warnings, day_of = [], np.array(calendar_of(self.instance).day)
        for spec in specs:
            if not isinstance(tour := spec.form, Tour) or not any(count.rule for count in tour.counts.counts):
                continue
            employee, is_away = self.instance.employees[spec.employee], np.zeros(tour.days, bool)
            for off in hard_time_off(employee):
                is_away[day_of[off.start : off.stop]] = True
            falls_short = partial(may_fall_short, self.instance, employee, frozen_before=self.frozen_before)
            lowered, earlier = tour, self.chosen[employee.name]
            if self._spares_the_sick:
                lowered = less_what_is_lost(tour, earlier, self._possible_shifts(employee), falls_short)
            spec.form = (
                with_lacks_excused(lowered, Reach.of(padded([spec], 0.0), tour), falls_short, is_away) or lowered
            )
            if spec.form is not tour:
                warnings.append(
                    f"employee {employee.name!r} can no longer reach their minimum hours, or the work that a rule asks "
                    "for, on their earlier shifts; they need not make up for it"
                )
        return warnings

    def charge(self, specs: list[UnitSpec]) -> None:
        """Rest has no weight, so each slot pays its difference from resting, and `cost_of_resting` the remainder."""
        for spec in specs if self.change_cost else ():
            if isinstance(tour := spec.form, Tour) and (moved := self.moved(tour, spec.employee)).any():
                pauses = sum(own.length for own in tour.menu.shifts) - tour.menu.worked  # which may lie on those
                fee = Count(None, tour.menu.by_choice(np.maximum(moved - pauses, 0), 0), exact(self.change_cost))
                spec.form = with_counts(tour, [*tour.counts.counts, fee])
            before = self.grid[spec.employee, spec.start : spec.end]
            for index, slot in enumerate(spec.slots):
                changes = (before != self._plain[slot.letter]).astype(int) - (before != REST)
                if slot.is_task:
                    changes = np.convolve(changes, np.ones(slot.longest, int))[slot.longest - 1 :]
                spec.slots[index] = slot._replace(cost=self._with_changes(slot.cost, changes))

    def _with_changes(self, cost: Annotated[Floats, "layer"], changes: Annotated[Ints, "layer"]) -> Floats:
        total, price = cost.copy(), exact(self.change_cost)
        for own, times in {*zip(cost.tolist(), changes.tolist())}:
            if own < inf and times:
                meant = exact(own) + times * price
                total[(cost == own) & (changes == times)] = float(meant)
                if (lost := abs(exact(float(meant)) - meant)) > _NEGLIGIBLE * min(exact(own) or price, price):
                    self.rounding += lost * len(cost)
        return total

    def cost_of_resting(self, specs: list[UnitSpec]) -> Fraction:
        worked = sum(int((self.grid[spec.employee, spec.start : spec.end] != REST).sum()) for spec in specs)
        return worked * exact(self.change_cost)

    def words(self, block: Block) -> Roster:
        """The earlier roster as far as the block's slots can spell it. It need not be legal any more."""
        units = block.units
        period = block.periods[(units.start[:, None] + np.arange(units.layers)) * units.inside]
        before = np.where(units.inside, self.grid[units.employee[:, None], period], REST)
        letters = self._plain[np.append(block.letter_ids, REST)[units.letter]]
        matches = (before[:, :, None] == letters[:, None]) & (before != REST)[:, :, None]
        matches &= np.isfinite(units.cost) | units.is_task[:, None]
        return np.where(matches.any(2), matches.argmax(2), REST).astype(np.int16)


def _check_same_times(instance: Instance, solution: Solution) -> None:
    if solution.period_minutes not in (None, instance.period_minutes):
        raise InputError(
            f"the earlier solution has periods of {solution.period_minutes} minutes, not {instance.period_minutes}"
        )
    if solution.start and instance.start and solution.start != instance.start:
        raise InputError(
            f"the earlier solution starts at {solution.start:%Y-%m-%d %H:%M} and the instance at "
            f"{instance.start:%Y-%m-%d %H:%M}; keep the earlier days in the input, and freeze them"
        )
