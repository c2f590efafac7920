"""Switch rules off, or change how much they matter."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from sspjax._errors import InputError, suggestion
from sspjax._exact import exact
from sspjax.formats.tables.workplace import PRIORITIES, Workplace
from sspjax.model.instance import Instance
from sspjax.rules.rule import PersonalRule, Rule
from sspjax.rules.team import LimitRule


def with_priorities(instance: Instance, priorities: Mapping[str, str]) -> Instance:
    """The instance with other priorities for the rules of these names: `must`, `high`, `normal`, `low` or `off`.

    They cost what they would in a `rules` table. A rule without a name goes by its words, as `inspect` lists them.
    """
    labels, place = {rule.label for rule in instance.rules}, Workplace(instance)
    for name, priority in priorities.items():
        if name not in labels:
            raise InputError(f"unknown rule {name!r:.80}{suggestion(name, labels)}")
        if priority not in (*PRIORITIES, "off"):
            raise InputError(f"expected must, high, normal, low or off, got {priority!r:.40}")
    rules = (
        rule.model_copy(update=_costs(rule, priorities[rule.label], place)) if rule.label in priorities else rule
        for rule in instance.rules
        if priorities.get(rule.label) != "off"
    )
    return instance.model_copy(update={"rules": tuple(rules)}) if priorities else instance


def _costs(rule: Rule, priority: str, place: Workplace) -> dict[str, Any]:
    fields, share = dict(rule), Fraction(1)
    if rule.rule in ("steady", "presence", "supervision", "budget") or fields.get("of") == "periods":
        share = Fraction(place.minutes, 60)
    if rule.rule == "budget":
        wages = sorted(own.wage for own in place.instance.employees if own.wage) or [1]
        share /= exact(wages[len(wages) // 2])
    if getattr(rule, "is_fair_share", False):
        return {"target_cost": place.cost_of(priority, Fraction(1, 2))}
    cost, is_must = place.cost_of(priority, share), priority == "must"
    if isinstance(rule, PersonalRule):
        return {"cost": None if is_must else cost}
    if isinstance(rule, LimitRule):
        return {"under_cost" if rule.under_cost else "over_cost": cost, "must": is_must}
    return {"cost": cost, "must": is_must}
