"""The loop stays on the device, lowers for CUDA, and is repeatable. These run on a GPU where there is one."""

import json
import os
import re
from functools import partial
from types import SimpleNamespace

import jax
import numpy as np
import pytest
from helpers import SHOP, WEEK, every_feature, in_longer_hunts, process, python, result_of, shop, with_grammar
from mock_device import MockAccelerator, attached

import sspjax
from sspjax.dag.hints import HINTS
from sspjax.device.batch import Ticket, run_to_end
from sspjax.device.compiling import Chunk, among_others, compiled, settings
from sspjax.device.devices import Found
from sspjax.device.programs import PROGRAMS
from sspjax.device.samples import ascent_of
from sspjax.device.self_check import compiled_and_checked
from sspjax.device.target import Target
from sspjax.lagrange.bound import Multipliers, relax
from sspjax.lagrange.jobs import ascent_job, subgradient_job
from sspjax.lagrange.shape import shape_for
from sspjax.lagrange.subgradient import Ending
from sspjax.lagrange.tensors import Packed
from sspjax.problem.split import split
from sspjax.search.perturbation import noise
from sspjax.search.step_rules import lasting, profile


def packed(instance, wide=False):
    block = split(instance).blocks[0]
    return Packed(block, shape_for([block])._replace(wide=wide))


def rounding(own):
    bias = noise(own.block, np.random.default_rng(0), 1)
    return ascent_job(own, Multipliers.neutral(own.block), lasting(profile(own.block).ascent, 250), bias)


def published(own):
    demand = own.block.cover.demand
    return subgradient_job(own, -demand, Ending(250, 1e-4), demand, np.ones(len(own.block.units), bool), True)


JOBS = {
    "fixed": lambda: rounding(packed(shop())),
    "flexible, tasks": lambda: rounding(packed(every_feature())),
    "grammar, wide": lambda: rounding(packed(with_grammar(), wide=True)),
    "published": lambda: published(packed(with_grammar(), wide=True)),
}


def two_rows(job):
    return jax.tree.map(lambda leaf: np.stack([leaf, leaf]), (job.given, job.state))


def side_by_side(job, steps):
    return jax.jit(jax.vmap(partial(among_others, job.loop, steps)))


@pytest.mark.parametrize("make", JOBS.values(), ids=JOBS)
def test_every_program_lowers_for_cuda_without_callbacks_or_open_loops(make):
    job = make()
    with settings(job.packed.shape.wide):
        chunk = side_by_side(job, 5)
        assert not re.search(r"callback|infeed|outfeed|\bwhile\[", str(jax.make_jaxpr(chunk)(*two_rows(job))))
        text = jax.export.export(chunk, platforms=["cuda"])(*two_rows(job)).mlir_module()
    assert "stablehlo.while" in text
    assert not re.search("custom_call.*callback|xla_cpu|stablehlo.(send|recv)", text)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["fixed", pytest.param("flexible, tasks", marks=in_longer_hunts)])
def test_the_accelerator_form_finds_the_bound_that_the_host_does(name):
    job = JOBS[name]()
    found = result_of(job)
    assert not HINTS.get()
    state, finished = side_by_side(job, 250)(*two_rows(job))
    other = job.result(jax.tree.map(lambda leaf: np.asarray(leaf)[1], state))
    bounds = [relax(job.packed.block, own.multipliers).value for own in (found, other)]
    assert finished.all()
    assert bounds[0] == pytest.approx(bounds[1], rel=0.05)


def test_a_gpu_is_compiled_for_without_the_autotuner(monkeypatch):
    """It would pick emitters by timing, so one seed could give several rosters. `make launches` compiles with these."""
    given = []
    lowered = SimpleNamespace(compile=given.append)
    monkeypatch.setattr(Chunk, "lowered", lambda _: (lowered, []))
    for compiler in (compiled, compiled_and_checked):
        compiler(Chunk(JOBS["fixed"](), SimpleNamespace(platform="gpu")))
    assert [options["xla_gpu_experimental_enable_fusion_autotuner"] for options in given] == [False, False]


def test_a_chunk_makes_no_trip_to_the_host():
    job = JOBS["fixed"]()
    program = PROGRAMS.get(Chunk(job, jax.local_devices()[0]))
    given, state = jax.device_put((jax.tree.leaves(job.given), jax.tree.leaves(job.state)), program.input_shardings[0])
    with jax.transfer_guard("disallow_explicit"):
        state, finished = program(given, state)
    assert (finished.tolist(), state[0].tolist()) == (True, 250)


@pytest.mark.parametrize(
    "make", [lambda: rounding(packed(sspjax.generate(1, 8, 3))), lambda: published(packed(shop(), wide=True))]
)
def test_the_columns_that_return_are_distinct(make):
    found = result_of(make())
    columns = [(shift, word.tobytes()) for part in found.columns for shift, word in zip(*part)]
    assert len(set(columns)) == len(columns) > len(found.roster)


def test_the_same_seed_and_rounds_give_the_same_roster():
    instance = sspjax.read(WEEK)
    here = sspjax.solve(instance, rounds=3, seed=5)
    there = json.loads(process("solve", WEEK, "--rounds", 3, "--seed", 5, "--json").stdout)
    assert [run.model_dump(exclude_none=True) for run in here.assignments] == there["assignments"]
    assert sspjax.solve(instance, rounds=3, seed=6).assignments != here.assignments


@pytest.mark.skipif(jax.default_backend() == "gpu", reason="there is a GPU")
def test_a_missing_gpu_warns_and_records_the_cpu():
    done = process("solve", SHOP, "--device", "gpu", "--json")
    assert (done.returncode, json.loads(done.stdout)["run"]["device"]) == (0, "cpu")
    assert "cuda13" in done.stderr
    with pytest.raises(sspjax.InputError, match="no usable GPU"):
        sspjax.solve(shop(), device="gpu", require_device=True)


def test_a_gpu_that_fails_to_start_gives_its_cause(in_tmp):
    (plugin := in_tmp / "jax_plugins" / "broken").mkdir(parents=True)
    (plugin / "__init__.py").write_text("def initialize():\n    raise RuntimeError('Unable to load cuDNN')")
    path = os.pathsep.join([str(in_tmp), os.environ.get("PYTHONPATH", "")])
    done = process(
        "solve", SHOP, "--device", "gpu", "-q", env={**os.environ, "PYTHONPATH": path, "CUDA_VISIBLE_DEVICES": ""}
    )
    assert (done.returncode, "Unable to load cuDNN" in done.stderr, "extra" in done.stderr) == (0, True, False)


def test_a_missing_cpu_is_not_replaced_by_the_cpu(monkeypatch):
    answers = iter([Found([], "broken"), Found(jax.devices(), "")])
    monkeypatch.setattr("sspjax.device.devices.find_devices", lambda _: next(answers))
    with pytest.raises(sspjax.InputError, match="no usable CPU was found; broken"):
        sspjax.solve(shop(), device="cpu")


def test_a_batch_that_runs_out_of_memory_is_split(monkeypatch):
    program, sizes = Target.program, []

    def cramped(self, job, rows):
        sizes.append(rows)
        if rows > 2:
            raise jax.errors.JaxRuntimeError("RESOURCE_EXHAUSTED: out of memory")
        return program(self, job, rows)

    monkeypatch.setattr(Target, "program", cramped)
    with attached(MockAccelerator()):
        solutions = sspjax.solve_many([shop()] * 5, "gpu", rounds=2)
    assert [(solution.cost, solution.run.device) for solution in solutions] == [(30, "gpu")] * 5
    assert sizes == [16, 8, 4, 2]


def test_a_job_is_cut_to_its_share_of_the_time_and_still_returns():
    job = rounding(packed(shop()))
    job.given = job.given._replace(params=job.given.params._replace(steps=np.float32(10**7)))
    run_to_end(Target(jax.local_devices()[0]), ticket := Ticket(job.within(0.1), begin=lambda: 1.0))
    assert 250 <= ticket.steps < 10**6
    assert job.packed.block.cost(ticket.result.roster) == 30


def test_the_library_prints_nothing_and_changes_no_setting():
    script = f"""
import logging, jax
def state():
    return dict(jax.config.values), logging.root.handlers[:], logging.root.level, logging.getLogger("jax").level
jax.config.update("jax_enable_x64", True)
jax.config.update("jax_numpy_rank_promotion", "raise")
jax.config.update("jax_debug_infs", True)
jax.config.update("jax_debug_nans", True)
before = state()
import sspjax
assert sspjax.solve(sspjax.read({str(SHOP)!r}), rounds=2).status == "optimal"
assert state() == before
"""
    done = python(script)
    assert done.stdout == done.stderr == ""


def test_an_ascent_that_starts_outside_the_box_still_improves():
    own = packed(sspjax.generate(1, 12, 3, 1))
    block, neutral = own.block, Multipliers.neutral(own.block)
    job = ascent_job(own, neutral._replace(cover=-10 * block.cover.under), lasting(profile(block).ascent, 250))
    found = result_of(job)
    assert (found.multipliers.cover >= -block.cover.under - own.quantum).all()
    assert relax(block, found.multipliers).value > relax(block, neutral._replace(cover=-block.cover.under)).value


def test_a_job_that_is_no_longer_wanted_is_not_compiled(monkeypatch):
    traced = []
    monkeypatch.setattr("sspjax.device.compiling.Chunk.lowered", lambda *arguments, **_: traced.append(arguments))
    ticket = Ticket(ascent_of(sspjax.generate(1, 3, 11, 5, tasks=2, flexible=1.0)), is_wanted=lambda: False)
    run_to_end(Target(jax.local_devices()[0]), ticket)
    assert (traced, ticket.result) == ([], None)
