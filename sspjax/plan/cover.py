"""Cover: how many people each shift needs on each day."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

import numpy as np

from sspjax.model.derived import plan_of
from sspjax.model.instance import Instance
from sspjax.plan import rows
from sspjax.plan.groups import Groups
from sspjax.plan.places import Spot
from sspjax.plan.posts import post_in
from sspjax.plan.prices import SHIFT_OVER, SHIFT_SHORT, Prices
from sspjax.plan.scope import Scope
from sspjax.plan.selection import Selector
from sspjax.plan.source import Source
from sspjax.rules.kinds.count import CountRule
from sspjax.rules.kinds.staffing import StaffingRule
from sspjax.rules.match import Match
from sspjax.rules.rule import Rule


def days_within(dates: list[date], days: int, spot: Spot, scope: Scope) -> list[int]:
    """The numbers of those in a plan of so many days. The others are told."""
    numbers = [scope.time.number(own) for own in dates]
    if outside := [own for own, day in zip(dates, numbers) if not 0 <= day < days]:
        spot.warn("date", f"{outside[0]} is outside the plan, and is left out")
    return [day for day in numbers if 0 <= day < days]


class _Need:
    """The rows of one shift and one group."""

    def __init__(self, match: Match, who: tuple[str, ...] | None, days: int) -> None:
        self.match, self.who, self.rows = match, who, list[rows.Cover]()
        self.least, self.most, self.rank = np.zeros((3, days))  # by day. `rank` is how closely a row has named it


def cover_rules(
    instance: Instance, groups: Groups, select: Selector, shared: list[Match], scope: Scope, source: Source
) -> Iterator[Rule]:
    """A shift with rows for groups alone has those as its whole need. Beside one for anyone, they are a minimum.

    `shared` are the shifts that are shared fairly. Those are a burden, so spare hours go to the other types.
    """
    burdens = {name for own in shared if own == Match(types=own.types) for name in own.types or ()}
    burdens = burdens if burdens < set(scope.types.all) else set()
    needs, prices = _needs(plan_of(instance).days, groups, select, scope), Prices(instance)
    for_anyone = {
        name
        for own in needs
        if own.who is None
        for match in own.match.alternatives
        for name in match.types or scope.types.all
    }
    with_posts = {kind.name for kind in instance.shift_types if kind.posts}
    closed: dict[str, list[_Need]] = {}
    for need in needs:
        row, types = need.rows[0], need.match.types or ()
        is_post = post_in(row, scope) is not None
        is_whole_need = need.who is not None and (is_post or len(types) == 1) and for_anyone.isdisjoint(types)
        is_whole_need &= is_post or with_posts.isdisjoint(types)
        if is_whole_need and not is_post:
            closed.setdefault(types[0], []).append(need)
        has_limit = (
            need.who is None or is_whole_need or row.over_cost is not None or bool((need.most > need.least).any())
        )
        label = source.own_label(row.name or f"cover of {row.shift}" + f" by {row.who}" * bool(row.who), row)
        record: dict[str, Any] = {
            "rule": "staffing",
            "name": label,
            "employees": need.who,
            "match": need.match,
            "min": need.least.tolist(),
        }
        record["max"] = need.most.tolist() if has_limit else None
        record["under_cost"] = float(SHIFT_SHORT * prices.hour_short) if row.under_cost is None else row.under_cost
        record["over_cost"] = (
            float(SHIFT_OVER * prices.hour_short) * has_limit if row.over_cost is None else row.over_cost
        )
        meaning = ["It is a post: one person fills one post, for the whole shift"] * is_post
        if has_limit and row.over_cost is None and types and burdens.issuperset(types):
            record["over_cost"] = record["under_cost"]
            meaning.append("These shifts are shared fairly, so nobody is put on one to fill their hours")
        elif has_limit and row.over_cost is None and (is_shut := (need.rank > 0) & (need.most == 0)).any():
            record["over_cost"] = np.where(is_shut, record["under_cost"], record["over_cost"]).tolist()
            meaning.append("Where it says 0, a person costs as much as a missing one")
        rule = StaffingRule(**record | ({} if row.priority is None else prices.fields(record, row.priority)))  # type: ignore[arg-type]
        source.tell_of(label, need.rows, need.who, row.priority, [rule], meaning)
        yield rule
    for name, own in closed.items():
        if others := tuple(person for person in scope.staff.all if not any(person in (need.who or ()) for need in own)):
            label = source.own_label(f"nobody else on {name}", own[0].rows[0])
            bar = CountRule(name=label, employees=others, match=Match(types=(name,)), max=0)  # type: ignore[call-arg]
            source.tell_of(
                label, own[0].rows[:1], others, "must", [bar], ["Its groups are its whole need"], is_fixed=True
            )
            yield bar


def _needs(days: int, groups: Groups, select: Selector, scope: Scope) -> list[_Need]:
    """A date replaces its holiday, and that its weekday."""
    needs: dict[tuple, _Need] = {}
    for row in scope.plan.cover:
        with scope.at(row) as spot:
            match = spot.of("shift", select, row.shift).match
            if post := post_in(row, scope):
                who: tuple[str, ...] | None = groups.skilled_in(post)
                at_post = tuple(own.model_copy(update={"post": post}) for own in match.alternatives)
                match = Match(either=at_post) if match.either else at_post[0]
            else:
                who = spot.of("who", groups.people, row.who) if row.who else None
            if row.max_demand is not None and row.max_demand < row.demand:
                raise spot.fault("demand", "its most is below its least")
            if row.priority == "off":
                continue
            key = (
                match.model_dump_json(),
                (row.who or "").casefold(),
                row.name,
                row.under_cost,
                row.over_cost,
                row.priority,
            )
            need, ranks = needs.setdefault(key, _Need(match, who, days)), scope.time.ranked_days(row.date)
            need.rows.append(row)
            for day in days_within(list(ranks), days, spot, scope):
                if need.rank[day] == (rank := ranks[scope.time.first_day + timedelta(day)]):
                    raise spot.fault(
                        "date", f"{row.shift!r} has a number for {scope.time.clock.day_title(day)} already"
                    )
                if need.rank[day] < rank:
                    need.least[day], need.most[day], need.rank[day] = row.demand, row.max_demand or row.demand, rank
    return list(needs.values())
