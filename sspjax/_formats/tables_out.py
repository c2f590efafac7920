"""An instance as tables with clock times."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import time
from typing import Any

from sspjax._errors import refuse
from sspjax._formats.cells import key_of, text_of
from sspjax._formats.table import COLUMNS, MOST_BREAKS, break_columns
from sspjax._formats.table_context import NOBODY
from sspjax._model.clock import Clock
from sspjax._model.derived import breaks_in_order, clock_of, length_range, offset_range, start_range
from sspjax._model.instance import Instance
from sspjax._model.parts import Shift

Rows = list[Sequence[Any]]


def tables_of(instance: Instance) -> dict[str, Rows]:
    """Every table, with its header row. An instance without a start gets dates from 2001-01-01."""
    clock, minutes = clock_of(instance), instance.period_minutes
    refuse([f"tables cannot hold {what}" for what in _unfit(instance, clock)])
    settings = {
        "name": instance.name,
        "period_minutes": minutes,
        "transition_cost": instance.transition_cost,
        "timezone": instance.timezone,
    }
    people = instance.employees
    shifts = [{"employee": e.name, **_shift(clock, shift)} for e in people for shift in e.shifts]
    used = {"break_start", "break_end"}.union(*shifts)
    columns = COLUMNS["shifts"][0] + [column for column in COLUMNS["shifts"][1] if column in used]
    return {
        "settings": [COLUMNS["settings"][0], *settings.items()],
        "activities": [
            ["activity", "min_minutes", "max_minutes", "under_cost", "over_cost"],
            *(
                [
                    a.name,
                    a.min_run * minutes,
                    a.max_run and a.max_run * minutes,
                    _flat(a.under_cost),
                    _flat(a.over_cost),
                ]
                for a in instance.activities
            ),
        ],
        "demand": _demand(instance, clock),
        "staff": [["employee", "skills"], *([e.name, _listed(e.skills)] for e in people)],
        "shifts": [columns, *([shift.get(column) for column in columns] for shift in shifts)],
        "preferences": [
            COLUMNS["preferences"][0],
            *([e.name, *pair] for e in people for pair in e.activity_costs.items()),
        ],
        "pins": [
            COLUMNS["pins"][0],
            *(
                [e.name, pin.activity, *_stretch(clock, pin.start, pin.start + pin.length)]
                for e in people
                for pin in e.pins
            ),
        ],
        "tasks": [
            [*COLUMNS["tasks"][0], *COLUMNS["tasks"][1]],
            *(
                [
                    t.name,
                    _lengths(t.length, minutes),
                    *_stretch(clock, *t.window),
                    t.skip_cost,
                    _listed(t.after or None),
                    _listed(t.employees),
                ]
                for t in instance.tasks
            ),
        ],
    }


def _unfit(instance: Instance, clock: Clock) -> Iterator[str]:
    yield from (f"the grammar {name!r}" for name in instance.grammars)
    for activity in instance.activities:
        for field in ("under_cost", "over_cost"):
            if isinstance(row := getattr(activity, field), tuple) and len(set(row)) > 1:
                yield f"the {field} of {activity.name!r}, which varies by period"
    first = clock.time(0)
    if (first.hour * 60 + first.minute) % instance.period_minutes or first.second or first.microsecond:
        yield f"the start {first:%H:%M:%S}, which is not a whole number of periods after midnight"
    for group in (instance.activities, instance.employees, instance.tasks):
        spellings = Counter(record.name.casefold() for record in group)
        for name in (record.name for record in group):
            if ";" in name or name != text_of(name) or name == NOBODY or spellings[name.casefold()] > 1:
                yield f"the name {name!r}: it has a semicolon or stray spaces, or a twin in another letter case"
    for employee in instance.employees:
        if any(len(shift.breaks) > MOST_BREAKS for shift in employee.shifts):
            yield f"a shift of {employee.name!r} with more than {MOST_BREAKS} breaks"
    yield from (
        f"the window of {task.name!r}, which ends years away" for task in instance.tasks if task.window[1] > 10**5
    )


def _flat(cost: float | tuple[float, ...]) -> float:
    return cost[0] if isinstance(cost, tuple) else cost


def _listed(names: Sequence[str] | None) -> str | None:
    return None if names is None else "; ".join(names) or NOBODY


def _lengths(length: int | dict[int, int], minutes: int) -> int | str:
    return (
        "; ".join(f"{size}={periods * minutes}" for size, periods in length.items())
        if isinstance(length, dict)
        else length * minutes
    )


def _time(clock: Clock, period: int, after: int | None = None) -> time | str:
    """With its offset where the time occurs twice, and with its date where it is about a day or more after `after`."""
    hour = clock.hour(period)
    if after is not None and (period - after) * clock.minutes > 22 * 60:
        return f"{clock.time(period):%Y-%m-%d} {hour}"
    return hour if len(hour) > 5 else clock.time(period).time()


def _stretch(clock: Clock, start: int, end: int) -> list[Any]:
    return [clock.time(start).date(), _time(clock, start), _time(clock, end, start)]


def _shift(clock: Clock, shift: Shift) -> dict[str, Any]:
    (start, last_start), (length, most) = start_range(shift), length_range(shift)
    cells = dict(zip(("date", "start", "end"), _stretch(clock, start, start + length)))
    later = [("latest_start", last_start, last_start > start), ("latest_end", start + most, most > length)]
    for number, pause in enumerate(breaks_in_order(shift), 1):
        first, last = (start + offset for offset in offset_range(pause))
        later += zip(break_columns(number), (first, first + pause.length, last), (True, True, last > first))
    return cells | {column: _time(clock, period, start) for column, period, needed in later if needed}


def _demand(instance: Instance, clock: Clock) -> Rows:
    times = [[clock.time(period).date(), _time(clock, period)] for period in range(instance.periods)]
    names = [activity.name for activity in instance.activities]
    keys = [*map(key_of, names), "date", "time", "activity", "demand", "break1"]
    if len(set(keys)) == len(keys):
        return [
            ["date", "time", *names],
            *([*when, *(a.demand[p] for a in instance.activities)] for p, when in enumerate(times)),
        ]
    rows = ([*when, a.name, a.demand[p]] for p, when in enumerate(times) for a in instance.activities)
    return [["date", "time", "activity", "demand"], *rows]
