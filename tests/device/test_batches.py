"""An accelerator's rows: how jobs lie in them, how attempts share them, and how their number follows from timings."""

import threading
from dataclasses import replace

import jax
import numpy as np
import pytest
from helpers import in_longer_hunts, result_of
from mock_device import MockAccelerator

import sspjax
from sspjax.device.batch import Batch, Ticket
from sspjax.device.layout import Layout
from sspjax.device.queue import Queue
from sspjax.device.samples import ascent_of, largest_block
from sspjax.lagrange.bound import Multipliers
from sspjax.lagrange.jobs import Outset, ascent_job
from sspjax.lagrange.shape import shape_for
from sspjax.lagrange.tensors import Packed
from sspjax.pricing.exact import best_words
from sspjax.search import step_rules
from sspjax.tuning.device import BATCH


def rounding(instance, steps=250):
    block, random = largest_block(instance), np.random.default_rng(0)
    outset = Outset(best_words(block.units, block.units.cost)[1], 0, random)
    params = step_rules.rounding(block, steps, 1)
    return ascent_job(Packed(block, shape_for([block])), Multipliers.neutral(block), params, outset=outset)


def test_a_job_comes_out_of_its_vectors_as_it_went_in():
    job = ascent_of(sspjax.generate(2, 4, 2, contracts=True))
    layout = Layout(tree := (job.given, job.state))
    vectors = layout.packed(tree)
    assert len(vectors) < 8 < len(jax.tree.leaves(tree))
    jax.tree.map(lambda new, old: np.testing.assert_array_equal(new, old, strict=True), layout.unpacked(vectors), tree)


@pytest.mark.slow
@pytest.mark.parametrize("contracts", [pytest.param(False, marks=in_longer_hunts), True])
def test_the_first_attempt_is_the_job_itself_and_the_cheapest_one_counts(contracts):
    job = rounding(sspjax.generate(1, 25 if contracts else 80, 12, 1, contracts=contracts))  # too hard for one attempt
    batch, cost = Batch(MockAccelerator(), job, 6), job.packed.block.cost
    batch.admit(single := Ticket(job))
    batch.admit(several := Ticket(job), 5)
    while batch.live:
        batch.advance()
    costs = [cost(job.result(batch._rows.state_of(row)).roster) for row in range(6)]
    assert cost(single.result.roster) == costs[0] == costs[1]
    assert cost(several.result.roster) == min(costs) < max(costs)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("free_rows", "may_grow", "rows"), [pytest.param(2, True, 2, marks=in_longer_hunts), (8, True, 8), (8, False, 2)]
)
def test_a_batch_grows_while_that_is_timed_to_pay_and_keeps_its_jobs(monkeypatch, free_rows, may_grow, rows):
    """A step takes equally long up to `free_rows`, and then in proportion."""
    advance = Batch.advance

    def timed(batch):
        left = advance(batch)
        batch.seconds_per_step = max(batch.rows, free_rows)
        return left

    monkeypatch.setattr(Batch, "advance", timed)
    monkeypatch.setattr("sspjax.device.queue.BATCH", replace(BATCH, first_rows=2))
    job, prepared = ascent_of(sspjax.generate(1, 5, 3)).lasting(500), threading.Semaphore(0)
    queue, left = Queue(MockAccelerator(), job, may_grow, prepared.release), []
    queue.waiting += [Ticket(job) for _ in range(20)]
    while queue.jobs:
        if queue._coming:
            prepared.acquire()
        left += queue.take_turn()
    assert (queue.rows, [ticket.steps for ticket in left]) == (rows, [500] * 20)
    assert len({ticket.result.multipliers.cover.tobytes() for ticket in left}) == 1
    assert job.packed.block.cost(left[0].result.roster) == job.packed.block.cost(result_of(job).roster)
