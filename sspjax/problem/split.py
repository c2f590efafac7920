"""Split an instance into independent blocks."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Annotated

import numpy as np

from sspjax.dag.from_instance import UnitSpec, overridden_wishes, padded, unit_specs, without_idle_periods
from sspjax.model.instance import Instance
from sspjax.problem.block import Block
from sspjax.problem.cover import CoverCosts
from sspjax.problem.days import day_numbers
from sspjax.problem.replan import PreviousRoster
from sspjax.problem.rules import KINDS
from sspjax._typing import REST, Ints


@dataclass(frozen=True)
class Problem:
    """The cost of a roster is `constant` plus the cost of each block."""

    instance: Instance
    blocks: list[Block]
    constant: Fraction  # demand when nobody is on shift, and tasks that nobody can do
    warnings: list[str]


def split(instance: Instance, previous: PreviousRoster | None = None) -> Problem:
    specs = unit_specs(previous.instance, previous.past) if previous else unit_specs(instance)
    warnings = previous.freeze(specs) if previous else []
    prepared = [kind.prepare(instance, specs) for kind in KINDS]
    if previous:
        warnings += previous.lower_minimums(specs)
        previous.charge(specs)
    cover = CoverCosts.of(instance)
    idle = np.ones(instance.periods, bool)
    blocks = []
    for members in _linked(specs, [link for own in prepared for link in own.links]):
        own_specs = [specs[unit] for unit in members]
        constant = previous.cost_of_resting(own_specs) if previous else Fraction()
        own_specs, periods = without_idle_periods(own_specs)
        idle[periods] = False
        rules, more_letters = zip(*(own.rule_for(members, periods) for own in prepared))
        letter_ids = np.concatenate([np.arange(len(instance.activities)), *more_letters])
        units = padded(own_specs, instance.transition_cost)
        letter = np.where(units.letter == REST, REST, np.searchsorted(letter_ids, units.letter))
        units = replace(units, start=np.searchsorted(periods, units.start), letter=letter)
        blocks.append(Block(periods, letter_ids, cover.at(periods), units, rules, constant))
    constant = (
        cover.at(idle).exact_cost(0)
        + overridden_wishes(previous.instance if previous else instance)
        + sum(own.constant for own in prepared)
    )
    return Problem(instance, blocks, constant, warnings + [warning for own in prepared for warning in own.warnings])


def _linked(specs: list[UnitSpec], links: list[Ints]) -> list[Annotated[Ints, "_member"]]:
    """The units of each block, in order of their starts. The units of a day share a block, as do linked ones."""
    start, span = np.array([(spec.start, spec.span) for spec in specs], int).reshape(-1, 2).T
    day = day_numbers(start, span)
    group = np.arange(day.max(initial=-1) + 1)
    for link in links:
        joined = group[day[link]]
        group[np.isin(group, joined)] = joined.min()
    order = np.argsort(start, kind="stable")
    return [order[group[day[order]] == number] for number in np.unique(group)]
