"""Facts that follow from an instance's fields. They are functions, since a method of a record would be public."""

from bisect import bisect_left
from collections.abc import Sequence

from sspjax.model.clock import Calendar, Clock, calendar
from sspjax.model.parts import Activity, Break, Contract, Employee, InstanceFields, Shift, ShiftType, Task
from sspjax.rules.rule import Plan, Rule


def ends_of(choice: int | tuple[int, int]) -> tuple[int, int]:
    """The lowest and highest value of a number or an inclusive range."""
    return choice if isinstance(choice, tuple) else (choice, choice)


def start_range(shift: Shift | ShiftType) -> tuple[int, int]:
    """The earliest and the latest start, inclusive."""
    return ends_of(shift.start)


def length_range(shift: Shift | ShiftType) -> tuple[int, int]:
    """The shortest and the longest length, inclusive."""
    return ends_of(shift.length)


def offset_range(pause: Break) -> tuple[int, int]:
    """The break's earliest and latest offset, inclusive."""
    return ends_of(pause.offset)


def reach(shift: Shift) -> tuple[int, int]:
    """The earliest start and the latest end."""
    first, last = start_range(shift)
    return first, last + length_range(shift)[1]


def is_flexible(shift: Shift) -> bool:
    """Whether its start, its length or a break has a range."""
    for choice in (shift.start, shift.length, *[pause.offset for pause in shift.breaks]):
        if isinstance(choice, tuple) and choice[0] < choice[1]:
            return True
    return False


def working_periods(shift: Shift) -> list[int]:
    """Of a shift without ranges."""
    start, length = start_range(shift)[0], length_range(shift)[0]
    periods, free = list[int](), 0
    for offset, pause in sorted([(offset_range(own)[0], own.length) for own in shift.breaks]):
        periods += range(start + free, start + min(offset, length))
        free = max(free, offset + pause)
    return [*periods, *range(start + free, start + length)]


def breaks_in_order(shift: Shift | ShiftType) -> list[Break]:
    """By their earliest offsets."""
    return sorted(shift.breaks, key=offset_range)


def length_by_size(task: Task) -> dict[int, int]:
    """The task's length for each size of team."""
    return task.length if isinstance(task.length, dict) else {1: task.length}


def skills_of(instance: InstanceFields, employee: Employee) -> Sequence[str]:
    """Someone without a list of skills has all."""
    return [activity.name for activity in instance.activities] if employee.skills is None else employee.skills


def clock_of(instance: InstanceFields) -> Clock:
    """The instance's clock, whether or not it has a `start`."""
    return Clock.of(instance.start, instance.period_minutes, instance.timezone)


def calendar_of(instance: InstanceFields) -> Calendar:
    """The day of each of the plan's periods, and its place in that day."""
    return calendar(clock_of(instance), instance.periods)


def elapsed(instance: InstanceFields, kind: ShiftType, start: int, length: int) -> int:
    """The periods that a shift of this type and this length lasts from that start."""
    if not kind.by_clock:
        return length
    days, times = calendar_of(instance)
    day_length, last = 24 * 60 // instance.period_minutes, instance.periods - 1

    def on_clock(period: int) -> int:
        return days[min(period, last)] * day_length + times[min(period, last)] + max(period - last, 0)

    near = range(max(1, length - day_length // 12), length + day_length // 12 + 1)  # clocks change by 2 hours at most
    return next((own for own in near if on_clock(start + own) - on_clock(start) >= length), length)


def types_of(instance: InstanceFields, contract: Contract) -> list[ShiftType]:
    """The shift types that the contract allows."""
    return [own for own in instance.shift_types if contract.shift_types is None or own.name in contract.shift_types]


def max_demand_of(activity: Activity) -> tuple[float, ...]:
    """For each period, the most cover that is not too much."""
    return activity.demand if activity.max_demand is None else activity.max_demand


def hard_time_off(employee: Employee) -> list[range]:
    """The periods of each time off that is not just a wish."""
    return [range(off.start, off.start + off.length) for off in employee.time_off if off.cost is None]


def meets_time_off(employee: Employee, start: int, end: int) -> bool:
    """Whether time off ends where this stretch starts, or begins where it ends."""
    return any(off.stop == start or off.start == end for off in hard_time_off(employee))


def may_fall_short(instance: InstanceFields, employee: Employee, days: tuple[int, int], frozen_before: int) -> bool:
    """Whether a re-plan may leave these days below their minimum: some are past, or time off takes part of them."""
    day = calendar_of(instance).day
    start, end = bisect_left(day, days[0]), bisect_left(day, days[1] + 1)
    return start < frozen_before or any(off.start < end and start < off.stop for off in hard_time_off(employee))


def plan_of(instance: InstanceFields) -> Plan:
    """In an instance without a start, day 0 is a Monday."""
    days = calendar_of(instance).days
    days = days if instance.last_day is None else min(days, instance.last_day + 1)
    clock = clock_of(instance)
    return Plan(days, clock.time(0).weekday(), instance.periods, clock.midnight)


def counted_by_type(instance: InstanceFields) -> dict[str | None, int]:
    """The periods that a shift counts for, of the types that say so."""
    return {kind.name: kind.counted for kind in instance.shift_types if kind.counted is not None}


def rules_by_employee(instance: InstanceFields) -> dict[str, list[Rule]]:
    """The rules that hold for each person, in the instance's order."""
    found: dict[str, list[Rule]] = {employee.name: [] for employee in instance.employees}
    for rule in instance.rules:
        for name in found if rule.employees is None else dict.fromkeys(rule.named):
            found.get(name, []).append(rule)  # an instance may be cut down to some of its people
    return found


def has_say(employee: Employee, rules: Sequence[Rule]) -> bool:
    """Whether the solver's choices bear on these rules of theirs: by a contract, or a given shift's times or post."""
    is_movable = any(is_flexible(shift) or shift.grammar for shift in employee.shifts)
    if employee.contract is not None or (is_movable and any(rule.reads_times for rule in rules)):
        return True
    return any(shift.type for shift in employee.shifts) and any(own.post for rule in rules for own in rule.matches)


def first_open_day(instance: InstanceFields, frozen_before: int, begun: Sequence[int]) -> int:
    """The first day of a re-plan on which a person still has a choice. `begun` are the days of their begun shifts."""
    calendar = calendar_of(instance)
    of_freeze = calendar.day[frozen_before] if frozen_before < instance.periods else calendar.days
    return max([of_freeze, *(day + 1 for day in begun)])
