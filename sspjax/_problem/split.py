"""Split an instance into independent blocks."""

import operator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Annotated

import numpy as np

from sspjax._dag.from_instance import UnitSpec, padded, unit_specs
from sspjax._model.exact import exact_sum
from sspjax._model.instance import Instance
from sspjax._problem.block import Block
from sspjax._problem.days import day_numbers
from sspjax._problem.replan import PreviousRoster
from sspjax._problem.rules import KINDS
from sspjax._typing import REST, Floats, Ints


@dataclass(frozen=True)
class Problem:
    """The cost of a roster is `constant` plus the cost of each block."""

    instance: Instance
    blocks: list[Block]
    constant: Fraction  # demand when nobody is on shift, and tasks that nobody can do
    warnings: list[str]


def split(instance: Instance, previous: PreviousRoster | None = None) -> Problem:
    specs = unit_specs(instance)
    warnings = previous.freeze(specs) if previous else []
    prepared = [kind.prepare(instance, specs) for kind in KINDS]
    if previous:
        previous.charge(specs)
    demand, under, over = (_table(instance, field) for field in ("demand", "under_cost", "over_cost"))
    idle = np.ones(instance.periods, bool)
    blocks = []
    for members in _linked(specs, [link for own in prepared for link in own.links]):
        own_specs = [specs[unit] for unit in members]
        periods = np.unique(np.concatenate([np.arange(spec.start, spec.end) for spec in own_specs]))
        idle[periods] = False
        rules, more_letters = zip(*(own.rule_for(members, periods) for own in prepared))
        letter_ids = np.concatenate([np.arange(len(instance.activities)), *more_letters])
        units = padded(own_specs, instance.transition_cost)
        letter = np.where(units.letter == REST, REST, np.searchsorted(letter_ids, units.letter))
        units = replace(units, start=np.searchsorted(periods, units.start), letter=letter)
        constant = previous.cost_of_resting(own_specs) if previous else Fraction()
        blocks.append(
            Block(periods, letter_ids, demand[periods], under[periods], over[periods], units, rules, constant)
        )
    constant = exact_sum(operator.mul, demand[idle], under[idle]) + sum(own.constant for own in prepared)
    return Problem(instance, blocks, constant, warnings + [warning for own in prepared for warning in own.warnings])


def _table(instance: Instance, field: str) -> Annotated[Floats, "period activity"]:
    table = np.empty((instance.periods, len(instance.activities)))
    for column, activity in enumerate(instance.activities):
        table[:, column] = getattr(activity, field)
    return table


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
