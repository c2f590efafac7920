"""Limits on how many shifts, hours or weekends a person has in each window. Several words share them."""

from collections.abc import Iterator
from math import floor

from sspjax._errors import InputError
from sspjax.model.clock import WEEK
from sspjax.plan.attendance import Attendance
from sspjax.plan.excuses import EXCUSED
from sspjax.plan.shift_types import Record
from sspjax.plan.word import Said
from sspjax.plan.workplace import Workplace
from sspjax.rules.kinds.count import CountRule, Limit

LOOKS_BACK = "A window that the plan's start cuts counts the history too"
ONLY_INSIDE = "Breaks do not count. Where it names times, only the hours within those count, with any break among them"
SHRINKS = f"{LOOKS_BACK}. The minimum falls in proportion to leave, and to days that are unknown or beyond the plan"


def counts(said: Said, place: Workplace, of: str, is_average: bool = False, **limit: int) -> Iterator[Record]:
    """`limit` is a `min` or a `max`. People whose windows all have the same limits share one rule.

    A `max` that `is_average` is for one week, and leaves out the days of leave.
    """
    if limit == {"min": 0}:
        return
    fields: Record = {"rule": "count", "of": of, "match": said.match, "per": said.per.days, "rolling": said.per.rolling}
    fields |= limit | ({"weekend": said.shifts.weekend} if of == "weekends" else {})
    if of == "periods" and said.match.off:
        raise InputError("a day off has no hours to count")
    rule, windows = CountRule(**fields), said.per.windows(place.time, place.days)
    by_limits: dict[tuple[Limit, ...], list[str]] = {}
    of_a_plain_person = None
    for person in place.under(said):
        is_plain = (
            not (person.since or person.given_days)
            and person.chooses
            and ((rule.max is not None and not is_average) or _is_present(person))
        )
        limits = (
            of_a_plain_person
            if is_plain and of_a_plain_person
            else _limits(rule, windows, person, said, place, is_average)
        )
        of_a_plain_person = limits if is_plain else of_a_plain_person
        by_limits.setdefault(limits, []).append(person.employee.name)
    usual = tuple(own for own in rule.listed_limits(place.days) if own.min or own.max is not None)
    for limits, names in by_limits.items():
        whom = said.who if len(by_limits) == 1 else tuple(names)
        yield from [fields | {"employees": whom, "limits": None if limits == usual else limits}] * bool(limits)


def _weeks_at_work(person: Attendance, window: range) -> float:
    employed = range(max(window.start, person.employed.start), min(window.stop, person.employed.stop))
    return max(0, len(employed) - len(window) * person.leave_share(window, len(window))) / WEEK


def _is_present(person: Attendance) -> bool:
    return not (person.leave or person.person.start_date or person.person.leaving_date)


def _limits(
    rule: CountRule, windows: list[range], person: Attendance, said: Said, place: Workplace, is_average: bool
) -> tuple[Limit, ...]:
    limits = []
    for window in windows:
        first, last = max(window.start, person.since), min(window.stop, place.days) - 1
        already = rule.total(person.diary, range(first, 0)) if first < 0 else 0
        if rule.max is None:
            leave = 0 if rule.match.off else person.leave_share(window, len(window))
            least = floor(round(rule.min * max(0, person.known_share(window, len(window)) - leave), 6))
            limit = Limit(first, last, least, None, already)
        else:
            most = floor(round(rule.max * _weeks_at_work(person, window), 6)) if is_average else rule.max
            limit = Limit(first, last, 0, max(most, already), already)
        if said.priority == "must" and (person.given_days or not person.chooses):
            limit = _beside_given(limit, rule, person, said, place)
        # One that lies within the next, and has nothing of its own, adds nothing.
        is_implied = said.per.rolling and first > window.start and not already and last < place.days - 1
        if limit.min > already or (
            limit.max is not None and not (is_implied and not is_average and limit.max == rule.max)
        ):
            limits.append(limit)
    return tuple(limits)


def _beside_given(limit: Limit, rule: CountRule, person: Attendance, said: Said, place: Workplace) -> Limit:
    """A limit that the given shifts break, whatever the solver adds, is excused in that window and no further."""
    total = rule.total(person.diary, range(limit.first, limit.last + 1))
    can_rise, can_fall = person.chooses and not rule.match.off, person.chooses and rule.match.off
    if limit.max is not None and total > limit.max and not can_fall:
        limit = limit._replace(max=total)
    elif total < limit.min and not can_rise:
        limit = limit._replace(min=total)
    else:
        return limit
    when = place.time.clock.days_name(limit.first, limit.last)
    said.spot.warn("value", f"the given shifts of {person.employee.name} break it, first {when}; {EXCUSED}")
    return limit
