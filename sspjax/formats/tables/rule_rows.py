"""Read the `rules` table."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from math import ceil, floor
from typing import Any

from sspjax import _limits
from sspjax._errors import InputError, suggestion
from sspjax._record import validated
from sspjax.formats.tables.cells import is_among, key_of, text_of, word_of
from sspjax.formats.tables.context import Context
from sspjax.formats.tables.groups import Groups
from sspjax.formats.tables.rule_words import SETTING_WORDS, WORDS, Record, Said, Word
from sspjax.formats.tables.synonyms import BLANK, PRIORITY_WORDS
from sspjax.formats.tables.table import Row, Table
from sspjax.formats.tables.workplace import Workplace
from sspjax.model.clock import WEEK
from sspjax.rules.match import Match
from sspjax.rules.registry import rule_kinds

_SWITCHED_OFF = "off, ignore, never mind"


def word_in(cell: Any) -> str:
    """The rule that a cell names."""
    text = re.sub(r"(?i)\b(max|min)imum\b", r"\1", text_of(cell))
    for word in (*WORDS, *SETTING_WORDS):
        if is_among(text, f"{word}, {WORDS[word].others if word in WORDS else ''}"):
            return word
    hint = suggestion(text, [*WORDS, *SETTING_WORDS]) or f"; the rules are {', '.join(WORDS)}"
    raise InputError(f"unknown rule {text_of(cell)!r:.60}{hint}")


def rows_by_word(table: Table) -> list[tuple[str, Row]]:
    """Without those that are switched off. A dash counts as a blank, but for `who`, where it is nobody."""
    found = []
    for row in table:
        with row:
            word = row.read("rule", word_in)
            if is_among(row["priority"], _SWITCHED_OFF):
                table.notes.ignored.append(f"{table.label}, row {row.number}: it is switched off")
            else:
                dashes = [column for column in ("value", "per", "priority") if is_among(row[column], BLANK)]
                found.append((word, row.but(**dict.fromkeys(dashes))))
    return found


def priority_in(context: Context, table: Table, cell: Any) -> str | float:
    for priority in (own for own, others in PRIORITY_WORDS.items() if is_among(cell, f"{own},{others}")):
        return priority
    if re.search(r"\d", text_of(cell)):
        return context.number(cell, table)
    hint = suggestion(text_of(cell), PRIORITY_WORDS)
    raise InputError(f"expected must, high, normal, low, off or a cost, got {text_of(cell)!r:.40}{hint}")


def _per(cell: Any) -> tuple[int | None, bool]:
    """The days of a window, and whether it rolls."""
    if is_among(cell, "plan, the plan, whole plan, roster, total, in all"):
        return None, False
    text = {"weekly": "week", "fortnight": "2 weeks"}.get(word_of(cell), text_of(cell).lower())
    match = re.fullmatch(r"(?:(?:per|in|a|each|every) )?(any |rolling )?([1-9]\d{0,2})? ?(day|week)s?", text)
    if not match:
        raise InputError(f"expected week, 4 weeks, any 7 days, or a blank for the plan, got {text_of(cell)!r:.40}")
    return int(match[2] or 1) * (WEEK if match[3] == "week" else 1), bool(match[1])


def per_in_words(per: int | None, rolling: bool) -> str:
    """As a cell would have it."""
    if not per:
        return ""
    length = f"{per} days" if per % WEEK or rolling else "week" if per == WEEK else f"{per // WEEK} weeks"
    return f"any {length}" if rolling else length


def _shifts_in_words(cell: Any) -> str:
    text = text_of(cell).replace(";", ",")
    if is_among(text, "off, day off, days off"):
        return "days off"
    if not text or is_among(text, "any, all, shift, shifts"):
        return "shifts"
    return f"shifts {text}" if re.match(r"(?i)before|after|\d", text) else f"{text} shifts"


class RuleRows:
    """Turns rows into the records of rules."""

    def __init__(self, place: Workplace, groups: Groups, context: Context) -> None:
        self._place, self._groups, self._context = place, groups, context

    def read(self, rows: list[tuple[str, Row]]) -> Iterator[Record]:
        for word, row in rows:
            with row:
                said = self._said(word, row)
                name = row.optional("name", text_of) or self._sentence(said, row)
                records = row.read("rule", partial(self._records, said, name[: _limits.NAME_LENGTH]))
                if not records or said.who == ():
                    row.warn("rule", "it asks nothing of anyone")
                row.table.notes.priorities.setdefault(name[: _limits.NAME_LENGTH], set()).add(said.priority)
                yield from records

    def _records(self, said: Said, name: str, _: Any) -> list[Record]:
        records = [record | {"name": name} for record in WORDS[said.word].rules(said, self._place)]
        for record in records:  # so that a fault is told at its row
            for problem in validated(rule_kinds()[record["rule"]], record).problems(self._place.plan):
                raise InputError(problem)
        return records

    def _said(self, word: str, row: Row) -> Said:
        spec, parsers = WORDS[word], dict[str, Callable[[Any], Any]]()
        for column, is_taken in (("shifts", spec.takes("shifts")), ("per", spec.takes("per")), ("value", spec.value)):
            if column in row.cells and not is_taken:
                raise row.fault(column, f"`{word}` takes no {column}; leave it blank")
        if spec.value and ("value" in row.cells or not spec.value.startswith("any")):
            parsers["value"] = self._value_parser(spec, row.table)
        optional: dict[str, Callable[[Any], Any]] = {
            "who": self._groups.people,
            "shifts": self._place.match,
            "per": _per,
            "priority": partial(priority_in, self._context, row.table),
        }
        parsers |= {column: parse for column, parse in optional.items() if column in row.cells}
        cells = dict(zip(parsers, row.read_all(**parsers)))
        duty = next((name for name in self._place.duties if key_of(name) == key_of(row["who"])), None)
        per = cells.get("per", (None, False))
        if word == "steady starts" and "per" in cells and not per[0]:
            per = self._place.plan.days, False
        return Said(
            word,
            cells.get("who"),
            cells.get("shifts", Match()),
            cells.get("value"),
            per[0],
            per[1],
            cells.get("priority", spec.priority),
            duty,
        )

    def _value_parser(self, spec: Word, table: Table) -> Callable[[Any], Any]:
        context = self._context
        parsers: dict[str, Callable[[Any], Any]] = {
            "number": partial(context.whole, table=table),
            "amount": partial(context.number, table=table),
            "most hours": lambda cell: floor(context.hours(cell, table)),
            "least hours": lambda cell: ceil(context.hours(cell, table)),
            "shifts": lambda cell: tuple(map(self._place.match, re.split(r"(?i)[,;]? then ", text_of(cell)))),
            "who": lambda cell: self._groups.people(cell) or (),
        }
        return parsers[str(spec.value).removeprefix("any ")]

    def _sentence(self, said: Said, row: Row) -> str:
        spec, value = WORDS[said.word], text_of(row["value"]).replace(";", ",")
        if said.word == "on duty":
            when = f" on {_shifts_in_words(row['shifts'])}" if "shifts" in row.cells else ""
            return f"{value or ('enough' if said.duty else 1)} of {text_of(row['who']) or 'the staff'} on duty{when}"
        if spec.value == "shifts":
            value = ", then ".join(map(_shifts_in_words, re.split(r"(?i),? then ", value)))
        elif str(spec.value).endswith("hours"):
            value = self._context.clock.duration(said.value)
        per = per_in_words(said.per or WEEK * (said.word == "steady starts"), said.rolling)
        per = f" {'in' if said.rolling else 'per'} {per}" if per else ""
        sentence = spec.sentence.format(value=value, shifts=_shifts_in_words(row["shifts"]), per=per)
        sentence = re.sub(r" (on|with) shifts(?! (before|after|\d))", "", sentence)
        return re.sub(r"^at most 0 ", "no ", re.sub(r"\b1 (day|shift|weekend)s\b", r"1 \1", sentence))
