"""`share fairly`: each person's number of these shifts is drawn towards their fair share."""

from collections import defaultdict
from collections.abc import Iterator
from math import ceil
from statistics import fmean

from sspjax._errors import InputError
from sspjax.plan.attendance import Attendance
from sspjax.plan.shift_types import Record
from sspjax.plan.windows import Per
from sspjax.plan.word import Said, Word, word_in
from sspjax.plan.workplace import Workplace
from sspjax.rules.match import Match


def _rules(said: Said, place: Workplace) -> Iterator[Record]:
    """What the history or a balance shows above someone's share comes off this plan's."""
    if said.match.off:
        raise InputError("it shares shifts, and not days off; name the shifts that keep people from those")
    rule, able = (
        {"rule": "count", "match": said.match},
        [own for own in place.people.values() if own.may_work(said.match)],
    )
    people = place.under(said) if said.value is not None else [own for own in place.under(said) if own in able]
    most = {own: _most_shifts(own, said.match, place) for own in {*able, *people}}
    shares = _shares(able, most, place.opening.shifts_called_for(said.match), place)
    surpluses = _surpluses(people, said, place)
    by_share: dict[float, list[str]] = {}
    for own in people:
        share = min((shares[own] if said.value is None else said.value) - surpluses.get(own, 0), most[own])
        by_share.setdefault(round(2 * share) / 2 if said.value is None else round(share, 2), []).append(
            own.employee.name
        )
    for share, names in by_share.items():
        already = max(0, ceil(-share))  # a target is never negative
        yield rule | {"employees": tuple(names), "target": share + already, "already": already}


def _shares(
    people: list[Attendance], most: dict[Attendance, int], shifts: float, place: Workplace
) -> dict[Attendance, float]:
    """By their hours while present. What someone cannot do is shared among the others."""
    workloads = defaultdict(list)
    for row in place.scope.plan.workloads:
        workloads[row.employee.casefold()].append(row)
    hours = {own: own.hours_while_present(range(place.days), workloads[own.employee.name.casefold()]) for own in people}
    shares, hours_left = {}, sum(hours.values())
    for own in sorted(people, key=lambda own: most[own] / hours[own] if hours[own] else 0):
        shares[own] = min(most[own], shifts * hours[own] / hours_left) if hours[own] else 0
        shifts, hours_left = shifts - shares[own], hours_left - hours[own]
    return shares


def _most_shifts(person: Attendance, match: Match, place: Workplace) -> int:
    """That they can do on their free days, under the hard limits on their number."""
    possible = person.free_days(match)
    given = [day for day in person.given_days if day < place.days and person.diary.matches(match, day)]
    possible[given] = True
    caps = [(Per(unit="week"), person.person.max_shifts)]
    for own in place.said:
        is_cap = own.priority == "must" and word_in(own.row.rule).name == "max shifts" and own.match in (match, Match())
        caps += [(own.per, own.value)] * (is_cap and (own.who is None or person.employee.name in own.who))
    totals = [int(possible.sum())]
    for per, cap in ((per, cap) for per, cap in caps if cap is not None):
        windows = per._replace(rolling=False).windows(place.time, place.days)
        totals.append(sum(min(cap, int(possible[max(own.start, 0) : own.stop].sum())) for own in windows))
    return max(min(totals), len(given))


def _surpluses(people: list[Attendance], said: Said, place: Workplace) -> dict[Attendance, float]:
    """Beside one another, so they add up to 0. Balances stand in for the history. A newcomer has none."""
    rows = (own for own in place.scope.plan.balances if own.rule.casefold() == place.label.casefold())
    balances = {own.employee.casefold(): own.amount for own in rows}
    if listed := {own: balances[key] for own in people if (key := own.employee.name.casefold()) in balances}:
        return {own: amount - fmean(listed.values()) for own, amount in listed.items()}
    known = [own for own in people if own.since]
    worked = {own: sum(own.diary.matches(said.match, day) for day in range(own.since, 0)) for own in known}
    hours = {own: own.hours_while_present(range(own.since, 0)) for own in known}
    each = sum(worked.values()) / (sum(hours.values()) or 1)
    return {own: worked[own] - each * hours[own] for own in known}


WORD = Word(
    "share fairly",
    "a fair share of {shifts}",
    "amount",
    needs_value=False,
    others="fair share, share equally",
    priority="normal",
    meaning="They are shared among those who may work them, by their hours while present. "
    "The history counts, or else the balances",
    rules=_rules,
)
