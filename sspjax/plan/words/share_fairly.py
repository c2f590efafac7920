"""`share fairly`: each person's number of these shifts is drawn towards their fair share."""

from collections import defaultdict
from collections.abc import Iterator
from math import ceil
from statistics import fmean

import numpy as np

from sspjax._errors import InputError
from sspjax.plan.attendance import Attendance
from sspjax.plan.shift_types import Record
from sspjax.plan.windows import Per
from sspjax.plan.word import Said, Word, word_in
from sspjax.plan.workplace import Workplace
from sspjax.rules.kinds.staffing import StaffingRule
from sspjax.rules.match import Match


def _rules(said: Said, place: Workplace) -> Iterator[Record]:
    """What the history or a balance shows above someone's share comes off this plan's."""
    if said.match.off:
        raise InputError("it shares shifts, and not days off; name the shifts that keep people from those")
    rule = {"rule": "count", "match": said.match, "of": place.unit_of(said.match)}
    able = [own for name, own in place.people.items() if own.may_work(said.match) and name not in place.last_resort]
    people = place.under(said) if said.value is not None else [own for own in place.under(said) if own in able]
    limits = {own: _limits_of(own, said.match, place) for own in {*able, *people}}
    shares, surpluses = dict.fromkeys(able, 0.0), _surpluses(people, said, place)
    for pool, shifts in _pools(able, said.match, place):
        shares |= _shares(pool, limits, shifts, place)
    by_share: dict[float, list[str]] = {}
    for own in people:
        due, most = limits[own]
        share = min((shares[own] if said.value is None else said.value) - surpluses.get(own, 0), most)
        share = max(share, due) if due else share
        by_share.setdefault(round(2 * share) / 2 if said.value is None else round(share, 2), []).append(
            own.employee.name
        )
    for share, names in by_share.items():
        already = max(0, ceil(-share))  # a target is never negative
        yield rule | {"employees": tuple(names), "target": share + already, "already": already}


def _pools(able: list[Attendance], match: Match, place: Workplace) -> list[tuple[list[Attendance], float]]:
    """People who can take none of one another's shifts, as two grades of doctor, each share their own."""
    pools: list[tuple[set[Attendance], float]] = []
    for people, shifts in _needs(able, match, place):
        linked = [pool for pool in pools if pool[0] & people]
        pools = [pool for pool in pools if not pool[0] & people]
        pools.append((people.union(*(own for own, _ in linked)), shifts + sum(own for _, own in linked)))
    found = [([own for own in able if own in people], float(shifts)) for people, shifts in pools]
    return found or [(able, place.opening.shifts_called_for(match))]


def _needs(able: list[Attendance], match: Match, place: Workplace) -> Iterator[tuple[set[Attendance], float]]:
    """For each shift type, or each of its posts: who may work it, and how many matching shifts its cover calls for."""
    if any(any(own.demand) for own in place.instance.activities):
        return
    for kind in (own for own in place.instance.shift_types if own.name in place.opening.cover):
        people, need = (
            {own for own in able if own.may_work(Match(types=(kind.name,)))},
            place.opening.cover_matching(kind.name, match),
        )
        for rule in (own for own in place.instance.rules if isinstance(own, StaffingRule) and own.match.post):
            if rule.match.types == (kind.name,) and (at_post := np.minimum(rule.limits(place.days)[0], need)).any():
                yield {own for own in people if own.employee.name in (rule.employees or ())}, at_post.sum()
                need = need - at_post
        if need.any():
            yield people, need.sum()


def _shares(
    people: list[Attendance], limits: dict[Attendance, tuple[int, int]], shifts: float, place: Workplace
) -> dict[Attendance, float]:
    """By their hours while present, but within each one's limits. The others make up for that."""
    workloads = defaultdict(list)
    for row in place.scope.plan.workloads:
        workloads[row.employee.casefold()].append(row)
    hours = np.array(
        [own.hours_while_present(range(place.days), workloads[own.employee.name.casefold()]) for own in people]
    )
    due, most = np.array([limits[own] for own in people]).reshape(-1, 2).T
    # The total is linear in the shifts per hour, between the places where somebody meets a limit.
    kinks = np.unique([0, *(due[hours > 0] / hours[hours > 0]), *(most[hours > 0] / hours[hours > 0])])
    per_hour = np.interp(shifts, [np.clip(own * hours, due, most).sum() for own in kinks], kinks)
    return dict(zip(people, np.clip(per_hour * hours, due, most).round(9).tolist()))


def _limits_of(person: Attendance, match: Match, place: Workplace) -> tuple[int, int]:
    """The shifts that are given or in their rotation; and the most, on their free days and under the hard limits."""
    per_day = place.opening.most_per_day(match, person.employee)
    possible = person.free_days(match) * per_day
    due = sum(bool(possible[day]) for day in person.settled)
    for day in (own for own in person.given_days if own < place.days):
        possible[day] = len(person.diary.matching_shifts(match, day))
        due += possible[day]
    caps = [(Per(unit="week"), person.person.max_shifts)]
    for own in place.said:
        is_cap = own.priority == "must" and word_in(own.row.rule).name == "max shifts" and own.match in (match, Match())
        caps += [(own.per, own.value)] * (is_cap and (own.who is None or person.employee.name in own.who))
    totals = [int(possible.sum())]
    for per, cap in ((per, cap) for per, cap in caps if cap is not None):
        windows = per._replace(rolling=False).windows(place.time, place.days)
        totals.append(sum(min(cap, int(possible[max(own.start, 0) : own.stop].sum())) for own in windows))
    return int(due), int(max(min(totals), due))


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
