"""The shifts that one person could work."""

import sys
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import pairwise, product
from typing import Annotated, NamedTuple

import numpy as np

from sspjax import _limits
from sspjax._typing import Bools, Floats, Ints

OFF = -1  # in place of an option


@dataclass(frozen=True, eq=False)
class Template:
    """A shift of one length, with every way to place its breaks. Where two breaks touch, a piece is empty.

    A day with two shifts is one template too. It has them as its `parts`, and the time between them as a break.
    """

    type: str | None
    is_given: bool
    is_listed: bool  # in a solution, as all are but a given shift without ranges
    length: int
    pieces: Annotated[Ints, "placement stage 2"]  # offset and length
    has_stretch_limits: bool = False  # so that not all places within the ranges of its breaks go together
    rest_after: int | None = None  # for a given shift that the next one follows too soon: the rest that is left
    post: str | None = None
    parts: tuple[tuple[int, "Template"], ...] = ()  # each with its offset

    @property
    def shifts(self) -> tuple[tuple[int, "Template"], ...]:
        """Its parts, or else itself."""
        return self.parts or ((0, self),)

    @property
    def worked(self) -> int:
        return int(self.pieces[0, :, 1].sum())

    def breaks(self, placement: int) -> tuple[tuple[int, int], ...]:
        """The offset and length of each."""
        return self._breaks[placement]

    @cached_property
    def _breaks(self) -> list[tuple[tuple[int, int], ...]]:
        return [
            tuple((offset + length, following - offset - length) for (offset, length), (following, _) in pairwise(own))
            for own in self.pieces.tolist()
        ]

    @cached_property
    def placement_of(self) -> dict[bytes, int]:
        """By the bytes of a mask of the periods worked."""
        period, (offset, length) = np.arange(self.length), self.pieces.transpose(2, 0, 1)[:, :, :, None]
        masks = ((period >= offset) & (period < offset + length)).any(1)
        return {mask.tobytes(): placement for placement, mask in enumerate(masks)}


@lru_cache(maxsize=4096)
def template_of(
    name: str | None,
    is_given: bool,
    is_listed: bool,
    length: int,
    breaks: tuple[tuple[int, int, int], ...],
    stretch: tuple[int, int | None] = (0, None),
) -> Template | None:
    """Each break is its first and last offset, and its length. None where they do not fit.

    `stretch` is the least and the most that each piece lasts.
    """
    least, most = stretch[0], stretch[1] or length
    placements: list[list[tuple[int, int]]] = [[(0, length)]]
    for first, last, pause in breaks:
        placements = [
            [*pieces, (begin, offset - begin), (offset + pause, length - offset - pause)]
            for *pieces, (begin, _) in placements
            for offset in range(max(first, begin + least, 1), min(last, begin + most, length - pause - 1) + 1)
        ]
        _limits.require(
            len(placements), _limits.BREAK_PLACES, f"ways to place the breaks of one shift ({name or 'given'})"
        )
    placements = [pieces for pieces in placements if least <= pieces[-1][1] <= most]
    return (
        Template(name, is_given, is_listed, length, np.array(placements), stretch != (0, None)) if placements else None
    )


@lru_cache(maxsize=4096)
def at_post(template: Template, post: str | None) -> Template:
    return replace(template, post=post) if post else template


@lru_cache(maxsize=1 << 15)
def joined(first: Template, gap: int, second: Template) -> Template:
    """Two shifts of one day. Where they touch, so that no time is between them, they share a piece."""
    offset = first.length + gap
    _limits.require(
        len(first.pieces) * len(second.pieces), _limits.BREAK_PLACES, "ways to place the breaks of two shifts"
    )
    early = first.pieces.repeat(len(second.pieces), 0)
    late = np.tile(second.pieces + np.array([offset, 0]), (len(first.pieces), 1, 1))
    if not gap:
        early[:, -1, 1] += late[:, 0, 1]
    return replace(
        first,
        length=offset + second.length,
        pieces=np.concatenate([early, late[:, 0 if gap else 1 :]], 1),
        has_stretch_limits=first.has_stretch_limits or second.has_stretch_limits,
        rest_after=second.rest_after,
        parts=(*first.shifts, (offset, second)),
    )


class Shifts(NamedTuple):
    """The first shift of each option, or its second. Where it has none, that lasts no time."""

    templates: list[Template | None]  # beside the menu's
    time: Annotated[Ints, "option"]
    length: Annotated[Ints, "option"]


@dataclass(frozen=True, eq=False)
class Menu:
    """An *option* is a template at a start. Options are sorted by day, and then by start.

    A *choice* is an option or a day off. Each day's choices are its options, and then the day off.
    """

    templates: tuple[Template, ...]
    days: int
    day: Annotated[Ints, "option"]
    time: Annotated[Ints, "option"]  # of its start, in the instance
    start: Annotated[Ints, "option"]  # the layer; periods in which nobody works may be left out
    template: Annotated[Ints, "option"]

    @cached_property
    def first_option(self) -> Annotated[Ints, "day+1"]:
        return self.day.searchsorted(np.arange(self.days + 1))

    @cached_property
    def first_choice(self) -> Annotated[Ints, "day+1"]:
        return self.first_option + np.arange(self.days + 1)

    @cached_property
    def choice_day(self) -> Annotated[Ints, "choice"]:
        return np.arange(self.days).repeat(np.diff(self.first_choice))

    @cached_property
    def option_of_choice(self) -> Annotated[Ints, "choice"]:
        return self.by_choice(np.arange(len(self.day)), OFF)

    def by_choice(self, of_options: Annotated[np.ndarray, "option"], off: float) -> Annotated[np.ndarray, "choice"]:
        """With the value `off` for each day off."""
        spread = np.full(len(self.day) + self.days, off, of_options.dtype)
        spread[np.arange(len(self.day)) + self.day] = of_options
        return spread

    def choices_with(self, options: Annotated[Ints, "shift"]) -> Annotated[Ints, "day"]:
        """Each day's choice, in a tour that works these options."""
        choices = self.first_choice[1:] - 1
        choices[self.day[options]] = options + self.day[options]
        return choices

    @cached_property
    def length(self) -> Annotated[Ints, "option"]:
        return np.array([own.length for own in self.templates], int)[self.template]

    @cached_property
    def end(self) -> Annotated[Ints, "option"]:
        return self.start + self.length

    @cached_property
    def worked(self) -> Annotated[Ints, "option"]:
        return np.array([own.worked for own in self.templates], int)[self.template]

    @cached_property
    def shifts(self) -> list[Shifts]:
        found = []
        for place in range(max((len(own.shifts) for own in self.templates), default=1)):
            parts = [own.shifts[place] if place < len(own.shifts) else (0, None) for own in self.templates]
            offset, length = np.array([(at, own.length if own else 0) for at, own in parts], int).reshape(-1, 2).T
            found.append(Shifts([own for _, own in parts], self.time + offset[self.template], length[self.template]))
        return found

    def misfits(self, shifts: Sequence[tuple[int, int, str | None]]) -> tuple[Ints, Floats]:
        """The options that begin with the first of a day's shifts, and how far each is from those: 0 if it has them.

        Each shift is its start, its length and its type.
        """
        options = np.arange(*self.time.searchsorted([shifts[0][0], shifts[0][0] + 1]))
        misfit = np.full(len(options), float(len(shifts) > len(self.shifts)))
        for own, shift in zip(self.shifts, [*shifts, *[None] * len(self.shifts)]):
            start, length, kind = shift or (own.time[options], 0, None)
            types = np.array(
                [(template := own.templates[at]) and template.type for at in self.template[options]], object
            )
            misfit += np.abs(own.time[options] - start) + np.abs(own.length[options] - length) + (types != kind) / 2
        return options, misfit

    def periods_at_other_posts(self, posts: Mapping[str, Annotated[Bools, "period"]]) -> Annotated[Ints, "option"]:
        """For each option, how many of its periods these give to another post that its shift offers."""
        offered, total = defaultdict[str | None, set](set), 0 * self.day
        for template in (own for shifts in self.shifts for own in shifts.templates if own and own.post):
            offered[template.type].add(template.post)
        for (post, is_there), (templates, time, length) in product(posts.items(), self.shifts):
            is_other = np.array([own and own.post != post and post in offered[own.type] for own in templates], bool)
            so_far = np.append(0, is_there.cumsum())
            total += is_other[self.template] * (so_far[time + length] - so_far[time])
        return total

    @cached_property
    def geometry(self) -> tuple[Annotated[Ints, "distinct placement stage 2"], Annotated[Ints, "option"]]:
        """The distinct ways in which options are cut into pieces, as offsets and lengths; and each option's."""
        _, first, place = np.unique(self.template, return_index=True, return_inverse=True)
        pieces = self.pieces[first] - np.array([1, 0]) * self.start[first, None, None, None]
        distinct, own = np.unique(pieces, axis=0, return_inverse=True)
        return distinct, own.ravel()[place]

    @cached_property
    def pieces(self) -> Annotated[Ints, "option placement stage 2"]:
        """Start and length. Templates with fewer placements repeat their last; with fewer stages, end on empty ones."""
        used = np.unique(self.template).tolist()
        places, stages = np.max([(1, 1), *(self.templates[index].pieces.shape[:2] for index in used)], 0)
        _limits.require(len(self.day) * places, _limits.SHIFT_CHOICES, "days × starts × lengths × places of the breaks")
        table = np.zeros((len(self.templates), places, stages, 2), np.int32)
        for index in used:
            own = self.templates[index].pieces
            table[index, :, : own.shape[1]] = own[np.minimum(np.arange(places), len(own) - 1)]
        pieces = table[self.template]
        pieces[..., 0] += self.start[:, None, None]
        return pieces

    @cached_property
    def longest_piece(self) -> int:
        return int(self.pieces[..., 1].max(initial=1))

    @cached_property
    def last_piece_start(self) -> int:
        return int(self.pieces[..., 0].max(initial=0))

    @cached_property
    def _by_end(self) -> tuple[Annotated[Ints, "option"], Annotated[Ints, "option"]]:
        keys = self.end * len(self.templates) + self.template
        order = keys.argsort()
        return keys[order], order

    def options_ending(self, end: Annotated[Ints, "shift"], template: Annotated[Ints, "shift"]) -> Ints | None:
        """The options with these ends and templates; None if one of them is not on the menu."""
        (keys, order), wanted = self._by_end, end * len(self.templates) + template
        places = keys.searchsorted(wanted)
        return order[places] if (places < len(keys)).all() and (keys[places] == wanted).all() else None

    def options_on(self, days: range) -> slice:
        return slice(self.first_option[days.start], self.first_option[days.stop])

    def on(self, days: range, first_layer: int) -> tuple["Menu", int]:
        """These days alone, with layers counted from that one; and the time that their times count from.

        Stretches that are alike share one object.
        """
        own = self.options_on(days)
        origin = int(self.time[own][0]) if own.stop > own.start else 0
        columns = self.day[own] - days.start, self.time[own] - origin, self.start[own] - first_layer, self.template[own]
        return _shared_menu(self.templates, len(days), np.array(columns, int).tobytes()), origin

    def rested(self, rest: int, settled: int) -> Annotated[Ints, "option"]:
        """The earliest time of the next start."""
        return self.time + self.length + np.where(self.time < settled, 1, np.minimum(self.most_rest, rest))

    @cached_property
    def most_rest(self) -> Annotated[Ints, "option"]:
        """That can be asked for after each."""
        return np.array([own.rest_after or sys.maxsize for own in self.templates], int)[self.template]

    def covered(self, allowed: Annotated[Bools, "option"], span: int, length: int) -> Annotated[Bools, "layer"]:
        """Where a run of this length could begin, within these options."""
        stretches = _run_starts(self.templates, length)[self.template[allowed]] + self.start[allowed, None, None]
        begins, ends = (np.bincount(stretches[:, :, side].ravel(), minlength=span + 1) for side in (0, 1))
        return (begins[:span] - ends[:span]).cumsum() > 0


@lru_cache(maxsize=1024)
def _shared_menu(templates: tuple[Template, ...], days: int, columns: bytes) -> Menu:
    return Menu(templates, days, *np.frombuffer(columns, int).reshape(4, -1))


@lru_cache(maxsize=256)
def _run_starts(templates: tuple[Template, ...], length: int) -> Annotated[Ints, "template stretch 2"]:
    """The first offset, and the one after the last, of each stretch in which such a run could begin. Some are empty."""
    found = []
    for template in templates:
        period, (offset, size) = np.arange(template.length), template.pieces.reshape(-1, 2).T[:, :, None]
        may_begin = ((offset <= period) & (period + length <= offset + size)).any(0)
        found.append(np.flatnonzero(np.diff(may_begin, prepend=False, append=False)).reshape(-1, 2))
    table = np.zeros((len(found), max(map(len, found), default=0), 2), int)
    for row, own in zip(table, found):
        row[: len(own)] = own
    return table
