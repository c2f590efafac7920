"""Split an instance into independent blocks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Annotated

import numpy as np

from sspjax._typing import REST, Ints
from sspjax.model.instance import Instance
from sspjax.pricing.from_instance import UnitSpec, overridden_wishes, padded, unit_specs, without_idle_periods
from sspjax.problem.block import TEAM, Block
from sspjax.problem.cover import CoverCosts
from sspjax.problem.days import day_numbers
from sspjax.problem.locks import lock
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
    is_exact: bool = True  # otherwise it may cost a roster a little too low


def split(
    instance: Instance, previous: PreviousRoster | None = None, locked: Sequence[tuple[str, int]] = ()
) -> Problem:
    """The instance as independent blocks. `previous` makes it a re-plan, with some people's days `locked`."""
    worked = previous.instance if previous else instance
    specs = unit_specs(worked, previous.past if previous else None)
    warnings = previous.freeze(specs) if previous else []
    prepared = [kind.prepare(worked, specs) for kind in KINDS]
    if previous:
        warnings += previous.lower_minimums(specs)
        lock(previous, specs, locked)
        if previous.mend:
            previous.hold(specs)
        previous.charge(specs)
    cover = CoverCosts.of(instance)
    idle = np.ones(instance.periods, bool)
    settled = settled_rules(worked, previous.frozen_before if previous else None)
    blocks, has_teams = [], False
    for members in _linked(specs, [link for own in prepared for link in own.links]):
        own_specs = [specs[unit] for unit in members]
        constant = previous.cost_of_resting(own_specs) if previous else Fraction()
        own_specs, periods = without_idle_periods(own_specs)
        idle[periods] = False
        rules, more_letters = zip(*(own.rule_for(members, periods) for own in prepared))
        units, own_cover = padded(own_specs, instance.transition_cost), cover.at(periods)
        letters, lumps = [np.arange(len(instance.activities))], tuple[int, ...]()
        if any(tour.teams or tour.tally_units for tour in tours_of(units)):  # then it is the only block
            own_cover, has_teams = own_cover.beside(settled.teams.at(periods)).beside(settled.tallies), True
            lumps = settled.lumps
            letters += [np.full(len(lumps), TEAM), np.full(settled.tallies.demand.shape[1], REST)]
        letter_ids = np.concatenate([*letters, *more_letters])
        place = np.full(letter_ids.max(initial=0) + 2, REST)
        place[letter_ids[letter_ids >= 0]] = np.flatnonzero(letter_ids >= 0)
        units = replace(units, start=np.searchsorted(periods, units.start), letter=place[units.letter])
        blocks.append(Block(periods, letter_ids, own_cover, units, rules, constant, lumps))
    constant = (
        cover.at(idle).exact_cost(0)
        + settled.cost
        + settled.teams.at(idle if has_teams else slice(None)).exact_cost(0)
        + (0 if has_teams else settled.tallies.exact_cost(0))
        + overridden_wishes(worked)
        + sum(own.constant for own in prepared)
    )
    warnings += [warning for own in prepared for warning in own.warnings]
    return Problem(instance, blocks, constant, warnings, settled.is_exact)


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
