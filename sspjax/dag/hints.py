"""How a program is traced: with hints to XLA's CPU compiler, or with fused kernels. Neither changes a word.

The hints are not a stable part of XLA, and the fused kernels need Warp, so both can be left off.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import reduce, wraps
from typing import Any, Literal

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jax.experimental.xla_metadata import set_xla_metadata

HINTS = ContextVar("hints", default=False)  # read while tracing
_IS_NATIVE = ContextVar("is_native", default=False)  # inside a routine
FUSED = ContextVar("fused", default=False)
LAUNCHES = ContextVar[list[Any] | None]("launches", default=None)  # of fused kernels, as they are traced
_MOST_UNROLLED = 32
COMPILER_OPTIONS: dict[str, Any] = {
    "xla_cpu_prefer_vector_width": 512,
    "xla_backend_optimization_level": 3,  # only this unrolls the loops over runs, which makes them twice as quick
    # One core per program, since sspjax runs several at once. And JAX 0.12 would merge a whole loop into one routine,
    # which takes twice as long.
    "xla_disable_hlo_passes": "cpu-parallel-task-assigner,small-while-loop-hoisting",
    "xla_cpu_experimental_ynn_fusion_type": "",  # library calls cannot be part of a native routine
    "xla_cpu_copy_insertion_use_region_analysis": True,  # loops then copy less
    "xla_cpu_enable_fast_min_max": True,  # no cost is ever NaN
}
TOUR_OPTIONS = {"xla_backend_optimization_level": 1}  # for tours alone, more only takes longer to compile


def native(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile the function, which must hold no scatter, sort or other such function, into one routine.

    By default each operation of a scan is dispatched on its own, which costs more than a layer's arithmetic.
    """

    @wraps(function)
    def run(*args: Any) -> Any:
        if not HINTS.get() or _IS_NATIVE.get():
            return function(*args)
        leaves, tree = jax.tree.flatten(args)

        def routine(*filled: Array) -> tuple[Any, Array]:
            # XLA aborts the process on a routine that never reads one of its arguments, so this one reads them all.
            read = jnp.stack([leaf[(0,) * leaf.ndim].astype(jnp.float32) for leaf in filled])
            given = iter(filled)
            whole = [next(given) if leaf.size else jnp.zeros(leaf.shape, leaf.dtype) for leaf in leaves]
            token = _IS_NATIVE.set(True)
            try:
                return function(*jax.tree.unflatten(tree, whole)), read
            finally:
                _IS_NATIVE.reset(token)

        results = jax.jit(routine)(*(leaf for leaf in leaves if leaf.size))
        return lax.optimization_barrier(set_xla_metadata(results, inlineable="false", xla_cpu_small_call="true"))[0]

    return run


def folded(kind: Literal["sum", "min"], array: Array, axis: int = 0) -> Array:
    """A reduction along a short outer axis. XLA's own walks it innermost, which does not vectorise."""
    if not HINTS.get() or array.shape[axis] > _MOST_UNROLLED:
        return getattr(array, kind)(axis)
    return reduce(
        jnp.add if kind == "sum" else jnp.minimum,
        (lax.index_in_dim(array, index, axis, keepdims=False) for index in range(array.shape[axis])),
    )


def least(first: Array, second: Array) -> Array:
    """Without `minimum`'s care for NaN, which takes three instructions.

    Never store the result over one of the two: LLVM makes that a masked store, which is slow on AMD's AVX2.
    """
    return jnp.where(first < second, first, second)


def least_along(array: Array, axis: int) -> Array:
    """The minimum along a long axis, which is kept. A CPU vectorises that only for integers, so it takes the bits."""
    if not HINTS.get():
        return array.min(axis, keepdims=True)
    integer = jnp.dtype(f"int{8 * array.dtype.itemsize}")

    def in_order(bits: Array) -> Array:
        return jnp.where(bits < 0, bits ^ jnp.iinfo(integer).max, bits)

    lowest = in_order(lax.bitcast_convert_type(array, integer)).min(axis, keepdims=True)
    return lax.bitcast_convert_type(in_order(lowest), array.dtype)


def cut(array: Array, start: Sequence[Any], size: Sequence[int]) -> Array:
    """A slice. A start that is negative or too large gives some other slice."""
    return lax.dynamic_slice(array, _unsigned(start), size)


def _unsigned(start: Sequence[Any]) -> list[Any]:
    """XLA keeps each index in range, which takes half the work without a sign."""
    return [np.uint32(at) if isinstance(at, int) else lax.convert_element_type(at, np.uint32) for at in start]


def at(table: Array, *index: Any) -> Array:
    """`table[index]`, without the tests that indexing makes."""
    rest = table.shape[len(index) :]
    return cut(table, (*index, *[0] * len(rest)), (*[1] * len(index), *rest)).reshape(rest)


def put(array: Array, part: Array, start: Sequence[Any]) -> Array:
    """The array with `part` written at `start`, which must not be negative."""
    return lax.dynamic_update_slice(array, part, _unsigned(start))


def computed_once(array: Any) -> Any:
    """Keeps a CPU from computing it again in each of its uses. Beside fused kernels, that would cost a launch."""
    return array if FUSED.get() else lax.optimization_barrier(array)


def mapped(function: Callable[[Any], Any], items: Any) -> Any:
    """In turn on a CPU, where `vmap` would turn slices into gathers; elsewhere side by side."""
    return lax.map(function, items) if HINTS.get() else jax.vmap(function)(items)


def running_sum(table: Array, reverse: bool = False) -> Array:
    """Along the first axis. A GPU would take a launch for each step of a scan."""
    if not HINTS.get():
        return lax.cumsum(table, reverse=reverse)
    return lax.scan(lambda total, row: (total + row,) * 2, jnp.zeros_like(table[0]), table, reverse=reverse)[1]


@contextmanager
def traced_with(hints: bool = False, fused: bool = False) -> Iterator[list[Any]]:
    """Choose the form of the kernels that are traced inside: with the hints for a CPU, or fused.

    Gives a list that gains a `Launch` for each call of a fused kernel.
    """
    launches: list[Any] = []
    tokens = HINTS.set(hints), FUSED.set(fused), LAUNCHES.set(launches)
    try:
        yield launches
    finally:
        for token in tokens:
            token.var.reset(token)  # type: ignore[arg-type]
