"""The kernels alone beside the sketch and plain C, and the time of one iteration as crews grow.

usage: python -m benchmarks.kernels runs|grammar|growth     (on one core, or on the GPU where there is one)
"""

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

import jax  # noqa: E402
import numpy as np  # noqa: E402
from jax import lax  # noqa: E402

import sspjax  # noqa: E402
from benchmarks.measure import DATA, OUT, reference  # noqa: E402
from benchmarks.suites import table  # noqa: E402
from sspjax._bound import Multipliers  # noqa: E402
from sspjax._split import split  # noqa: E402
from sspjax.dag._families import families_for, members_of  # noqa: E402
from sspjax.dag._from_instance import draft_shifts, padded  # noqa: E402
from sspjax.dag._hints import COMPILER_OPTIONS, HINTS, native  # noqa: E402
from sspjax.dag._layers import fitted, layers_of  # noqa: E402
from sspjax.dag._shifts import Shifts  # noqa: E402
from sspjax.lagrange._jobs import anneal  # noqa: E402
from sspjax.lagrange._runner import Runner  # noqa: E402
from sspjax.lagrange._shape import Shapes  # noqa: E402
from sspjax.lagrange._tensors import Packed  # noqa: E402
from sspjax.methods._schedules import ascent  # noqa: E402

Pricings = Callable[[], Any]  # prices all shifts REPEATS times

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


def our_kernel(shifts: Shifts, weights: np.ndarray) -> tuple[Pricings, np.ndarray]:
    """`weights` is by shift, layer and activity."""
    families = families_for([shifts])
    members = members_of(families, shifts) or []
    by_slot = np.take_along_axis(weights, np.maximum(shifts.letter, 0)[:, None], 2).transpose(1, 2, 0)
    layers = [layers_of(family, shifts[own], 1.0, np.int32, tasks=False) for family, own in zip(families, members)]
    tables = [fitted(by_slot[:, :, own], (f.layers, f.slots, f.shifts)) for f, own in zip(families, members)]
    HINTS.set(ON_CPU)
    price = native(lambda layers, tables: [kernel.cheapest(table) for kernel, table in zip(layers, tables)])
    ours = in_jax(price, layers, tables, COMPILER_OPTIONS if ON_CPU else None)
    values = np.empty(len(shifts), int)
    for own, (found, _) in zip(members, ours()):
        values[own] = found[: len(own)]
    return ours, values


def in_c(name: str, *arguments: Any) -> Pricings:
    library = OUT / "kernels.so"
    subprocess.run(
        ["cc", "-O3", "-march=native", "-shared", "-fPIC", Path(__file__).with_suffix(".c"), "-o", library], check=True
    )
    arrays = [np.ascontiguousarray(a, np.int32) if isinstance(a, np.ndarray) else int(a) for a in arguments]
    pointers = [a.ctypes.data_as(ctypes.c_void_p) if isinstance(a, np.ndarray) else a for a in arrays]
    function = getattr(ctypes.CDLL(str(library)), name)
    return lambda: [function(*pointers) for _ in range(REPEATS)]


def _problem(path: Path) -> tuple[sspjax.Instance, Shifts, np.ndarray]:
    instance = sspjax.read(path, ignore_tasks=True)
    shifts = padded(draft_shifts(instance), instance.transition_cost)
    size = len(shifts), shifts.layers, len(instance.activities)
    return instance, shifts, np.random.default_rng(0).integers(-100, 11, size, np.int32)


def runs_row(path: Path) -> list[str]:
    sys.path.append(str(DATA.parent))
    sys.dont_write_bytecode = True
    import sketch

    instance, shifts, weights = _problem(path)
    ours, values = our_kernel(shifts, weights)
    data = instance.model_dump()
    for activity in data["activities"]:
        activity.update({rate: [activity[rate]] * instance.periods for rate in ("under_cost", "over_cost")})
    price = lambda data, tables: [sketch.cheapest_words(data, tables[0])]  # noqa: E731
    in_sketch = in_jax(price, sketch.pack(data)[0], [weights.transpose(1, 2, 0).astype(np.float32)])
    limits = (np.array([getattr(a, name) for a in instance.activities]) for name in ("min_run", "max_run"))
    skills, found = fitted(shifts.letter, weights[:, 0].shape), np.zeros(len(shifts), np.int32)
    words = np.zeros(weights.shape[:2], np.int32)
    loop = in_c(
        "price_runs", *weights.shape, weights, shifts.span, skills, shifts.slots, *limits, shifts.change, found, words
    )
    took, sketched, plain = microseconds(ours, in_sketch, loop)
    if not (np.array_equal(values, found) and np.array_equal(values, in_sketch()[0][0])):
        raise RuntimeError(f"{path.name}: the kernels disagree")
    return [
        f"{len(shifts)}, {weights.shape[2]}",
        *(f"{t:.0f}" for t in (took, sketched, plain)),
        f"{min(sketched, plain) / took:.2f}",
    ]


def runs() -> str:
    files = ("boyer/PF_20*_0_2", "boyer/PF_50*_0_2", "generated/2_75_12_1.json", "generated/7_100_15_1.json")
    rows = [runs_row(reference(pattern)[0]) for pattern in files]
    return table(["Pieces, activities", "sspjax", "Sketch", "C", "Faster peer over ours (target 1)"], rows)


def grammar_row(path: Path) -> list[str]:
    _, shifts, weights = _problem(path)
    ours, values = our_kernel(shifts, weights)
    dag, _ = next(shifts.by_grammar())
    leaves = np.pad(np.pad(weights, ((0, 0), (0, 0), (0, 1))).reshape(len(shifts), -1), ((0, 0), (2, 0)))
    found, scratch = np.zeros(len(shifts), np.int32), np.zeros((2, dag.nodes), np.int32)
    sizes = len(shifts), dag.nodes, leaves.shape[1], weights.shape[2] + 1, dag.roots[dag.length]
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


def growth() -> str:
    runner, rows = Runner(jax.local_devices()[:1]), []
    for employees in (100, 300, 1000):
        blocks = split(sspjax.generate(7, employees, 15, 1)).blocks
        jobs = [
            anneal(Packed(b, shape), Multipliers.neutral(b), ascent(b, 250))
            for b, shape in zip(blocks, Shapes().assign(blocks))
        ]
        for _ in ("cold", "warm"):
            began = time.perf_counter()
            for job in jobs:
                runner.run([job], lambda: True, lambda: None)
        took = (time.perf_counter() - began) / 250
        arrays = sum(leaf.nbytes for job in jobs for leaf in jax.tree.leaves((job.given, job.state)))
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
        rows.append(
            [employees, f"{took * 1e3:.1f}", f"{took * 1e6 / employees:.1f}", f"{arrays / 1e6:.1f}", f"{peak:.0f}"]
        )
    return table(["Employees", "ms per iteration", "µs per employee", "Device arrays, MB", "Process, MB"], rows)


if __name__ == "__main__":
    OUT.mkdir(parents=True, exist_ok=True)
    (OUT / f"{sys.argv[1]}.md").write_text(globals()[sys.argv[1]]())
