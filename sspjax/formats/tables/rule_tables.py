"""Add the tables that speak of rules to an instance: `rules`, `cover`, `requests` and `history`."""

from collections.abc import Callable
from functools import partial
from typing import Any

from sspjax._errors import refuse
from sspjax.formats.tables.cells import key_of
from sspjax.formats.tables.context import Context, Names
from sspjax.formats.tables.groups import Groups
from sspjax.formats.tables.rota import read_cover, read_history, read_requests
from sspjax.formats.tables.rule_rows import RuleRows, priority_in
from sspjax.formats.tables.rule_words import WORDS
from sspjax.formats.tables.setting_rules import apply_setting_rules
from sspjax.formats.tables.table import Row, Table
from sspjax.formats.tables.workplace import Workplace
from sspjax.model.instance import Instance

Record = dict[str, Any]


def with_rules(
    data: Record,
    days: int,
    rows: list[tuple[str, Row]],
    tables: dict[str, Table],
    staff: Names,
    types: Names,
    context: Context,
    validate: Callable[[Record], Instance],
) -> Instance:
    """`data` is the instance without them, and shifts may start on so many `days`. `rows` are those of `rules`."""
    notes, people = context.notes, data["employees"]
    skills = {
        own["name"]: [
            person["name"] for person in people if person["skills"] is None or own["name"] in person["skills"]
        ]
        for own in data["activities"]
    }
    groups, rows = Groups(tables["staff"], staff, skills), _with_weekly_budget(rows, context)
    duties = _take_duties(data, rows) if tables["activities"].is_implied else {}
    changing = [(word, row) for word, row in rows if word not in (*WORDS, "requests")]
    apply_setting_rules(changing, people, data["shift_types"], types, groups, context)
    _add_history(people, tables["history"], staff, data["shift_types"], context)
    context.tell_of_grid()
    refuse(notes.problems)

    has_rules = bool(rows or tables["cover"].rows or tables["requests"].rows)
    if has_rules and context.clock.day_number(data["periods"] - 1) >= days:
        data["last_day"] = days - 1
    instance = validate(data)
    if has_rules:
        cover = list(read_cover(tables["cover"], Workplace(instance), groups, context))
        place = Workplace(validate(data | {"rules": cover}) if cover else instance, duties)
        worded = RuleRows(place, groups, context).read([(word, row) for word, row in rows if word in WORDS])
        requests = read_requests(tables["requests"], staff, types, place, _priority_of_requests(rows, context), context)
        rules = [*cover, *worded, *requests]
        refuse(notes.problems)
        instance = validate(data | {"rules": rules})
    groups.tell_of_unused()
    return instance


def _with_weekly_budget(rows: list[tuple[str, Row]], context: Context) -> list[tuple[str, Row]]:
    """That setting is the value of a `wage budget` that has none, or else a rule of its own."""
    if not (setting := context.setting_row("weekly_wage_budget")):
        return rows
    weekly = {"value": setting["value"], "per": "week"}
    if not any(word == "wage budget" and "value" not in row.cells for word, row in rows):
        return [*rows, ("wage budget", setting.but(rule="wage budget", **weekly))]
    return [
        (word, row.but(**weekly) if word == "wage budget" and "value" not in row.cells else row) for word, row in rows
    ]


def _take_duties(data: Record, rows: list[tuple[str, Row]]) -> dict[str, list[float]]:
    """A column of demand that an `on duty` rule names is no work of its own: a key-holder may also work a till."""
    named = {key_of(row["who"]): row for word, row in rows if word == "on duty"}
    duties = {own["name"]: own["demand"] for own in data["activities"] if key_of(own["name"]) in named}
    if len(duties) == len(data["activities"]):
        return {}
    data["activities"] = [own for own in data["activities"] if own["name"] not in duties]
    for person in (own for own in data["employees"] if own["skills"]):
        person["skills"] = [name for name in person["skills"] if name not in duties]
    for name in duties:
        named[key_of(name)].table.notes.guesses.append(
            f"the demand for {name!r} counts people on duty, whatever their work"
        )
    return duties


def _add_history(people: list[Record], table: Table, staff: Names, kinds: list[Record], context: Context) -> None:
    histories = read_history(table, staff, kinds, context)
    for person in (own for own in people if own["name"] in histories):
        if contract := person["contract"]:
            contract["before"] = (contract.get("before") or {}) | histories[person["name"]]
        else:
            cause = "has no contract, so their history is not used"
            table.notes.tell(f"{table.label}: {person['name']!r} {cause}", cause=cause, instead=person["name"])


def _priority_of_requests(rows: list[tuple[str, Row]], context: Context) -> str | float:
    priority: str | float = "normal"
    for row in (row for word, row in rows if word == "requests"):
        with row:
            for column in {"who", "shifts", "value", "per"} & row.cells.keys():
                raise row.fault(column, "`requests` takes only a priority")
            priority = row.read("priority", partial(priority_in, context, row.table))
    return priority
