"""An instance for a roster that comes without its own: the next plan's, moved back to the roster's dates."""

from contextlib import suppress
from datetime import date, datetime, time

from sspjax import _limits
from sspjax._errors import InputError
from sspjax.formats.edited import list_of
from sspjax.model.instance import Instance
from sspjax.model.parts import Activity, Contract, Employee, Task
from sspjax.spelling.cells import date_of, date_orders_in, text_of
from sspjax.spelling.text import File


def stand_in_for(path: File, content: bytes, following: Instance) -> Instance:
    """It has all who are in the roster, and all its work, but no demand, rules or given shifts."""
    if following.start is None:
        raise InputError("both plans need dates, to tell where one lies beside the other")
    rows = [cells for _, cells in list_of(path, content)]
    days = _dates([cells.get("date") for cells in rows], following.start.date())
    periods = ((max(days) - min(days)).days + 3) * 24 * 60 // following.period_minutes  # with room for a last night
    _limits.require(periods, _limits.PERIODS, "periods in the roster")

    def names(column: str, records: tuple) -> list[str]:
        known = {text_of(record.name).casefold(): record.name for record in records}
        found = {text.casefold(): text for cells in rows if (text := text_of(cells.get(column)))}
        return list((found | known).values())

    contracts = {own.name: own.contract for own in following.employees}
    return Instance(
        name=following.name,
        periods=periods,
        period_minutes=following.period_minutes,
        start=datetime.combine(min(days), time(), following.start.tzinfo),
        timezone=following.timezone,
        activities=tuple(
            Activity(name=name, under_cost=0, over_cost=0, demand=(0,) * periods)
            for name in names("activity", following.activities)
        ),
        employees=tuple(
            Employee(name=name, contract=Contract() if contracts.get(name) else None)
            for name in names("employee", following.employees)
        ),
        tasks=tuple(Task(name=name, length=1, window=(0, periods), skip_cost=0) for name in names("task", ())),
        shift_types=tuple(kind.model_copy(update={"days": None}) for kind in following.shift_types),
    )


def _dates(cells: list, near: date) -> list[date]:
    """In the order of day and month that lies nearest to the next plan."""
    readings: list = []
    for order in date_orders_in(cells) or ("dmy", "mdy"):
        readings.append(days := [])
        for cell in set(cells):
            with suppress(InputError):  # told when its row is read
                days.append(date_of(cell, order))
    return min(readings, key=lambda days: max((abs(day - near).days for day in days), default=0)) or [near]
