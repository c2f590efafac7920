"""The padded sizes of some tours, and how exactly the device prices them."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from math import ceil
from typing import Annotated, Any

import numpy as np

from sspjax.dag.family import Family
from sspjax.dag.padding import power_of_two, rounded_up
from sspjax.dag.tours.chain import OPTIONS_PER_SLICE, Chain, chain_of
from sspjax.dag.tours.tour import Tour
from sspjax.dag.units import Units
from sspjax.tuning.device import PADDING
from sspjax._typing import REST, Bools


@dataclass(frozen=True)
class TourFamily(Family):
    """`reach` is the longest run, and `layers` the whole plan."""

    menus: int  # distinct chains
    days: int
    slices: int  # of OPTIONS_PER_SLICE options, in one day
    templates: int
    placements: int
    stages: int
    piece_layers: int
    shift_layers: int
    gates: int
    patterns: int
    loads: int
    hours: int  # states
    shift_hours: int  # the most that one shift has
    run_lengths: tuple[int, int]  # the table of pieces tries these, inclusive
    is_bounded: bool  # whether some run limit bears on some piece
    has_due: bool  # whether some period must be worked
    #: The hours that are tracked around a known tour's. All of them make the kernel exact; 1 prices them instead.
    band: int = 1
    #: Without it the table lets two runs of one slot follow each other, which only a run limit forbids. It then merely
    #: chooses the shifts, whose words and values are still exact.
    by_slot: bool = False

    @property
    def is_long(self) -> bool:
        return True

    @property
    def relaxes_limits(self) -> bool:
        return self.band == 1 < self.hours

    @property
    def own_limits(self) -> int:
        return self.loads

    @property
    def width(self) -> int:
        """Of the table of pieces, with room for a shift that starts in the last layer."""
        return self.layers + rounded_up(self.shift_layers, PADDING.lanes)

    @property
    def margin(self) -> int:
        """Beside a band, for the hours that one day can move it."""
        return self.shift_hours if self.band > 1 else 0

    @property
    def work(self) -> int:
        lengths = self.run_lengths[1] - self.run_lengths[0] + 1
        table = self.layers * (
            self.piece_layers * lengths * (self.slots if self.by_slot else 1) + 2 * self.run_lengths[1] * self.slots
        )
        table += self.layers * self.templates * self.placements * self.stages
        chain = (
            self.days
            * (self.slices * OPTIONS_PER_SLICE + 4 * self.gates)
            * (self.patterns * self.band + PADDING.option_work)
        )
        spelling = 2 * self.days * self.stages * self.piece_layers * self.slots * (self.reach + PADDING.slot_work)
        return self.units * (table + chain + spelling + PADDING.tour_cell_work * self.layers * self.slots)

    def holds(self, units: Units) -> Annotated[Bools, "unit"]:
        if not units.is_tour.any():
            return units.is_tour
        need = tour_family([units[units.is_tour]])
        sizes = [
            field.name
            for field in fields(self)
            if field.type in (int, bool) and field.name not in ("units", "band", "by_slot")
        ]
        fits = all(getattr(need, size) <= getattr(self, size) for size in sizes)
        is_used = units.is_tour[:, None] & (units.letter != REST) & (units.shortest <= need.run_lengths[1])
        fits &= (units.shortest[is_used] >= self.run_lengths[0]).all() and need.run_lengths[1] <= self.run_lengths[1]
        return units.is_tour & fits

    def roomy(self, fewest_slots: int) -> Family:
        least = PADDING.tiny_tour_size
        sizes = ["days", "slices", "templates", "placements", "gates", "patterns", "loads"]
        layers, reach = power_of_two(self.layers, PADDING.tiny_periods), power_of_two(self.shift_layers, 2 * least)
        return replace(
            self,
            **{size: power_of_two(max(1, getattr(self, size)), least) for size in sizes},  # type: ignore[arg-type]
            **dict.fromkeys(("reach", "piece_layers", "shift_layers", "shift_hours"), reach),  # type: ignore[arg-type]
            **dict.fromkeys(("units", "menus"), power_of_two(self.units, least)),  # type: ignore[arg-type]
            **dict.fromkeys(("hours", "band"), power_of_two(self.hours, PADDING.tiny_periods)),  # type: ignore[arg-type]
            layers=layers,
            slots=power_of_two(self.slots, fewest_slots),
            stages=max(self.stages, PADDING.tiny_stages),
            run_lengths=(1, reach),
            is_bounded=True,
            has_due=True,
            by_slot=True,
        )

    def on_days(self, days: int, layers: int) -> "TourFamily":
        """A family for any window of so many days."""
        hours = min(self.hours, days * self.shift_hours + 1)
        layers = -(-layers // PADDING.lanes) * PADDING.lanes
        band = rounded_up(hours, PADDING.hour_lanes)
        return replace(
            self, menus=self.units, days=days, layers=layers, hours=hours, loads=min(self.loads, 2), band=band
        )

    def one_at_a_time(self) -> "TourFamily":
        """For sweeps, which need legal hours."""
        band = rounded_up(min(self.hours, 2 * self.shift_hours), PADDING.hour_lanes)
        return replace(self, band=max(band, self.band), by_slot=self.is_bounded)


def _sizes(tour: Tour, chain: Chain) -> dict[str, int]:
    menu = tour.menu
    return {
        "days": tour.days,
        "slices": chain.slices,
        "templates": max(1, len(menu.geometry[0])),
        "placements": menu.pieces.shape[1],
        "stages": menu.pieces.shape[2],
        "piece_layers": menu.longest_piece,
        "shift_layers": int(menu.length.max(initial=1)),
        "gates": chain.gates,
        "patterns": tour.patterns.on.shape[1],
        "loads": max(1, len(tour.loads)),
        "hours": tour.hour_states,
        "shift_hours": max(1, int(menu.worked.max(initial=1)) // menu.hour_step),
    }


def tour_family(groups: Sequence[Units]) -> TourFamily:
    """One that holds any of the groups."""
    chains = [[chain_of(tour, due) for tour, due in zip(group.tours, group.must_work)] for group in groups]
    each = [_sizes(*pair) for group, own in zip(groups, chains) for pair in zip(group.tours, own)]
    sizes: dict[str, Any] = {name: max(own[name] for own in each) for name in each[0]}
    shortest = np.concatenate([[], *(group.shortest[group.letter != REST] for group in groups)])
    reach = longest = int(np.clip(max(group.longest.max() for group in groups), 1, sizes["piece_layers"]))
    is_bounded = any(map(_is_bounded, groups))
    if not is_bounded and not any(group.change for group in groups):  # a long run is then as good as several short ones
        longest = min(longest, 2 * int(shortest.max(initial=1)) - 1)
    units = max(map(len, groups))
    family = TourFamily(
        units=units,
        layers=ceil(max(group.span.max() for group in groups) / PADDING.lanes) * PADDING.lanes,
        slots=max(1, *(int(group.slots.max()) for group in groups)),
        reach=reach,
        menus=min(units, rounded_up(max(len(set(own)) for own in chains), PADDING.small_multiple)),
        run_lengths=(int(shortest.min(initial=longest)), longest),
        is_bounded=is_bounded,
        has_due=any(group.must_work.any() for group in groups),
        **sizes,
    )
    return _with_band(family)


def _is_bounded(units: Units) -> bool:
    piece = np.array([tour.menu.longest_piece for tour in units.tours])[:, None]
    return bool(units.are_bounded(piece).any())


def _with_band(family: TourFamily) -> TourFamily:
    exact = replace(family, band=rounded_up(family.hours, PADDING.hour_lanes))
    return exact if exact.work <= PADDING.exact_hours_work * family.work else family
