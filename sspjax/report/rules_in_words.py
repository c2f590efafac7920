"""An instance's rules as sentences, with whom each covers and how much it matters."""

from typing import NamedTuple

from sspjax._errors import Problem
from sspjax.checking.verdict import amount
from sspjax.model.instance import Instance
from sspjax.model.origins import source_of
from sspjax.plan.source import Source, Told
from sspjax.plan.windows import Per
from sspjax.rules.rule import PersonalRule, Rule
from sspjax.rules.team import LimitRule, TeamRule

_HARD = "a must"
_CONTRACTS = {
    "fte": "{} of full time",
    "min_hours": "at least {} h a week",
    "target_hours": "about {} h a week",
    "max_hours": "at most {} h a week",
    "max_shifts": "at most {} shifts a week",
    "min_rest_hours": "at least {} h of rest between shifts",
    "max_consecutive_days": "at most {} days in a row",
    "min_days_off": "days off come at least {} in a row, which asks for none",
    "days_off": "at least {} days off a week",
}


class RuleInWords(NamedTuple):
    """Rules of one name and weight, such as everyone's fair shares, count as one."""

    name: str
    sentence: str
    people: list[str]
    is_hard: bool
    weight: str
    meaning: str = ""  # what a planner might take otherwise
    source: str = ""  # its place in their tables

    def line(self, everyone: int) -> str:
        whom = "everyone" if len(self.people) == everyone else ", ".join(self.people) or "nobody"
        line = f"{self.sentence[:1].upper()}{self.sentence[1:]}: for {whom}; {self.weight}"
        return line + f" ({self.source})" * bool(self.source) + f". {self.meaning}" * bool(self.meaning)


def rules_in_words(instance: Instance) -> list[RuleInWords]:
    """A plan's rules are in its planner's words. Any other is spelt out beside its name."""
    if source := source_of(instance):
        return [_of_a_plan(own, source) for own in source.told]
    found: dict[tuple[str, str], tuple[Rule, set[str]]] = {}
    everyone = [own.name for own in instance.employees]
    for rule in instance.rules:
        sentence = f"{rule.name} ({rule.in_words()})" if rule.name else rule.label
        _, people = found.setdefault((sentence, _weight(rule)), (rule, set()))
        people.update(everyone if rule.employees is None else rule.employees)
    return [
        RuleInWords(
            rule.label, sentence, [name for name in everyone if name in people], weight.startswith(_HARD), weight
        )
        for (sentence, weight), (rule, people) in found.items()
    ]


def _of_a_plan(told: Told, source: Source) -> RuleInWords:
    weight = _weight(told.example) if told.example else _HARD * (told.priority == "must")
    if isinstance(told.priority, str) and not weight.startswith(_HARD):
        weight = f"priority {told.priority}" + f": {weight}" * bool(weight)
    place = Problem("", **source.scope.at(told.rows[0]).place(None)).source if len(told.rows) == 1 else ""
    meaning = "".join(f"{line}. " for line in told.meaning).strip()
    return RuleInWords(
        told.label, told.label, list(told.people), weight.startswith(_HARD), weight or "no cost", meaning, place
    )


def contracts_in_words(instance: Instance) -> list[str]:
    """A plan's limits from `staff`, with those who have each."""
    if not (source := source_of(instance)):
        return []
    people: dict[str, list[str]] = {}
    for person in source.plan.staff:
        limits = (
            sentence.format(f"{own:g}")
            for field, sentence in _CONTRACTS.items()
            if (own := getattr(person, field)) is not None
        )
        dates = (f"{word} {own}" for word, own in (("from", person.start_date), ("until", person.leaving_date)) if own)
        if said := "; ".join([*limits, *dates]):
            people.setdefault(said, []).append(person.employee)
    weeks = Per(unit="week").meaning(source.scope.time) if any("a week" in said for said in people) else []
    plan, pay = source.plan, []
    pay += [f"Full time is {plan.full_time_hours:g} h a week, as a target"] if plan.full_time_hours else []
    for days, rate in (("Sundays", plan.sunday_rate), ("holidays", plan.holiday_rate)):
        pay += (
            [f"Shifts that start on {days} are paid at {rate:g} times the wage, or at their own rate if higher"]
            if rate
            else []
        )
    if plan.overtime_after is not None and plan.overtime_rate:
        pay.append(
            f"Each hour above {plan.overtime_after:g} in a week earns {plan.overtime_rate - 1:g} of the wage on top"
        )
    return [*(f"{', '.join(names)}: {said}" for said, names in people.items()), *weeks, *pay]


def _weight(rule: Rule) -> str:
    if isinstance(rule, PersonalRule) and rule.cost is None and not getattr(rule, "is_fair_share", False):
        return _HARD
    if isinstance(rule, TeamRule) and rule.must:
        return f"{_HARD}; where it cannot be kept, {_cost_in_words(rule)}"
    return _cost_in_words(rule)


def _cost_in_words(rule: Rule) -> str:
    fields = dict(rule)
    unit = {"presence": "person and period", "supervision": "period", "budget": "unit of money", "steady": "period"}
    per = unit.get(
        rule.rule, "period" if fields.get("of") == "periods" else "person" if isinstance(rule, LimitRule) else "miss"
    )
    if isinstance(rule, LimitRule):
        sides = (("too few", rule.under_cost), ("too many", rule.over_cost))
        costs = [
            f"{amount(min(cost) if isinstance(cost, tuple) else cost)} for each {per} {side}"
            for side, cost in sides
            if cost
        ]
        return f"it costs {', and '.join(costs) or 'nothing'}"
    if getattr(rule, "is_fair_share", False):
        return f"it costs {amount(fields['target_cost'])} times the square of the difference"
    return f"it costs {amount(fields['cost'])} for each {per}"
