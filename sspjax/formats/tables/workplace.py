"""What the words of a rule refer to: opening hours, the work that is called for, and what priorities cost."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import timedelta
from fractions import Fraction
from functools import cached_property
from typing import Annotated, Any

import numpy as np

from sspjax._errors import InputError, suggestion
from sspjax._exact import exact
from sspjax._typing import Bools, Floats
from sspjax.formats.tables.cells import is_among, range_of, text_of, time_of, weekdays_of
from sspjax.formats.tables.synonyms import ALL, DAY_OFF
from sspjax.model.derived import calendar_of, length_range, plan_of, start_range, types_of
from sspjax.model.instance import Instance
from sspjax.model.parts import Employee
from sspjax.rules.diary import Diary, Entry
from sspjax.rules.kinds.staffing import StaffingRule
from sspjax.rules.match import WEEKDAYS, Match

# Where a workbook gives no costs: for an hour with one person too few or too many, and for a change of activity.
HOUR_SHORT, HOUR_OVER, TRANSITION = 400, 8, 15
#: In hours of missing cover: for one miss, or for one hour of it. `must` is for the rules that cannot be hard.
PRIORITIES = {"must": Fraction(25), "high": Fraction(1, 2), "normal": Fraction(1, 8), "low": Fraction(1, 40)}
SHIFT_SHORT, SHIFT_OVER = Fraction(5, 2), Fraction(1, 40)  # likewise, for one person in `cover`

_EDGES = {"opening": "opening, openings, opens, open", "closing": "closing, closings, closes, close"}
_DAY_MINUTES = 24 * 60


class Workplace:
    """`instance` has the rules of the `cover` table, and needs no others."""

    def __init__(self, instance: Instance, duties: Mapping[str, Sequence[float]] | None = None) -> None:
        """`duties` are columns of demand that count people on duty, by period."""
        self.instance, self.duties = instance, duties or {}
        self.plan, self.minutes = plan_of(instance), instance.period_minutes
        self.day, self.time_of_day = map(np.array, calendar_of(instance))
        self.types = [kind.name for kind in instance.shift_types]
        self.demand = sum((np.array(own.demand) for own in instance.activities), np.zeros(instance.periods))
        self._day_length = _DAY_MINUTES // self.minutes

    @cached_property
    def hour_short(self) -> Fraction:
        """What an hour of missing cover costs, typically."""
        wanted = [own for own in self.instance.activities if any(own.demand)]
        costs = sorted(exact(np.max(own.under_cost)) + exact(np.max(own.under_squared_cost)) for own in wanted)
        return (costs[len(costs) // 2] * 60 / self.minutes if costs else Fraction()) or Fraction(HOUR_SHORT)

    def cost_of(self, priority: str, share: Fraction = Fraction(1)) -> float:
        """To two digits, which keeps the steps between costs coarse."""
        return float(f"{float(PRIORITIES[priority] * self.hour_short * share):.2g}")

    def weekday(self, day: Any) -> Any:
        return (self.plan.first_weekday + day) % 7

    def _type_matches(self, match: Match, name: str, day: int) -> bool:
        """Whether a shift of the type could match on that day."""
        kind = self.instance.shift_types[self.types.index(name)]
        shifts = [Entry(name, start, start + length_range(kind)[1], 0) for start in start_range(kind)]
        return Diary(range(day + 1), self.plan.first_weekday, {day: shifts}, self.minutes).matches(match, day)

    @cached_property
    def cover(self) -> dict[str, Annotated[Floats, "day"]]:
        """The people that each shift type needs, whoever they are."""
        needs = {name: np.zeros(self.plan.days) for name in self.types}
        for rule in self.instance.rules:
            if isinstance(rule, StaffingRule) and rule.match.types and len(rule.match.types) == 1:
                needs[rule.match.types[0]] = np.maximum(needs[rule.match.types[0]], rule.limits(self.plan.days)[0])
        return {name: need for name, need in needs.items() if need.any()}

    @cached_property
    def is_open(self) -> Annotated[Bools, "period"]:
        """Whenever there is demand, or a shift that is to be covered."""
        is_open = self.demand > 0
        for kind in (own for own in self.instance.shift_types if own.name in self.cover):
            is_needed = np.append(self.cover[kind.name] > 0, False)[np.minimum(self.day, self.plan.days)]
            for start in np.flatnonzero(is_needed & (self.time_of_day == start_range(kind)[0])).tolist():
                is_open[start : start + length_range(kind)[0]] = True
        return is_open

    def edge(self, which: str) -> Match:
        """A shift in the first or the last period of a day's opening hours, as those usually are on its weekday."""
        seen = {name: Counter[int]() for name in WEEKDAYS}
        changes = np.diff(self.is_open.astype(int), prepend=0, append=0)
        by_day: dict[int, int] = {}
        for start, end in zip(np.flatnonzero(changes > 0).tolist(), np.flatnonzero(changes < 0).tolist()):
            if end - start >= self._day_length:
                raise InputError(f"work goes on around the clock, so there is no {which}; name shift types or times")
            day, time = int(self.day[start]), int(self.time_of_day[start])
            by_day[day] = by_day.get(day, time) if which == "opening" else time + end - start - 1
        for day, time in by_day.items():
            seen[WEEKDAYS[self.weekday(day)]][time] += 1
        hours = {name: (time := own.most_common(1)[0][0], time + 1) for name, own in seen.items() if own}
        if not hours:
            raise InputError(f"there is no demand or cover, and so no {which}")
        return Match(during=hours.popitem()[1]) if len(set(hours.values())) == 1 else Match(during_on=hours)

    def match(self, cell: Any) -> Match:
        """Of a cell under `shifts`. Types and weekdays are lists; a shift must fit each kind that is named."""
        types = {name.casefold(): name for name in self.types}
        text, fields = text_of(cell), dict[str, Any]()
        parts = [text] if text.casefold() in types else re.split(";" if ";" in text else ",", text)
        parts = [
            own
            for part in parts
            for own in ([part] if text_of(part).casefold() in types else re.split(r"[/&+,]|\b(?:and|or|on)\b", part))
        ]
        for part in filter(None, map(text_of, parts)):
            if name := types.get(part.casefold()) or types.get(part.casefold().removesuffix("s")):
                fields["types"] = (*fields.get("types", ()), name)
            elif is_among(part, f"{ALL}, shift, shifts, any shift, work"):
                continue
            elif weekdays := weekdays_of(part) or weekdays_of(part.removesuffix("s")):
                fields["weekdays"] = (*fields.get("weekdays", ()), *(WEEKDAYS[own] for own in weekdays))
            elif is_among(part, f"{DAY_OFF}, days off"):
                fields["off"] = True
            elif fields.keys() & {"during", "during_on"}:
                raise InputError(f"{text!r:.60} has two times; give each a row of its own")
            else:
                fields |= self._times(part)
        return Match(**fields)

    def _times(self, part: str) -> dict[str, Any]:
        for which in (own for own, others in _EDGES.items() if is_among(part, others)):
            return self.edge(which).model_dump(exclude_defaults=True)
        if match := re.fullmatch(r"(?i)(before|after) (.+)", part):
            time = self._period(match[2])
            return {
                "during": (0, time)
                if match[1].lower() == "before"
                else (time or self._day_length, 2 * self._day_length)
            }
        if ends := range_of(part):
            first, end = map(self._period, ends)
            return {"during": (first, end + self._day_length * (end <= first))}
        hint = (
            suggestion(part, [*self.types, *_EDGES])
            or "; expected shift types, weekdays, opening, closing, or times as in `after 22:00`"
        )
        raise InputError(f"unknown shifts {part!r:.60}{hint}")

    def _period(self, text: str) -> int:
        periods, rest = divmod(time_of(text).since_midnight, timedelta(minutes=self.minutes))
        if rest:
            raise InputError(f"{text} is off the grid of {self.minutes}-minute periods")
        return periods

    def cell_of(self, match: Match) -> str | None:
        """The reverse of `match`; None where no cell says just that."""

        def hour(period: int) -> str:
            return "{:02}:{:02}".format(*divmod(period * self.minutes, 60))

        times = []
        if match.during:
            first, end = match.during
            times = [
                f"after {hour(first)}"
                if first and end == 2 * self._day_length
                else f"{hour(first)}-{hour(end)}"
                if first
                else f"before {hour(end)}"
            ]
        for own in ([which] for which in _EDGES) if match.during_on else [times]:
            cell = "; ".join([*(match.types or ()), *own, *["off"] * match.off, *map(str.title, match.weekdays or ())])
            try:
                if self.match(cell) == match:
                    return cell
            except InputError:
                continue
        return None

    def periods_of(self, match: Match) -> Annotated[Bools, "period"]:
        """On the match's weekdays, and at its times."""
        inside = np.zeros(self.instance.periods, bool)
        for day in range(self.plan.days):
            inside[self._periods_on(match, day)] = True
        return inside

    def _periods_on(self, match: Match, day: int) -> slice:
        name, midnight = WEEKDAYS[self.weekday(day)], self.day.searchsorted([day, day + 1])
        if name not in (match.weekdays or WEEKDAYS):
            return slice(0)
        if not (match.during or match.during_on):
            return slice(*midnight)
        first, end = match.during or (match.during_on or {}).get(name, (0, 0))
        origin = midnight[1] - 1 - self.time_of_day[midnight[1] - 1]  # as the evening's clock counts
        return slice(max(origin + first, 0), origin + end)

    def fair_shares(self, match: Match, people: Sequence[Employee]) -> dict[str, float]:
        """Each one's part of the matching shifts that are called for, by contracted hours; to half a shift."""
        hours = {own.name: self.hours(own) * self.could_match(own, match) for own in self.instance.employees}
        called_for = sum(self._shifts_called_for(match, day) for day in range(self.plan.days))
        each = called_for / (sum(hours.values()) or 1)
        return {own.name: round(2 * each * hours[own.name]) / 2 for own in people if hours[own.name]}

    def could_match(self, employee: Employee, match: Match) -> bool:
        kinds = types_of(self.instance, employee.contract) if employee.contract else []
        return any(self._type_matches(match, kind.name, day) for kind in kinds for day in range(7))

    def hours(self, employee: Employee) -> float:
        """In periods. Without limits, five shifts a week."""
        loads = employee.contract.workload if employee.contract else ()
        stated = [own.target if own.target is not None else own.min or own.max for own in loads]
        if any(own is not None for own in stated):
            return sum(filter(None, stated))
        return self._usual_length * self.plan.days * 5 / 7

    @cached_property
    def _usual_length(self) -> float:
        return float(np.median([sum(length_range(kind)) / 2 for kind in self.instance.shift_types] or [1]))

    def _shifts_called_for(self, match: Match, day: int) -> float:
        """By `cover`; or by demand, where it is an estimate."""
        by_cover = sum(need[day] for name, need in self.cover.items() if self._type_matches(match, name, day))
        demand = self.demand[self._periods_on(match, day)]
        if match.types:  # each type has its part of each period, among the types that span it
            times = self.time_of_day[self._periods_on(match, day)]
            spans = {
                kind.name: (times - start_range(kind)[0]) % self._day_length
                < np.ptp(start_range(kind)) + length_range(kind)[1]
                for kind in self.instance.shift_types
            }
            share = np.sum([spans[name] for name in match.types], 0) / np.maximum(np.sum(list(spans.values()), 0), 1)
            demand = demand * share
        by_demand = max(
            demand.max(initial=0), 0 if match.during or match.during_on else demand.sum() / self._usual_length
        )
        return float(max(by_cover, by_demand))
