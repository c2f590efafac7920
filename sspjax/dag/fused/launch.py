"""Call a Warp kernel from JAX, under any number of `vmap`s.

A kernel is written as a plain function with Warp's types. Its parameters are own arrays, shared arrays, whole numbers,
and then its outputs. Every array gets a first axis. A kernel's own arrays have one entry there for each *turn*: a row
of the batch, or one person in a row. Its shared arrays have one for each row.
"""

from collections.abc import Callable, Sequence
from typing import Any

import jax
import jax.numpy as jnp
import warp as wp
from jax import Array
from jax.custom_batching import custom_vmap

from sspjax.dag.fused.variants import ArrayType, Launch
from sspjax.dag.hints import LAUNCHES

WARP_THREADS, BLOCK_THREADS, MOST_THREADS = 32, 256, 1024  # the sizes of teams
_EMULATED_THREADS = 8  # enough to show a missing barrier; more are slow

Output = tuple[tuple[int, ...], Any]  # shape and type
PAIR = "vec2i"  # an output's type: two int32 that a kernel reads and writes as one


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


def warp_settings() -> tuple[str, bool]:
    """What a fused program depends on, beside our own source."""
    return wp.__version__, wp.config.enable_cpu_blocks


def _name_of(dtype: Any) -> str:
    return PAIR if dtype is PAIR else jnp.dtype(dtype).name


def _merged(size: int, arrays: Sequence[Array], batched: Sequence[bool]) -> list[Array]:
    whole = (own if has else jnp.broadcast_to(own, (size, *own.shape)) for own, has in zip(arrays, batched))
    return [own.reshape(-1, *own.shape[2:]) for own in whole]


def launch(
    kernel: Callable[..., None],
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
        turns, arrays = len(own[0]), [*own, *shared]
        described = Launch(
            kernel,
            inputs=tuple(ArrayType(array.shape, array.dtype.name) for array in arrays),
            numbers=tuple(map(int, numbers)),
            outputs=tuple(ArrayType((turns, *map(int, shape)), _name_of(dtype)) for shape, dtype in outputs),
            grid=(turns, *map(int, threads)),
            team=team,
        )
        if (noted := LAUNCHES.get()) is not None:
            noted.append(described)
        return described.traced(*arrays)

    @call.def_vmap
    def call_all(size: int, batched: list, own: list[Array], shared: list[Array]) -> tuple[list[Array], list[bool]]:
        if any(batched[1]) or (shared and len(shared[0]) > 1):
            shared = _merged(size, shared, batched[1])
        results = call(_merged(size, own, batched[0]), shared)
        return [result.reshape(size, -1, *result.shape[1:]) for result in results], [True] * len(results)

    own, shared = ([jnp.asarray(array)[None] for array in group] for group in (own, shared))
    return [result[0] for result in call(own, shared)]
