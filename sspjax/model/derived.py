"""Facts that follow from an instance's fields. They are functions, since a method of a record would be public."""

from bisect import bisect_left
from collections.abc import Sequence

from sspjax.model.clock import Calendar, Clock, calendar
from sspjax.model.parts import Activity, Break, Contract, Employee, History, InstanceFields, Shift, ShiftType, Task

_LONG_AGO = 100_000  # periods; it keeps dates within the calendar


def ends_of(choice: int | tuple[int, int]) -> tuple[int, int]:
    """The lowest and highest value of a number or an inclusive range."""
    return choice if isinstance(choice, tuple) else (choice, choice)


def start_range(shift: Shift | ShiftType) -> tuple[int, int]:
    return ends_of(shift.start)


def length_range(shift: Shift | ShiftType) -> tuple[int, int]:
    return ends_of(shift.length)


def offset_range(pause: Break) -> tuple[int, int]:
    return ends_of(pause.offset)


def reach(shift: Shift) -> tuple[int, int]:
    """The earliest start and the latest end."""
    first, last = start_range(shift)
    return first, last + length_range(shift)[1]


def is_flexible(shift: Shift) -> bool:
    ranges = start_range(shift), length_range(shift), *map(offset_range, shift.breaks)
    return any(low < high for low, high in ranges)


def breaks_in_order(shift: Shift | ShiftType) -> list[Break]:
    return sorted(shift.breaks, key=offset_range)


def length_by_size(task: Task) -> dict[int, int]:
    """The task's length for each size of team."""
    return task.length if isinstance(task.length, dict) else {1: task.length}


def skills_of(instance: InstanceFields, employee: Employee) -> Sequence[str]:
    return [activity.name for activity in instance.activities] if employee.skills is None else employee.skills


def clock_of(instance: InstanceFields) -> Clock:
    return Clock.of(instance.start, instance.period_minutes, instance.timezone)


def calendar_of(instance: InstanceFields) -> Calendar:
    return calendar(clock_of(instance), instance.periods)


def types_of(instance: InstanceFields, contract: Contract) -> list[ShiftType]:
    return [own for own in instance.shift_types if contract.shift_types is None or own.name in contract.shift_types]


def max_demand_of(activity: Activity) -> tuple[float, ...]:
    return activity.demand if activity.max_demand is None else activity.max_demand


def last_day_before(instance: InstanceFields, before: History) -> int:
    """The day of the shift before the plan. One that ends on a day off began the day before."""
    return -1 if before.days else min(-2, clock_of(instance).day_number(max(before.end - 1, -_LONG_AGO)))


def hard_time_off(employee: Employee) -> list[range]:
    return [range(off.start, off.start + off.length) for off in employee.time_off if off.cost is None]


def meets_time_off(employee: Employee, start: int, end: int) -> bool:
    """Whether time off ends where this stretch starts, or begins where it ends."""
    return any(off.stop == start or off.start == end for off in hard_time_off(employee))


def may_fall_short(instance: InstanceFields, employee: Employee, days: tuple[int, int], frozen_before: int) -> bool:
    """Whether a re-plan may leave these days below their minimum: some are past, or time off takes part of them."""
    day = calendar_of(instance).day
    start, end = bisect_left(day, days[0]), bisect_left(day, days[1] + 1)
    return start < frozen_before or any(off.start < end and start < off.stop for off in hard_time_off(employee))
