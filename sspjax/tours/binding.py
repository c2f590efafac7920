"""Bind rules to one person's choices and history. A contract's streaks, days off and workloads are rules too."""

from collections.abc import Iterator, Sequence
from math import inf
from typing import Annotated

import numpy as np

from sspjax import _limits
from sspjax._exact import exact
from sspjax._typing import Ints
from sspjax.model.history import LastShift
from sspjax.model.parts import Contract
from sspjax.rules.diary import Entry
from sspjax.rules.kinds.run import RunRule
from sspjax.rules.match import Choices, Match
from sspjax.rules.rule import Plan
from sspjax.rules.terms import HARD, Term, Window
from sspjax.tours.counts import Count

CONTRACT_HOURS = "the contract's hours"  # the label of their count
_SOME_SHIFT = Entry(None, 0, 0, 0)


def past_choices(days: dict[int, Entry | None], plan: Plan) -> Choices:
    """One choice for each day of a history."""
    day, shifts = np.array(list(days), int), [shift or _SOME_SHIFT for shift in days.values()]
    names = tuple(dict.fromkeys([None, *(shift.type for shift in shifts)]))
    kind, *times = np.array([(names.index(own.type), *own[1:5]) for own in shifts], int).reshape(-1, 5).T
    start, end, worked, at = times
    is_off = np.array([shift is None for shift in days.values()], bool)
    return Choices(day, (plan.first_weekday + day) % 7, is_off, kind, start, end, worked, at, names)


def bound(label: str, term: Term, choices: Choices, history: Choices) -> Count:
    """The term on these choices, with its automaton past the history."""
    place, choices = choices.on_days(term.days) if term.days else (slice(0, None), choices)
    letters = np.asarray(term.letters(choices), np.int64)
    letters = letters.astype(np.int16 if letters.max(initial=0) < 2**15 else np.int64)
    state = None
    if term.automaton:
        state = term.automaton.start
        for letter in np.asarray(term.letters(history), int).tolist():
            state = term.automaton.step(state, letter)[0]
    return Count(label, letters, term.cost, term.windows, term.automaton, state, int(place.start), within=term.within)


def contract_counts(contract: Contract, last: LastShift | None, plan: Plan, choices: Choices) -> Iterator[Count]:
    """All but the rest between shifts, which the gates keep."""
    most, fewest_off = contract.max_consecutive_days, contract.min_days_off
    streaks = {
        f"max_consecutive_days of {most}": most is not None and RunRule(max=most),  # type: ignore[call-arg]
        f"min_days_off of {fewest_off}": fewest_off > 1 and RunRule(match=Match(off=True), min=fewest_off),  # type: ignore[call-arg]
    }
    worked = [True] * max(1, min(last.days_in_a_row, most or 1, _limits.PERIODS)) if last else []
    worked += [False] * min(-1 - last.day, fewest_off) if last else []
    history = past_choices(
        {day: _SOME_SHIFT if works else None for day, works in enumerate(worked, -len(worked))}, plan
    )
    for label, rule in streaks.items():
        excused = [day for field, day in contract.excused if label.startswith(field)]
        for term in rule.terms(plan) if rule else ():
            yield excusing_days(bound(label, term, choices, history), choices, excused)

    hours, shifts = [], []
    for load in sorted(contract.workload, key=lambda load: load.days):
        days = load.days[0], min(load.days[1], plan.days - 1)
        longest = inf if load.max is None else load.max
        hours.append(Window(*days, load.min, longest, HARD, exact(load.target or 0), exact(load.target_cost)))
        shifts += [] if load.max_shifts is None else [Window(*days, 0, load.max_shifts)]
    if hours:
        yield bound(
            CONTRACT_HOURS, Term(lambda own: own.periods_matching(Match()), windows=tuple(hours)), choices, history
        )
    if shifts:
        yield bound(
            "max_shifts", Term(lambda own: own.shifts_matching(Match()), windows=tuple(shifts)), choices, history
        )


def sums_along(count: Count, chosen: Annotated[Ints, "_day"]) -> Annotated[Ints, "_day"]:
    """What the count adds on each of the first days, under these choices."""
    state, added = count.start, []
    for letter in count.letters[chosen].tolist():
        state, own = count.automaton.step(state, letter) if count.automaton else (None, letter)
        added.append(own)
    return np.array(added, int)


def with_facts(counts: list[Count], choices: Choices, facts: Annotated[Ints, "_day"]) -> list[Count]:
    """No hard rule objects to the first days, whose choices are facts."""
    is_fact, result = choices.day < len(facts), []
    for count in counts:
        if count.rule is None or not count.is_hard:
            result.append(count)
        elif count.within is not None:
            by_window = (count.letters[facts[own.first : own.last + 1]] for own in count.windows)
            is_broken = [values.any() and np.ptp(values[values > 0]) > count.within for values in by_window]
            if kept := tuple(window for window, broken in zip(count.windows, is_broken) if not broken):
                result.append(count._replace(windows=kept))
        elif count.windows:
            added = sums_along(count, facts)
            windows = (
                own._replace(most=max(own.most, int(added[own.first : own.last + 1].sum()))) for own in count.windows
            )
            result.append(count._replace(windows=tuple(windows)))
        else:
            result.append(excusing(count, is_fact))
    return result


def excusing_days(count: Count, choices: Choices, days: Sequence[int]) -> Count:
    """The count without the misses that these days complete."""
    return excusing(count, np.isin(choices.day, days)) if days and not count.windows else count


def excusing(count: Count, excused: Annotated[np.ndarray, "choice"]) -> Count:
    """A count without windows, which lets these choices pass."""
    if count.automaton:
        return count._replace(excused=excused if count.excused is None else excused | count.excused)
    return count._replace(letters=count.letters * ~excused[count.first : count.first + len(count.letters)])
