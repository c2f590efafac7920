"""An instance's rules as rows of the tables `rules`, `cover` and `requests`."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import timedelta
from itertools import groupby
from typing import Any

import numpy as np

from sspjax._errors import InputError
from sspjax._record import validated
from sspjax.formats.tables.context import NOBODY
from sspjax.formats.tables.rule_rows import per_in_words
from sspjax.formats.tables.rule_words import WORDS, Said
from sspjax.formats.tables.workplace import PRIORITIES, Workplace
from sspjax.model.derived import clock_of
from sspjax.model.instance import Instance
from sspjax.rules.kinds.request import RequestRule
from sspjax.rules.kinds.staffing import StaffingRule
from sspjax.rules.match import Match
from sspjax.rules.rule import Rule

Record = dict[str, Any]


class RuleWriter:
    """It guesses at the words for a rule, and takes those that give just that rule again."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._clock, self._place = instance, clock_of(instance), Workplace(instance)
        self.tables: dict[str, list[Record]] = {"rules": [], "cover": [], "requests": []}
        self.unfit: list[str] = []  # the labels of the rules that no row can say
        for _, group in groupby(instance.rules, lambda rule: (rule.name, rule.rule)):
            rules = list(group)
            if len(rules) == 1 or not self._add_words(rules):
                self.unfit += [rule.label for rule in rules if not self._add(rule)]

    def _add(self, rule: Rule) -> bool:
        if isinstance(rule, StaffingRule):
            return self._add_cover(rule)
        if isinstance(rule, RequestRule):
            return self._add_request(rule)
        if self._add_words([rule]):
            return True
        parts = list(_one_limit_each(rule))
        return len(parts) > 1 and all(self._add_words([part]) for part in parts)

    def _dates(self) -> list[Any]:
        return [self._clock.time(0).date() + timedelta(day) for day in range(self._place.plan.days)]

    def _add_cover(self, rule: StaffingRule) -> bool:
        least, most, under, over = rule.limits(self._place.plan.days)
        if (shift := self._place.cell_of(rule.match)) is None or np.ptp(under) or np.ptp(over):
            return False
        over, most = over * (rule.max is not None), least if rule.max is None else most
        cells = (
            low if low == high else f"{low:.15g} to {high:.15g}" for low, high in zip(least.tolist(), most.tolist())
        )
        row = {"shift": shift or "any", "who": _who(rule.employees), "name": rule.name or rule.label}
        row["must"] = "yes" if rule.must else None
        self.tables["cover"].append(
            row | {"under_cost": under[0], "over_cost": over[0], **dict(zip(self._dates(), cells))}
        )
        twins = [own for own in self.tables["cover"] if all(own[column] == row[column] for column in row)]
        return len(twins) == 1

    def _add_request(self, rule: RequestRule) -> bool:
        if (shift := self._place.cell_of(rule.match)) is None:
            return False
        cells = {"date": self._dates()[rule.day], "request": "not " * (not rule.want) + (shift or "any")}
        cells |= {"priority": "must" if rule.cost is None else rule.cost, "label": rule.name}
        people = (
            [own.name for own in self._instance.employees] if rule.employees is None else dict.fromkeys(rule.employees)
        )
        self.tables["requests"] += [{"employee": name, **cells} for name in people]
        return True

    def _add_words(self, rules: list[Rule]) -> bool:
        """As one row."""
        wanted = [_plain(rule) for rule in rules]
        for said in _guesses(rules, self._instance):
            with suppress(InputError):
                for priority in (*PRIORITIES, said.priority):
                    records = WORDS[said.word].rules(own := said._replace(priority=priority), self._place)
                    if len(records) != len(rules) or records[0]["rule"] != rules[0].rule:
                        break
                    is_same = [_plain(validated(type(rules[0]), record)) for record in records] == wanted
                    if is_same and (row := self._row(own)):
                        self.tables["rules"].append(row | {"name": rules[0].name})
                        return True
        return False

    def _row(self, said: Said) -> Record | None:
        kind, value = str(WORDS[said.word].value), said.value
        cells = [self._place.cell_of(own) for own in (said.match, *(value if kind == "shifts" else ()))]
        if None in cells:
            return None
        if kind == "shifts":
            value = " then ".join(own or "any" for own in cells[1:])
        elif kind == "who":
            value = _who(value)
        elif kind.endswith("hours"):
            minutes = value * self._clock.minutes
            value = minutes / 60 if minutes % 3 == 0 else f"{minutes // 60}:{minutes % 60:02}"
        per = per_in_words(said.per, said.rolling) or None
        return {
            "rule": said.word,
            "who": _who(said.who),
            "shifts": cells[0] or None,
            "value": value,
            "per": per,
            "priority": said.priority,
        }


def _who(names: tuple[str, ...] | None) -> str | None:
    return None if names is None else "; ".join(names) or NOBODY


def _plain(rule: Rule) -> Record:
    fields = rule.model_dump(exclude={"name"})
    return fields | {key: set(fields[key]) for key in ("employees", "by") if fields.get(key) is not None}


def _one_limit_each(rule: Rule) -> Iterator[Rule]:
    """A word sets one limit, so a rule with several takes several rows."""
    nothing: Record = {"min": 0, "max": None, "target": 0.0, "target_cost": 0.0, "under_cost": None, "over_cost": 0.0}
    nothing = {field: value for field, value in nothing.items() if field in type(rule).model_fields}
    for first, second in (("min", "under_cost"), ("max", "over_cost"), ("target_cost", "target")):
        if getattr(rule, first, None) != nothing.get(first):
            kept = {field: value for field, value in nothing.items() if field not in (first, second)}
            yield rule.model_copy(update=kept | ({"cost": None} if first == "target_cost" else {}))


def _guesses(rules: list[Rule], instance: Instance) -> Iterator[Said]:
    """Each word, with the values that the first of these rules suggests. The more telling words come first."""
    rule, fields = rules[0], dict(rules[0])
    pattern = fields.get("pattern", ())
    costs = (fields.get(key) for key in ("target_cost", "under_cost", "over_cost", "cost"))
    cost = next((own for own in costs if isinstance(own, float) and own), fields.get("cost"))
    cost = "must" if cost is None else cost
    said = Said("", rule.employees, pattern[0] if pattern else fields.get("match", Match()), priority=cost)
    windowed = said._replace(per=fields.get("per"), rolling=fields.get("rolling", False))
    if pattern:
        yield Said("whole weekends", rule.employees, priority=cost)
        if len(rules) > 1:
            yield from (said._replace(word="days off after", value=len(rules) + more) for more in (0, 1))
        yield said._replace(word="not followed by", value=pattern[1:])
    elif fields.get("target_cost"):
        named = {name for own in rules for name in own.employees or ()}
        yield said._replace(word="share fairly", who=None)
        yield said._replace(word="share fairly", who=tuple(own.name for own in instance.employees if own.name in named))
        yield said._replace(word="share fairly", value=fields["target"])
    elif rule.rule == "presence":
        yield said._replace(word="never together")
        yield said._replace(word="on duty", value=int(np.max(fields["min"])))
    elif rule.rule in ("count", "run"):
        side = "min" if fields["min"] else "max"
        if said.match == Match(off=True):
            yield Said("min days off in a row", rule.employees, value=fields[side], priority=cost)
        yield from (
            windowed._replace(word=word, value=fields[side])
            for word in WORDS
            if word.startswith(side) and "off" not in word
        )
    for word, field in (("steady starts", "within"), ("supervised by", "by")):
        yield from [windowed._replace(word=word, value=fields.get(field))] * (field in fields)
    yield from [windowed._replace(word="wage budget", value=fields.get("max"))] * (rule.rule == "budget")
