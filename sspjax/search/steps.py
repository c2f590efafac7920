"""What a method is, and what it is given."""

import logging
from collections.abc import Callable, Generator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Protocol, TypeVar

import numpy as np

from sspjax.device.known_shapes import lasting_shape
from sspjax.lagrange.jobs import Job
from sspjax.lagrange.shape import Shape, shape_for
from sspjax.lagrange.tensors import Packed
from sspjax.mip.choices import TourGraph, graphs_of
from sspjax.mip.request import Solver, SolverFailure
from sspjax.model.options import Options
from sspjax.model.stop import Stop
from sspjax.problem.block import Block
from sspjax.search.state import BlockState

T = TypeVar("T")
# A method is a generator. It yields a job and is sent its result, or yields None to let other blocks have a turn.
Steps = Generator[Job | None, Any, T]


class Timing(Protocol):
    """What the scheduler has measured. Only a timed search may read it."""

    cores: int

    def seconds_spent(self, search: "Search") -> float:
        """The work on this block so far."""

    def seconds_to_come(self, search: "Search") -> float:
        """The work that this block can still expect."""


@dataclass(frozen=True, eq=False)
class Search:
    """One block, and all that a method needs to work on it."""

    state: BlockState
    number: int  # of the block in its instance
    shape: Shape
    options: Options
    stop: Stop
    solver: Solver
    timing: Timing
    is_side_by_side: bool = False  # whether its jobs may go to an accelerator
    lineage: int = 0  # tells it from the searches before it that had the same seed
    #: By the kind of part. Seeds share them, so that each kind needs only one program.
    part_shapes: dict[str, Shape] = field(default_factory=dict)

    @property
    def block(self) -> Block:
        return self.state.block

    @cached_property
    def packed(self) -> Packed:
        """The whole block's tensors, which all its seeds share."""
        return Packed(self.block, self.shape)

    @cached_property
    def graphs(self) -> list[TourGraph]:
        """Of a block that `has_graphs`."""
        return graphs_of(self.block)

    @property
    def seconds_spent(self) -> float:
        return self.timing.seconds_spent(self)

    @property
    def seconds_to_come(self) -> float:
        return self.timing.seconds_to_come(self)

    def packed_part(self, kind: str, part: Block, new_shape: Callable[[], Shape]) -> Packed:
        """In the shape of its kind. Where that does not hold it, the kind gets a new one."""
        if not ((known := self.part_shapes.get(kind)) and known.holds(part)):
            shape = shape if (shape := new_shape()).holds(part) else shape_for([part])
            shape = lasting_shape(shape, part) if self.options.timed else shape
            shape = shape.side_by_side() if self.is_side_by_side else shape
            latest = self.part_shapes.get(kind)  # another seed may have been quicker
            known = self.part_shapes[kind] = latest if latest and latest.holds(part) else shape
        return Packed(part, known)

    def random(self, seed: int) -> np.random.Generator:
        return np.random.default_rng([self.options.seed, self.number, seed, self.lineage])

    def guarded(self, solve: Callable[[], T]) -> T | None:
        """A failure in the MIP solver costs a warning, and the search goes on without its answer."""
        try:
            return solve()
        except SolverFailure as error:
            logging.getLogger(__name__).warning("the MIP solver failed", exc_info=error)
            self.state.report(f"the MIP solver failed ({error}); going on without it")
            return None
