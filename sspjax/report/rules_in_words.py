"""An instance's rules as sentences, with whom each covers and how much it matters."""

from typing import NamedTuple

from sspjax.checking.verdict import amount
from sspjax.formats.notes import Notes
from sspjax.model.instance import Instance
from sspjax.rules.rule import PersonalRule, Rule
from sspjax.rules.team import LimitRule, TeamRule


class RuleInWords(NamedTuple):
    """Rules of one name and weight, such as everyone's fair shares, count as one."""

    name: str
    sentence: str
    people: list[str]
    is_hard: bool
    weight: str

    def line(self, everyone: int) -> str:
        whom = "everyone" if len(self.people) == everyone else ", ".join(self.people) or "nobody"
        return f"{self.sentence[:1].upper()}{self.sentence[1:]}: for {whom}; {self.weight}"


def rules_in_words(instance: Instance, notes: Notes) -> list[RuleInWords]:
    """A table's rule is named in its planner's words. Any other is spelt out beside its name."""
    found: dict[tuple[str, str], tuple[Rule, set[str]]] = {}
    everyone = [own.name for own in instance.employees]
    for rule in instance.rules:
        sentence = rule.label if notes.is_tables or not rule.name else f"{rule.name} ({rule.in_words()})"
        weight = _weight(rule, notes.priorities.get(rule.label, set()))
        _, people = found.setdefault((sentence, weight), (rule, set()))
        people.update(everyone if rule.employees is None else rule.employees)
    return [
        RuleInWords(
            rule.label, sentence, [name for name in everyone if name in people], weight.startswith(_HARD), weight
        )
        for (sentence, weight), (rule, people) in found.items()
    ]


_HARD = "a must"


def _weight(rule: Rule, priorities: set[str | float]) -> str:
    """`priorities` are those of the rows that go by the rule's name."""
    if isinstance(rule, PersonalRule) and rule.cost is None and not getattr(rule, "is_fair_share", False):
        return _HARD
    if isinstance(rule, TeamRule) and rule.must:
        return f"{_HARD}; where it cannot be kept, {_cost_in_words(rule)}"
    if len(priorities) == 1 and isinstance(priority := next(iter(priorities)), str):
        return f"priority {priority}: {_cost_in_words(rule)}"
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
            f"{amount(max(cost) if isinstance(cost, tuple) else cost)} for each {per} {side}"
            for side, cost in sides
            if cost
        ]
        return f"it costs {', and '.join(costs) or 'nothing'}"
    if getattr(rule, "is_fair_share", False):
        return f"it costs {amount(fields['target_cost'])} times the square of the difference"
    return f"it costs {amount(fields['cost'])} for each {per}"
