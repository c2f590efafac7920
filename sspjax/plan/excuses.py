"""A given shift or a past that breaks a hard rule is excused in that one place. The rule holds everywhere else."""

from collections.abc import Callable, Iterator

from sspjax.checking.contracts import contract_violations
from sspjax.model.derived import clock_of, is_flexible, rules_by_employee
from sspjax.model.diaries import member_of, settled_shifts
from sspjax.model.instance import Instance
from sspjax.model.parts import Employee
from sspjax.rules.kinds.count import CountRule
from sspjax.rules.rule import PersonalRule, Rule

EXCUSED = "that is excused there, and nowhere else"
_FIELDS = ("min_rest", "max_consecutive_days", "min_days_off")

#: Is told of each excuse: the person, the rule's label, the day, and the words.
Tell = Callable[[str, str, int, str], None]
#: Whether a miss on these days of this person is one that the solver could not mend.
IsForced = Callable[[str, range], bool]


def with_excuses(instance: Instance, names: set[str], is_forced: IsForced, tell: Tell) -> Instance:
    """For these people: each forced miss of their history and their given shifts. Counts have limits of their own."""
    people, excused = [], dict[int, dict[str, tuple[int, ...]]]()
    rules_of = rules_by_employee(instance) if names else {}
    for employee in instance.employees:
        if employee.name in names:
            employee = _with_contract_excused(instance, employee, is_forced, tell)
            for rule, days in _days_to_excuse(instance, employee, rules_of[employee.name], is_forced, tell):
                excused.setdefault(id(rule), {})[employee.name] = days
        people.append(employee)
    rules: list[Rule] = []
    for rule in instance.rules:
        own = excused.get(id(rule), {})
        everyone = [person.name for person in people] if own and rule.employees is None else rule.employees or ()
        others = tuple(name for name in everyone if name not in own)
        rules += [rule.model_copy(update={"employees": others})] * bool(others) if own else [rule]
        rules += [rule.model_copy(update={"employees": (name,), "excused": days}) for name, days in own.items()]
    return instance.model_copy(update={"employees": tuple(people), "rules": tuple(rules)})


def _with_contract_excused(instance: Instance, employee: Employee, is_forced: IsForced, tell: Tell) -> Employee:
    if not (contract := employee.contract):
        return employee
    shifts, excused = settled_shifts(instance, employee), list(contract.excused)
    can_move = any(map(is_flexible, employee.shifts))
    for _, (day,), field, words in (
        own for own in contract_violations(instance, employee, contract, shifts, None) if own[2] in _FIELDS
    ):
        is_in_doubt = field == "min_days_off" or (field == "min_rest" and can_move)  # other choices may mend it
        if not is_in_doubt or is_forced(employee.name, range(day - 1, day + 1)):
            excused.append((field, day))  # type: ignore[arg-type]
            tell(employee.name, field, day, f"{employee.name}, {words}; {EXCUSED}")
    return employee.model_copy(update={"contract": contract.model_copy(update={"excused": tuple(excused)})})


def _days_to_excuse(
    instance: Instance, employee: Employee, rules: list[Rule], is_forced: IsForced, tell: Tell
) -> Iterator[tuple[Rule, tuple[int, ...]]]:
    diary, clock = member_of(instance, employee, settled_shifts(instance, employee)).diary, clock_of(instance)
    for rule in rules:
        if not isinstance(rule, PersonalRule) or isinstance(rule, CountRule) or rule.cost is not None:
            continue
        days, told = rule.excused, set[int]()
        while misses := [
            own
            for own in rule.model_copy(update={"excused": days}).misses(diary)
            if any(day < 0 or day in diary.shifts for day in range(own.first, own.last + 1))
            and is_forced(employee.name, range(own.first, own.last + 1))
            and own.last not in days
        ]:
            for miss in (own for own in misses if own.first not in told):
                words = f"{employee.name}, {clock.days_name(miss.first, miss.last)}: the given shifts or the past break"
                tell(employee.name, rule.label, miss.last, f"{words} {rule.label!r}; {EXCUSED}")
            told |= {own.first for own in misses}
            days = tuple(sorted({*days, *(own.last for own in misses)}))
        if days != rule.excused:
            yield rule, days
