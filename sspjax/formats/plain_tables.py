"""An instance that came from no plan, as tables. Whatever is not plain there, such as a rule, is refused by name."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date, time, timedelta
from itertools import count
from typing import Any

import numpy as np

from sspjax import _limits
from sspjax._errors import refuse
from sspjax._exact import exact
from sspjax.formats.plan_tables import as_rows
from sspjax.importing.synonyms import MOST_BREAKS, TABLES
from sspjax.model.clock import Clock
from sspjax.model.derived import breaks_in_order, clock_of, length_range, offset_range, start_range
from sspjax.model.history import past_days
from sspjax.model.instance import Instance
from sspjax.model.parts import Contract, Queue, Shift
from sspjax.plan.shift_types import break_prefix
from sspjax.spelling.cells import key_of, text_of
from sspjax.spelling.vocabulary import NOBODY

Rows = list[Sequence[Any]]


def tables_of(instance: Instance) -> dict[str, Rows]:
    """Every table, with its header row. An instance without a start gets dates from 2001-01-01."""
    clock, minutes = clock_of(instance), instance.period_minutes
    unfit = [
        *_unfit(instance, clock),
        *(f"the rule {rule.label!r}, which came from no plan" for rule in instance.rules),
    ]
    refuse([f"tables cannot hold {what}" for what in unfit])
    settings = {
        "name": instance.name,
        "period_minutes": minutes,
        "transition_cost": instance.transition_cost,
        "timezone": instance.timezone,
        **({"workplace": instance.workplace} if instance.workplace else {}),
        **({} if instance.last_day is None else {"end_date": clock.time(0).date() + timedelta(instance.last_day)}),
    }
    people, workplace = instance.employees, _workplace_tables(instance, clock)
    has_types = bool(
        workplace or any(shift.type for own in people for shift in own.shifts)
    )  # the reader would guess them from the times
    shifts = [
        {"employee": e.name, **_shift(clock, shift), **({"shift_type": shift.type or NOBODY} if has_types else {})}
        for e in people
        for shift in e.shifts
    ]
    used = {"break_start", "break_end"}.union(*shifts)
    breaks = [column for number in range(1, MOST_BREAKS + 1) for column in _break_columns(number)]
    columns = [
        *TABLES["shifts"].required,
        *(own for own in ("latest_start", "latest_end", *breaks, "shift_type") if own in used),
    ]
    squared = ["under_squared_cost", "over_squared_cost"] * any(
        np.any(a.under_squared_cost) or np.any(a.over_squared_cost) for a in instance.activities
    )
    sizing = ["service_level", "patience_seconds", "shrinkage"] * any(a.queue for a in instance.activities)
    return {
        "settings": [list(TABLES["settings"].required), *settings.items()],
        "activities": [
            ["activity", "min_minutes", "max_minutes", "under_cost", "over_cost", *squared, *sizing],
            *(
                [
                    a.name,
                    a.min_run * minutes,
                    a.max_run and a.max_run * minutes,
                    _flat(a.under_cost),
                    _flat(a.over_cost),
                    *(_flat(getattr(a, cost)) for cost in squared),
                    *_sizing(a.queue)[: len(sizing)],
                ]
                for a in instance.activities
            ),
        ],
        "demand": _demand(instance, clock),
        "staff": as_rows(
            [
                {
                    "employee": e.name,
                    "skills": _listed(e.skills),
                    **_rules(clock, e.contract),
                    **({"shift_types": NOBODY} if instance.shift_types and not (e.contract or e.shifts) else {}),
                    "wage": _per_hour(e.wage, minutes),
                }
                for e in people
            ],
            "employee",
            "skills",
        ),
        **_contract_tables(instance, clock),
        "shifts": [columns, *([shift.get(column) for column in columns] for shift in shifts)],
        **workplace,
        "preferences": [
            list(TABLES["preferences"].required),
            *([e.name, *pair] for e in people for pair in e.activity_costs.items()),
        ],
        "pins": [
            list(TABLES["pins"].required),
            *(
                [e.name, pin.activity, *_stretch(clock, pin.start, pin.start + pin.length)]
                for e in people
                for pin in e.pins
            ),
        ],
        "tasks": [
            [*TABLES["tasks"].required, "after", "employees"],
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
    yield from (f"the shift type {own.name!r}, which goes by the clock" for own in instance.shift_types if own.by_clock)
    yield from (
        f"the posts or counted hours of {own.name!r}"
        for own in instance.shift_types
        if own.posts or own.counted is not None
    )
    yield from ["the rates of pay"] * bool(instance.pay)
    for person in (own for own in instance.employees if own.contract and own.contract.shifts_per_day > 1):
        yield f"the two shifts a day of {person.name!r}"
    for activity in instance.activities:
        for field in ("under_cost", "over_cost", "under_squared_cost", "over_squared_cost"):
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
        if (before := employee.contract and employee.contract.before) and any(own.breaks for own in before.shifts):
            yield f"the breaks of the shifts that {employee.name!r} worked before the plan"
        if any(len(shift.breaks) > MOST_BREAKS for shift in employee.shifts):
            yield f"a shift of {employee.name!r} with more than {MOST_BREAKS} breaks"
    yield from (
        f"the window of {task.name!r}, which ends years away" for task in instance.tasks if task.window[1] > 10**5
    )


def _break_columns(number: int) -> list[str]:
    return [break_prefix(number) + part for part in ("_start", "_end", "_latest_start")]


def _hours(clock: Clock, periods: int | None) -> float | str | None:
    minutes = (periods or 0) * clock.minutes
    return None if periods is None else minutes / 60 if minutes % 3 == 0 else f"{minutes // 60}:{minutes % 60:02}"


def _rules(clock: Clock, contract: Contract | None) -> dict[str, Any]:
    if contract is None:
        return {}
    before: dict[str, Any] = {"days_in_a_row": contract.before.days} if contract.before else {}
    if contract.before and (end := contract.before.end) is not None:
        before = {"last_shift_end": f"{clock.time(end):%Y-%m-%d} {clock.hour(end)}", **before}
    rules = {"shift_types": _listed(contract.shift_types), "min_rest_hours": _hours(clock, contract.min_rest)}
    return rules | contract.model_dump(include={"max_consecutive_days", "min_days_off"}) | before


def _contract_tables(instance: Instance, clock: Clock) -> dict[str, Rows]:
    """Hours go into `workloads`, since weekly ones would shrink around time off."""

    def day(number: int) -> date:
        return clock.time(0).date() + timedelta(min(number, _limits.PERIODS))

    def time_of_day(periods: int) -> time:
        return time(*divmod(periods * clock.minutes, 60))

    types, off, loads = [], [], []
    for kind in instance.shift_types:
        own: dict[str, Any] = {
            "type": kind.name,
            "start": time_of_day(start_range(kind)[0]),
            "latest_start": time_of_day(start_range(kind)[1]),
        }
        own |= dict(zip(("min_hours", "max_hours"), (_hours(clock, length) for length in length_range(kind))))
        for prefix, pause in zip(map(break_prefix, count(1)), kind.breaks):
            own |= {f"{prefix}_minutes": pause.length * clock.minutes}
            own |= {
                f"{prefix}_{which}_hours": _hours(clock, at)
                for which, at in zip(("after", "latest"), offset_range(pause))
            }
        days = None if kind.days is None else _listed([str(day(number)) for number in kind.days])
        own |= {
            "pay": None if kind.pay == 1 else kind.pay,
            "min_stretch_hours": _hours(clock, kind.min_stretch or None),
        }
        own |= {"max_stretch_hours": _hours(clock, kind.max_stretch)}
        types.append(own | {"step_minutes": kind.step * clock.minutes, "cost": kind.cost, "weekdays": days})
    for person in instance.employees:
        for span in person.time_off:
            first, last = span.start, min(span.start + span.length, _limits.PERIODS)
            times = {"start": _time(clock, first), "end_date": clock.time(last).date(), "end": _time(clock, last)}
            off.append(
                {
                    "employee": person.name,
                    "date": clock.time(first).date(),
                    **times,
                    "kind": "unavailable",
                    "cost": span.cost,
                }
            )
        for load in person.contract.workload if person.contract else ():
            hours = {f"{key}_hours": _hours(clock, getattr(load, key)) for key in ("min", "max", "target")}
            days_of = {"date": day(load.days[0]), "end_date": day(load.days[1])}
            loads.append(
                {
                    "employee": person.name,
                    **days_of,
                    **hours,
                    "target_cost": load.target_cost,
                    "max_shifts": load.max_shifts,
                }
            )
    tables: dict[str, Any] = {"shift_types": types, "time_off": off, "workloads": loads}
    return {name: as_rows(records, *TABLES[name].required) for name, records in tables.items()}


def _workplace_tables(instance: Instance, clock: Clock) -> dict[str, Rows]:
    """The history and the volumes, where there are any."""
    history: list[dict[str, Any]] = []
    volumes: list[dict[str, Any]] = []
    for person in instance.employees:
        for day, shift in past_days(person.contract.before if person.contract else None, clock, {}).items():
            cells: dict[str, Any] = {"employee": person.name, "date": clock.time(0).date() + timedelta(day)}
            if shift:
                start, end = (time(*divmod(own * clock.minutes % (24 * 60), 60)) for own in (shift.start, shift.end))
                cells |= {"start": start, "end": end, "shift_type": shift.type or NOBODY}
            history.append({"start": "OFF"} | cells)
    for activity, queue in ((own, own.queue) for own in instance.activities if own.queue):
        handle = np.broadcast_to(queue.handle_seconds, instance.periods).tolist()
        for period in np.flatnonzero(queue.volume).tolist():
            when = dict(zip(("date", "time", "end"), _stretch(clock, period, period + 1)))
            volumes.append(
                when | {"activity": activity.name, "volume": queue.volume[period], "handle_seconds": handle[period]}
            )
    return {name: as_rows(records) for name, records in {"history": history, "volumes": volumes}.items() if records}


def _sizing(queue: Queue | None) -> list[Any]:
    if queue is None:
        return [None] * 3
    return [f"{100 * queue.service_level:.12g}/{queue.answer_seconds:.12g}", queue.patience_seconds, queue.shrinkage]


def _per_hour(wage: float, minutes: int) -> float | None:
    return float(exact(wage) * 60 / minutes) or None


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
        later += zip(_break_columns(number), (first, first + pause.length, last), (True, True, last > first))
    return cells | {column: _time(clock, period, start) for column, period, needed in later if needed}


def _demand(instance: Instance, clock: Clock) -> Rows:
    times = [[clock.time(period).date(), _time(clock, period)] for period in range(instance.periods)]
    names = [activity.name for activity in instance.activities]
    keys = [*map(key_of, names), "date", "time", "activity", "demand", "break1"]
    if any(activity.max_demand for activity in instance.activities):
        most = (
            [*when, a.name, a.demand[p], a.max_demand and a.max_demand[p]]
            for p, when in enumerate(times)
            for a in instance.activities
        )
        return [["date", "time", "activity", "demand", "max_demand"], *most]
    if len(set(keys)) == len(keys):
        return [
            ["date", "time", *names],
            *([*when, *(a.demand[p] for a in instance.activities)] for p, when in enumerate(times)),
        ]
    rows = ([*when, a.name, a.demand[p]] for p, when in enumerate(times) for a in instance.activities)
    return [["date", "time", "activity", "demand"], *rows]
