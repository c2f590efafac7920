"""The kernels alone beside plain C, and the time of one iteration as crews grow.

usage: python -m benchmarks.kernels runs|grammar|tours|growth     (on one core, or on the GPU where there is one)
"""

# ruff: noqa: E402

import ctypes
import os
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})

import jax
import numpy as np
from jax import lax

import sspjax
from benchmarks import tour_kernel
from benchmarks.measure import OUT, reference, table
from benchmarks.speed import SHOPS
from sspjax.dag.hints import COMPILER_OPTIONS, HINTS, native
from sspjax.dag.padding import fitted
from sspjax.dag.units import Units
from sspjax.device.batch import Ticket, run_to_end
from sspjax.device.target import Target
from sspjax.lagrange.bound import Multipliers
from sspjax.lagrange.jobs import Job, ascent_job
from sspjax.lagrange.shape import Shape, Shapes
from sspjax.lagrange.tensors import Packed
from sspjax.pricing.families import families_for, members_of
from sspjax.pricing.from_instance import padded, unit_specs
from sspjax.pricing.layers import layers_of
from sspjax.problem.block import Block
from sspjax.problem.split import split
from sspjax.search.step_rules import profile

Pricings = Callable[[], Any]  # prices all units REPEATS times

REPEATS = 50
TURNS = 60
ON_CPU = jax.default_backend() == "cpu"


def microseconds(*kernels: Pricings) -> list[float]:
    """Each kernel's median time per pricing. They take turns, so that a slow spell of the machine meets them all."""
    times = np.empty((TURNS, len(kernels)))
    for turn, index in np.ndindex(times.shape):
        began = time.perf_counter()
        jax.block_until_ready(kernels[index]())
        times[turn, index] = time.perf_counter() - began
    return (np.median(times, 0) / REPEATS * 1e6).tolist()


def in_jax(price: Callable, fixed: Any, weights: Any, options: dict | None = None) -> Pricings:
    """Each pricing changes one weight for the next, so that none can be hoisted out of the loop."""

    def loop(fixed: Any, weights: Any) -> Any:
        def step(carry: tuple, _: None) -> tuple:
            results = price(fixed, carry[0])
            return (
                [w.at[0, 0, 0].add((v[0] > 1e8).astype(w.dtype)) for w, (v, _) in zip(carry[0], results)],
                results,
            ), None

        return lax.scan(
            step,
            (weights, jax.tree.map(lambda x: jax.numpy.zeros(x.shape, x.dtype), jax.eval_shape(price, fixed, weights))),
            None,
            REPEATS,
        )[0][1]

    program, arguments = jax.jit(loop, compiler_options=options), jax.device_put((fixed, weights))
    return lambda: program(*arguments)


def our_kernel(units: Units, weights: np.ndarray) -> tuple[Pricings, np.ndarray]:
    """`weights` is by shift, layer and activity."""
    families = families_for([units])
    members = members_of(families, units) or []
    by_slot = np.take_along_axis(weights, np.maximum(units.letter, 0)[:, None], 2).transpose(1, 2, 0)
    layers = [layers_of(family, units[own], 1.0, np.int32, False, 100) for family, own in zip(families, members)]
    tables = [fitted(by_slot[:, :, own], (f.layers, f.slots, f.units)) for f, own in zip(families, members)]
    HINTS.set(ON_CPU)
    price = native(lambda layers, tables: [kernel.cheapest(table) for kernel, table in zip(layers, tables)])
    ours = in_jax(price, layers, tables, COMPILER_OPTIONS if ON_CPU else None)
    values = np.empty(len(units), int)
    for own, (found, _) in zip(members, ours()):
        values[own] = found[: len(own)]
    return ours, values


def in_c(name: str, *arguments: Any, source: str = "kernels.c", repeats: int = REPEATS) -> Pricings:
    """Arrays are of int32, unless they are of float32."""
    library = (OUT / source).with_suffix(".so")
    subprocess.run(
        ["cc", "-O3", "-march=native", "-shared", "-fPIC", Path(__file__).with_name(source), "-o", library], check=True
    )
    arrays = [
        np.ascontiguousarray(a, np.float32 if a.dtype == np.float32 else np.int32)
        if isinstance(a, np.ndarray)
        else int(a)
        for a in arguments
    ]
    pointers = [a.ctypes.data_as(ctypes.c_void_p) if isinstance(a, np.ndarray) else a for a in arrays]
    function = getattr(ctypes.CDLL(str(library)), name)
    return lambda: [function(*pointers) for _ in range(repeats)]


def _problem(path: Path) -> tuple[sspjax.Instance, Units, np.ndarray]:
    instance = sspjax.read(path, ignore_tasks=True)
    units = padded(unit_specs(instance), instance.transition_cost)
    size = len(units), units.layers, len(instance.activities)
    return instance, units, np.random.default_rng(0).integers(-100, 11, size, np.int32)


def runs_row(path: Path) -> list[str]:
    instance, units, weights = _problem(path)
    ours, values = our_kernel(units, weights)
    limits = (np.array([getattr(a, name) for a in instance.activities]) for name in ("min_run", "max_run"))
    skills, found = fitted(units.letter, weights[:, 0].shape), np.zeros(len(units), np.int32)
    words = np.zeros(weights.shape[:2], np.int32)
    loop = in_c(
        "price_runs", *weights.shape, weights, units.span, skills, units.slots, *limits, units.change, found, words
    )
    took, plain = microseconds(ours, loop)
    if not np.array_equal(values, found):
        raise RuntimeError(f"{path.name}: the kernels disagree")
    return [
        f"{len(units)}, {weights.shape[2]}",
        *(f"{t:.0f}" for t in (took, plain)),
        f"{plain / took:.2f}",
    ]


def runs() -> str:
    files = ("boyer/PF_20*_0_2", "boyer/PF_50*_0_2", "generated/2_75_12_1.json", "generated/7_100_15_1.json")
    rows = [runs_row(reference(pattern)[0]) for pattern in files]
    return table(["Pieces, activities", "sspjax", "C", "C over ours"], rows)


def grammar_row(path: Path) -> list[str]:
    _, units, weights = _problem(path)
    ours, values = our_kernel(units, weights)
    dag, _ = next(units.by_grammar())
    leaves = np.pad(np.pad(weights, ((0, 0), (0, 0), (0, 1))).reshape(len(units), -1), ((0, 0), (2, 0)))
    found, scratch = np.zeros(len(units), np.int32), np.zeros((2, dag.nodes), np.int32)
    sizes = len(units), dag.nodes, leaves.shape[1], weights.shape[2] + 1, dag.roots[dag.length]
    loop = in_c(
        "price_dag",
        *sizes,
        leaves,
        dag.first_child,
        dag.left,
        dag.right,
        dag.cost,
        *scratch,
        found,
        weights[:, :, 0].copy(),
    )
    took, plain = microseconds(ours, loop)
    if not np.array_equal(values, found):
        raise RuntimeError(f"{path.name}: the kernels disagree")
    return [path.stem, f"{len(dag.parent):,}", f"{took:.0f}", f"{plain:.0f}", f"{plain / took:.2f}"]


def grammar() -> str:
    return table(
        ["File", "And-nodes", "sspjax", "C", "C over ours"], [grammar_row(path) for path in reference("retail/*.json")]
    )


def tours_row(people: int, activities: int, seed: int) -> list[str]:
    case = tour_kernel.case(people, activities, seed)
    (ours, values), arguments = tour_kernel.ours(*case), tour_kernel.c_arguments(*case)
    loop = in_c("price_tours", *arguments, source="tours.c", repeats=1)
    took, plain = (own * REPEATS / people for own in microseconds(ours, loop))
    if not np.allclose(values, arguments[-2], rtol=1e-6):
        raise RuntimeError(f"{people} people: the kernels disagree")
    return [f"{people}, {activities}", f"{took:.0f}", f"{plain:.0f}", f"{plain / took:.2f}"]


def tours() -> str:
    return table(["People, activities", "sspjax", "C", "C over ours"], [tours_row(*sizes) for sizes in SHOPS])


def ascent(block: Block, shape: Shape, steps: int) -> Job:
    return ascent_job(Packed(block, shape), Multipliers.neutral(block), profile(block).ascent._replace(steps=steps))


def growth(steps: int = 250) -> str:
    target, rows = Target(jax.local_devices()[0]), []
    for employees in (100, 300, 1000):
        blocks = split(sspjax.generate(7, employees, 15, 1)).blocks
        jobs = [ascent(block, shape, steps) for block, shape in zip(blocks, Shapes().assign(blocks))]
        for _ in ("cold", "warm"):
            began = time.perf_counter()
            for job in jobs:
                run_to_end(target, Ticket(job))
        took = (time.perf_counter() - began) / steps
        arrays = sum(leaf.nbytes for job in jobs for leaf in jax.tree.leaves((job.given, job.state)))
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
        rows.append(
            [employees, f"{took * 1e3:.1f}", f"{took * 1e6 / employees:.1f}", f"{arrays / 1e6:.1f}", f"{peak:.0f}"]
        )
    return table(["Employees", "ms per iteration", "µs per employee", "Device arrays, MB", "Process, MB"], rows)


if __name__ == "__main__":
    OUT.mkdir(parents=True, exist_ok=True)
    (OUT / f"{sys.argv[1]}.md").write_text(globals()[sys.argv[1]]())
