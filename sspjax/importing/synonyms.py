"""The tables, their columns, and every other way in which people write those and their values.

Synonyms are separated by commas, the likeliest first. Letter case, spaces and punctuation do not count.
"""

from typing import NamedTuple

from sspjax.spelling.vocabulary import UNAVAILABLE

MOST_BREAKS = 20


class Spec(NamedTuple):
    names: str  # of the sheet
    required: dict[str, str]
    optional: dict[str, str]


_WHO = (
    "employee name, name, full name, staff member, team member, member, person, agent, agent name, worker, "
    "staff, user, who"
)
_PERSON = {"first_name": "given name, forename", "last_name": "surname, family name"}
_WHAT = "activity name, role, queue, queue name, skill, job, position, station, work"
_WEEKDAY = "day, days, weekday, day of week"
_DATE = f"dates, start date, shift date, shift start date, from date, date from, work date, first day, {_WEEKDAY}"
_START = "start time, shift start, shift start time, from, begin, starts, time in, clock in, in, scheduled start"
_END = (
    "end time, shift end, shift end time, to, until, finish, finish time, ends, time out, clock out, out, scheduled end"
)
_END_DATE = "shift end date, to date, date to, until date, last day, finish date"
_TIMES = "shift, time, times, shift time, shift times, working hours, window, shift code, code"
_STRETCH = {"end_date": _END_DATE, "times": _TIMES}
_STATUS = {"status": "approval, approved, decision, state, approval status, request status"}
_ABSENCE = {"start": _START, "end": _END, "weekdays": _WEEKDAY, **_STRETCH, **_STATUS, **_PERSON}
_HOURS = {
    "min_hours": "minimum hours, min weekly hours, min hours per week",
    "max_hours": "maximum hours, max weekly hours, max hours per week",
    "target_hours": "contract hours, contracted hours, hours per week, weekly hours, hours a week, hours",
    "max_shifts": "maximum shifts, max shifts per week, max days",
}

UNAVAILABLE_SHEETS = f"{UNAVAILABLE}, college, school, classes, lectures"
SIZING = {
    "service_level": "sl, sla, service target",
    "per_hour": "units per hour, rate per hour, productivity",
    "handle_seconds": (
        "aht, aht s, aht sec, aht secs, aht seconds, handle time, average handle time, handling time, "
        "avg handle time, handle time seconds, average handle time seconds, average handling time"
    ),
    "handle_minutes": "aht min, aht mins, aht minutes, handle time minutes, average handle time minutes",
    "patience_seconds": "patience",
    "max_occupancy": "occupancy",
    "min_people": "min agents, min staff",
    "shrinkage": "",
}
#: They add up to the time that one call takes.
HANDLE_PARTS = {
    "talk_seconds": "talk, talk time, att, average talk time, avg talk time",
    "hold_seconds": "hold, hold time, average hold time, avg hold time",
    "wrap_seconds": "acw, wrap, wrap time, wrap up, wrap up time, after call work, average acw, avg acw",
}
_WHEN = {
    "date": _DATE,
    "time": f"timestamp, date time, interval, time interval, interval start, start, hour, slot, period, "
    f"times, {_START}",
}

POSTS = "post, section, site, station, area, location, position"
#: A person may have one of these beside any other, so a column of ticks under it is a group and no post.
RANKS = (
    "senior, junior, lead, leader, team lead, shift lead, charge, in charge, supervisor, manager, trainee, student, "
    "key holder, first aid, first aider, fire warden, qualified, registered, mentor, driver, female, male"
)
TABLES = {
    "settings": Spec("options, parameters", {"setting": "key, option, parameter, name", "value": ""}, {}),
    "columns": Spec("", {"header": "title, your header, from", "column": "means, meaning, to"}, {"table": "sheet"}),
    "answers": Spec("", {"header": "", "column": ""}, {"table": ""}),
    "activities": Spec(
        "roles, jobs, queues",
        {
            "activity": f"{_WHAT}, name",
            "under_cost": "under, shortage cost, understaffing cost",
            "over_cost": "over, surplus cost, overstaffing cost",
        },
        {
            "min_minutes": "minimum minutes, min mins",
            "max_minutes": "maximum minutes, max mins",
            "min_hours": "",
            "max_hours": "",
        }
        | {"under_squared_cost": "", "over_squared_cost": ""}
        | SIZING,
    ),
    "demand": Spec(
        "forecast, requirements, need, needs, cover needed, cover required, staff needed, staffing",
        _WHEN,
        {"end": f"interval end, {_END}", "activity": _WHAT, "max_demand": "max, maximum, at most"}
        | {"weekdays": _WEEKDAY, "minutes": "duration minutes"}
        | {
            "demand": (
                "required, needed, people, headcount, agents, required agents, staff needed, staff required, "
                "fte, count, value"
            )
        },
    ),
    "volumes": Spec(
        "volume, calls, call volumes, contacts",
        {**_WHEN, "volume": "volumes, calls, calls offered, offered, contacts, units, orders, transactions"},
        {"end": f"interval end, {_END}", "activity": _WHAT, "weekdays": _WEEKDAY}
        | {
            "handle_seconds": SIZING["handle_seconds"],
            "handle_minutes": SIZING["handle_minutes"],
            "minutes": "duration minutes",
        }
        | HANDLE_PARTS,
    ),
    "staff": Spec(
        "employees, people, team, agents, workers, nurses, doctors",
        {"employee": _WHO},
        {
            "skills": "skill, roles, activities, can do, can work, trained for, qualifications",
            **_PERSON,
            "shift_types": "",
            **_HOURS,
        }
        | {
            "min_rest_hours": "rest hours, minimum rest hours",
            "max_consecutive_days": "max days in a row",
            "min_days_off": "",
        }
        | {
            "last_shift_end": "",
            "days_in_a_row": "",
            "wage": "hourly rate, hourly wage, hourly pay, pay rate, rate, wage per hour, pay",
        }
        | {"fte": "wte, full time equivalent, part time factor", "rotation_week": "rotation starts in week, rota week"}
        | {"days_off": "days off per week, days off a week, weekly days off, min days off per week, rest days"}
        | {"start_date": "starts, start, joins, joining date, joined, first day, hire date, employed from, from"}
        | {"leaving_date": "leaves, leaving, end date, last day, termination date, employed until, until, leave date"},
    ),
    "shift_types": Spec(
        "",
        {
            "type": "shift type, code, shift code, shift, name",
            "start": f"earliest start, {_START}",
            "min_hours": "shortest",
            "max_hours": "longest",
        },
        {
            "latest_start": "",
            "step_minutes": "",
            "weekdays": "days",
            "cost": "",
            "end": _END,
            "times": "time, hours, shift times",
        }
        | {"pay": "pay factor, pay rate", "premium": "uplift, enhancement, supplement, shift premium, differential"}
        | {"min_stretch_hours": "", "max_stretch_hours": ""}
        | {"hours_counted": "counted hours, paid hours, hours paid, counts as", "description": "name, meaning"},
    ),
    "codes": Spec(
        "key, legend, shift codes, shift key",
        {"code": "shift, shift code, symbol, key, letter"},
        {"start": _START, "end": _END, "times": "time, hours, shift times", "meaning": "name, means, description"},
    ),
    "shifts": Spec(
        "roster, rota, schedule",
        {"employee": _WHO, "date": _DATE, "start": _START, "end": _END},
        {
            "latest_start": "",
            "latest_end": "",
            "shift_type": "",
            "weekdays": _WEEKDAY,
            **_STRETCH,
            **_STATUS,
            **_PERSON,
        },
    ),
    "time_off": Spec(
        "leave, annual leave, absences, absence, holidays, holiday, vacation, sickness, sick leave, "
        + UNAVAILABLE_SHEETS,
        {"employee": _WHO, "date": _DATE},
        {**_ABSENCE, "cost": "", "kind": "type, leave type, absence type, category"}
        | {"hours": "leave hours", "label": "", "part": "half day, am pm, portion, part of day, session"},
    ),
    "availability": Spec(
        "available, availabilities, can work",
        {"employee": _WHO, "date": _DATE},
        {**_ABSENCE, "kind": "type, available, availability"},
    ),
    "workloads": Spec("", {"employee": _WHO, "date": _DATE, "end_date": _END_DATE}, {**_HOURS, "target_cost": ""}),
    "rules": Spec(
        "working rules, constraints",
        {"rule": "rules, what, constraint"},
        {"who": "group, people, staff, applies to, for", "shifts": "shift, when", "value": "number, amount, limit"}
        | {"per": "every, period", "priority": "importance, strength, cost", "name": "label"},
    ),
    "cover": Spec(
        "",
        {"shift": "shifts, shift type, shift code, code", "date": _DATE, "demand": "people, needed, required, staff"},
        {
            "who": f"group, grade, skill, role, {POSTS}",
            "under_cost": "",
            "over_cost": "",
            "name": "label",
            "priority": "importance",
        },
    ),
    "requests": Spec(
        "wishes, shift requests, off duty requests",
        {"employee": _WHO, "date": _DATE, "request": "wish, shift, shift type, code"},
        {
            "end_date": _END_DATE,
            "weekdays": _WEEKDAY,
            "priority": "importance, cost",
            "label": "",
            "kind": "type, request type, preference, want",
            **_STATUS,
            **_PERSON,
        },
    ),
    "rotation": Spec(
        "rotations, rolling rota, pattern",
        {"week": "week no, week number, line", "date": _WEEKDAY, "works": "shift, code"},
        {},
    ),
    "history": Spec(
        "last month, last week, previous month, previous week, previous roster, previous rota, last roster, last rota",
        {"employee": _WHO, "date": _DATE, "start": _START},
        {"end": _END, "times": _TIMES, "shift_type": "", "break_minutes": "", **_PERSON},
    ),
    "holidays": Spec(
        "public holidays, bank holidays", {"date": "dates, day"}, {"name": "holiday, public holiday, bank holiday"}
    ),
    "balances": Spec("", {"employee": _WHO, "rule": "share", "amount": "balance, surplus"}, {}),
    "preferences": Spec("", {"employee": _WHO, "activity": _WHAT, "cost": "penalty, weight"}, {}),
    "pins": Spec("", {"employee": _WHO, "activity": _WHAT, "date": _DATE, "start": _START, "end": _END}, _STRETCH),
    "tasks": Spec(
        "",
        {"task": "task name, name", "minutes": "duration minutes, length minutes, mins", "date": _DATE}
        | {"start": f"earliest start, {_START}", "end": f"deadline, latest end, {_END}", "skip_cost": ""},
        {
            "after": "predecessors, depends on",
            "employees": "eligible",
            "people": "team size, people needed, headcount, team",
        }
        | {"skill": "skills, needs skill, required skill", "repeat": "repeats, recurs, every", **_STRETCH},
    ),
}
#: Tables that may be spread over several sheets, such as "Leave" and "Unavailability".
REPEATABLE = ("time_off", "availability")
BY_TIME = ("demand", "volumes")
#: Columns that are read under the name of another table's, whose layouts they share.
READ_AS = {"volume": "demand", "request": "start", "works": "start"}

# A break's column is a name, such as "Meal break" or "break2", and then one of these parts.
BREAK_NAMES = "break, lunch, meal, pause, dinner"
BREAK_PARTS = {
    "_latest_start": "latest start",
    "_start": "start, start time, from, begin, out",
    "_end": "end, end time, to, until, finish, in",
    "_after_hours": "after hours",
    "_latest_hours": "latest hours",
    "_minutes": "minutes, mins, min, length, duration, length minutes, duration minutes",
    "_hours": "hours, hrs, h",
    "": "time, times",
}

NOTES = (
    "note, notes, comment, comments, remark, remarks, reason, description, memo, info, help, readme, "
    "instructions, lists"
)
#: Headers of columns that no roster depends on.
BESIDE_THE_POINT = (
    "phone, phone number, telephone, tel, mobile, cell, email, e mail, address, id, no, number, #, staff id, staff no, "
    "staff number, employee id, employee no, employee number, payroll, payroll no, payroll number, personnel number, "
    "badge, colour, color, approved by, approver, requested on, submitted, created, updated, last updated, "
    "week, week no, week number, "
    "abandoned, calls abandoned, answered, calls answered, calls handled, handled, asa, average speed of answer"
)
#: What products export beside each shift. The solver chooses the work, and wages stand in `staff`.
BESIDE_A_SHIFT = "position, role, job, hourly rate, rate, wage, pay, cost, hours, total hours, paid hours, duration"
TOTALS = "total, totals, sum, subtotal, grand total, average"
