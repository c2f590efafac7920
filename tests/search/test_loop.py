"""The loop's sharing of time, and the neighbourhoods that run on the host."""

from itertools import islice, product
from math import inf

import numpy as np
import pytest
from driving import search_of
from helpers import EXAMPLES
from random_plans import random_plan

import sspjax
from sspjax.mip.choices import ChoiceModel, graphs_of, has_graphs
from sspjax.mip.request import Effort
from sspjax.mip.solvers import improve
from sspjax.model.options import Options
from sspjax.model.stop import Stop
from sspjax.pricing.exact import word_costs
from sspjax.runtime.instance_run import InstanceRun
from sspjax.search.host_turns import rounded_on_host
from sspjax.search.ledger import Ledger
from sspjax.tours.paths import spelt
from sspjax.tuning.search import SHARING


def test_turns_follow_gains_for_the_time_taken():
    ledger = Ledger()
    for name, gain, seconds in [("quick", 0.2, 1), ("slow", 0.2, 9), ("idle", 0, 10)]:
        ledger.note(name, gain, seconds)
    boosts = [ledger.boost(own) for own in ("quick", "slow", "new", "idle")]
    assert boosts == pytest.approx([SHARING.most_boost, 0.21 / 0.19, 1, 1 / SHARING.most_boost])
    assert [ledger.wasted(own) for own in ("slow", "idle")] == [0, 10]


def searches(plans):
    for plan in plans:
        try:
            yield search_of(sspjax.read(sspjax.Plan(**plan), on_warning=len))
        except (sspjax.InputError, ValueError):  # a conflict, or nobody who can work
            continue


def wards(seeds):
    plans = [random_plan(seed, most_days=10) for seed in seeds]
    for plan in plans:
        plan["rules"] = [own for own in plan["rules"] if own["rule"] not in ("steady starts", "wage budget")]
    return (search for search in searches(plans) if has_graphs(search.block))


def every_word(block, unit, graph, is_open):
    """That takes only open steps, whatever its sums."""
    steps, paths = graph.steps, [[]]
    for day in range(graph.tour.days):
        own = np.flatnonzero(is_open & (graph.day == day))
        paths = [
            [*path, step] for path in paths for step in own if steps.tail[step] == (steps.head[path[-1]] if path else 0)
        ]
    picks = [graph.group.picks(graph.tour, steps.move[path]) for path in paths]
    return spelt(block.units, block.units.cost, np.full(len(picks), unit), picks)


def test_open_choices_are_solved_as_enumeration_solves_them():
    gains = []
    for search in wards(range(20 * EXAMPLES)):
        block, roster = search.block, search.state.roster
        graphs = graphs_of(block)
        is_open = {unit: np.isin(own.day, [[1, 2], [2]][unit]) for unit, own in enumerate(graphs[:2])}
        choices = ChoiceModel(block, graphs, roster, is_open)
        found = choices.roster(improve(choices.model, block, search.solver, Effort(), Stop(), choices.start()))
        words = (
            every_word(block, unit, graphs[unit], own | graphs[unit].agreeing_with(roster[unit]))
            for unit, own in is_open.items()
        )
        assert block.cost(found) == min(block.cost(np.vstack([*own, roster[len(own) :]])) for own in product(*words))
        gains.append(block.cost(found) < block.cost(roster))
    assert sum(gains) > 4


@pytest.mark.parametrize(("kind", "most"), [("shop", 4900), ("ward", 3450), ("on-call", 9000)])
def test_the_host_alone_gives_a_useful_roster(kind, most, tmp_path):
    """The first roster costs some hundred thousands, and the best one at least half of `most`."""
    sspjax.write_template(path := tmp_path / "plan.xlsx", kind)
    state = search_of(sspjax.read(path)).state
    costs = [
        state.block.cost(own)
        for own in rounded_on_host(state.block, state.roster, np.random.default_rng(0), inf, Stop())
    ]
    assert (max(costs) < inf, min(costs) < most < state.cost / 10) == (True, True)


def test_the_host_rounds_to_legal_tours_only():
    gains = []
    for search in searches(random_plan(seed, most_days=21) for seed in range(10 * EXAMPLES)):
        block, roster = search.block, search.state.roster
        found = list(islice(rounded_on_host(block, roster, np.random.default_rng(0), inf, Stop()), 3))
        assert all((word_costs(block.units, own) < inf).all() for own in found)
        gains += [block.cost(own) < block.cost(roster) for own in found]
    assert sum(gains) > 4


def test_solving_again_goes_on_from_the_roster_with_new_seeds():
    instance = sspjax.generate(1, 12, 3, 1)
    first = sspjax.solve(instance, rounds=1)
    again = sspjax.solve(instance, time_limit=0, start=first)
    assert again.cost <= first.cost < sspjax.solve(instance, time_limit=0).cost
    assert again.replan is None
    lineages = {InstanceRun(instance, Options(time_limit=0), Stop(), None, start=own).lineage for own in (first, again)}
    assert len(lineages - {0}) == 2
