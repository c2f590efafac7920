"""The default method's moves in the MIP solver. Each takes the seconds that it may use."""

import numpy as np

from sspjax._exact import Cost
from sspjax.lagrange.bound import Multipliers, Relaxation, relax
from sspjax.mip.flow import Reduced, reduced, search_below
from sspjax.mip.request import Effort
from sspjax.mip.set_cover import merged, promising, set_cover
from sspjax.model.stop import Budget
from sspjax.problem.block import Block, Columns
from sspjax.problem.narrowed import is_worth_narrowing
from sspjax.problem.part import near_in_time, part_of
from sspjax.search.day_rounds import has_day_rounds
from sspjax.search.steps import Search, Steps
from sspjax.search.weeks import MONTH
from sspjax.tuning.search import MIP, ROUNDS

_LEAST_STEP = 0.01  # of the price scale; raising the bound by less is not worth a MIP


def is_small(block: Block) -> bool:
    """Few distinct units make a small model, where rounding has the harder job of setting twins apart.

    Many starts make a large one of any units.
    """
    if block.units.is_tour.any():
        return may_be_proven(block) and block.units.cost.size * block.has_period_prices <= MIP.race_cells
    return len(np.unique(block.units.representative)) <= MIP.small_units and not is_worth_narrowing(block)


def may_be_proven(block: Block) -> bool:
    """Beyond a few tours of a few weeks, just listing the arcs of a flow model takes longer than a round."""
    days = block.units.days[block.units.is_tour]
    return int(np.maximum(days, MONTH).sum()) <= 2 * MIP.small_units * MONTH


def _effort(search: Search, seconds: float, nodes: int = MIP.nodes) -> Effort:
    return Effort(seconds=min(seconds, search.seconds_to_come)) if search.options.timed else Effort(nodes=nodes)


def prove(search: Search, most_arcs: int, seconds: float) -> None:
    """Look for a better roster among the arcs that one could use. Where there is none, that is the proof.

    With too many such arcs it only tries to raise the bound by one step.
    """
    block, state, relaxation = search.block, search.state, search.state.relaxation
    assert relaxation
    ceiling = state.ceiling
    is_coarse = block.grid.step >= _LEAST_STEP * block.price_scale
    one_step = min(ceiling, state.bound + block.grid.step / 2) if is_coarse else ceiling
    left = reduced(block, relaxation, one_step, most_arcs)
    if left.ceiling < one_step:
        return
    if one_step < ceiling and (whole := reduced(block, relaxation, ceiling, most_arcs)).ceiling == ceiling:
        left = whole
    _solve_flow(search, relaxation, left, left.ceiling, seconds)


def dive(search: Search, most_arcs: int, seconds: float) -> None:
    """Solve the flow model on the arcs of least reduced cost, however many more a proof would need."""
    relaxation, ceiling = search.state.relaxation, search.state.ceiling
    assert relaxation
    state, left = search.state, reduced(search.block, relaxation, ceiling, most_arcs)
    is_far = state.has_rounded and state.gap > ROUNDS.far_gap * state.cost
    if not (is_far and left.ceiling < ceiling and has_day_rounds(search.block)):  # those then find more
        _solve_flow(search, relaxation, left, ceiling, seconds)


def _solve_flow(search: Search, relaxation: Relaxation, left: Reduced, ceiling: Cost, seconds: float) -> None:
    patience = min(search.seconds_to_come / 2, MIP.flow_patience * (MIP.race_seconds + search.seconds_spent))
    effort = _effort(search, max(seconds, patience), int(MIP.flow_patience * MIP.nodes))
    _search_flow(search, relaxation, left, ceiling, effort)


def _search_flow(search: Search, relaxation: Relaxation, left: Reduced, ceiling: Cost, effort: Effort) -> None:
    sought = left._replace(ceiling=ceiling)
    if found := search.guarded(
        lambda: search_below(search.block, relaxation, sought, search.solver, effort, search.stop)
    ):
        roster, bound = found
        search.state.offer(roster)
        search.state.raise_bound(min(bound, left.ceiling))  # a roster under that ceiling has all its arcs here


def is_worth_a_race(search: Search, cells: int) -> bool:
    """`cells` are the whole instance's. In a batch, one compilation serves many instances."""
    return not isinstance(search.stop, Budget) and cells <= MIP.race_cells


def race(search: Search) -> Steps[None]:
    """Solve the whole flow model, without any multipliers, if it is small."""
    block, state = search.block, search.state
    yield from ()
    relaxation = relax(block, Multipliers.neutral(block))
    ceiling = state.ceiling
    if (left := reduced(block, relaxation, ceiling, MIP.race_arcs)).ceiling == ceiling:
        _search_flow(
            search, relaxation, left, ceiling, Effort(seconds=min(MIP.race_seconds, search.seconds_to_come / 2))
        )


def cover(search: Search, found: list[Columns], seconds: float) -> None:
    """Solve the set cover on the most promising of these columns."""
    block, state, roster, relaxation = search.block, search.state, search.state.roster, search.state.relaxation
    if roster is None or relaxation is None or not any(len(part.unit) for part in found):
        return
    most = max(MIP.fewest_columns, MIP.columns_per_unit * len(roster))
    columns = promising(block, relaxation, merged(block, found)[0], relaxation.slack(state.cost), most)
    effort = _effort(search, seconds)
    state.offer(search.guarded(lambda: set_cover(block, columns, roster, search.solver, effort, search.stop)))


def sub_mip(search: Search, random: np.random.Generator, seconds: float) -> None:
    """Solve a few units that overlap in time exactly, with all others held at the best roster."""
    block, state, roster = search.block, search.state, search.state.roster
    if roster is None or state.relaxation is None:
        return
    part = part_of(block, roster, near_in_time(block, np.ones(len(roster), bool), MIP.small_units, random))
    relaxation = relax(part.block, state.relaxation.multipliers.for_part(part.block, part.periods))
    ceiling = part.block.cost(part.own(roster)) - part.block.grid.step / 2
    # Arcs that the ceiling allows may be missing, so no bound is taken from this.
    left = reduced(part.block, relaxation, ceiling, MIP.first_arcs)._replace(ceiling=ceiling)
    effort = _effort(search, seconds)
    found = search.guarded(lambda: search_below(part.block, relaxation, left, search.solver, effort, search.stop))
    if found and found[0] is not None and state.roster is not None:
        state.offer(part.within(state.roster, found[0]))


def arcs_allowed(search: Search, number: int) -> int:
    return int(MIP.first_arcs + MIP.more_arcs * (search.seconds_spent if search.options.timed else number))
