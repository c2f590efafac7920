"""The default method's steps in the MIP solver."""

import numpy as np

from sspjax._block import Block, Columns
from sspjax._bound import Relaxation, relax
from sspjax.cover._model import Effort
from sspjax.cover._proof import Reduced, reduced, search_below
from sspjax.cover._set_cover import merged, promising, set_cover
from sspjax.methods._part import near_in_time, part_of
from sspjax.methods._search import Search

_SUB_MIP_SHIFTS, _SUB_MIP_ARCS = 10, 2_500
_COLUMNS_PER_SHIFT = 8


def _effort(search: Search, seconds: float, nodes: int) -> Effort:
    return Effort(seconds=min(seconds, search.setting.share())) if search.setting.timed else Effort(nodes=nodes)


def prove(search: Search, most_arcs: int, seconds: float) -> None:
    """Look for a better roster among the arcs that one could use. Where there is none, that is the proof.

    With too many such arcs it only tries to raise the bound by one step.
    """
    block, relaxation = search.block, search.relaxation
    assert relaxation
    ceiling = search.ladder.ceiling_below(search.cost)
    one_step = min(ceiling, search.bound + 0.1 * block.cost_step) if block.cost_step else ceiling
    left = reduced(block, relaxation, one_step, most_arcs)
    if left.ceiling < one_step:
        return
    if one_step < ceiling and (whole := reduced(block, relaxation, ceiling, most_arcs)).ceiling == ceiling:
        left = whole
    _solve_flow(search, relaxation, left, left.ceiling, most_arcs, seconds)


def dive(search: Search, most_arcs: int, seconds: float) -> None:
    """Solve the flow model on the arcs of least regret, however many more a proof would need."""
    relaxation, ceiling = search.relaxation, search.ladder.ceiling_below(search.cost)
    assert relaxation
    _solve_flow(search, relaxation, reduced(search.block, relaxation, ceiling, most_arcs), ceiling, most_arcs, seconds)


def _solve_flow(
    search: Search, relaxation: Relaxation, left: Reduced, ceiling: float, most_arcs: int, seconds: float
) -> None:
    block, setting, sought = search.block, search.setting, left._replace(ceiling=ceiling)
    # A search that is cut short leaves nothing, so one long run is worth more than several short ones.
    effort = _effort(search, max(seconds, min(setting.share() / 2, 30 + 10 * search.seconds)), most_arcs // 10)
    if outcome := search.guarded(lambda: search_below(block, relaxation, sought, setting.solver, effort, setting.stop)):
        search.offer(outcome[0])
        search.raise_bound(min(outcome[1], left.ceiling))  # a roster under that ceiling has all its arcs here


def cover(search: Search, found: list[Columns], seconds: float) -> None:
    block, setting, roster = search.block, search.setting, search.roster
    if roster is None or search.relaxation is None or not found:
        return
    most = max(400, _COLUMNS_PER_SHIFT * len(roster))
    columns = promising(block, search.relaxation, merged(block, found)[0], search.cost - search.relaxation.value, most)
    effort = _effort(search, seconds, 50)
    search.offer(search.guarded(lambda: set_cover(block, columns, roster, setting.solver, effort, setting.stop)))


def suits_the_mip(block: Block) -> bool:
    """Few distinct shifts make a small model, where rounding has the harder job of setting twins apart."""
    return len(np.unique(block.shifts.twin)) <= _SUB_MIP_SHIFTS


def sub_mip(search: Search, random: np.random.Generator, seconds: float) -> None:
    """Solve a few shifts that overlap in time exactly, with all others held at the best roster."""
    block, setting, roster = search.block, search.setting, search.roster
    if roster is None or search.relaxation is None:
        return
    part = part_of(block, roster, near_in_time(block, np.ones(len(roster), bool), _SUB_MIP_SHIFTS, random))
    relaxation = relax(part.block, part.multipliers(search.relaxation.multipliers))
    ceiling = part.block.cost(part.own(roster)) - part.block.cost_step / 2
    # Arcs that the ceiling allows may be missing, so no bound is taken from this.
    left = reduced(part.block, relaxation, ceiling, _SUB_MIP_ARCS)._replace(ceiling=ceiling)
    effort = _effort(search, seconds, 20)
    outcome = search.guarded(lambda: search_below(part.block, relaxation, left, setting.solver, effort, setting.stop))
    if outcome and outcome[0] is not None and search.roster is not None:
        search.offer(part.within(search.roster, outcome[0]))
