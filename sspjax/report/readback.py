"""What was understood of an input, for a planner to check."""

from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from sspjax import _limits
from sspjax.model.derived import calendar_of, clock_of, length_range, offset_range, plan_of, reach, skills_of, types_of
from sspjax.model.instance import Instance
from sspjax.model.origins import source_of
from sspjax.model.parts import Contract
from sspjax.plan.document import Plan
from sspjax.plan.notes import Notes
from sspjax.report.capacity import out_of_reach
from sspjax.report.rules_in_words import RuleInWords, contracts_in_words, rules_in_words


class DayHours(NamedTuple):
    day: str
    activity: str | None  # None for all together
    needed: float
    available: float  # on given shifts, of those who have the skill


@dataclass(frozen=True)
class ReadBack:
    """What `inspect` has understood of an input, what it guessed and ignored, and the `instance` itself."""

    instance: Instance = field(repr=False)
    is_tables: bool
    name: str
    first: str
    last: str
    period_minutes: int
    people: dict[str, list[str]]  # with their skills
    contracts: int
    contract_hours: float  # the most that people can work on chosen shifts
    activities: list[str]
    shifts: int
    tasks: int
    longest_shift: str | None
    hours: list[DayHours]
    guessed: list[str]
    ignored: list[str]
    warnings: list[str]
    rules: list[RuleInWords]
    out_of_reach: list[str]  # what no roster can cover
    limits: list[str]  # of the contracts
    adjusted: list[str]  # what leave, the history or the plan's ends have made of those

    @property
    def plan(self) -> Plan | None:
        """None for an instance that came from no plan."""
        source = source_of(self.instance)
        return source and source.plan

    def as_data(self) -> dict[str, Any]:
        """All but the instance, ready for JSON."""
        return {name: own for name, own in vars(self).items() if name != "instance"} | {
            name: [own._asdict() for own in getattr(self, name)] for name in ("hours", "rules")
        }

    def in_short(self) -> list[str]:
        needed, available = (sum(own[k] for own in self.hours if own.activity is None) for k in (2, 3))  # type: ignore[misc]
        chosen = f", and up to {self.contract_hours:g} h under {self.contracts} contracts" * bool(self.contracts)
        longest = f"; longest shift: {self.longest_shift}" * bool(self.longest_shift)
        return [
            (
                f"Read {self.first} to {self.last}: {len(self.people)} people, {len(self.activities)} activities, "
                f"{self.shifts} given shifts, {self.tasks} tasks" + f", {len(self.rules)} rules" * bool(self.rules)
            ),
            f"Needed {needed:.10g} h; available {available:.10g} h on given shifts{chosen}{longest}"
            if self.hours or not self.contracts
            else f"{self.contracts} contracts, and no demand by the hour",
            (
                f"Guessed: {len(self.guessed)}; ignored: {len(self.ignored)}; warnings: {len(self.warnings)}. "
                "`sspjax inspect` lists them"
            ),
            *(f"No roster can cover everything: {line}" for line in self.out_of_reach),
        ]

    def in_full(self) -> list[str]:
        lines = [
            f"{self.name}, in periods of {self.period_minutes} minutes",
            *self.in_short()[:2],
            "",
            "People and skills:",
        ]
        lines += [f"  {name}: {', '.join(skills) or 'none'}" for name, skills in self.people.items()]
        lines += ["", "Hours needed / available on given shifts:"] if self.hours else []
        for day, own in groupby(self.hours, lambda own: own.day):
            lines.append(
                f"  {day}: " + "; ".join(f"{h.activity or 'in all'} {h.needed:g} / {h.available:g}" for h in own)
            )
        rules = [own.line(len(self.people)) for own in self.rules]
        for title, told in (
            ("Rules", rules),
            ("Contracts", self.limits),
            ("Adjusted", self.adjusted),
            ("No roster can cover everything", self.out_of_reach),
            ("Guessed", self.guessed),
            ("Ignored", self.ignored),
            ("Warnings", self.warnings),
        ):
            lines += ["", f"{title}:", *(f"  {line}" for line in told)] if told else []
        return lines


def read_back(instance: Instance, notes: Notes) -> ReadBack:
    """`notes` are the reader's."""
    clock, calendar, names = clock_of(instance), calendar_of(instance), [own.name for own in instance.activities]
    day, hour = np.array(calendar.day), instance.period_minutes / 60
    needed = [np.bincount(day, own.demand) * hour for own in instance.activities]
    available = np.zeros((len(names) + 1, calendar.days))
    for employee in instance.employees:
        rows = [0, *(1 + names.index(skill) for skill in set(skills_of(instance, employee)))]
        for shift in employee.shifts:
            periods = day[slice(reach(shift)[0], reach(shift)[0] + length_range(shift)[1])]
            worked = np.bincount(periods, minlength=calendar.days) * 1.0
            for pause in shift.breaks:
                worked[periods[offset_range(pause)[0]]] -= pause.length
            available[rows] += worked * hour
    hours = [
        DayHours(
            clock.day(calendar.day.index(number)), name, round(float(need[number]), 2), round(float(have[number]), 2)
        )
        for number in sorted(set(calendar.day))
        if available[0, number] or any(need[number] for need in needed)
        for name, need, have in zip([None, *names], [np.sum([0 * available[0], *needed], 0), *needed], available)
    ]
    shifts = [(length_range(shift)[1], own.name, reach(shift)[0]) for own in instance.employees for shift in own.shifts]
    longest = max(shifts, key=lambda shift: shift[0], default=None)
    contracts = [own.contract for own in instance.employees if own.contract]
    last_day = min(calendar.day[-1], plan_of(instance).days - 1)
    return ReadBack(
        instance=instance,
        is_tables=source_of(instance) is not None,
        name=instance.name,
        first=clock.day(0),
        last=clock.day(calendar.day.index(last_day)),
        period_minutes=instance.period_minutes,
        people={own.name: list(skills_of(instance, own)) for own in instance.employees},
        contracts=len(contracts),
        contract_hours=hour * sum(_most_periods(instance, contract, calendar.days) for contract in contracts),
        activities=names,
        shifts=len(shifts),
        tasks=len(instance.tasks),
        longest_shift=longest and f"{clock.duration(longest[0])} ({longest[1]}, {clock.label(longest[2])})",
        hours=hours,
        guessed=notes.guesses,
        ignored=notes.ignored,
        warnings=notes.warnings,
        rules=rules_in_words(instance),
        out_of_reach=out_of_reach(instance),
        limits=contracts_in_words(instance),
        adjusted=notes.adjusted,
    )


def _most_periods(instance: Instance, contract: Contract, days: int) -> int:
    longest = max((length_range(kind)[1] for kind in types_of(instance, contract)), default=0)
    total = 0
    for load in contract.workload:
        days -= (own := min(load.days[1], calendar_of(instance).days - 1) - load.days[0] + 1)
        total += min(
            longest * min(own, own if load.max_shifts is None else load.max_shifts),
            _limits.PERIODS if load.max is None else load.max,
        )
    return total + days * longest
