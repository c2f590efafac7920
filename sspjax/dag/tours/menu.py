"""The shifts that one person could work."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Annotated

import numpy as np

from sspjax import _limits
from sspjax._typing import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Template:
    """A shift of one length, with every way to place its breaks. Where two breaks touch, a piece is empty."""

    name: str | None  # of its type; None for a given shift
    is_listed: bool  # in a solution, as all are but a given shift without ranges
    length: int
    pieces: Annotated[Ints, "placement stage 2"]  # offset and length

    @property
    def worked(self) -> int:
        return int(self.pieces[0, :, 1].sum())

    def breaks(self, placement: int) -> tuple[tuple[int, int], ...]:
        pairs = pairwise(self.pieces[placement].tolist())
        return tuple((offset + length, following - offset - length) for (offset, length), (following, _) in pairs)

    @cached_property
    def placement_of(self) -> dict[bytes, int]:
        """By the bytes of a mask of the periods worked."""
        period, (offset, length) = np.arange(self.length), self.pieces.transpose(2, 0, 1)[:, :, :, None]
        masks = ((period >= offset) & (period < offset + length)).any(1)
        return {mask.tobytes(): placement for placement, mask in enumerate(masks)}


@lru_cache(maxsize=4096)
def template_of(
    name: str | None, is_listed: bool, length: int, breaks: tuple[tuple[int, int, int], ...]
) -> Template | None:
    """Each break is its first and last offset, and its length. None where they do not fit."""
    placements: list[list[tuple[int, int]]] = [[(0, length)]]
    for first, last, pause in breaks:
        placements = [
            [*pieces, (begin, offset - begin), (offset + pause, length - offset - pause)]
            for *pieces, (begin, _) in placements
            for offset in range(max(first, begin, 1), min(last, length - pause - 1) + 1)
        ]
        _limits.require(
            len(placements), _limits.BREAK_PLACES, f"ways to place the breaks of one shift ({name or 'given'})"
        )
    return Template(name, is_listed, length, np.array(placements)) if placements else None


@dataclass(frozen=True, eq=False)
class Menu:
    """An *option* is a template at a start. Options are sorted by day, and then by start."""

    templates: tuple[Template, ...]
    required: Annotated[Bools, "day"]  # where a shift is given
    day: Annotated[Ints, "option"]
    time: Annotated[Ints, "option"]  # of its start, in the instance
    start: Annotated[Ints, "option"]  # the layer; periods in which nobody works may be left out
    template: Annotated[Ints, "option"]
    fee: Annotated[np.ndarray, "option"]  # fractions: the type's cost, and the wishes that it overrides

    @property
    def days(self) -> int:
        return len(self.required)

    def only(self, kept: Annotated[Bools, "option"]) -> "Menu":
        return replace(
            self,
            day=self.day[kept],
            time=self.time[kept],
            start=self.start[kept],
            template=self.template[kept],
            fee=self.fee[kept],
        )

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
    def float_fee(self) -> Annotated[Floats, "option"]:
        return self.fee.astype(float)

    @cached_property
    def hour_step(self) -> int:
        """Hours are counted in this many periods."""
        return int(np.gcd.reduce(self.worked)) or 1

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
    def by_times(self) -> dict[tuple[int, int], list[int]]:
        """The options of each start and length, cheapest first."""
        found, times = defaultdict(list), list(zip(self.start.tolist(), self.length.tolist()))
        for option in np.argsort(self.fee, kind="stable").tolist() if self.fee.any() else range(len(times)):
            found[times[option]].append(option)
        return dict(found)

    def rested(self, rest: int, settled: int) -> Annotated[Ints, "option"]:
        """The earliest time of the next start."""
        return self.time + self.length + np.where(self.time < settled, 1, rest)

    def covered(self, span: int, length: int = 1) -> Annotated[Bools, "layer"]:
        """Where a run of this length could begin."""
        start, size = self.pieces.reshape(-1, 2).T
        start, last = start[size >= length], (start + size - length)[size >= length]
        return (np.bincount(start, minlength=span + 1) - np.bincount(last + 1, minlength=span + 1)).cumsum()[:span] > 0
