"""Days that a planner has locked stay as they are in the earlier roster."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from sspjax._errors import Problem, refuse, suggestion
from sspjax._typing import REST
from sspjax.model.derived import calendar_of, clock_of, reach
from sspjax.pricing.from_instance import FREE, UnitSpec
from sspjax.problem.earlier_tours import options_like
from sspjax.problem.replan import PreviousRoster
from sspjax.tours.counts import Count
from sspjax.tours.reach import with_counts
from sspjax.tours.tour import Tour

LOCKS = "the locked days"  # in place of a rule's label


def lock(previous: PreviousRoster, specs: list[UnitSpec], cells: Sequence[tuple[str, int]]) -> None:
    """Hold the units to their earlier shifts and work on these days. Tasks stay free, since their teams may change."""
    instance, calendar = previous.instance, calendar_of(previous.instance)
    names, days = [own.name for own in instance.employees], defaultdict[str, set[int]](set)
    for name, day in cells:
        days[name].add(day)
    problems = [f"locked: unknown employee {name!r}{suggestion(name, names)}" for name in days if name not in names]
    refuse(problems + [f"locked: day {day} is not in the plan" for _, day in cells if day >= calendar.days])
    for spec in (own for own in specs if days[names[own.employee]]):
        employee, is_held = instance.employees[spec.employee], np.zeros(instance.periods, bool)
        own_days, chosen = days[employee.name], previous.chosen[employee.name]
        for shift in (*chosen, *employee.shifts):
            is_held[slice(*reach(shift))] |= calendar.day[reach(shift)[0]] in own_days
        earlier = previous.still_possible(spec)
        previous.keep_posts(spec, is_held)
        is_held = (
            is_held[spec.start : spec.end]
            & (spec.given == FREE)
            & (earlier >= REST)
            & (earlier < len(instance.activities))
        )
        spec.given[is_held] = earlier[is_held]
        if isinstance(tour := spec.form, Tour) and employee.contract:
            menu, kept = tour.menu, options_like(tour, chosen)
            differs = menu.by_choice(~kept, False)
            differs[menu.first_choice[1:][menu.day[kept]] - 1] = True
            spec.form = with_counts(
                tour, [*tour.counts.counts, Count(LOCKS, differs & np.isin(menu.choice_day, list(own_days)))]
            )
            for start, end in map(reach, chosen):
                if (day := calendar.day[start]) in own_days and not (kept & tour.allowed)[menu.day == day].any():
                    place = f"employee {employee.name!r}, {clock_of(instance).stretch(start, end)}"
                    cause = "this shift is locked, but it is none that they may work; unlock it, or change it"
                    problems.append(Problem(f"{place}: {cause}", days=range(day, day + 1), rule=LOCKS))
    refuse(problems)
