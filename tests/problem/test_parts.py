import re
from collections import Counter
from math import inf

import numpy as np
import pytest
from helpers import EXAMPLES, ROOT, shop, shop_data
from hypothesis import given, settings
from strategies import seeds, several_days

import sspjax
from sspjax.model.stop import Stop
from sspjax.pricing.exact import best_words
from sspjax.problem.days import day_numbers
from sspjax.problem.part import near_in_time, part_of
from sspjax.problem.rules import KINDS, repaired
from sspjax.problem.split import split
from sspjax.search.first_roster import first_roster


def test_days_end_where_no_unit_reaches_across():
    assert day_numbers(np.array([9, 0, 2, 5]), np.array([1, 3, 3, 2])).tolist() == [2, 0, 0, 1]


@pytest.mark.filterwarnings("ignore:task")
@settings(max_examples=30 * EXAMPLES)
@given(seeds)
def test_a_part_prices_changes_as_the_whole_block_does(seed):
    random = np.random.default_rng(seed)
    for block in split(sspjax.generate(1, 5, 3, seed % 1000)).blocks:
        roster = first_roster(block)[0]
        part = part_of(block, roster, near_in_time(block, np.ones(len(roster), bool), 3, random))
        other = best_words(part.block.units, part.block.units.weights(random.normal(0, 30, part.block.cells)))[1]
        change = part.block.cost(other) - part.block.cost(part.own(roster))
        assert block.cost(part.within(roster, other)) - block.cost(roster) == change


@settings(max_examples=30 * EXAMPLES)
@given(seeds)
def test_repair_makes_any_words_keep_the_task_rules(seed):
    for block in split(several_days(seed)).blocks:
        prices = np.random.default_rng(seed).normal(-50, 100, block.cells)
        assert block.cost(repaired(block, best_words(block.units, block.units.weights(prices))[1], Stop())) < inf


def test_the_rule_in_the_guide_works(monkeypatch):
    class Capped(sspjax.Activity):
        max_people: int | None = None

    scope = {}
    exec(re.findall(r"(?ms)^```python\n(.*?)^```", (ROOT / "docs" / "add-a-rule.md").read_text())[-1], scope)
    monkeypatch.setattr("sspjax.problem.split.KINDS", (*KINDS, scope["CapRule"]))
    till, floor = shop_data()["activities"]
    instance = shop(activities=[Capped(**till, max_people=1), Capped(**floor)])

    def keeps_the_cap(runs):
        return (
            max(Counter(at + k for name, at, n, _ in runs if name == "till" for k in range(n)).values(), default=0) < 2
        )

    solution = sspjax.solve(instance, rounds=2)
    assert keeps_the_cap((run.activity, run.start, run.length, 0) for run in solution.assignments)
    # The second person, whom two periods need at the till, is short there and too many on the floor.
    assert (solution.status, solution.cost) == ("optimal", 230)
