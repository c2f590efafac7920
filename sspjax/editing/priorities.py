"""Switch rules off, or change how much they matter."""

from collections.abc import Mapping

from sspjax._errors import InputError, suggestion
from sspjax.model.instance import Instance
from sspjax.model.origins import source_of
from sspjax.plan.document import Plan
from sspjax.plan.notes import Notes
from sspjax.plan.prices import PRIORITIES, Prices
from sspjax.plan.source import Source
from sspjax.problem.finishing import instance_of


def with_priorities(instance: Instance, priorities: Mapping[str, str]) -> Instance:
    """The instance with other priorities for the rules of these names: `must`, `high`, `normal`, `low` or `off`.

    They cost what they would in a `rules` table. A rule without a name goes by its words, as `inspect` lists them.
    """
    source = source_of(instance)
    labels = {own.label for own in (source.told if source else instance.rules)}
    for name, priority in priorities.items():
        if name not in labels:
            raise InputError(f"unknown rule {name!r:.80}{suggestion(name, labels)}")
        if priority not in (*PRIORITIES, "off"):
            raise InputError(f"expected must, high, normal, low or off, got {priority!r:.40}")
    if not priorities:
        return instance
    if source:
        return instance_of(_plan_with(source, priorities), Notes())
    prices = Prices(instance)
    rules = (
        rule.model_copy(update=prices.fields(dict(rule), priorities[rule.label])) if rule.label in priorities else rule
        for rule in instance.rules
        if priorities.get(rule.label) != "off"
    )
    return instance.model_copy(update={"rules": tuple(rules)})


def _plan_with(source: Source, priorities: Mapping[str, str]) -> Plan:
    """The rows themselves are changed. Each keeps its label, which could otherwise pass to another row."""
    tables, changes = ("rules", "cover", "requests"), dict[str, dict[str, str]]()
    for told in source.told:
        editable = (
            {row.id for name in tables for row in getattr(source.plan, name)} if told.label in priorities else None
        )
        if editable is not None and (told.is_fixed or told.rows[0].id not in editable):
            raise InputError(f"{told.label!r} follows from other rows, and has no priority of its own")
        for row in told.rows if not told.is_fixed else ():
            changes[row.id] = {"priority": priorities[told.label]} if told.label in priorities else {}
            changes[row.id] |= {"name": told.label} if hasattr(row, "name") and told.label in source.renamed else {}
    return source.plan.changed(
        **{name: [row.model_copy(update=changes.get(row.id)) for row in getattr(source.plan, name)] for name in tables}
    )
