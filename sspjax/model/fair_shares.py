"""Fair shares carry from plan to plan: whoever had more than theirs begins the next with that much `already`."""

from collections import defaultdict

from sspjax.model.derived import clock_of, plan_of, reach, working_periods
from sspjax.model.diaries import WorkedShift, member_of
from sspjax.model.instance import Instance
from sspjax.model.shifts_worked import shifts_in
from sspjax.model.solution import Solution, Surplus
from sspjax.rules.kinds.count import CountRule
from sspjax.rules.rule import Rule


def _fair(rule: Rule) -> CountRule | None:
    return rule if isinstance(rule, CountRule) and rule.is_fair_share else None


def surpluses(instance: Instance, solution: Solution) -> tuple[Surplus, ...]:
    """For each fair share and person: the count, with `already`, less the target."""
    if not (rules := list(filter(None, map(_fair, instance.rules)))):
        return ()
    clock, shifts, diaries = clock_of(instance), shifts_in(instance, solution), {}
    for employee in instance.employees:
        own = [
            WorkedShift(clock.day_number(reach(shift)[0]), *reach(shift), working_periods(shift), shift.type)
            for shift in shifts[employee.name]
        ]
        diaries[employee.name] = member_of(instance, employee, own).diary
    return tuple(
        Surplus(rule=rule.label, employee=name, amount=rule.total(diary) + rule.already - rule.target)
        for rule in rules
        for name, diary in diaries.items()
        if rule.employees is None or name in rule.employees
    )


def with_shares_carried(instance: Instance, earlier: Solution) -> Instance:
    """`instance` has its history already. Only differences between people matter, so the least surplus counts as 0.

    A roster that does not list its surpluses is counted from that history, against this plan's targets.
    """
    listed = {(own.rule, own.employee): own.amount for own in earlier.surpluses or ()}
    found: dict[str, dict[tuple[int, str], float]] = defaultdict(dict)
    present = {run.employee for run in earlier.assignments}
    shares = {number: fair for number, own in enumerate(instance.rules) if (fair := _fair(own))}
    for number, share in shares.items():
        for employee in instance.employees:
            if share.employees is not None and employee.name not in share.employees:
                continue
            if (key := (share.label, employee.name)) in listed:
                found[share.label][number, employee.name] = listed[key]
            elif employee.name in present:
                diary = member_of(instance, employee, ()).diary
                target = share.target * -diary.days.start / plan_of(instance).days
                found[share.label][number, employee.name] = share.total(diary, range(diary.days.start, 0)) - target
    rules = []
    for number, rule in enumerate(instance.rules):
        if not (fair := _fair(rule)) or not (own := found[rule.label]):
            rules.append(rule)
            continue
        lowest, usual = min(own.values()), sum(own.values()) / len(own)  # a newcomer begins in the middle
        by_amount = defaultdict[int, list[str]](list)
        for name in [person.name for person in instance.employees] if fair.employees is None else fair.employees:
            by_amount[fair.already + int(own.get((number, name), usual) - lowest + 0.5)].append(name)
        rules += [
            fair.model_copy(update={"name": fair.label, "employees": tuple(names), "already": amount})
            for amount, names in by_amount.items()
        ]
    return instance.model_copy(update={"rules": tuple(rules)})
