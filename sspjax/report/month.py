"""A month of shift codes, as a ward puts it on the wall: people by days, with the cover of each shift below."""

from typing import NamedTuple

import numpy as np

from sspjax.model.clock import WEEK
from sspjax.model.derived import elapsed, length_range, reach, start_range
from sspjax.model.parts import Employee, Shift
from sspjax.plan.scope import ANY_WORK
from sspjax.report.view import COLOURS, View
from sspjax.rules.kinds.request import RequestRule
from sspjax.rules.kinds.staffing import StaffingRule
from sspjax.rules.match import SATURDAY

GRANTED, REFUSED = "✓", "✗"
_DAYS_ON_ONE_PAGE, _FOUR_WEEKS, _LONGEST_CODE = 31, 28, 5


class Cell(NamedTuple):
    text: str  # a code, times, or nothing
    colour: str | None
    mark: str  # of a request, or of a change or breach
    note: str
    is_away: bool


class CoverRow(NamedTuple):
    title: str
    have: list[int]
    need: list[float]  # 0 where nothing is asked


class Code(NamedTuple):
    text: str
    colour: str
    meaning: str


class Month(NamedTuple):
    days: range
    titles: list[tuple[str, str]]  # the weekday, and the day of the month
    is_weekend: list[bool]
    rows: dict[str, list[Cell]]
    cover: list[CoverRow]

    @property
    def has_times(self) -> bool:
        """Whether some cell needs two lines."""
        return any("–" in cell.text or " " in cell.text for cells in self.rows.values() for cell in cells)


def codes_of(view: View) -> dict[str, Code]:
    """By shift type. One with fixed times has its name as its code, shortened as far as it stays clear."""
    names, codes = [kind.name for kind in view.instance.shift_types], {}
    for number, kind in enumerate(view.instance.shift_types):
        (start, latest), (shortest, longest) = start_range(kind), length_range(kind)
        starts = (
            kind.name[:size] for size in range(_LONGEST_CODE, len(kind.name)) if view.calendar.days > 2 * WEEK + 1
        )
        clear = (own for own in starts if sum(name.casefold().startswith(own.casefold()) for name in names) == 1)
        minutes = (own * view.clock.minutes % (24 * 60) for own in (start, start + shortest))
        times = "–".join("{:02}:{:02}".format(*divmod(own, 60)) for own in minutes)
        is_fixed = start == latest and shortest == longest
        text, meaning = next(clear, kind.name), f"{kind.name} {times}" if is_fixed else kind.name
        codes[kind.name] = Code(text * is_fixed, COLOURS[number % len(COLOURS)], meaning.removeprefix(f"{text} "))
    return codes


def months(view: View) -> list[Month]:
    """None unless shifts are chosen under rules, or for more than a week."""
    instance, plan = view.instance, view.staff.plan
    if not (
        instance.shift_types and any(own.contract for own in instance.employees) and (instance.rules or plan.days > 7)
    ):
        return []
    codes, requests = codes_of(view), _requests(view) if view.for_planner else {}
    rows = {own.name: _cells(view, own, codes, requests) for own in view.people}
    cover = _cover(view) if view.shows_need else []
    size, pages = plan.days if plan.days <= _DAYS_ON_ONE_PAGE else _FOUR_WEEKS, []
    for first in range(0, plan.days, size):
        days, cut = range(first, min(first + size, plan.days)), slice(first, first + size)
        titles = [(words[0][:2], words[1]) for words in (view.clock.day_title(day).split() for day in days)]
        is_weekend = [(plan.first_weekday + day) % 7 >= SATURDAY for day in days]
        below = [CoverRow(own.title, own.have[cut], own.need[cut]) for own in cover]
        pages.append(Month(days, titles, is_weekend, {name: cells[cut] for name, cells in rows.items()}, below))
    return pages


def _requests(view: View) -> dict[tuple[str, int], list[tuple[str, bool]]]:
    """By person and day: each request's label, and whether it is granted."""
    found: dict[tuple[str, int], list[tuple[str, bool]]] = {}
    for rule in (own for own in view.instance.rules if isinstance(own, RequestRule)):
        for name, member in view.staff.among(rule.employees).members.items():
            is_granted = member.diary.matches(rule.match, rule.day) == rule.want
            found.setdefault((name, rule.day), []).append((rule.label, is_granted))
    return found


def _cells(
    view: View, employee: Employee, codes: dict[str, Code], requests: dict[tuple[str, int], list[tuple[str, bool]]]
) -> list[Cell]:
    by_day: dict[int, list[Shift]] = {}
    for shift in view.worked[employee.name]:
        by_day.setdefault(view.calendar.day[reach(shift)[0]], []).append(shift)
    kinds, cells = {kind.name: kind for kind in view.instance.shift_types}, []
    away = view.days_away(employee) if view.for_planner else set()

    def shown(shift: Shift) -> str:
        kind, (start, end) = kinds.get(shift.type or ""), reach(shift)
        is_usual = kind and (view.calendar.time_of_day[start], end - start) == (
            start_range(kind)[0],
            elapsed(view.instance, kind, start, length_range(kind)[0]),
        )
        post = view.post(employee.name, shift)
        text = (kind and is_usual and codes[kind.name].text) or view.clock.hours(start, end)
        return f"{text} {post}" if post and post != ANY_WORK else text

    for day in range(view.staff.plan.days):
        shifts, asked = by_day.get(day, []), requests.get((employee.name, day), [])
        breaches = view.breaches_on(employee.name, range(day, day + 1)) if shifts else []
        mark = (GRANTED if all(granted for _, granted in asked) else REFUSED) * bool(asked)
        mark += "*" * ((employee.name, day) in view.changes) + "!" * bool(breaches)
        notes = [f"{label}, {'granted' if granted else 'not granted'}" for label, granted in asked]
        note = "; ".join([*notes, view.words_for(breaches)] if breaches else notes)
        colour = next((codes[own.type].colour for own in shifts if own.type in codes), None)
        cells.append(Cell(", ".join(map(shown, shifts)), colour, mark, note, day in away and not shifts))
    return cells


def _cover(view: View) -> list[CoverRow]:
    """A row for each staffing rule; and for each type that has none of its own, the people on it."""
    days, rows, covered = view.staff.plan.days, [], set[str]()
    for rule in (own for own in view.instance.rules if isinstance(own, StaffingRule)):
        types = rule.match.types or ()
        is_plain = len(types) == 1 and rule.employees is None
        covered |= set(types) if is_plain else set()
        title = (
            types[0] if is_plain else f"{types[0]}: {rule.match.post or rule.label}" if len(types) == 1 else rule.label
        )
        covered |= set(types) if rule.label.startswith("cover of") else set()
        rows.append(CoverRow(title, rule.people(view.staff).tolist(), rule.limits(days)[0].tolist()))
    for name in (kind.name for kind in view.instance.shift_types if kind.name not in covered):
        starts = [
            view.calendar.day[reach(own)[0]] for shifts in view.worked.values() for own in shifts if own.type == name
        ]
        rows.append(CoverRow(name, np.bincount(np.array(starts, int), minlength=days)[:days].tolist(), [0] * days))
    return rows
