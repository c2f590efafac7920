"""How many people a queue of calls needs, and what service some number of them gives: Erlang C, or Erlang A."""

from bisect import bisect_left
from functools import lru_cache
from math import ceil, exp, floor, log, sqrt
from typing import NamedTuple

import numpy as np


class Traffic(NamedTuple):
    """Calls arrive at random. Handling, and a caller's patience, last an exponential time with these means."""

    per_second: float
    handle_seconds: float
    patience_seconds: float | None = None  # without it, nobody hangs up

    @property
    def load(self) -> float:
        """The people that would be busy all the time."""
        return self.per_second * self.handle_seconds


class Service(NamedTuple):
    """Shares of all calls."""

    must_wait: float
    in_time: float  # answered within the target
    hang_up: float = 0.0


def _log_series(ratios: np.ndarray) -> float:
    """log(1 + r₁ + r₁r₂ + …), in which no power or factorial can overflow."""
    return float(np.logaddexp.reduce(np.append(0, np.log(ratios).cumsum())))


def _log_odds_of_room(people: int, load: float) -> float:
    """The odds of someone being free, against just all but one being busy: 1 / Erlang B of one person fewer."""
    return _log_series(np.arange(people - 1, 0, -1) / load)


def _log_tail(services: float, arrivals: float) -> float:
    """log(1 + y/(x+1) + y²/((x+1)(x+2)) + …), for x services and y arrivals in one caller's patience."""
    terms = ceil(max(arrivals - services, 0) + 10 * sqrt(arrivals)) + 50
    return _log_series(arrivals / (services + np.arange(1, terms))) if arrivals > 0 else 0.0


@lru_cache(maxsize=1 << 16)
def service(traffic: Traffic, people: int, answer_seconds: float) -> Service:
    """In the long run. See Mandelbaum and Zeltyn, *Service engineering in action: the Palm/Erlang-A queue* (2007)."""
    load, patience = traffic.load, traffic.patience_seconds
    if not load:
        return Service(0.0, 1.0)
    if not people or (patience is None and people <= load):
        return Service(1.0, 0.0, float(patience is not None))
    room = _log_odds_of_room(people, load)
    if patience is None:
        queue = log(load / (people - load))
        must_wait = exp(queue - np.logaddexp(room, queue))
        return Service(must_wait, 1 - must_wait * exp((load - people) * answer_seconds / traffic.handle_seconds))

    services, arrivals = people * patience / traffic.handle_seconds, traffic.per_second * patience
    queue = log(load / people) + _log_tail(services, arrivals)
    total = float(np.logaddexp(room, queue))

    def answered_after(seconds: float) -> float:
        staying = exp(-seconds / patience)
        density = arrivals * (1 - staying) - (services + 1) * seconds / patience
        return exp(log(arrivals / (services + 1)) + density + _log_tail(services + 1, arrivals * staying) - total)

    must_wait = exp(queue - total)
    hang_up = must_wait - answered_after(0)
    return Service(must_wait, 1 - hang_up - answered_after(answer_seconds), hang_up)


def fewest_people(traffic: Traffic, share: float, answer_seconds: float) -> int:
    """Who answer that share of all calls in time. It must be below 1."""

    def is_enough(people: int) -> bool:
        return service(traffic, people, answer_seconds).in_time >= share

    enough = ceil(traffic.load)
    while not is_enough(enough):
        enough += ceil(sqrt(enough))
    return bisect_left(range(enough), True, floor(traffic.load * share), key=is_enough)


def expected_level(traffic: Traffic, people: float, answer_seconds: float) -> float:
    """The share answered in time. Shrinkage leaves a fraction of a person, who is there for that share of the time."""
    whole, part = divmod(round(people, 9), 1)
    levels = [service(traffic, int(whole) + more, answer_seconds).in_time for more in (0, 1)]
    return min(max((1 - part) * levels[0] + part * levels[1], 0), 1)
