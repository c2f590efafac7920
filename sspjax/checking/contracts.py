"""The rules of a contract, checked shift by shift."""

from bisect import bisect_left
from collections.abc import Hashable, Iterator, Mapping
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from math import inf

from sspjax._exact import exact
from sspjax.checking.shift_times import choice_problem
from sspjax.model.clock import Calendar
from sspjax.model.derived import (
    calendar_of,
    clock_of,
    counted_by_type,
    elapsed,
    length_range,
    may_fall_short,
    offset_range,
    start_range,
    working_periods,
)
from sspjax.model.diaries import WorkedShift
from sspjax.model.history import last_shift
from sspjax.model.instance import Instance
from sspjax.model.parts import Contract, Employee, Shift, ShiftType, TimeOff, Workload


class TypeCheck:
    """Many shifts differ only in their start, so their breaks are looked at once."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._of_breaks = instance, dict[Hashable, str | None]()

    @cached_property
    def _calendar(self) -> Calendar:
        return calendar_of(self._instance)

    def mismatch(self, kind: ShiftType, shift: Shift) -> str | None:
        """Why a shift without ranges, within the plan, is not of this type."""
        instance, calendar = self._instance, self._calendar
        start, length = start_range(shift)[0], length_range(shift)[0]
        clock, (earliest, latest), (shortest, longest) = clock_of(instance), start_range(kind), length_range(kind)
        lengths = [elapsed(instance, kind, start, own) for own in range(shortest, longest + 1, kind.step)]
        for what, value, allowed, shown in (
            ("starts at", calendar.time_of_day[start], range(earliest, latest + 1, kind.step), clock.hour_of_day),
            ("lasts", length, lengths, clock.duration),
        ):
            if value not in allowed:
                usual = " to ".join(dict.fromkeys(map(shown, (allowed[0], allowed[-1]))))
                steps = f" in steps of {kind.step * clock.minutes} minutes" * (kind.step > 1 and len(allowed) > 1)
                return f"it {what} {shown(value)}, but that type {what} {usual}{steps}"
        is_late = instance.last_day is not None and calendar.day[start] > instance.last_day
        if is_late or (kind.days is not None and calendar.day[start] not in kind.days):
            return f"that type may not start on day {calendar.day[start]}"
        key = kind.name, length, *((pause.offset, pause.length) for pause in shift.breaks)
        if key not in self._of_breaks:
            self._of_breaks[key] = _break_mismatch(instance, kind, shift)
        return self._of_breaks[key]


def _break_mismatch(instance: Instance, kind: ShiftType, shift: Shift) -> str | None:
    start, length = start_range(shift)[0], length_range(shift)[0]
    worked = working_periods(shift)
    if not worked or (worked[0], worked[-1]) != (start, start + length - 1):
        return "a break does not lie strictly inside it"
    if kind.min_stretch or kind.max_stretch:
        pauses = sorted((offset_range(pause)[0], offset_range(pause)[0] + pause.length) for pause in shift.breaks)
        for (_, begin), (end, _) in pairwise([(0, 0), *pauses, (length, length)]):
            if not kind.min_stretch <= end - begin <= (kind.max_stretch or length):
                return (
                    f"it has a stretch of {clock_of(instance).duration(end - begin)} of work, outside the type's limits"
                )
        if len(pauses) < len(kind.breaks) and kind.min_stretch:
            return "it lacks a break, or two of them touch"
    return choice_problem(Shift(start=start, length=length, breaks=kind.breaks), worked, None)


def contract_violations(
    instance: Instance, employee: Employee, contract: Contract, shifts: list[WorkedShift], frozen_before: int | None
) -> Iterator[tuple[int, range, str, str]]:
    """Each with the period from which it is a fact, which tells a re-plan's past apart; its days; and its field."""
    clock = clock_of(instance)
    before = last_shift(contract.before, clock)
    last = WorkedShift(before.day, before.end, before.end, ()) if before else None
    streak = before.days_in_a_row if before else 0
    today, counted = 0, counted_by_type(instance)
    for shift in sorted(shifts, key=lambda shift: shift.start):
        days_off, rest = (shift.day - last.day - 1, shift.start - last.end) if last else (inf, inf)
        today = today + 1 if days_off < 0 else 1
        is_split = 1 < today <= contract.shifts_per_day
        streak, causes = streak + (not is_split) if days_off <= 0 else 1, []
        if today > contract.shifts_per_day:
            causes.append(("shifts", f"a {'second' if today == 2 else 'further'} shift on one day"))
        if rest < (due := 0 if is_split else max(contract.min_rest, 1)):
            causes.append(
                (
                    "min_rest",
                    f"{clock.duration(rest)} of rest before this shift, below min_rest of {clock.duration(due)}",
                )
            )
        if 0 < days_off < contract.min_days_off:
            causes.append(
                ("min_days_off", f"{days_off} days off before this shift, below min_days_off {contract.min_days_off}")
            )
        if contract.max_consecutive_days is not None and streak > contract.max_consecutive_days and not is_split:
            causes.append(
                (
                    "max_consecutive_days",
                    f"{streak} days in a row, above max_consecutive_days {contract.max_consecutive_days}",
                )
            )
        yield from (
            (shift.start, range(shift.day, shift.day + 1), rule, f"{clock.label(shift.start)}: {own}")
            for rule, own in causes
            if (rule, shift.day) not in contract.excused
        )
        last = shift
    for load, own in _by_workload(contract, shifts):
        when, days = clock.days_name(*load.days), range(load.days[0], load.days[1] + 1)
        periods, latest = _periods_of(own, counted), max((shift.start for shift in own), default=0)
        worked = f"{when}: {clock.duration(periods)} worked"
        is_excused = frozen_before is not None and may_fall_short(instance, employee, load.days, frozen_before)
        if periods < load.min and not is_excused:
            yield instance.periods, days, "workload", f"{worked}, below the min of {clock.duration(load.min)}"
        if load.max is not None and periods > load.max:
            yield latest, days, "workload", f"{worked}, above the max of {clock.duration(load.max)}"
        if load.max_shifts is not None and len(own) > load.max_shifts:
            yield latest, days, "max_shifts", f"{when}: {len(own)} shifts, above max_shifts {load.max_shifts}"


def _by_workload(contract: Contract, shifts: list[WorkedShift]) -> Iterator[tuple[Workload, list[WorkedShift]]]:
    shifts = sorted(shifts, key=lambda shift: shift.day)
    days = [shift.day for shift in shifts]
    for load in contract.workload:
        yield load, shifts[bisect_left(days, load.days[0]) : bisect_left(days, load.days[1] + 1)]


def _periods_of(shifts: list[WorkedShift], counted: Mapping[str | None, int]) -> int:
    return sum(counted.get(shift.type, len(shift.periods)) for shift in shifts)


def target_cost(instance: Instance, contract: Contract, shifts: list[WorkedShift]) -> Fraction:
    total = Fraction()
    for load, own in _by_workload(contract, shifts):
        if load.target_cost:
            total += exact(load.target_cost) * (_periods_of(own, counted_by_type(instance)) - (load.target or 0)) ** 2
    return total


def overlap(off: TimeOff, start: int, end: int) -> int:
    """The periods of the time off that lie in `[start, end)`."""
    return max(0, min(end, off.start + off.length) - max(start, off.start))
