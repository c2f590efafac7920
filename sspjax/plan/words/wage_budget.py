"""`wage budget`: the most that these people's wages come to, in each window."""

from collections.abc import Iterator
from fractions import Fraction
from statistics import median

from sspjax._errors import InputError
from sspjax._exact import exact
from sspjax.model.pay import Rates
from sspjax.plan.attendance import Attendance
from sspjax.plan.counting import LOOKS_BACK
from sspjax.plan.shift_types import Record
from sspjax.plan.windows import runs_of_windows
from sspjax.plan.word import Said, Word
from sspjax.plan.workplace import Workplace


def _rules(said: Said, place: Workplace) -> Iterator[Record]:
    people = place.under(said)
    if not any(own.employee.wage for own in people):
        raise InputError("nobody under it has a wage; give `staff` a column `wage`, per hour")
    _ask_of_blank_wages([own for own in people if own.chooses or own.given_days], place)
    rule, windows = (
        {"rule": "budget", "employees": said.who, "max": said.value},
        said.per.windows(place.time, place.days),
    )
    spent = {own: _spent_before(own, people, place) for own in windows if own.start < 0}
    for window in (own for own in spent if spent[own]):
        yield rule | {
            "days": (0, min(window.stop, place.days) - 1),
            "max": max(0.0, round(said.value - spent[window], 6)),
        }
    if said.per.rolling or said.per.unit == "plan":
        yield rule | {"per": said.per.days, "rolling": said.per.rolling}
        return
    for days, length in runs_of_windows([own for own in windows if not spent.get(own)], place.days):
        yield rule | {"days": days, "per": length}


def _spent_before(window: range, people: list[Attendance], place: Workplace) -> float:
    rates, total = Rates(place.instance), Fraction()
    for person in (own for own in people if own.since):
        shifts = (paid for paid in rates.paid(person.diary) if window.start <= paid.day < 0)
        total += exact(person.employee.wage) * sum(map(rates.in_wages, shifts))
    return float(total)


def _ask_of_blank_wages(people: list[Attendance], place: Workplace) -> None:
    blank = [own.person for own in people if own.person.wage is None]
    if blank and place.scope.plan.blank_wage is None:
        names = ", ".join(own.employee for own in blank[:10])
        question = f"is blank for {names}, who would then work for nothing under the wage budget. What is their wage?"
        usual = median(own.wage for own in place.scope.plan.staff if own.wage)
        answers = {f"The usual {usual:g}": usual if usual % 1 else int(usual), "Nothing": 0}
        place.scope.notes.ask(
            place.scope.at(blank[0]).problem("wage", question),
            [{"says": says, "settings": {"setting": "blank_wage", "value": wage}} for says, wage in answers.items()],
        )


WORD = Word(
    "wage budget",
    "wages of at most {value}{per}",
    "amount",
    others="budget",
    priority="high",
    meaning=LOOKS_BACK,
    rules=_rules,
)
