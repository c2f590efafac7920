"""The rules that tie shift types, contracts and time off to the rest of an instance."""

from collections.abc import Iterator
from itertools import combinations, groupby, pairwise

from sspjax import _limits
from sspjax.model.clock import Clock
from sspjax.model.derived import (
    breaks_in_order,
    calendar_of,
    clock_of,
    has_say,
    is_flexible,
    length_range,
    offset_range,
    reach,
    rules_by_employee,
    start_range,
)
from sspjax.model.parts import Contract, Employee, History, InstanceFields, Shift, ShiftType
from sspjax.model.posts import has_posts


def break_problems(shift: Shift | ShiftType, longest: int) -> Iterator[str]:
    free = 1  # the first offset at which the next break may begin
    for pause in breaks_in_order(shift):
        offset = max(free, offset_range(pause)[0])
        if offset_range(pause)[0] < 1 or offset + pause.length >= longest:
            yield f"the break at offset {pause.offset} does not lie strictly inside the shift"
            return
        if offset > offset_range(pause)[1]:
            yield f"the break at offset {pause.offset} overlaps the one before it"
            return
        free = offset + pause.length
    for first, second in combinations(breaks_in_order(shift), 2):
        alike = first.length == second.length and offset_range(first)[1] <= offset_range(second)[1]
        if not alike and offset_range(second)[0] + second.length <= offset_range(first)[1]:
            yield f"the breaks at offsets {first.offset} and {second.offset} could swap; narrow a range to order them"


def type_problems(instance: InstanceFields, kind: ShiftType) -> Iterator[str]:
    (shortest, longest), latest = length_range(kind), start_range(kind)[1]
    if shortest < 1:
        yield "length must be at least 1"
    if longest > _limits.SHIFT_PERIODS:
        yield f"it lasts up to {longest} periods, above the limit of {_limits.SHIFT_PERIODS}"
    if latest * instance.period_minutes >= 24 * 60:
        yield f"its start {latest} is not within a day; it counts periods from midnight"
    worked, stretches = (
        [own - sum(pause.length for pause in kind.breaks) for own in (shortest, longest)],
        len(kind.breaks) + 1,
    )
    if worked[1] < stretches * kind.min_stretch or worked[0] > stretches * (kind.max_stretch or worked[0]):
        yield f"its work cannot be cut into {stretches} stretches between min_stretch and max_stretch"
    yield from break_problems(kind, longest - (longest - shortest) % kind.step)


def contract_problems(instance: InstanceFields, employee: Employee, contract: Contract, clock: Clock) -> Iterator[str]:
    calendar = calendar_of(instance)
    if calendar.days > _limits.CONTRACT_DAYS:
        yield f"contract: the plan has {calendar.days} days, above the limit of {_limits.CONTRACT_DAYS} with contracts"
    for index, load in enumerate(contract.workload):
        place = f"contract.workload[{index}]"
        if load.days[0] >= calendar.days:
            yield f"{place}: it begins on day {load.days[0]}, but the last day is {calendar.days - 1}"
        if load.max is not None and load.max < load.min:
            yield f"{place}: max {load.max} is below min {load.min}"
        if load.target_cost and load.target is None:
            yield f"{place}: target_cost needs a target"
    for first, second in pairwise(sorted(load.days for load in contract.workload)):
        if first[1] >= second[0]:
            yield f"contract.workload: the days {list(first)} and {list(second)} overlap"
    if contract.before:
        yield from (f"contract.before: {problem}" for problem in _history_problems(contract.before, clock))


def _history_problems(before: History, clock: Clock) -> Iterator[str]:
    days = sorted(clock.day_number(shift.start) for shift in before.shifts)
    if days and days[-1] >= 0:
        yield "a shift starts on the plan's first day; list it among the person's own `shifts`"
    if days and days[0] < (-_limits.CONTRACT_DAYS if before.since is None else before.since):
        yield f"a shift starts on day {days[0]}, which is before `since`, or over a year ago"
    for day in (earlier for earlier, later in pairwise(days) if earlier == later):
        yield f"two shifts start on day {day}; make them one"


def given_shift_problems(instance: InstanceFields) -> Iterator[str]:
    """A person whose days the solver chains has only so many shifts a day, and no grammar."""
    rules, clock = rules_by_employee(instance), clock_of(instance)
    for employee in (own for own in instance.employees if own.shifts and has_say(own, rules[own.name])):
        place = f"employee {employee.name!r}"
        cause = "a contract"
        if not employee.contract:
            deciding = (rule for rule in rules[employee.name] if rule.reads_times or any(m.post for m in rule.matches))
            cause = f"the rule {next(deciding).label!r}"
        for name in dict.fromkeys(shift.grammar for shift in employee.shifts if shift.grammar):
            yield f"{place}: {cause} cannot be combined with a shift under the grammar {name!r}"
        most = employee.contract.shifts_per_day if employee.contract else 1 + has_posts(instance)
        in_order = sorted(employee.shifts, key=reach)
        for day, own in groupby(in_order, lambda shift: clock.day(reach(shift)[0])):
            if len(shifts := list(own)) > (1 if any(map(is_flexible, shifts)) else most):
                allowed = "one shift a day" if most == 1 else "two shifts a day, without ranges"
                found = f"{'two' if len(shifts) == 2 else 'more'} start on {day}"
                yield f"{place}: {cause} allows {allowed}, but {found}; make them one, with a break"


def time_off_problems(employee: Employee, clock: Clock, periods: int) -> Iterator[str]:
    for off in (off for off in employee.time_off if off.cost is None and off.start < periods):
        end = min(off.start + off.length, periods)
        for shift in employee.shifts:
            if reach(shift)[0] < end and off.start < reach(shift)[1]:
                yield f"the shift {clock.stretch(*reach(shift))} overlaps the time off {clock.stretch(off.start, end)}"
        for pin in employee.pins:
            if pin.start < end and off.start < pin.start + pin.length:
                yield f"the pin of {pin.activity!r} at {clock.label(pin.start)} overlaps time off"
