"""Each person's hours and pay, for the payroll."""

from typing import Any

from sspjax._exact import exact
from sspjax.model.pay import Rates
from sspjax.report.view import View


def pay_rows(view: View) -> list[list[Any]]:
    """With a header. The hours at each rate add up to the hours; overtime is a part of them, and is paid on top."""
    rates, members = Rates(view.instance), view.staff.members
    paid = {own.name: [shift for shift in rates.paid(members[own.name].diary) if shift.day >= 0] for own in view.people}
    factors = sorted({shift.rate for own in paid.values() for shift in own})
    has_overtime = rates.overtime_after is not None
    rows: list[list[Any]] = [
        [
            "employee",
            "hours",
            *(f"hours_at_{float(own):g}" for own in factors),
            *["overtime_hours"] * has_overtime,
            "pay",
        ]
    ]
    for person in view.people:
        shifts = paid[person.name]
        periods = [sum(own.periods for own in shifts if own.rate == factor) for factor in factors]
        periods = [sum(periods), *periods, *[sum(own.overtime for own in shifts)] * has_overtime]
        pay = exact(person.wage) * sum(map(rates.in_wages, shifts))
        rows.append([person.name, *(round(own * view.clock.minutes / 60, 4) for own in periods), round(float(pay), 2)])
    return rows
