"""Smaller problems within tours: some of their days, or their present shifts."""

import sys
from dataclasses import replace
from functools import lru_cache
from typing import Annotated

import numpy as np

from sspjax.dag.outline import Outline, Stage
from sspjax.dag.tours.menu import Menu, Template
from sspjax.dag.tours.pieces import Pieces
from sspjax.dag.tours.tour import Load, Tour
from sspjax.dag.units import Units
from sspjax._typing import Bools, Ints, Words


def hours_by_day(units: Units, words: Annotated[Words, "unit layer"]) -> Annotated[Ints, "unit day"]:
    """As the kernel counts them."""
    hours = np.zeros((len(units), units.days.max()), int)
    for row, tour, word in zip(hours, units.tours, words):
        options = [pick.option for pick in tour.picks(word) or ()]
        row[tour.menu.day[options]] = tour.menu.worked[options] // tour.menu.hour_step
    return hours


def on_days(units: Units, words: Annotated[Words, "unit layer"], days: range) -> Annotated[Bools, "unit layer"]:
    """The periods of the words' shifts on these days."""
    marked = np.zeros(words.shape, bool)
    for row, tour, word in zip(marked, units.tours, words):
        for option in (pick.option for pick in tour.picks(word) or () if tour.menu.day[pick.option] in days):
            row[tour.menu.start[option] : tour.menu.end[option]] = True
    return marked


def layers_of_days(units: Units, days: range) -> range:
    """All that any shift on these days can reach."""
    inside = {tour.menu: (tour.menu.day >= days.start) & (tour.menu.day < days.stop) for tour in units.tours}
    first = min(int(menu.start[own].min(initial=units.layers - 1)) for menu, own in inside.items())
    return range(first, max(int(menu.end[own].max(initial=first + 1)) for menu, own in inside.items()))


def window_of(units: Units, words: Annotated[Words, "unit _layer"], days: range) -> Units:
    """The tours on these days alone. The words' other shifts are held, and bind through rest, patterns and hours."""
    layers, forms, menus = layers_of_days(units, days), [], dict[tuple[Menu, int], Menu]()
    for tour, word in zip(units.tours, words):
        menu, options = tour.menu, np.array([pick.option for pick in tour.picks(word) or ()], int)
        inside = (menu.day >= days.start) & (menu.day < days.stop)
        held = options[~inside[options]]
        next_start = menu.time[held[menu.day[held] >= days.stop]].min(initial=sys.maxsize)
        kept = inside & (menu.rested(tour.rest, tour.settled) <= next_start)
        if (key := (menu, int(kept.sum()))) not in menus:
            own, required = menu.only(kept), menu.required[days.start : days.stop]
            menus[key] = replace(own, day=own.day - days.start, start=own.start - layers.start, required=required)
        forms.append(_beside(tour, held, days, menus[key]))
    stretch = Pieces(np.arange(len(units)), np.full(len(units), layers.start), np.full(len(units), len(layers)))
    return stretch.as_units(units.working(units.must_work & on_days(units, words, days)), forms)


def _beside(tour: Tour, held: Annotated[Ints, "shift"], days: range, menu: Menu) -> Tour:
    whole, rules, day = tour.menu, tour.day_rules, tour.menu.day[held]
    worked = tuple(np.isin(np.arange(tour.days), day).tolist())

    def overlapping(first: int, last: int) -> tuple[int, int] | None:
        own = max(first, days.start) - days.start, min(last, days.stop - 1) - days.start
        return own if own[0] <= own[1] else None

    limits = tuple(
        (*own, most - sum(worked[first : last + 1]))
        for first, last, most in rules.most_shifts
        if (own := overlapping(first, last))
    )
    loads = []
    for load in tour.loads:
        if own := overlapping(load.first, load.last):
            done = int(whole.worked[held[(day >= load.first) & (day <= load.last)]].sum())
            most = min(load.most - done, (own[1] - own[0] + 1) * int(menu.worked.max(initial=0)))
            loads.append(Load(*own, load.least - done, most, load.target - done, load.rate))
    earliest = whole.rested(tour.rest, tour.settled)[held[day < days.start]].max(initial=tour.earliest)
    rules = rules._replace(
        most_shifts=limits, before=rules.before + worked[: days.start], after=worked[days.stop :] + rules.after
    )
    rules = rules._replace(enforced_from=rules.enforced_from - days.start)
    return Tour(menu, tour.rest, int(earliest), rules, tuple(loads), tour.settled)


def shifts_of(units: Units, words: Annotated[Words, "unit _layer"]) -> tuple[Units, Pieces]:
    """The words' shifts as units of their own, whose breaks and fillings are still free; and where each lies."""
    rows, forms = [], []
    for unit, (tour, word) in enumerate(zip(units.tours, words)):
        for option, _ in tour.picks(word) or ():
            rows.append((unit, tour.menu.start[option], tour.menu.length[option]))
            forms.append(_outline(tour.menu.templates[tour.menu.template[option]]))
    places = Pieces(*np.array(rows, int).reshape(-1, 3).T)
    return places.as_units(units, forms), places


@lru_cache(maxsize=4096)
def _outline(template: Template) -> Outline:
    begin, end = template.pieces[:, :, 0].T, template.pieces.sum(2).T
    pauses = [length for _, length in template.breaks(0)] + [0]
    stages = (
        Stage(int(b.min()), int(e.min()), int(e.max()), pause, 0 < index < len(begin) - 1)
        for index, (b, e, pause) in enumerate(zip(begin, end, pauses))
    )
    return Outline(1, tuple(stages))
