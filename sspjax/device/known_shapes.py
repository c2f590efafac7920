"""The shapes of tours that earlier solves have used, kept beside their programs.

A workplace's plan changes a little from day to day, and from one period to the next. So a new shape gets some room to
spare, and a later block takes a known shape where that holds it, and compiles nothing. The roster then depends on what
was solved before, so this is only for searches under a clock.
"""

import pickle
from collections.abc import Sequence
from pathlib import Path

from sspjax.device import cache
from sspjax.lagrange.shape import Shape
from sspjax.problem.block import Block
from sspjax.tours.family import TourFamily
from sspjax.tuning.device import PADDING

_MOST_KEPT = 200


def lasting_shape(wanted: Shape, block: Block) -> Shape:
    """A shape to use in place of `wanted`, which holds the block: a known one that is hardly slower, or a new one."""
    if len(wanted.families) > 1 or not isinstance(family := wanted.families[0], TourFamily):
        return wanted
    roomy, known = wanted._replace(families=(family.with_room(),)), _known()
    slowest = PADDING.most_slowdown * roomy.step_work
    candidates = (shape for shape in reversed(known) if shape.step_work <= slowest and _covers(shape, wanted))
    if found := next((shape for shape in candidates if shape.holds(block)), None):
        return found
    if not roomy.holds(block):  # its integers would be too coarse
        return wanted
    _keep([*known, roomy])
    return roomy


def _covers(shape: Shape, wanted: Shape) -> bool:
    (family,), (other,) = shape.families, wanted.families
    return shape.kind == wanted.kind and family.units >= other.units and family.layers >= other.layers


def _path() -> Path:
    return cache.path_of("shapes").with_suffix(".shapes")


def _known() -> list[Shape]:
    """The oldest first."""
    stored = cache.load(_path())
    return pickle.loads(stored) if stored else []


def _keep(shapes: Sequence[Shape]) -> None:
    """Of two processes that do this at once, one loses its new shape, and compiles again at worst."""
    cache.store(_path(), pickle.dumps(list(shapes[-_MOST_KEPT:])))
