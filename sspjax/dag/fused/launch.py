"""Call a Warp kernel from JAX, under any number of `vmap`s.

Every array gets a first axis. A kernel's own arrays have one entry there for each *turn*: a row of the batch, or one
person in a row. Its shared arrays have one for each row.
"""

from collections.abc import Callable, Sequence
from functools import cache
from math import prod
from typing import Any

import jax
import jax.numpy as jnp
import warp as wp
from jax import Array
from jax.custom_batching import custom_vmap

WARP_THREADS, BLOCK_THREADS, MOST_THREADS = 32, 256, 1024  # the sizes of teams
_EMULATED_THREADS = 8  # enough to show a missing barrier; more are slow

if wp.config.log_level == wp.LOG_INFO:  # its banner, and a line for each module
    wp.config.log_level = wp.LOG_WARNING

Output = tuple[tuple[int, ...], Any]  # shape and type
#: For each kernel that has been traced, with its types and the sizes of a turn: the threads of its latest launch.
LAUNCHED: dict[tuple[Any, tuple[int, ...]], int] = {}


def kernel(function: Callable[..., None], **options: Any) -> Any:
    """Its parameters are own arrays, shared arrays, whole numbers, and then its outputs."""
    return wp.kernel(function, module="unique", enable_backward=False, **options)


@wp.func_native("WP_TILE_SYNC();")
def synchronise() -> None:
    """Wait for the block's other threads."""


@wp.func
def team_least(value: Any):
    """The least of all threads' values. Every thread of the team must ask."""
    return wp.tile_min(wp.tile(value))[0]


def team_size(threads: int = BLOCK_THREADS) -> int:
    """So many work together on one item. A CPU has one, unless Warp is set to emulate blocks."""
    device = jax.default_device.value or jax.local_devices()[0]
    if device.platform != "cpu":
        return threads
    return min(threads, _EMULATED_THREADS) if wp.config.enable_cpu_blocks else 1


@cache
def _callable(generic: Any, arrays: tuple, numbers: int, outputs: tuple, block: int | None) -> Any:
    inputs, results = ([wp.array(dtype=wp.dtype_from_numpy(d), ndim=n) for d, n in own] for own in (arrays, outputs))
    typed = wp.overload(generic, [*inputs, *[int] * numbers, *results])
    return typed, wp.jax_kernel(typed, len(outputs), block_dim=block)


def _merged(size: int, arrays: Sequence[Array], batched: Sequence[bool]) -> list[Array]:
    whole = (own if has else jnp.broadcast_to(own, (size, *own.shape)) for own, has in zip(arrays, batched))
    return [own.reshape(-1, *own.shape[2:]) for own in whole]


def launch(
    generic: Any,
    threads: tuple[int, ...],
    own: Sequence[Array],
    outputs: Sequence[Output],
    numbers: Sequence[int] = (),
    shared: Sequence[Array] = (),
    team: int | None = None,
) -> list[Array]:
    """`threads` are those of one turn, neighbours last. With `team`, each of them is a block of so many."""

    @custom_vmap
    def call(own: list[Array], shared: list[Array]) -> list[Array]:
        turns, names = len(own[0]), [argument.label for argument in generic.adj.args[-len(outputs) :]]
        arrays = tuple((array.dtype, array.ndim) for array in (*own, *shared))
        results = tuple((jnp.dtype(dtype), 1 + len(shape)) for shape, dtype in outputs)
        typed, function = _callable(generic, arrays, len(numbers), results, team)
        LAUNCHED.pop((typed, threads), None)  # so that the latest comes last
        LAUNCHED[typed, threads] = turns * prod(threads) * (team or 1)
        return function(
            *own,
            *shared,
            *map(int, numbers),
            launch_dims=(turns, *threads, *([team] if team else [])),
            output_dims={name: (turns, *shape) for name, (shape, _) in zip(names, outputs)},
        )

    @call.def_vmap
    def call_all(size: int, batched: list, own: list[Array], shared: list[Array]) -> tuple[list[Array], list[bool]]:
        if any(batched[1]) or (shared and len(shared[0]) > 1):
            shared = _merged(size, shared, batched[1])
        results = call(_merged(size, own, batched[0]), shared)
        return [result.reshape(size, -1, *result.shape[1:]) for result in results], [True] * len(results)

    own, shared = ([jnp.asarray(array)[None] for array in group] for group in (own, shared))
    return [result[0] for result in call(own, shared)]
