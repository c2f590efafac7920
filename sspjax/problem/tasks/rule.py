"""Tasks as a side rule. A block's letters after its activities are this rule's modes."""

from collections import defaultdict
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Annotated

import numpy as np

from sspjax._exact import exact
from sspjax._typing import REST, Bools, Floats, Ints
from sspjax.model.instance import Instance
from sspjax.model.stop import Stop
from sspjax.pricing.from_instance import UnitSpec
from sspjax.problem.block import Block, DeviceRule, Padded, Preparation, Roster, RuleMultipliers, RuleSizes, SideRule
from sspjax.problem.linear import Filler, Model, Work
from sspjax.problem.tasks.branching import branches
from sspjax.problem.tasks.repair import repair
from sspjax.problem.tasks.rows import TaskRows
from sspjax.problem.tasks.slots import add_task_slots
from sspjax.problem.tasks.table import Tasks, modes_of, tasks_of


@dataclass(frozen=True, eq=False)
class TaskRule(SideRule):
    tasks: Tasks

    @classmethod
    def prepare(cls, instance: Instance, specs: list[UnitSpec]) -> Preparation:
        """A task links the units that could do it or its predecessors."""
        doable, warnings = add_task_slots(instance, specs)
        modes, number_of = modes_of(instance), {task.name: number for number, task in enumerate(instance.tasks)}
        able = defaultdict(list)
        for unit, spec in enumerate(specs):
            for slot in (slot for slot in spec.slots if slot.is_task):
                able[modes[slot.letter - len(instance.activities)].task].append(unit)
        links = [
            np.array(able[number] + [able[number_of[name]][0] for name in instance.tasks[number].after])
            for number in doable
        ]

        def rule_for(members: Ints, periods: Ints) -> tuple[SideRule, Ints]:
            own = set(members.tolist())
            tasks, letters = tasks_of(instance, [number for number in doable if able[number][0] in own])
            return cls(tasks), letters

        lost = sum(
            (exact(task.skip_cost) for number, task in enumerate(instance.tasks) if number not in able), Fraction()
        )
        return Preparation(links, rule_for, lost, warnings)

    @property
    def sizes(self) -> RuleSizes:
        return RuleSizes(len(self.tasks), len(self.tasks.after))

    @property
    def costs(self) -> Floats:
        return self.tasks.skip_cost

    @property
    def heaviest_price(self) -> float:
        tasks = self.tasks
        return float((tasks.skip_cost[tasks.task] / tasks.length / tasks.size).max(initial=0)) / 2

    def cost(self, block: Block, usage: Annotated[Ints, "period letter"]) -> int | float:
        starters = usage[:, block.activities :]
        if not self.tasks.obeyed_by(starters):
            return np.inf
        return int(block.grid.count(self.tasks.skip_cost[np.isinf(self.tasks.times(starters)[0])]).sum())

    def neutral(self, block: Block) -> RuleMultipliers:
        return super().neutral(block)._replace(overall=self.tasks.skip_cost)

    def prices(self, block: Block, multipliers: RuleMultipliers) -> Annotated[Floats, "period letter"]:
        """Each member pays a share of: once - skip_cost + Σ order from the start on - Σ order from the end on."""
        tasks, periods, (once, order) = self.tasks, len(block.periods), multipliers
        from_then_on = np.pad(order[::-1].cumsum(0)[::-1], ((0, 1), (0, 0)))
        for_starting, for_ending = np.zeros((2, len(tasks), periods + 1))
        np.add.at(for_starting, tasks.after, from_then_on.T)
        np.add.at(for_ending, tasks.before, from_then_on.T)
        start = np.arange(periods)[:, None]
        ordered = for_starting[tasks.task, start] - for_ending[tasks.task, np.minimum(start + tasks.length, periods)]
        return np.pad(((once - tasks.skip_cost)[tasks.task] + ordered) / tasks.size, ((0, 0), (block.activities, 0)))

    def terms(self, multipliers: RuleMultipliers) -> list[Floats]:
        return [self.tasks.skip_cost, -multipliers.overall]

    def add_rows(self, model: Model, block: Block, work: Work) -> Filler:
        return TaskRows(model, block, self.tasks, work).fill

    def on_device(self, block: Block, padded: Padded) -> DeviceRule:
        from sspjax.problem.tasks.relaxed import relaxed_tasks

        return relaxed_tasks(block, self.tasks, padded)

    def repaired(self, block: Block, roster: Roster, stop: Stop) -> Roster | None:
        return repair(block, self.tasks, roster, stop)

    def kept_together(self, block: Block, roster: Roster, free: Annotated[Bools, "unit"]) -> Annotated[Bools, "unit"]:
        """A team is free or held as one."""
        spelt = block.letters(roster)
        for mode in np.flatnonzero(self.tasks.size > 1):
            team = (spelt == block.activities + mode).any(1)
            free = free | team if (team & free).any() else free
        return free

    def branches(
        self, block: Block, barred: Annotated[Bools, "period mode"], usage: Annotated[Floats, "period mode"]
    ) -> list[Annotated[Bools, "period mode"]]:
        usable = block.usable[:, block.activities :]
        return [usable & ~possible for possible in branches(self.tasks, usable & ~barred, usage)]

    def in_part(self, part: Block, periods: Ints, held: Annotated[Ints, "_period _letter"] | None) -> Block:
        """Only the tasks that are not held, at the times that the held ones leave them."""
        tasks, units, activities = self.tasks, part.units, part.activities
        if not len(tasks):
            return part
        starters = np.zeros((0, part.modes), int) if held is None else held[:, activities:]
        first, last = self._windows(starters)
        task = np.concatenate([np.full(activities, -1), tasks.task, [-1]])[units.letter]  # -1 where a slot has none
        begins = (periods[units.start][:, None] + np.arange(units.layers))[:, :, None]
        ends = begins + units.longest[:, None]
        timely = (begins >= np.append(first, 0)[task][:, None]) & (ends <= np.append(last, np.inf)[task][:, None])
        cost = np.where(timely, units.cost, np.inf)

        kept = np.isin(np.arange(len(tasks)), task[np.isfinite(cost).any(1)])
        is_held = np.isfinite(tasks.times(starters)[0])
        for index in range(len(tasks)) if held is not None else ():
            kept[index] &= (kept | is_held)[tasks.before[tasks.after == index]].all()
        letters = np.concatenate([np.ones(activities, bool), kept[tasks.task]])
        renumbered = np.append(np.where(letters, letters.cumsum() - 1, 0), REST)
        gone = units.is_task & ~np.append(kept, True)[task]
        cost = np.where(gone[:, None], np.inf, cost)
        units = replace(units, letter=renumbered[units.letter], is_task=units.is_task & ~gone, cost=cost)

        # A task that held tasks wait for may not be skipped.
        skip_cost = tasks.skip_cost + np.isfinite(last) * tasks.skip_cost.max(initial=0)
        rule = TaskRule(replace(tasks, skip_cost=skip_cost).only(kept))
        return replace(part, units=units, letter_ids=part.letter_ids[letters]).with_rule(rule)

    def _windows(self, held_starters: Annotated[Ints, "_period mode"]) -> tuple[Floats, Floats]:
        """Each task's earliest start and latest end, given the held tasks. A held task has no room itself."""
        tasks = self.tasks
        start, end = tasks.times(held_starters)
        first, last = np.where(np.isfinite(start), np.inf, 0), np.full(len(tasks), np.inf)
        np.maximum.at(first, tasks.after, np.nan_to_num(end, posinf=0)[tasks.before])
        np.minimum.at(last, tasks.before, start[tasks.after])
        return first, last
