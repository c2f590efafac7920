"""Drive a method's moves without the scheduler."""

from contextlib import suppress
from math import inf
from types import SimpleNamespace

from helpers import result_of

from sspjax.lagrange.shape import shape_for
from sspjax.mip.solvers import solver_named
from sspjax.model.options import Options
from sspjax.model.stop import Stop
from sspjax.problem.split import split
from sspjax.search.first_roster import first_roster
from sspjax.search.seed import Seed
from sspjax.search.state import BlockState
from sspjax.search.steps import Search


def search_of(instance):
    (block,) = split(instance).blocks
    state = BlockState(block)
    state.offer(first_roster(block)[0])
    timing = SimpleNamespace(seconds_spent=lambda _: 0, seconds_to_come=lambda _: inf)
    return Search(state, 0, shape_for([block]), Options(rounds=1), Stop(), solver_named("scip"), timing)


def drive(steps, answer=result_of):
    """Returns the blocks that the jobs were for. `answer` gives each job's result."""
    result, blocks = None, []
    with suppress(StopIteration):
        while True:
            result = answer(job) if (job := steps.send(result)) else None
            blocks += [job.packed.block] if job else []
    return blocks


def ascended(instance):
    moves = Seed(search_of(instance), 0).device
    drive(moves.ascend())
    return moves, moves.state
