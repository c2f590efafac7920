"""The padded sizes of some tours, and how the device prices them."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, fields, replace
from math import ceil, prod
from typing import Annotated, Any, Literal
from weakref import WeakKeyDictionary

import numpy as np

from sspjax._typing import REST, Bools, Ints
from sspjax.dag.family import Family
from sspjax.dag.padding import LANES, USUAL_STAGES, power_of_two, rounded_up
from sspjax.dag.units import Units
from sspjax.tours.amounts import amounts_of, move_amounts
from sspjax.tours.bands import bands_for, widest
from sspjax.tours.table import Day, table_of
from sspjax.tours.tour import tours_of
from sspjax.tuning.device import PADDING
from sspjax.tuning.tours import TURNS

_SLICE_WIDTHS = (1, 2, 3, 4, 6, 8)
_FEWEST_PER_STEP = 8  # tours; with fewer, the work on the cells would outweigh theirs
_NO_SIZES = ("units", "arcs_per_slice", "at_once", "batches", "arcs")
_SIZES: WeakKeyDictionary[Units, dict[int, dict[str, int]]] = WeakKeyDictionary()  # by the width of a slice
#: How a shift is filled. "table": by the cheapest runs. "single": there is one slot, so a piece is one run.
#: "fixed": no period has a price, so the cheapest filling is always the same, and the device never sees it.
Filling = Literal["table", "single", "fixed"]


@dataclass(frozen=True)
class TourFamily(Family):
    """`reach` is the longest run, and `layers` the whole plan."""

    # The table of transitions. Sizes are those of the largest day.
    days: int
    graphs: int  # distinct days
    states: int
    sources: int
    slices: int
    arcs_per_slice: int
    chain: int  # the most slices that continue one another
    moves: int
    arcs: int  # in a usual day; it only weighs the work
    # What moves count.
    resources: int
    windows: int
    openings: int  # days on which a window opens
    tallies: int
    teams: int
    spreads: int
    spread_windows: int
    spread_days: int  # in one window
    amount_tables: int  # distinct days
    largest_amount: int
    #: The sums that are tracked around the present tour's: of the widest resource, and of two that count days.
    #: With 1 in its place, a resource is priced.
    bands: tuple[int, int, int]
    # The filling of shifts.
    filling: Filling
    tables: int  # distinct ones
    templates: int
    placements: int
    stages: int
    starts: int  # only so many layers can begin a piece
    piece_layers: int
    shift_layers: int
    run_lengths: tuple[int, int]  # the table of pieces tries these, inclusive
    is_bounded: bool  # whether some run limit bears on some piece
    has_gaps: bool  # whether some slot is a task, or cannot be worked in some period of some shift
    has_due: bool  # whether some period must be worked
    #: A step prices `batches` times `at_once` people. Those of one batch do not see each other's changes.
    at_once: int = 1
    batches: int = 1

    @property
    def kind(self) -> Hashable:
        return type(self).__name__, self.filling == "fixed"

    @property
    def takes_turns(self) -> bool:
        return True

    @property
    def spelt_layers(self) -> int:
        """A word on the device has so many slots, and then the move of each day."""
        return 0 if self.filling == "fixed" else self.layers

    @property
    def word_length(self) -> int:
        return self.spelt_layers + self.days

    @property
    def word_type(self) -> type[np.signedinteger]:
        return np.int16 if self.moves <= np.iinfo(np.int16).max else np.int32

    @property
    def width(self) -> int:
        """Of the table of pieces, with room for a shift that starts in the last layer."""
        return self.layers + rounded_up(self.shift_layers, LANES)

    @property
    def strides(self) -> tuple[int, int, int]:
        """The lanes as a block with an axis for each band. A narrow one ends in a lane of margin."""
        wide, first, second = self.bands
        return wide, first + (first > 1), second + (second > 1)

    @property
    def lanes(self) -> int:
        return prod(self.strides)

    @property
    def lanes_per_step(self) -> tuple[int, int, int]:
        """How far one step of each tracked resource moves a lane."""
        _, first, second = self.strides
        return first * second, second, 1

    @property
    def sums_by_lane(self) -> Annotated[Ints, "axis lane"]:
        """Each lane's place in each band."""
        return np.indices(self.strides, np.int32).reshape(len(self.strides), -1)

    @property
    def margin(self) -> int:
        """Between two states' lanes, for as far as one day can move a lane."""
        moved = zip((self.largest_amount, 1, 1), self.lanes_per_step, self.bands)
        return -(-sum(amount * lanes for amount, lanes, band in moved if band > 1) // LANES) * LANES

    @property
    def work(self) -> int:
        lanes = self.lanes + LANES  # reading an arc takes as long as one vector
        work = self.days * (
            self.arcs * lanes + self.moves * (self.resources + self.tallies) + PADDING.cell_work * self.tallies
        )
        if self.filling != "fixed":
            work += self.layers * (self.templates * self.placements * self.stages + PADDING.cell_work * self.slots)
        if self.filling == "table":
            lengths = (self.run_lengths[1] - self.run_lengths[0] + 1) * (self.slots if self.is_bounded else 1)
            work += self.layers * (self.piece_layers * lengths + 2 * self.run_lengths[1] * self.slots)
            work += 2 * self.days * self.stages * self.piece_layers * self.slots * (self.reach + PADDING.slot_work)
        return self.units * work

    @property
    def step_work(self) -> int:
        return self.work * self.at_once * self.batches // self.units

    def holds(self, units: Units) -> Annotated[Bools, "unit"]:
        if not units.is_tour.any():
            return units.is_tour
        need = tour_family([units[units.is_tour]], self.arcs_per_slice)
        sizes = [field.name for field in fields(self) if field.type in (int, bool) and field.name not in _NO_SIZES]
        fits = all(getattr(need, size) <= getattr(self, size) for size in sizes)
        fits &= all(np.less_equal(need.bands, self.bands)) and (self.filling != "single" or need.filling == "single")
        is_used = units.is_tour[:, None] & (units.letter != REST) & (units.shortest <= need.run_lengths[1])
        fits &= (units.shortest[is_used] >= self.run_lengths[0]).all() and need.run_lengths[1] <= self.run_lengths[1]
        return units.is_tour & fits

    def roomy(self, fewest_slots: int) -> Family:
        small = dict.fromkeys(
            ("units", "tables", "templates", "placements", "sources", "resources", "windows", "tallies"), 4
        )
        large = dict.fromkeys(("days", "openings", "chain"), 8) | dict.fromkeys(("graphs", "amount_tables"), 64)
        large |= dict.fromkeys(("states", "slices", "moves", "layers", "starts", "arcs"), 32)
        reach = power_of_two(self.shift_layers, 8)
        sizes: dict[str, Any] = {
            name: power_of_two(max(1, getattr(self, name)), least) for name, least in (small | large).items()
        }
        sizes |= dict.fromkeys(("reach", "piece_layers", "shift_layers", "largest_amount"), reach)
        return replace(
            self,
            **sizes,
            bands=(power_of_two(self.bands[0], 2 * LANES), *self.bands[1:]),
            filling="fixed" if self.filling == "fixed" else "table",
            slots=power_of_two(self.slots, fewest_slots),
            stages=max(self.stages, USUAL_STAGES),
            run_lengths=(1, reach),
            is_bounded=True,
            has_gaps=True,
            has_due=True,
            batches=sizes["units"],
        )

    def with_room(self) -> "TourFamily":
        """For a few more people, more leave, and other values in the rules.

        What takes only memory grows most. A CPU's walk skips spare states and slices, but still looks up their arcs.
        """
        units = self.units + max(2, self.units // 8)
        return replace(
            self,
            units=units,
            tables=min(units, 2 * self.tables),
            graphs=2 * self.graphs,
            amount_tables=2 * self.amount_tables,
            chain=self.chain + 1,
            states=self.states + max(4, self.states // 3),
            slices=self.slices + max(4, self.slices // 3),
        )

    def for_any_days_of(self, whole: "TourFamily") -> "TourFamily":
        """This is the family of some days of that one's tours. The new one should hold any other such days too.

        The held days may give each person a table of their own, but none of its days is larger than the whole plan's.
        """
        of_the_days = {
            name: getattr(self, name) for name in ("days", "layers", "starts", "windows", "openings", "spread_windows")
        }
        of_a_day = {name: max(getattr(self, name), getattr(whole, name)) for name in ("states", "sources", "moves")}
        days = self.units * self.days + 1
        return replace(whole, **of_the_days, **of_a_day, graphs=days, amount_tables=days, tables=self.units)

    def without_prices(self) -> "TourFamily":
        """For a block whose periods have no prices."""
        return replace(self, filling="fixed")

    def with_second_narrow_band(self) -> "TourFamily":
        """On the same tensors."""
        wide, narrow, _ = self.bands
        return replace(self, bands=(wide, narrow, narrow))

    def side_by_side(self) -> "TourFamily":
        """For an accelerator. A step prices about as many people as before, but several at once."""
        at_once = int(np.clip(self.units // TURNS.crew_per_lane, 1, TURNS.most_at_once))
        return replace(self, at_once=at_once, batches=max(1, self.at_once * self.batches // at_once))


def _slice_width(days: set[Day]) -> int:
    """A slice takes as long as its arcs and one more; or four more, where slices continue one another."""
    day = max(days, key=lambda day: len(day.head))
    sizes = day.link_end - day.link_begin

    def time(width: int) -> float:
        is_chained = day.continues.any() or sizes.max(initial=0) > width
        return np.ceil(sizes / width).sum() * (width + (4 if is_chained else 1))

    return min(_SLICE_WIDTHS, key=time)


def _known_sizes(units: Units, width: int) -> dict[str, int]:
    """They are asked for each time that a shape is tried."""
    known = _SIZES.setdefault(units, {})
    if width not in known:
        known[width] = _sizes(units, width)
    return known[width]


def _sizes(units: Units, width: int) -> dict[str, int]:
    """Those of one group, unpadded."""
    tours = tours_of(units)
    tables = {table_of(tour, due): tour.menu for tour, due in zip(tours, units.must_work)}
    days, menus = {day for table in tables for day in table.days}, set(tables.values())
    resources = [resource for tour in set(tours) for resource in tour.resources]
    spreads = [spread for tour in set(tours) for spread in tour.counts.spreads]
    slices = [day.sliced(width) for day in days]
    return {
        "days": max(menu.days for menu in menus),
        "graphs": len(days) + 1,
        "states": max(len(day.sources) for day in days),
        "sources": max(day.sources.shape[1] for day in days),
        "slices": max(len(own.arc) for own in slices) + 1,
        "chain": max(int((np.arange(len(own.first)) - own.first).max(initial=0)) + 1 for own in slices),
        "moves": max(len(day.choice) for day in days),
        "arcs": int(np.mean([own.arc.size + own.sources.size for own in slices])),
        "resources": max(len(tour.resources) for tour in tours),
        "windows": max((len(resource.windows) for resource in resources), default=0),
        "openings": max(len({own.first for resource in tour.resources for own in resource.windows}) for tour in tours),
        "tallies": max(tour.tallies.shape[1] for tour in tours),
        "teams": max(len(tour.teams) for tour in tours),
        "spreads": max(len(tour.counts.spreads) for tour in tours),
        "spread_windows": max((len(spread.windows) for spread in spreads), default=0),
        "spread_days": max((own.last + 1 - own.first for spread in spreads for own in spread.windows), default=0),
        "amount_tables": 1
        + len({key for tour, due in zip(tours, units.must_work) for key in amounts_of(tour, table_of(tour, due))[0]}),
        "largest_amount": max(
            (
                int(move_amounts(tour, table_of(tour, due), tour.resources[own]).max(initial=0))
                for tour, due in zip(tours, units.must_work)
                if (own := widest(tour)) is not None
            ),
            default=0,
        ),
        "tables": len(tables),
        "templates": max(len(menu.geometry[0]) for menu in menus),
        "placements": max(menu.pieces.shape[1] for menu in menus),
        "stages": max(menu.pieces.shape[2] for menu in menus),
        "starts": (max(menu.last_piece_start for menu in menus) // LANES + 1) * LANES,
        "piece_layers": max(menu.longest_piece for menu in menus),
        "has_gaps": any(has_gaps(units, unit) for unit in range(len(units))),
        "shift_layers": max(int(menu.length.max(initial=1)) for menu in menus),
    }


def tour_family(groups: Sequence[Units], width: int | None = None) -> TourFamily:
    """One that holds any of the groups. `width` is that of a slice; by default the quickest."""
    pairs = [pair for group in groups for pair in zip(tours_of(group), group.must_work)]
    days = {day for pair in pairs for day in table_of(*pair).days}
    width = width or (4 if len(pairs) <= PADDING.multiple else _slice_width(days))
    each = [_known_sizes(group, width) for group in groups]
    sizes: dict[str, Any] = {name: int(max(own[name] for own in each)) for name in each[0]}
    sizes["has_gaps"] = bool(sizes["has_gaps"])
    sizes |= {name: max(1, sizes[name]) for name in ("slices", "windows", "openings", "templates", "arcs")}
    sizes |= {name: rounded_up(sizes[name], 4) for name in ("graphs", "amount_tables", "tables")}
    sizes["moves"] = rounded_up(sizes["moves"], LANES // 2)
    shortest = np.concatenate([[], *(group.shortest[group.letter != REST] for group in groups)])
    reach = longest = int(np.clip(max(group.longest.max() for group in groups), 1, sizes["piece_layers"]))
    is_bounded = any(map(_is_bounded, groups))
    if not is_bounded and not any(group.change for group in groups):  # a long run is then as good as several short ones
        longest = min(longest, 2 * int(shortest.max(initial=1)) - 1)
    units, slots = max(map(len, groups)), max(1, *(int(group.slots.max()) for group in groups))
    return TourFamily(
        units=units,
        layers=ceil(max(group.span.max() for group in groups) / LANES) * LANES,
        slots=slots,
        reach=reach,
        arcs_per_slice=width,
        bands=bands_for({tour for tour, _ in pairs}),
        filling="table" if slots > 1 or any(group.is_task.any() for group in groups) else "single",
        run_lengths=(int(shortest.min(initial=longest)), longest),
        is_bounded=is_bounded,
        has_due=any(group.must_work.any() for group in groups),
        batches=min(units, max(_FEWEST_PER_STEP, ceil(units / TURNS.steps_per_round))),
        **sizes,
    )


def _is_bounded(units: Units) -> bool:
    piece = np.array([tour.menu.longest_piece for tour in tours_of(units)])[:, None]
    return bool(units.are_bounded(piece).any())


def has_gaps(units: Units, unit: int) -> bool:
    """Whether one of the tour's slots is a task, or cannot be worked in some period of some shift."""
    span = units.span[unit]
    is_barred = np.isinf(units.cost[unit, :span, : units.slots[unit]]).T
    return bool(units.is_task[unit].any() or (is_barred & units.forms[units.form[unit]].task_starts(span, 1)).any())
