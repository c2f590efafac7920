"""The service level that a roster should reach in each queue, by interval and by day."""

from itertools import groupby
from typing import NamedTuple

import numpy as np

from sspjax.model.parts import Queue
from sspjax.model.queues import Traffic, expected_level
from sspjax.report.view import View

_INTERVAL_MINUTES = 30


class Levels(NamedTuple):
    """Shares of the calls that are answered in time. Each period counts by its calls."""

    activity: str
    queue: Queue
    times: list[str]  # of the intervals in which some day has calls
    by_interval: dict[int, dict[str, float]]  # by day and time
    by_day: dict[int, float]
    overall: float


def service_levels(view: View) -> list[Levels]:
    """Shrinkage is taken off the people on the queue."""
    activities = (own for own in view.instance.activities if own.queue and any(own.queue.volume) and not view.employee)
    return [_levels(view, own.name, own.queue) for own in activities if own.queue]


def _levels(view: View, name: str, queue: Queue) -> Levels:
    volume, handle = np.array(queue.volume), np.broadcast_to(queue.handle_seconds, view.instance.periods)
    periods, level = np.flatnonzero(volume).tolist(), np.zeros(len(volume))
    for period in periods:
        traffic = Traffic(volume[period] / (60 * view.clock.minutes), float(handle[period]), queue.patience_seconds)
        people = view.cover[view.activities[name], period] * (1 - queue.shrinkage)
        level[period] = expected_level(traffic, people, queue.answer_seconds)

    def mean(own: list[int]) -> float:
        return float(np.average(level[own], weights=volume[own]))

    def interval(period: int) -> str:
        step = max(_INTERVAL_MINUTES, view.clock.minutes)
        return "{:02}:{:02}".format(*divmod(view.calendar.time_of_day[period] * view.clock.minutes // step * step, 60))

    days = {day: list(own) for day, own in groupby(periods, view.calendar.day.__getitem__)}
    by_interval = {
        day: {time: mean(list(inside)) for time, inside in groupby(sorted(own, key=interval), interval)}
        for day, own in days.items()
    }
    times = sorted({time for own in by_interval.values() for time in own})
    return Levels(name, queue, times, by_interval, {day: mean(own) for day, own in days.items()}, mean(periods))
