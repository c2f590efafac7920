"""MH: keep every distinct word of the subgradient loop, then solve the set cover on them."""

from math import inf

from sspjax.cover._model import Effort
from sspjax.cover._set_cover import merged, promising, set_cover
from sspjax.methods._published import Remainder
from sspjax.methods._search import Search, Steps

_GAP, _PATIENCE_SECONDS = 0.02, 300
_NODES_PER_ROUND = 100


def run(search: Search) -> Steps[None]:
    block, setting, everything = search.block, search.setting, Remainder(search)
    found = yield from everything.loop(everything.starting_multipliers, share=0.3, last_epsilon=1e-4, collect=True)
    columns, _ = merged(block, found.columns)
    assert search.relaxation
    # The same model, reached in growing steps: over all columns at once the solver often has no roster in time.
    for most in (size * len(block.shifts) for size in (16, 64, len(columns.shift))):
        yield None
        if search.roster is None or search.cost - search.bound <= _GAP * search.cost:
            return
        # A gap within a part of the columns says little of the whole, so only the last step stops at the published one.
        gap = _GAP if most >= len(columns.shift) else _GAP / 4
        effort = Effort(seconds=min(_PATIENCE_SECONDS, 0.6 * setting.share()), gap=gap)
        if setting.options.rounds:
            effort = Effort(nodes=_NODES_PER_ROUND * setting.options.rounds, gap=gap)
        model = block, promising(block, search.relaxation, columns, inf, most), search.roster
        search.offer(search.guarded(lambda: set_cover(*model, setting.solver, effort, setting.stop)))  # noqa: B023
        if most >= len(columns.shift):
            return
