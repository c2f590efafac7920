"""The words of the `rules` table, and the rules that each stands for."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from sspjax._errors import InputError
from sspjax._exact import exact
from sspjax.formats.tables.workplace import Workplace
from sspjax.rules.match import Match

Record = dict[str, Any]
_MOST_DAYS_OFF = 6  # a sequence has seven places


class Said(NamedTuple):
    """One row, with its cells read."""

    word: str
    who: tuple[str, ...] | None = None
    match: Match = Match()
    value: Any = None  # hours are in periods
    per: int | None = None
    rolling: bool = False
    priority: str | float = "must"
    duty: str | None = None  # the column of demand that `who` names


class Word(NamedTuple):
    """`sentence` may use {value}, {shifts} and {per}, and so tells which of those cells the word takes."""

    value: str | None  # what that cell holds
    sentence: str
    rules: Callable[[Said, Workplace], list[Record]]
    others: str = ""  # ways to write it
    priority: str = "must"  # where the cell is blank

    def takes(self, column: str) -> bool:
        return f"{{{column}}}" in self.sentence


def _cost(said: Said, place: Workplace, share: Fraction = Fraction(1)) -> float:
    """A number is the cost as it stands. A priority is for so much of a miss, or of an hour."""
    return place.cost_of(said.priority, share) if isinstance(said.priority, str) else said.priority


def _personal(said: Said, place: Workplace, kind: str, share: Fraction = Fraction(1), **fields: Any) -> Record:
    cost = None if said.priority == "must" else _cost(said, place, share)
    return {"rule": kind, "employees": said.who, "cost": cost, **fields}


def _team(said: Said, kind: str, **fields: Any) -> Record:
    return {"rule": kind, "employees": said.who, "must": said.priority == "must", **fields}


def _hour(place: Workplace) -> Fraction:
    """The share of an hour that one period is."""
    return Fraction(place.minutes, 60)


def _count(side: str, of: str, said: Said, place: Workplace) -> list[Record]:
    fields = {side: said.value, "of": of, "match": said.match, "per": said.per, "rolling": said.rolling}
    share = _hour(place) if of == "periods" else Fraction(1)
    return [_personal(said, place, "count", share, **fields)] * bool(said.value or side == "max")


def _run(side: str, of: str, said: Said, place: Workplace) -> list[Record]:
    return [_personal(said, place, "run", of=of, match=said.match, **{side: said.value})] * bool(
        said.value or side == "max"
    )


def _days_off_in_a_row(said: Said, place: Workplace) -> list[Record]:
    return _run("min", "days", said._replace(match=Match(off=True)), place)


def _not_followed_by(said: Said, place: Workplace) -> list[Record]:
    return [_personal(said, place, "sequence", pattern=(said.match, *said.value))]


def _days_off_after(said: Said, place: Workplace) -> list[Record]:
    """The day after is not another kind of shift, and no shift comes after too few days off."""
    if said.match != Match(types=said.match.types):
        raise InputError("`days off after` needs shift types under `shifts`")
    if said.value > _MOST_DAYS_OFF:
        raise InputError(f"it may ask for up to {_MOST_DAYS_OFF} days off")
    others = tuple(name for name in place.types if name not in (said.match.types or place.types))
    patterns: list[tuple[Match, ...]] = [(said.match, Match(types=others))] if others and said.value else []
    patterns += [(said.match, *[Match(off=True)] * days, Match()) for days in range(1, said.value)]
    return [_personal(said, place, "sequence", pattern=pattern) for pattern in patterns]


def _whole_weekends(said: Said, place: Workplace) -> list[Record]:
    patterns = ((Match(weekdays=("sat",), off=is_off), Match(off=not is_off)) for is_off in (False, True))
    return [_personal(said, place, "sequence", pattern=pattern) for pattern in patterns]


def _share_fairly(said: Said, place: Workplace) -> list[Record]:
    if said.match.off:
        raise InputError("it shares shifts, and not days off; name the shifts that keep people from those")
    rule = {"rule": "count", "match": said.match, "target_cost": _cost(said, place, Fraction(1, 2))}
    if said.value is not None:
        return [rule | {"employees": said.who, "target": said.value}]
    people = [own for own in place.instance.employees if said.who is None or own.name in said.who]
    shares = place.fair_shares(said.match, people)
    return [
        rule | {"employees": tuple(name for name in shares if shares[name] == share), "target": share}
        for share in dict.fromkeys(shares.values())
    ]


def _steady_starts(said: Said, place: Workplace) -> list[Record]:
    fields = {"within": said.value, "match": said.match, "per": said.per or 7, "rolling": said.rolling}
    return [_personal(said, place, "steady", _hour(place), **fields)]


def _on_duty(said: Said, place: Workplace) -> list[Record]:
    """With shift types it counts the people on each of those, and so asks for nobody to cover their breaks."""
    people = 1 if said.value is None else said.value
    if said.match.types:
        cost, rules = _cost(said, place), []
        for name in said.match.types:
            is_needed = place.cover[name] > 0 if name in place.cover else np.ones(place.plan.days, bool)
            if said.match.weekdays:
                is_needed &= (
                    np.bincount(place.day, place.periods_of(Match(weekdays=said.match.weekdays)))[: place.plan.days] > 0
                )
            match = said.match.model_copy(update={"types": (name,), "weekdays": None})
            rules.append(_team(said, "staffing", match=match, min=(people * is_needed).tolist(), under_cost=cost))
        return rules
    if said.match.off:
        raise InputError("nobody is on duty on a day off")
    need = people * place.is_open
    if said.duty:
        need = np.maximum(place.duties[said.duty], 0 if said.value is None else need)
    need = need * (place.periods_of(said.match) if said.match != Match() else 1)
    return [_team(said, "presence", min=need.tolist(), under_cost=_cost(said, place, _hour(place)))]


def _never_together(said: Said, place: Workplace) -> list[Record]:
    if said.who is None or len(said.who) < 2:
        raise InputError("`never together` needs two people or more under `who`")
    return [_team(said, "presence", max=1, over_cost=_cost(said, place, _hour(place)))]


def _supervised_by(said: Said, place: Workplace) -> list[Record]:
    if not said.value:
        raise InputError("it needs some people who supervise")
    return [_team(said, "supervision", by=said.value, cost=_cost(said, place, _hour(place)))]


def _wage_budget(said: Said, place: Workplace) -> list[Record]:
    """Its priority is for the money that buys one hour. By default that is less than an hour of cover."""
    wages = sorted(
        own.wage for own in place.instance.employees if own.wage and (said.who is None or own.name in said.who)
    )
    if not wages:
        raise InputError("nobody under it has a wage; give `staff` a column `wage`, per hour")
    cost = _cost(said, place, _hour(place) / exact(wages[len(wages) // 2]))
    return [_team(said, "budget", max=said.value, cost=cost, per=said.per, rolling=said.rolling)]


WORDS = {
    "max shifts": Word("number", "at most {value} {shifts}{per}", partial(_count, "max", "days"), "max days"),
    "min shifts": Word("number", "at least {value} {shifts}{per}", partial(_count, "min", "days"), "min days"),
    "max hours": Word("most hours", "at most {value} on {shifts}{per}", partial(_count, "max", "periods")),
    "min hours": Word("least hours", "at least {value} on {shifts}{per}", partial(_count, "min", "periods")),
    "max weekends": Word("number", "at most {value} weekends with {shifts}{per}", partial(_count, "max", "weekends")),
    "max in a row": Word(
        "number",
        "at most {value} {shifts} in a row",
        partial(_run, "max", "days"),
        "max days in a row, max shifts in a row, max consecutive days",
    ),
    "min in a row": Word(
        "number",
        "at least {value} {shifts} in a row",
        partial(_run, "min", "days"),
        "min days in a row, min shifts in a row",
    ),
    "min days off in a row": Word("number", "at least {value} days off in a row", _days_off_in_a_row),
    "max weekends in a row": Word(
        "number", "at most {value} weekends with {shifts} in a row", partial(_run, "max", "weekends")
    ),
    "not followed by": Word("shifts", "{shifts} are not followed by {value}", _not_followed_by, "never followed by"),
    "days off after": Word("number", "{value} days off after {shifts}", _days_off_after),
    "whole weekends": Word(None, "both days of a weekend, or neither", _whole_weekends, "complete weekends"),
    "share fairly": Word(
        "any amount", "a fair share of {shifts}", _share_fairly, "fair share, share equally", "normal"
    ),
    "never together": Word(None, "never at work together", _never_together, "not together"),
    "steady starts": Word("most hours", "{shifts} start within {value} of each other{per}", _steady_starts),
    "on duty": Word("any number", "{value} on duty for {shifts}", _on_duty),
    "supervised by": Word("who", "only at work beside {value}", _supervised_by),
    "wage budget": Word("amount", "wages of at most {value}{per}", _wage_budget, "budget", "high"),
}
#: These change contracts or shift types, and so are always hard. `requests` gives that table its priority.
SETTING_WORDS = ("min rest", "breaks", "min hours between breaks", "max hours between breaks", "requests")
