"""A legal roster before the device starts, so that there is always something to write; or why there can be none."""

import numpy as np

from sspjax._errors import Problem
from sspjax._typing import Ints
from sspjax.model.derived import clock_of, reach, skills_of
from sspjax.model.instance import Instance
from sspjax.model.options import Options
from sspjax.model.origins import source_of
from sspjax.model.stop import Stop
from sspjax.pricing.exact import best_words, in_portions
from sspjax.problem.block import DETERRENT, Block, Roster
from sspjax.problem.conflicts import why_no_tour
from sspjax.problem.replan import PreviousRoster
from sspjax.problem.rules import repaired
from sspjax.tours.paths import TourPrices
from sspjax.tours.sketch import sketched
from sspjax.tuning.tours import STATES


def first_roster(block: Block) -> tuple[Roster | None, Ints]:
    """The roster, if it can be made to keep the side rules, and the units that have no word at all."""
    units = block.units
    # As if everyone worked alone, and with tasks only where nothing else fits.
    alone = block.cover.marginal(0)
    dear = units.layers * (np.abs(alone).max(initial=0) + units.change + block.price_scale) * DETERRENT
    prices = np.hstack([alone, np.full((len(alone), block.modes + 1), dear)])
    is_done, roster = np.zeros(len(units), bool), np.empty((len(units), units.layers), np.int16)
    if units.cost.size > STATES.word_work:
        is_done, roster = sketched(units)
    for members in in_portions(units, np.flatnonzero(~is_done)):
        own = units[members]
        values, roster[members] = best_words(own, own.weights(prices), TourPrices(prices))
        is_done[members] = values < np.inf
    if len(unfillable := np.flatnonzero(~is_done)):
        return None, unfillable
    return (roster if block.cost(roster) < np.inf else repaired(block, roster, Stop(deadline=0))), unfillable


def nearest_roster(block: Block, earlier: PreviousRoster) -> Roster | None:
    """The earlier roster, less what can no longer be worked. Where that is not legal, the nearest one that is."""
    units, words = block.units, earlier.words(block)
    differs = ~(units.slots_of(words) & units.charged(words)[:, :, None])
    periods = np.where(units.is_task, units.longest, 1)[:, None]
    worth = DETERRENT * (units.change + block.price_scale)
    weights = np.where(np.isfinite(units.cost), periods * worth * np.where(differs, 0.5, -0.5), np.inf)
    loyal = earlier.with_loyal_tours(block, worth * units.layers)
    return repaired(block, best_words(loyal, weights)[1], Stop(deadline=0))


def why_unfillable(instance: Instance, block: Block, unit: int, options: Options) -> str:
    """The message for a unit that has no legal word."""
    frozen_before = options.freeze_before
    employee, clock = instance.employees[block.units.employee[unit]], clock_of(instance)
    if block.units.days[unit]:
        periods = block.periods[block.units.start[unit] :][: block.units.span[unit]]
        cause = Problem(why_no_tour(instance, employee, block.units[np.array([unit])], periods))
        return Problem(f"employee {employee.name!r}: {cause}", rule=cause.rule, employee=employee.name)
    start = int(block.periods[block.units.start[unit]])
    end = start + int(block.units.span[unit])
    skills = [activity for activity in instance.activities if activity.name in skills_of(instance, employee)]
    given = [
        f"the pin of {pin.activity!r}, {clock.stretch(pin.start, pin.start + pin.length)}"
        for pin in employee.pins
        if pin.start < end and pin.start + pin.length > start
    ]
    given += [f"the roster frozen before {clock.label(frozen_before)}"] * (frozen_before > start)
    keeping = f" that keeps {' and '.join(given)}" if given else ""
    if options.from_tables or source_of(instance):
        minutes = [(a.name, a.min_run * clock.minutes, a.max_run and a.max_run * clock.minutes) for a in skills]
        stints = ", ".join(
            f"{name!r} has min_minutes {least}" + f" and max_minutes {most}" * (most is not None)
            for name, least, most in minutes
        )
        remedy = "add a break or a skill, raise max_minutes or lower min_minutes" if skills else "give them one"
        work = f"{clock.duration(end - start)} of work"
        return (
            f"employee {employee.name!r}, {clock.stretch(start, end)}: these {work} cannot be cut into "
            f"stints{keeping}; {stints or 'they have no skill'}; {remedy}"
        )
    place = f"employee {employee.name!r}, {clock.stretch(start, end)} (periods {start} to {end})"
    if name := next((shift.grammar for shift in employee.shifts if reach(shift)[0] == start), None):
        return f"{place}: {_no_word(instance, name, end - start)}{keeping} for the skills {[a.name for a in skills]}"
    limits = ", ".join(
        f"{a.name!r} has min_run {a.min_run} and max_run {'none' if a.max_run is None else a.max_run}" for a in skills
    )
    what = block.units.forms[block.units.form[unit]].noun
    return f"{place}: this {what} has no legal filling{keeping}; {limits or 'the employee has no skill'}"


def _no_word(instance: Instance, name: str, length: int) -> str:
    from sspjax.model.grammar import parse_grammar  # lark is slow to import

    first = parse_grammar(instance.grammars[name], tuple(activity.name for activity in instance.activities))[0]
    return f"grammar {name!r}, {first.place}: {first.symbol} has no word of length {length}"
