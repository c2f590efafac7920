"""What goes on a person's menu: their given shifts, the types that they may work, posts, and days of two shifts."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, reduce
from itertools import groupby, pairwise, product
from typing import Annotated, NamedTuple

import numpy as np

from sspjax import _limits
from sspjax._typing import Ints
from sspjax.model.derived import (
    breaks_in_order,
    calendar_of,
    elapsed,
    is_flexible,
    length_range,
    offset_range,
    plan_of,
    reach,
    skills_of,
    start_range,
    types_of,
)
from sspjax.model.parts import Contract, Employee, InstanceFields, Shift, ShiftType
from sspjax.tours.menu import Menu, Template, at_post, joined, template_of


class Offer(NamedTuple):
    """One template at some starts."""

    template: Template
    day: Annotated[Ints, "start"]
    time: Annotated[Ints, "start"]


def by_day(instance: InstanceFields, shifts: Iterable[Shift]) -> list[list[Shift]]:
    """The shifts of each day that has some, in order."""
    day = calendar_of(instance).day
    return [list(own) for _, own in groupby(sorted(shifts, key=reach), lambda shift: day[reach(shift)[0]])]


def as_spans(shifts: Iterable[Shift]) -> list[tuple[int, int, str | None]]:
    """As `Menu.misfits` takes them. A flexible shift is at its earliest and shortest."""
    return [(reach(own)[0], length_range(own)[0], own.type) for own in shifts]


class Offers:
    """Of one instance."""

    def __init__(self, instance: InstanceFields) -> None:
        self._instance = instance
        self._posts: dict[str | None, tuple[str, ...]] = {kind.name: kind.posts for kind in instance.shift_types}
        self._of_type: dict[str, list[Offer]] = {}

    @cached_property
    def _day(self) -> Annotated[Ints, "period"]:
        return np.array(calendar_of(self._instance).day)

    def is_unrested(self, contract: Contract, shift: Shift) -> bool:
        """Whether this given shift may come too soon after the one before."""
        return ("min_rest", self._day[reach(shift)[0]]) in contract.excused

    def menu(self, employee: Employee, contract: Contract, begun: Sequence[Shift]) -> Menu:
        """`begun` are a re-plan's chosen shifts, which need not fit their types any more."""
        instance, skills = self._instance, skills_of(self._instance, employee)
        given, types = by_day(instance, employee.shifts), types_of(instance, contract)
        rests = {
            earlier[-1]: max(1, reach(later[0])[0] - reach(earlier[-1])[1])
            for earlier, later in pairwise(given)
            if self.is_unrested(contract, later[0])
        }
        offers: list[Offer] = []
        for shifts in given:
            each = ([*self._at_posts(self.given(own, rests.get(own)), skills, is_needed=False)] for own in shifts)
            offers += reduce(_pairs, each)
        is_free = np.ones(self._day[-1] + 1, bool)
        is_free[[self._day[reach(shift)[0]] for shift in employee.shifts]] = False
        typed = (
            Offer(own, day[is_free[day]], time[is_free[day]]) for kind in types for own, day, time in self._typed(kind)
        )
        offers += (chosen := list(self._at_posts(typed, skills, is_needed=True)))
        if contract.shifts_per_day > 1:
            offers += _pairs(chosen, chosen)
        for shifts in by_day(instance, (own for own in begun if own.type in {kind.name for kind in types})):
            each = ([*self._at_posts([self._begun(own)], self._posts[own.type], is_needed=False)] for own in shifts)
            offers += reduce(_pairs, each)
        return menu_of(offers, len(is_free))

    def _at_posts(self, offers: Iterable[Offer], skills: Sequence[str], is_needed: bool) -> Iterator[Offer]:
        """One for each post that the person can fill. Without any, a shift that `is_needed` at one is not on offer."""
        for offer in offers:
            posts = self._posts.get(offer.template.type, ())
            theirs: list[str | None] = [post for post in posts if post in skills]
            for post in theirs or [None] * (not (posts and is_needed)):
                yield offer._replace(template=at_post(offer.template, post))

    def given(self, shift: Shift, rest_after: int | None = None) -> Iterator[Offer]:
        first, last = start_range(shift)
        for template in _templates(shift, shift.type, is_given=True, step=1):
            template = replace(template, rest_after=rest_after) if rest_after else template
            yield Offer(template, np.full(last - first + 1, self._day[first]), np.arange(first, last + 1))

    def _begun(self, shift: Shift) -> Offer:
        (template,), start = _templates(shift, shift.type, is_given=False, step=1), np.array([reach(shift)[0]])
        return Offer(template, self._day[start], start)

    def _typed(self, kind: ShiftType) -> list[Offer]:
        if kind.name not in self._of_type:
            starts, templates = self._starts(kind), _templates(kind, kind.name, is_given=False, step=kind.step)
            _limits.require(
                len(starts) * len(templates), _limits.SHIFT_CHOICES, f"days × starts × lengths of {kind.name!r}"
            )
            pairs: list[tuple[Template, Ints]] = [(template, starts) for template in templates]
            if kind.by_clock:
                pairs = [pair for template in templates for pair in self._by_clock(kind, template.length, starts)]
            fitting = ((template, own[own + template.length <= self._instance.periods]) for template, own in pairs)
            self._of_type[kind.name] = [Offer(template, self._day[own], own) for template, own in fitting]
        return self._of_type[kind.name]

    def _starts(self, kind: ShiftType) -> Annotated[Ints, "start"]:
        first, last = start_range(kind)
        may_start = np.isin(calendar_of(self._instance).time_of_day, np.arange(first, last + 1, kind.step))
        may_start &= self._day < plan_of(self._instance).days
        if kind.days is not None:
            may_start &= np.isin(self._day, kind.days)
        return np.flatnonzero(may_start)

    def _by_clock(self, kind: ShiftType, length: int, starts: Ints) -> Iterator[tuple[Template, Ints]]:
        """The template for each time that this length on the clock can take, with the starts at which it does."""
        lengths = np.array([elapsed(self._instance, kind, start, length) for start in starts.tolist()], int)
        for own in np.unique(lengths).tolist():
            changed = kind.model_copy(update={"length": own})
            yield from ((template, starts[lengths == own]) for template in _templates(changed, kind.name, False, 1))


def _pairs(firsts: list[Offer], seconds: list[Offer]) -> list[Offer]:
    """Each of the first with each of the second that starts later on the same day, and does not overlap it."""
    found: list[Offer] = []
    for first, second in product(firsts, seconds):
        ends = first.time + first.template.length
        low, high = second.time.searchsorted(ends), second.day.searchsorted(first.day, "right")
        counts = np.maximum(high - low, 0)
        earlier = np.arange(len(ends)).repeat(counts)
        later = np.arange(counts.sum()) + (low - counts.cumsum() + counts).repeat(counts)
        gaps = second.time[later] - ends[earlier]
        for gap in np.unique(gaps).tolist():
            own = earlier[gaps == gap]
            found.append(Offer(joined(first.template, gap, second.template), first.day[own], first.time[own]))
        _limits.require(len(found), _limits.TEMPLATES, "ways to put two shifts into a day")
    return found


def _templates(shift: Shift | ShiftType, name: str | None, is_given: bool, step: int) -> list[Template]:
    breaks = tuple((*offset_range(pause), pause.length) for pause in breaks_in_order(shift))
    is_listed = not (is_given and isinstance(shift, Shift) and not is_flexible(shift))
    shortest, longest = length_range(shift)
    stretch = (shift.min_stretch, shift.max_stretch) if isinstance(shift, ShiftType) else (0, None)
    templates = (
        template_of(name, is_given, is_listed, length, breaks, stretch) for length in range(shortest, longest + 1, step)
    )
    return [template for template in templates if template]


def menu_of(offers: list[Offer], days: int) -> Menu:
    number = {own: index for index, own in enumerate(dict.fromkeys(offer.template for offer in offers))}
    _limits.require(len(number), _limits.TEMPLATES, "shift types × their lengths")
    rows = [np.stack([day, time, np.full(len(day), number[template])]) for template, day, time in offers]
    day, time, template = columns = np.concatenate([np.zeros((3, 0), int), *rows], 1)
    columns = columns[:, np.lexsort((template, time, day))]
    day, time, template = columns[:, np.diff(columns, prepend=-1).any(0)]  # a begun shift may be on the menu anyway
    return Menu(tuple(number), days, day, time, time, template)
