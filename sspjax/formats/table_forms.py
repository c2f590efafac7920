"""What a form for a plan offers: its tables and their columns, its settings, and the words of its rules."""

from typing import Any, NamedTuple

from sspjax.plan.document import SETTINGS, kind_of_row
from sspjax.plan.word import Word, words
from sspjax.rules.match import WEEKDAYS

HOLIDAYS = "public holidays"  # a sheet called `holidays` could be leave
WEEK = [day.title() for day in WEEKDAYS]


class TableForm(NamedTuple):
    """A blank table shows its `usual` columns. Any of the others can be added."""

    title: str
    hint: str
    usual: str
    further: str = ""  # beside the fields of its rows


FORMS = {
    "staff": TableForm(
        "People",
        "Hours are per week, and a blank is no limit.",
        "employee target_hours max_hours skills wage start_date leaving_date",
    ),
    "shift_types": TableForm(
        "Shifts",
        "The shifts that may be handed out. One with a latest start may begin at any time up to then.",
        "type start end break_minutes weekdays",
        "break_after_hours break_latest_hours",
    ),
    "cover": TableForm(
        "Need",
        "How many people each shift needs: 3, or 2 to 4. A date's number replaces its weekday's.",
        f"shift who {' '.join(WEEK)}",
        "holiday",
    ),
    "time_off": TableForm(
        "Leave",
        "A date, or weekdays such as Mon-Wed. Without times it lasts all day.",
        "employee date end_date kind start end",
    ),
    "requests": TableForm("Requests", "A shift, OFF, or “not” and a shift.", "employee date request priority"),
    "rules": TableForm("Rules", "A blank under “For” is everyone.", "rule who shifts value per priority"),
    "settings": TableForm("Settings", "", "setting value"),
    "demand": TableForm(
        "Need by the hour",
        "The people that each kind of work needs, on a date or on weekdays.",
        "activity date time end demand",
    ),
    "volumes": TableForm(
        "Calls and orders", "How many arrive. The settings turn them into people.", "activity date time end volume"
    ),
    "activities": TableForm(
        "Kinds of work",
        "Only needed for limits on their length, or for costs of their own.",
        "activity min_minutes max_minutes",
    ),
    HOLIDAYS: TableForm("Public holidays", "Beside those of the country in the settings.", "date name"),
    "rotation": TableForm("Rotation", "Those follow it who have a rotation week.", "week date works"),
    "shifts": TableForm(
        "Given shifts", "Shifts that stand already.", "employee date start end", "break_start break_end break_minutes"
    ),
    "history": TableForm(
        "History",
        "The days before the plan. In place of times, a day may have a shift, OFF or leave.",
        "employee date start end shift_type",
    ),
    "balances": TableForm("Balances", "How far each person stands above their fair share.", "employee rule amount"),
    "workloads": TableForm(
        "Other hours",
        "In place of a person's weekly hours, on these days.",
        "employee date end_date target_hours max_hours",
    ),
    "preferences": TableForm("Likes and dislikes", "A liking has a negative cost.", "employee activity cost"),
    "pins": TableForm(
        "Pinned work", "Hours in which a person does one kind of work.", "employee activity date start end"
    ),
    "tasks": TableForm("Tasks", "Jobs to be done within some hours.", "task date start end minutes skip_cost"),
    "answers": TableForm("Answers", "What the headers of your own workbook were said to mean.", "header column table"),
    "columns": TableForm("Confirmed columns", "Their odd values were said to be meant.", "header column table"),
}
_NO_COLUMNS = {"id", "breaks", "groups", "is_leave"}
_TITLES = {
    "employee": "Name",
    "type": "Shift",
    "shift_type": "Shift",
    "shift_types": "May work",
    "who": "For",
    "date": "Day",
    "time": "Start",
    "demand": "People",
    "activity": "Work",
    "target_hours": "Contract hours",
    "max_hours": "Most hours",
    "min_hours": "Least hours",
    "max_shifts": "Most shifts",
    "min_days_off": "Days off in a row",
    "days_off": "Days off a week",
    "fte": "Share of full time",
    "end_date": "Last day",
    "weekdays": "Only on",
}
#: By column: the lists among `Tables.choices` that it suggests.
_SUGGESTED = {
    "employee": ["people"],
    "who": ["groups", "skills", "people"],
    "shift": ["shifts"],
    "shifts": ["shifts", "days"],
    "shift_type": ["shifts"],
    "shift_types": ["shifts"],
    "request": ["off", "shifts"],
    "works": ["off", "shifts"],
    "skills": ["skills"],
    "activity": ["skills"],
    "priority": ["priorities"],
    "per": ["windows"],
    "kind": ["kinds"],
}
FIXED_CHOICES = {
    "off": ["OFF"],
    "days": [*WEEK, "weekends", "holidays", "opening", "closing"],
    "priorities": ["must", "high", "normal", "low", "off"],
    "windows": ["day", "week", "2 weeks", "4 weeks", "month", "any 7 days"],
    "kinds": ["leave", "unavailable", "off", "available"],
}
#: The usual ones first, each with its title and an example.
_SETTINGS = {
    "name": ("Name", ""),
    "start_date": ("First day", "2027-03-01"),
    "end_date": ("Last day", "2027-03-28"),
    "week_starts": ("Weeks begin on", "Mon"),
    "country": ("Country, for its public holidays", "NL or DE-BY"),
    "timezone": ("Time zone", "Europe/London"),
    "full_time_hours": ("Full time, in hours a week", "37.5"),
    "sunday_rate": ("Pay on Sundays, times the wage", "1.5"),
    "holiday_rate": ("Pay on holidays, times the wage", "2"),
    "overtime_after": ("Overtime after, in hours a week", "40"),
    "overtime_rate": ("Pay for overtime, times the wage", "1.5"),
    "blank_wage": ("The wage of anyone without one", "12"),
    "period_minutes": ("Times are multiples of, in minutes", "15"),
    "round_times": ("Round other times to those", "yes"),
    "date_order": ("In 1/3/2027, what comes first", "dmy or mdy"),
    "decimal": ("Decimal mark", "point or comma"),
    "service_level": ("Calls: share answered / within seconds", "80/20"),
    "handle_seconds": ("Calls: seconds that each takes", "240"),
    "patience_seconds": ("Calls: seconds until a caller hangs up", "180"),
    "max_occupancy": ("Calls: most share of time on them", "0.9"),
    "per_hour": ("Orders that one person does in an hour", "12"),
    "min_people": ("Fewest people on calls or orders", "1"),
    "shrinkage": ("Share of time lost to other things", "0.1"),
    "transition_cost": ("Penalty for a change of work", ""),
    "target_cost": ("Penalty for missing contract hours", ""),
}
SETTING_NAMES = list(dict.fromkeys([*_SETTINGS, *(name for name in SETTINGS if name != "id")]))


def columns_of(table: str) -> list[str]:
    """All that it can have, the usual ones first. `cover` also takes dates, and `staff` groups."""
    form = FORMS[table]
    kind = {HOLIDAYS: "holidays", "columns": "answers"}.get(table, table)
    fields = [] if table == "settings" else list(kind_of_row(kind).model_fields)
    left_out = _NO_COLUMNS | ({"date", "demand", "max_demand"} if table == "cover" else set())
    return list(dict.fromkeys([*form.usual.split(), *form.further.split(), *(f for f in fields if f not in left_out)]))


def title_of(column: str) -> str:
    """Of a column, for a planner."""
    words = column.replace("_", " ")
    return _TITLES.get(column, words[:1].upper() + words[1:])


def _word_form(word: Word) -> dict[str, Any]:
    cells = [column for column in ("who", "shifts", "value", "per") if word.takes(column)]
    return {
        "name": word.name,
        "sentence": word.label,
        "usual_per": word.usual_per.in_words.strip() or "over the whole plan",
        "cells": cells,
        "value": word.value,
        "needs_value": word.needs_value,
        "priority": word.priority,
        "is_always_a_must": not word.rules and bool(word.change),
        "meaning": word.meaning or word.meaning_of_change,
    }


def form_data() -> dict[str, Any]:
    """Ready for JSON."""
    tables = {
        name: {"title": form.title, "hint": form.hint, "columns": columns_of(name)} for name, form in FORMS.items()
    }
    columns = [column for table in FORMS for column in columns_of(table)]
    return {
        "tables": tables,
        "titles": {column: title_of(column) for column in columns},
        "settings": {name: {"title": title, "example": example} for name, (title, example) in _SETTINGS.items()},
        "suggested": _SUGGESTED,
        "words": [_word_form(word) for word in words().values()],
    }
