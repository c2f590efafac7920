"""Tidy rows to a plan."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from sspjax._errors import InputError, Problem, refuse
from sspjax._record import validated
from sspjax.importing import absences, need, people, shifts, wishes
from sspjax.importing.context import Context
from sspjax.importing.doubts import is_odd_pay
from sspjax.importing.finder import find_tables
from sspjax.importing.grids import Sheet
from sspjax.importing.spelling import label_of, timezone_of
from sspjax.importing.table import Row, Table
from sspjax.plan.document import SETTINGS, Layout, Origin, Plan, kind_of_row
from sspjax.plan.notes import Notes
from sspjax.plan.timeline import last_day_of
from sspjax.rules.match import WEEKDAYS
from sspjax.spelling.cells import is_among, text_of, weekdays_of, word_of
from sspjax.spelling.vocabulary import NO, YES

_NAMING = ("activities", "staff", "shift_types")


def plan_of_sheets(sheets: list[Sheet], notes: Notes, name: str, answers: Sequence[Mapping[str, Any]] = ()) -> Plan:
    """`name` is the plan's, unless a setting gives one.

    Faults that leave a plan stay in the notes, to be raised together with those that compiling finds.
    """
    tables = find_tables(sheets, notes, answers)
    if any(not own.answers for own in map(Problem, notes.problems)) or not tables["staff"].titles:
        refuse(notes.problems)
    context = Context(tables)
    settings = _settings(context)
    need.read_activities(context)
    people.read_staff(context)
    shifts.read_shift_types(context)
    for table in ("demand", "volumes"):
        need.read_intervals(table, settings.get("period_minutes", 15), context)
    for read in (
        need.read_cover,
        need.read_holidays,
        wishes.read_rules,
        shifts.read_shifts,
        absences.read_absences,
        wishes.read_requests,
        absences.read_words_in_grid,
        wishes.read_rotation,
        wishes.read_history,
        people.read_workloads,
        people.read_amounts,
        shifts.read_pins,
        shifts.read_tasks,
    ):
        read(context)
    _read_answers(context)
    for row in (own for own in tables["codes"] if "is_used" not in own.cells and not context.types.knows(own["code"])):
        row.ignore(None, "no cell has this code")
    if any(len(context.rows[own]) < len(tables[own].rows) and not tables[own].is_implied for own in _NAMING):
        refuse(notes.problems)  # every use of a lost name would be a fault too
    plan = _plan({"name": name} | settings, context)
    return plan if context.last_day <= last_day_of(plan) else plan.model_copy(update={"end_date": context.last_day})


def _settings(context: Context) -> dict[str, Any]:
    number = partial(context.number, table=context.tables["settings"])

    def minutes(cell: Any) -> int:
        if (value := number(cell)) not in range(1, 1441):
            raise InputError(f"expected whole minutes from 1 to 1440, got {value:g}")
        return int(value)

    parsers = {"name": label_of, "workplace": label_of, "end_date": context.day, "period_minutes": minutes}
    parsers |= {"timezone": timezone_of, "week_starts": _weekday, "round_times": _yes_or_no}
    parsers |= dict.fromkeys(("transition_cost", "target_cost", "blank_wage"), number)
    hours = partial(context.duration, table=context.tables["settings"])
    parsers |= {"country": label_of, "full_time_hours": hours, "overtime_after": hours}
    parsers |= dict.fromkeys(("sunday_rate", "holiday_rate", "overtime_rate"), partial(_rate, context))
    found = {"id" if name == "workplace" else name: context.setting(name, parse) for name, parse in parsers.items()}
    found |= need.sizing_of_settings(context) | {"start_date": context.first_day}
    return {name: value for name, value in found.items() if value is not None}


def _rate(context: Context, cell: Any) -> float:
    if is_odd_pay(rate := context.factor(cell, context.tables["settings"])):
        raise InputError(
            f"expected the factor on the wage, from 1 to 4, such as 1.5 or 150%, got {text_of(cell)!r:.40}"
        )
    return rate


def _weekday(cell: Any) -> str:
    if len(days := weekdays_of(cell) or []) != 1:
        raise InputError(f"expected one weekday, got {text_of(cell)!r:.40}")
    return WEEKDAYS[days[0]]


def _yes_or_no(cell: Any) -> bool:
    if not is_among(cell, f"{YES},{NO}"):
        raise InputError(f"expected yes or no, got {text_of(cell)!r:.40}")
    return is_among(cell, YES)


def _read_answers(context: Context) -> None:
    """One that only confirms a header has left its mark in the rows, and is not kept."""
    for table, row in ((name, row) for name in ("answers", "columns") for row in context.tables[name]):
        with row:
            fields = row.read_all(header=text_of, column=text_of) | row.optionals(table=text_of)
            if table == "answers" or word_of(fields["header"]) != word_of(fields["column"]):
                context.add("answers", row, **fields)


def _plan(settings: dict[str, Any], context: Context) -> Plan:
    """With where each row stood."""
    layouts: dict[Table, int] = {}

    def origin(row: Row) -> tuple[int, int, str | None]:
        return layouts.setdefault(row.table, len(layouts)), row.number, row.title

    data = {name: [fields for _, fields in own] for name, own in context.rows.items()}
    try:
        plan = validated(Plan, settings | {"staff": []} | data)
    except InputError:
        _tell_at_their_rows(context)
        raise
    origins = {name: origin(row) for name, row in context.settings.items() if name in SETTINGS}
    for name, own in context.rows.items():
        origins |= {made.id: origin(row) for made, (row, _) in zip(getattr(plan, name), own, strict=True)}
    described = [Layout(name=own.name, label=own.label, titles=own.titles, places=own.places) for own in layouts]
    return plan.model_copy(
        update={"layouts": tuple(described), "origins": {key: Origin(*own) for key, own in origins.items()}}
    )


def _tell_at_their_rows(context: Context) -> None:
    """What the plan's own checks refuse."""
    for name, own in context.rows.items():
        for row, fields in own:
            try:
                validated(kind_of_row(name), fields)
            except InputError as fault:
                context.notes.tell(
                    row.problem(None, fault.problems[0]), True, f"{name} {fault.problems[0]}", f"row {row.number}"
                )
    refuse(context.notes.problems)
