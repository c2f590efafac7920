"""The ordinary changes that a planner makes to a plan, drawn at random."""

from collections.abc import Callable
from datetime import timedelta
from random import Random

from sspjax import Plan

_BY_PERSON = ("time_off", "requests", "history", "balances", "workloads", "preferences", "shifts", "pins")
_DATED = ("time_off", "requests", "history", "workloads", "holidays")


def one_person_less(plan: Plan, random: Random) -> Plan:
    named = " ".join(f"{row.who} {row.value}" for row in plan.rules)
    name = random.choice([row.employee for row in plan.staff if row.employee not in named])
    tables = ("staff", *_BY_PERSON)
    return plan.changed(**{table: [row for row in getattr(plan, table) if row.employee != name] for table in tables})


def one_person_more(plan: Plan, random: Random) -> Plan:
    newcomer = random.choice(plan.staff).model_copy(update={"employee": "Newcomer", "id": "newcomer"})
    return plan.changed(staff=[*plan.staff, newcomer])


def leave(plan: Plan, random: Random) -> Plan:
    first = plan.start_date + timedelta(random.randrange((plan.end_date - plan.start_date).days))
    last = first + timedelta(random.randrange(7))
    row = {"employee": random.choice(plan.staff).employee, "date": first, "end_date": last}
    return plan.changed(time_off=[*plan.time_off, row])


def another_value(plan: Plan, random: Random) -> Plan:
    """One more or less; for a large value, a tenth."""
    rule = random.choice([row for row in plan.rules if isinstance(row.value, float) and row.value > 1])
    return _with_rule(plan, rule, value=rule.value + random.choice((-1, 1)) * max(1, rule.value // 10))


def another_priority(plan: Plan, random: Random) -> Plan:
    rule = random.choice([row for row in plan.rules if row.priority in ("high", "normal", "low")])
    others = [priority for priority in ("must", "high", "normal", "low", "off") if priority != rule.priority]
    return _with_rule(plan, rule, priority=random.choice(others))


def _with_rule(plan: Plan, rule: object, **changes: object) -> Plan:
    return plan.changed(rules=[row.model_copy(update=changes) if row is rule else row for row in plan.rules])


def a_later_period(plan: Plan, random: Random) -> Plan:
    """Of the same length, with leave of its own."""
    later = random.randint(1, 6) * (plan.end_date - plan.start_date + timedelta(1))
    moved = plan.changed(
        start_date=plan.start_date + later, end_date=plan.end_date + later, **dict.fromkeys(_DATED, ())
    )
    return leave(leave(moved, random), random)


EDITS: dict[str, Callable[[Plan, Random], Plan]] = {
    "One person less": one_person_less,
    "One more": one_person_more,
    "Leave": leave,
    "A rule's value": another_value,
    "A rule's priority": another_priority,
    "A later period": a_later_period,
}
