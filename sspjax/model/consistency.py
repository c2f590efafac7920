"""The rules that tie an instance's fields to one another."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from sspjax import _limits
from sspjax._errors import InputError, Problem, refuse, suggestion
from sspjax.model.clock import Clock
from sspjax.model.contract_consistency import (
    break_problems,
    contract_problems,
    given_shift_problems,
    time_off_problems,
    type_problems,
)
from sspjax.model.derived import (
    clock_of,
    is_flexible,
    length_by_size,
    length_range,
    offset_range,
    plan_of,
    reach,
)
from sspjax.model.parts import Employee, InstanceFields, Shift
from sspjax.model.posts import post_problems
from sspjax.rules.team import TeamRule


def check_consistency(instance: InstanceFields) -> None:
    """Raises, with all of them, if the instance's parts do not fit one another."""
    letters = len(instance.activities) + sum(len(length_by_size(task)) for task in instance.tasks)
    _limits.require(instance.periods * letters, _limits.DEMAND_CELLS, "periods × (activities + tasks)")
    _limits.require(instance.periods * len(instance.employees), _limits.ROSTER_CELLS, "periods × employees")
    on_shift = (
        (end - start) * len(e.skills or instance.activities)
        for e in instance.employees
        for start, end in ([(0, instance.periods)] if e.contract else map(reach, e.shifts))
        if end <= instance.periods
    )
    _limits.require(sum(on_shift), _limits.SKILL_CELLS, "periods on shift × skills")
    if instance.timezone and instance.start is None:
        raise InputError("timezone: needs a `start`")
    try:
        clock = clock_of(instance)
    except InputError as error:
        raise InputError(f"start or timezone: {error}") from None
    problems = [*_activities(instance), *_tasks(instance), *_grammars(instance), *post_problems(instance)]
    activities = [own.name for own in instance.activities]
    problems += _repeated("employees", (employee.name for employee in instance.employees))
    problems += _repeated("shift_types", (kind.name for kind in instance.shift_types))
    for kind in instance.shift_types:
        problems += [f"shift type {kind.name!r}: {problem}" for problem in type_problems(instance, kind)]
        problems += _unknown(f"shift type {kind.name!r}", "post", kind.posts, activities)
    for employee in instance.employees:
        problems += [
            Problem(f"employee {employee.name!r}: {problem}", employee=employee.name)
            for problem in _employee(instance, employee, clock)
        ]
    refuse(problems + list(_rules(instance)))
    refuse(list(given_shift_problems(instance)))


def _repeated(place: str, names: Iterable[str]) -> list[str]:
    return [f"{place}: the name {name!r} appears {count} times" for name, count in Counter(names).items() if count > 1]


def _unknown(place: str, kind: str, names: Iterable[str], known: Collection[str]) -> list[str]:
    return [f"{place}: unknown {kind} {name!r}{suggestion(name, known)}" for name in names if name not in known]


def _activities(instance: InstanceFields) -> Iterator[str]:
    yield from _repeated("activities", (activity.name for activity in instance.activities))
    for activity in instance.activities:
        place = f"activity {activity.name!r}"
        if activity.max_run and activity.max_run < activity.min_run:
            yield f"{place}: max_run {activity.max_run} is below min_run {activity.min_run}"
        for field in ("demand", "max_demand", "under_cost", "over_cost", "under_squared_cost", "over_squared_cost"):
            row = getattr(activity, field)
            if isinstance(row, tuple) and len(row) != instance.periods:
                yield f"{place}: {field} has {len(row)} numbers, but there are {instance.periods} periods"
        for field in ("volume", "handle_seconds"):
            if isinstance(row := getattr(activity.queue, field, None), tuple) and len(row) != instance.periods:
                yield f"{place}: queue.{field} has {len(row)} numbers, but there are {instance.periods} periods"
        if below := [
            t for t, (least, most) in enumerate(zip(activity.demand, activity.max_demand or ())) if most < least
        ]:
            yield f"{place}: max_demand is below demand in period {below[0]}"


def _employee(instance: InstanceFields, employee: Employee, clock: Clock) -> Iterator[str]:
    activities = {activity.name for activity in instance.activities}
    yield from _unknown("skills", "activity", employee.skills or (), activities)
    yield from _unknown("activity_costs", "activity", employee.activity_costs, activities)
    yield from _unknown("pins", "activity", (pin.activity for pin in employee.pins), activities)
    for index, shift in enumerate(employee.shifts):
        if reach(shift)[1] > instance.periods:
            yield f"shifts[{index}] reaches period {reach(shift)[1]}, but there are only {instance.periods} periods"
            return
        if instance.last_day is not None and clock.day_number(reach(shift)[0]) > instance.last_day:
            yield f"the shift at {clock.label(reach(shift)[0])} starts after the last day"
        yield from (f"shift at {clock.label(reach(shift)[0])}: {problem}" for problem in _shift(instance, shift))
    for first, second in pairwise(sorted(employee.shifts, key=lambda shift: reach(shift))):
        if reach(first)[1] < reach(second)[0]:
            continue
        both = f"the shifts {clock.stretch(*reach(first))} and {clock.stretch(*reach(second))}"
        if is_flexible(first) or is_flexible(second):
            yield f"the ranges let {both} overlap or touch"
        elif reach(first)[1] > reach(second)[0]:
            yield f"{both} overlap"
    yield from _pins(instance, employee, clock)
    yield from time_off_problems(employee, clock, instance.periods)
    types = [kind.name for kind in instance.shift_types]
    yield from _unknown("shifts", "shift type", (shift.type for shift in employee.shifts if shift.type), types)
    if employee.contract:
        yield from _unknown("contract.shift_types", "shift type", employee.contract.shift_types or (), types)
        yield from contract_problems(instance, employee, employee.contract, clock)


def _shift(instance: InstanceFields, shift: Shift) -> Iterator[str]:
    if length_range(shift)[0] < 1:
        yield "length must be at least 1"
    if (span := reach(shift)[1] - reach(shift)[0]) > _limits.SHIFT_PERIODS:
        yield f"it spans {span} periods, above the limit of {_limits.SHIFT_PERIODS}"
    if shift.grammar is not None:
        yield from _unknown("grammar", "grammar", [shift.grammar], instance.grammars)
        if shift.breaks or is_flexible(shift):
            yield "a grammar shift takes no breaks or ranges; write them as `rest` in the grammar"
    yield from break_problems(shift, length_range(shift)[1])


def _pins(instance: InstanceFields, employee: Employee, clock: Clock) -> Iterator[str]:
    if not employee.pins:
        return
    on_shift = bytearray(instance.periods)
    for shift in employee.shifts:
        begin, end = reach(shift)
        on_shift[begin:end] = b"\1" * (end - begin)
        for pause in () if is_flexible(shift) else shift.breaks:
            at = begin + offset_range(pause)[0]
            on_shift[at : min(at + pause.length, end)] = bytes(max(0, min(pause.length, end - at)))
    for index, pin in enumerate(employee.pins):
        if pin.start + pin.length > instance.periods:
            yield f"pins[{index}] reaches period {pin.start + pin.length}, past the last one"
            return
        place = f"the pin of {pin.activity!r}, {clock.stretch(pin.start, pin.start + pin.length)},"
        if employee.skills is not None and pin.activity not in employee.skills:
            yield f"{place} needs a skill that the employee does not have"
        if not employee.contract and not all(on_shift[pin.start : pin.start + pin.length]):
            yield f"{place} covers a break or time off shift"
    latest = None  # of the pins so far, the one that ends last
    for pin in sorted(employee.pins, key=lambda pin: pin.start):
        if latest and latest.start + latest.length > pin.start and latest.activity != pin.activity:
            yield f"the pins of {latest.activity!r} and {pin.activity!r} overlap at {clock.label(pin.start)}"
        if not latest or pin.start + pin.length > latest.start + latest.length:
            latest = pin


def _tasks(instance: InstanceFields) -> Iterator[str]:
    yield from _repeated("tasks", (task.name for task in instance.tasks))
    after = {task.name: task.after for task in instance.tasks}
    employees = {employee.name for employee in instance.employees}
    for task in instance.tasks:
        place = f"task {task.name!r}"
        yield from _unknown(place, "predecessor", task.after, after)
        yield from _unknown(place, "employee", task.employees or (), employees)
        width, shortest = task.window[1] - task.window[0], min(length_by_size(task).values())
        if width < shortest:
            yield f"{place}: its window {list(task.window)} has {width} periods, shorter than the task's {shortest}"
    try:
        TopologicalSorter(after).prepare()
    except CycleError as error:
        yield "tasks: the precedences form a cycle: " + " -> ".join(error.args[1])


def _rules(instance: InstanceFields) -> Iterator[str]:
    if not instance.rules:
        return
    plan, types = plan_of(instance), {kind.name for kind in instance.shift_types}
    employees = {employee.name for employee in instance.employees}
    posts = {post for kind in instance.shift_types for post in kind.posts}
    if plan.days > _limits.CONTRACT_DAYS:
        yield f"rules: the plan has {plan.days} days, above the limit of {_limits.CONTRACT_DAYS} with rules"
        return
    teams = sum(isinstance(rule, TeamRule) for rule in instance.rules)
    _limits.require(teams, _limits.TEAM_RULES, "rules on teams")
    _limits.require(teams * instance.periods, _limits.DEMAND_CELLS, "periods × rules on teams")
    for index, rule in enumerate(instance.rules):
        place = f"rules[{index}]" + f" ({rule.name})" * bool(rule.name)
        yield from _unknown(place, "employee", rule.named, employees)
        yield from _unknown(place, "shift type", (name for own in rule.matches for name in own.types or ()), types)
        yield from _unknown(place, "post", (own.post for own in rule.matches if own.post), posts)
        yield from (f"{place}: {problem}" for problem in rule.problems(plan))


def _grammars(instance: InstanceFields) -> Iterator[str]:
    for name, text in instance.grammars.items():
        from sspjax.model.grammar import parse_grammar  # lark is slow to import

        try:
            parse_grammar(text, tuple(activity.name for activity in instance.activities))
        except InputError as error:
            yield from (f"grammar {name!r}, {line}" for line in str(error).splitlines())
