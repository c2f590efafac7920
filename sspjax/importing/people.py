"""Read the staff, their workloads, preferences and balances."""

import re
from collections import Counter
from functools import partial
from itertools import chain, permutations
from typing import Any

from sspjax import _limits
from sspjax._errors import InputError, Problem
from sspjax._exact import exact
from sspjax.importing.context import Context
from sspjax.importing.headers import resembles
from sspjax.importing.questions import GROUP, answer, could_matter, ignoring
from sspjax.importing.spelling import clock_time, label_of
from sspjax.importing.table import Row, Table
from sspjax.spelling.cells import is_among, key_of, stamp_of, text_of, word_of
from sspjax.spelling.vocabulary import BLANK, NO, TICKS

_HOURS = ("min_hours", "max_hours", "target_hours")
_KINDS_OF_GROUP = (
    "band, grade, level, team, group, tier, year, site, ward, floor, unit, department, role, contract, line"
)
_SHORTEST_SLIP = 4  # letters in a group's name, below which two that are alike are just two


def read_staff(context: Context) -> None:
    table = context.tables["staff"]
    _ask_of_days_off(table)
    groups = _group_columns(table, context)
    for row in table:
        with row:
            fields = row.read_all(employee=label_of) | row.optionals(shift_types=context.types.many)
            fields |= context.limits(row, context.duration, *_HOURS, "min_rest_hours")
            fields |= context.limits(
                row, context.whole, "max_shifts", "max_consecutive_days", "min_days_off", "days_off", "days_in_a_row"
            )
            fields |= context.limits(row, context.number, "wage") | context.limits(row, context.whole, "rotation_week")
            fields |= context.limits(row, partial(_fte, context), "fte")
            fields |= context.limits(row, lambda cell, table: context.day(cell), "start_date", "leaving_date")
            fields |= context.limits(row, lambda cell, table: _stamp(cell, context), "last_shift_end")
            own = {
                title: cells[row.number]
                for title, cells in groups.items()
                if row.number in cells and row.table is table
            }
            context.add("staff", row, **fields, skills=_skills(row, context), groups=own)


def _fte(context: Context, cell: Any, table: Table) -> float:
    """0.8, 80 and 80% are the same."""
    factor = context.factor(cell, table)
    return float(exact(factor) / 100) if factor > 2 else factor


def _ask_of_days_off(table: Table) -> None:
    title = table.titles.get("min_days_off")
    if title and title != "min_days_off" and title not in table.confirmed and any(table.cells("min_days_off")):
        question = Problem(
            f"{table.label}: does {title!r} count days off in a week, or in a row?", sheet=table.name, column=title
        )
        meanings = {"So many in each week": "days_off", "So many in a row": "min_days_off"}
        table.notes.ask(question, [answer(says, title, column, "staff") for says, column in meanings.items()])


def _stamp(cell: Any, context: Context) -> str:
    if not (parts := stamp_of(cell)):
        raise InputError(f"expected a date and time such as 2027-01-03 22:00, got {text_of(cell)!r:.40}")
    return f"{context.day(parts[0])} {clock_time(parts[1]).rpartition(' ')[2]}"


def _skills(row: Row, context: Context) -> list[str] | None:
    skills = row.optional("skills", context.activities.many)
    if "more_skills" not in row.cells:
        return skills

    def named(cell: Any) -> list[str]:
        """A header may differ from its activity in its spaces."""
        return [name for name in context.activities.all if key_of(name) == key_of(cell)][:1] or context.activities.many(
            cell
        )

    more = (row.but(more_skills=cell).optional("more_skills", named) for cell in row["more_skills"])
    return list(dict.fromkeys(chain(skills or (), *filter(None, more))))


def _group_columns(table: Table, context: Context) -> dict[str, dict[int, str]]:
    """The spare columns, by title and row. One of numbers, dates or names that no rule names is asked about."""
    tables, groups = context.tables, {}
    naming = [word_of(cell) for name in ("rules", "cover") for cell in tables[name].cells("who", "value")]
    names = {key_of(own) for own in (*context.staff.all, *context.activities.all, *context.types.all)}
    renamed = {
        word_of(row["header"]): text_of(row["column"]) for row in tables["columns"] if key_of(row["table"]) == "groups"
    }
    for title, cells in table.spare.items():
        is_named = any(
            word_of(own) in words
            for words in naming
            for own in {title, *cells.values()}
            if not word_of(own).isdecimal()
        )
        is_plain = title in table.confirmed or is_among(title.split()[-1], _KINDS_OF_GROUP)
        are_ticks = all(is_among(cell, f"{TICKS},{NO},{BLANK}") for cell in cells.values())
        if is_named or is_plain or are_ticks or not could_matter(cells.values(), names):
            groups[title[: _limits.NAME_LENGTH]] = own = {
                number: renamed.get(word_of(cell), text_of(cell)) for number, cell in cells.items()
            }
            _ask_of_slips(title, own if is_named and title not in table.confirmed else {}, renamed, table)
            continue
        likely = ["skills"] * all(map(context.activities.knows, cells.values())) + ["shift_types"] * all(
            map(context.types.knows, cells.values())
        )
        likely += ["max_hours", "target_hours"] * bool(re.search(r"(?i)hour|hrs", title))
        answers = [
            answer(f"It is `{column}`", title, column, "staff") for column in likely if column not in table.titles
        ]
        answers += [answer("Its values are groups of staff", title, GROUP, "staff"), ignoring(title, "staff")]
        table.notes.ask(
            Problem(f"{table.label}: unknown column {title!r}. What does it hold?", sheet=table.name, column=title),
            answers,
        )
    return groups


def _ask_of_slips(title: str, cells: dict[int, str], renamed: dict[str, str], table: Table) -> None:
    """A value that one person has, and that is a letter away from a common one, would take them out of its rules."""
    counts = Counter(cell.rstrip(".:!").casefold() for cell in cells.values())
    for rare, common in permutations(counts, 2) if len(counts) < 50 else ():
        is_alike = (
            len(common) >= _SHORTEST_SLIP and resembles(rare, common) and rare.split()[:-1] == common.split()[:-1]
        )
        is_slip = (
            is_alike
            and counts[rare] == 1 < counts[common]
            and len(common.split()[-1]) > 2
            and not re.search(r"\d", rare)
        )
        if is_slip and word_of(rare) not in renamed:
            number = next(number for number, cell in cells.items() if cell.rstrip(".:!").casefold() == rare)
            question = Row(table, number, {}).problem(
                title, f"{cells[number]!r} stands beside {common!r}. Is it the same group?"
            )
            table.notes.ask(
                question,
                [
                    answer("The same", rare, common, "groups"),
                    answer("A group of its own", rare, cells[number], "groups"),
                ],
            )


def read_workloads(context: Context) -> None:
    for row in context.tables["workloads"]:
        with row:
            fields = row.read_all(employee=context.staff.one, date=context.day, end_date=context.day)
            fields |= context.limits(row, context.duration, *_HOURS) | context.limits(row, context.whole, "max_shifts")
            context.add("workloads", row, **fields, **context.numbers(row, "target_cost"))


def read_amounts(context: Context) -> None:
    """Preferences and balances. Either may be negative."""
    for row in context.tables["preferences"]:
        with row:
            cost = partial(context.number, table=row.table, lowest=-_limits.NUMBER)
            context.add(
                "preferences",
                row,
                **row.read_all(employee=context.staff.one, activity=context.activities.one, cost=cost),
            )
    for row in context.tables["balances"]:
        with row:
            amount = partial(context.number, table=row.table, lowest=-_limits.PERIODS)
            context.add("balances", row, **row.read_all(employee=context.staff.one, rule=label_of, amount=amount))
