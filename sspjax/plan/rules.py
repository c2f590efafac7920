"""The table `rules`: each row's cells understood, and then its word's rules, priced and named."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from sspjax import _limits
from sspjax._errors import InputError
from sspjax._record import validated
from sspjax.model.derived import plan_of
from sspjax.plan import rows
from sspjax.plan.groups import Groups
from sspjax.plan.places import Skipped, Spot
from sspjax.plan.prices import Prices
from sspjax.plan.scope import Scope
from sspjax.plan.selection import Selector
from sspjax.plan.shift_types import Record
from sspjax.plan.source import Source
from sspjax.plan.windows import Per
from sspjax.plan.word import Said, Word, word_in
from sspjax.plan.workplace import Workplace
from sspjax.rules.registry import rule_kinds
from sspjax.rules.rule import Rule
from sspjax.spelling.cells import text_of


def rows_with_words(scope: Scope) -> list[tuple[rows.Rule, Spot, Word]]:
    """Those of `rules` that are not switched off, and those that the column `days_off` of `staff` stands for."""
    found = []
    for row in scope.plan.rules:
        with scope.at(row) as spot:
            word = spot.of("rule", word_in, row.rule)
            if row.priority == "off":
                spot.ignore(None, "it is switched off")
            else:
                found.append((row, spot, word))
    by_days_off: dict[int, list[rows.Person]] = {}
    for person in (own for own in scope.plan.staff if own.days_off):
        by_days_off.setdefault(person.days_off or 0, []).append(person)
    for days, people in by_days_off.items():
        who = "; ".join(own.employee for own in people)
        row = rows.Rule(id=people[0].id, rule="min days off", who=who, value=days)
        found.append((row, scope.at(people[0]), word_in(row.rule)))
    return found


def said_in(row: rows.Rule, spot: Spot, word: Word, groups: Groups, select: Selector) -> Said:
    """Each faulty cell is told, and the row is then skipped."""
    for column in (
        own for own in ("who", "shifts", "value", "per") if getattr(row, own) is not None and not word.takes(own)
    ):
        raise spot.fault(column, f"`{word.name}` takes no {column}; leave it blank")
    if word.is_change(row) and row.priority not in (None, "must"):
        raise spot.fault("priority", f"`{word.name}` is always a must" + " in this form" * bool(word.rules))
    readers = {
        "who": lambda: None if row.who is None else groups.people(row.who),
        "shifts": lambda: select(row.shifts),
        "value": lambda: _value(row.value, word, groups, select),
        "per": lambda: word.usual_per if row.per is None else Per.of(row.per),
    }
    cells: list[Any] = []
    for column, read in readers.items():
        with spot:
            cells.append(spot.of(column, read))
    if len(cells) < len(readers):
        raise Skipped
    return Said._make([row, spot, *cells, word.priority if row.priority is None else row.priority])


def _value(value: float | str | None, word: Word, groups: Groups, select: Selector) -> Any:
    if value is None:
        if word.value and word.needs_value:
            raise InputError("is empty")
        return None
    if word.value == "shifts":
        return tuple(map(select, re.split(r"(?i)[,;]? then ", text_of(value))))
    if word.value == "who":
        people = groups.people(text_of(value))
        return groups.everyone if people is None else people
    if word.value == "text":
        return text_of(value)
    if isinstance(value, str) or (word.value == "number" and (value % 1 or value > _limits.PERIODS)):
        raise InputError(f"expected a {'whole ' * (word.value == 'number')}number, got {text_of(value)!r:.40}")
    return int(value) if word.value == "number" else value


def priced(record: Record, label: str, priority: str | float, prices: Prices) -> Rule:
    """The instance's rule for these fields. A cost among them stands, unless the priority is a number."""
    costs = {} if "cost" in record and isinstance(priority, str) else prices.fields(record, priority)
    return validated(rule_kinds()[record["rule"]], record | costs | {"name": label})


def worded_rules(said: Sequence[tuple[Said, Word]], place: Workplace, source: Source) -> Iterator[Rule]:
    """Each row gets a label of its own, and its line of the read-back."""
    prices, size = Prices(place.instance), plan_of(place.instance)
    for own, word in said:
        with own.spot as spot:
            place.label = source.own_label(own.row.name or word.label_of(own), own.row)
            rules = spot.of("rule", _rules_of, own, word, place, prices)
            for problem in (problem for rule in rules for problem in rule.problems(size)):
                raise spot.fault("rule", problem)
            if word.rules and not word.is_change(own.row) and (own.who == () or not (rules or own.value)):
                spot.warn("rule", "it asks nothing of anyone")
            meaning = [*own.shifts.meaning, *own.per.meaning(place.time), *_applying(word, own)]
            source.tell_of(place.label, [own.row], own.who, own.priority, rules, meaning)
            yield from rules


def _rules_of(said: Said, word: Word, place: Workplace, prices: Prices) -> list[Rule]:
    records = word.rules(said, place) if word.rules and not word.is_change(said.row) else ()
    return [priced(own, place.label, said.priority, prices) for own in records]


def _applying(word: Word, said: Said) -> list[str]:
    """The word's own sentences, but for those on windows where the plan is the only one."""
    sentences = filter(None, (word.meaning_of_change if word.is_change(said.row) else word.meaning).split(". "))
    return [own for own in sentences if said.per.unit != "plan" or not own.startswith("A window")]
