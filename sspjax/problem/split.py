"""Split an instance into independent blocks."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Annotated

import numpy as np

from sspjax._typing import REST, Ints
from sspjax.model.instance import Instance
from sspjax.pricing.from_instance import UnitSpec, overridden_wishes, padded, unit_specs, without_idle_periods
from sspjax.problem.block import Block
from sspjax.problem.cover import CoverCosts
from sspjax.problem.days import day_numbers
from sspjax.problem.replan import PreviousRoster
from sspjax.problem.rules import KINDS
from sspjax.problem.settled import settled_rules
from sspjax.tours.tour import tours_of


@dataclass(frozen=True)
class Problem:
    """The cost of a roster is `constant` plus the cost of each block."""

    instance: Instance
    blocks: list[Block]
    constant: Fraction  # demand when nobody is on shift, and tasks that nobody can do
    warnings: list[str]


def split(instance: Instance, previous: PreviousRoster | None = None) -> Problem:
    """The instance as independent blocks. `previous` makes it a re-plan."""
    specs = unit_specs(previous.instance, previous.past) if previous else unit_specs(instance)
    warnings = previous.freeze(specs) if previous else []
    prepared = [kind.prepare(instance, specs) for kind in KINDS]
    if previous:
        warnings += previous.lower_minimums(specs)
        if previous.mend:
            previous.hold(specs)
        previous.charge(specs)
    cover = CoverCosts.of(instance)
    idle = np.ones(instance.periods, bool)
    settled_cost, staffing = settled_rules(
        previous.instance if previous else instance, previous.frozen_before if previous else None
    )
    blocks, is_staffed = [], False
    for members in _linked(specs, [link for own in prepared for link in own.links]):
        own_specs = [specs[unit] for unit in members]
        constant = previous.cost_of_resting(own_specs) if previous else Fraction()
        own_specs, periods = without_idle_periods(own_specs)
        idle[periods] = False
        rules, more_letters = zip(*(own.rule_for(members, periods) for own in prepared))
        units, own_cover = padded(own_specs, instance.transition_cost), cover.at(periods)
        if tallies := max((tour.tallies.shape[1] for tour in tours_of(units)), default=0):
            own_cover, is_staffed = own_cover.beside(staffing), True
        letter_ids = np.concatenate([np.arange(len(instance.activities)), np.full(tallies, REST), *more_letters])
        place = np.full(letter_ids.max(initial=0) + 2, REST)
        place[letter_ids[letter_ids != REST]] = np.flatnonzero(letter_ids != REST)
        units = replace(units, start=np.searchsorted(periods, units.start), letter=place[units.letter])
        blocks.append(Block(periods, letter_ids, own_cover, units, rules, constant))
    constant = (
        cover.at(idle).exact_cost(0)
        + settled_cost
        + (0 if is_staffed else staffing.exact_cost(0))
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
