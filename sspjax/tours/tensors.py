"""A family of tours on the device: what the kernels read, and what they return."""

from typing import Annotated, NamedTuple

import jax
from jax import Array

from sspjax.tours.family import TourFamily

jax.tree_util.register_static(TourFamily)


class Graphs(NamedTuple):
    """The distinct days of all tables, in slices. The last slice is dead, as is the state after the last."""

    head: Annotated[Array, "graph place slice"]
    move: Annotated[Array, "graph place slice"]
    first: Annotated[Array, "graph slice"]  # of the slices that each continues
    sources: Annotated[Array, "graph source state"]
    sizes: Annotated[Array, "graph 2"]  # how many slices and states are not padding
    # These let the fused kernel skip padding, and share the rest evenly among its threads.
    arc_counts: Annotated[Array, "graph slice"]  # without the repeats
    by_sources: Annotated[Array, "graph state 2"]  # each state and its number of sources, those with the most first


class Limits(NamedTuple):
    """The windows of one person's resources, in steps and quanta. The last resource and the last window are none."""

    least: Annotated[Array, "resource window"]
    most: Annotated[Array, "resource window"]
    miss_cost: Annotated[Array, "resource window"]  # steep, but finite, under a hard rule
    target: Annotated[Array, "resource window"]
    target_cost: Annotated[Array, "resource window"]


class Spreads(NamedTuple):
    """One person's. Each keeps its values within one band in each window."""

    values: Annotated[Array, "spread day move"]  # 0 for none
    window: Annotated[Array, "spread day"]
    days: Annotated[Array, "spread spread_window spread_day"]  # padded with the day after the last
    within: Annotated[Array, "spread"]
    extent: Annotated[Array, "spread 2"]  # the lowest and the highest band worth having
    miss_cost: Annotated[Array, "spread"]  # steep, but finite, under a hard rule


class Person(NamedTuple):
    """One person's days and resources."""

    graph: Annotated[Array, "day"]
    amounts: Annotated[Array, "day"]  # its place in the tables of amounts
    fee: Annotated[Array, "day move"]  # infinite for a move that is barred, or padding
    limits: Limits
    window: Annotated[Array, "resource day"]
    begin: Annotated[Array, "resource window"]  # its first day
    until: Annotated[Array, "resource window"]  # the day after its last
    ceiling: Annotated[Array, "resource day"]  # of what is still to come
    largest: Annotated[Array, "resource"]  # amount, and at least 1
    may_be_narrow: Annotated[Array, "resource"]
    wide: Annotated[Array, ""]  # the resource for the wide band
    spreads: Spreads | None


class Shapes(NamedTuple):
    """How the moves of one table are cut into pieces."""

    pieces: Annotated[Array, "template placement stage 2"]  # offset and length
    blocked: Annotated[Array, "template placement layer"] | None  # where a break would take a period that is due
    template: Annotated[Array, "day move"]
    start: Annotated[Array, "day move"]  # -1 for a day off


class Skills(NamedTuple):
    """What one person may fill a piece with."""

    shapes: Annotated[Array, ""]  # the place of their table's
    shortest: Annotated[Array, "slot"]
    reach: Annotated[Array, "slot"]  # the longest run anywhere
    is_task: Annotated[Array, "slot"] | None
    longest: Annotated[Array, "slot layer"] | None  # of the run that ends there, where that varies
    unfillable: Annotated[Array, "piece_layers+1 width"] | None  # with a single slot: true where it cannot fill


class Days(NamedTuple):
    """All that the walk through one person's days needs beside their graphs. An *axis* is a tracked resource."""

    graph: Annotated[Array, "day"]
    cost: Annotated[Array, "day move"]
    shift: Annotated[Array, "day move"]  # from a lane to the next day's
    opens: Annotated[Array, "day axis"]  # a window
    opening_cost: Annotated[Array, "day axis sum"]  # by the place in its band
