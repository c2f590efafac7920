"""Turn a loop's step into a compiled chunk of fixed length, over a batch of rows."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from sspjax.dag.hints import COMPILER_OPTIONS, native, traced_with
from sspjax.lagrange.jobs import Loop

GPU_OPTIONS: dict[str, Any] = {
    # The autotuner picks emitters by timing them, which can reorder sums. One seed would then give several rosters.
    "xla_gpu_autotune_level": 0,
    "xla_gpu_graph_min_graph_size": 1,  # outside a CUDA graph, each launch of a fused kernel goes through Python
}


def chunk_of(loop: Loop, length: int, vectorised: bool) -> Callable[[Any, Any], tuple[Any, Array]]:
    """A finished row is left alone. A GPU takes the rows side by side; a CPU is faster taking them in turn."""

    def side_by_side(given: Any, state: Any) -> tuple[Any, Array]:
        advanced = lax.scan(lambda state, _: (loop.step(given, state), None), state, None, length)[0]
        state = jax.tree.map(partial(jnp.where, loop.finished(given, state)), state, advanced)
        return state, loop.finished(given, state)

    def advance(given: Any, state: Any) -> Any:
        steps = jnp.where(loop.finished(given, state), 0, length)  # a branch would copy the state
        return lax.fori_loop(0, steps, lambda _, state: loop.step(given, state), state)

    def row(pair: tuple[Any, Any]) -> tuple[Any, Array]:
        given, state = pair
        state = (native(advance) if loop.is_one_routine(given) else advance)(given, state)
        return state, loop.finished(given, state)

    def in_turn(given: Any, state: Any) -> tuple[Any, Array]:
        if len(given.params.steps) > 1:
            return lax.map(row, (given, state))
        only = jax.tree.map(lambda rows: rows[0], (given, state))  # a loop would copy its row
        return jax.tree.map(lambda own: own[None], row(only))

    return jax.vmap(side_by_side) if vectorised else in_turn


def sharding_on(device: Any) -> Any:
    """Everything whole on one device. JAX 0.12 deprecates the class, and older ones lack the function."""
    make = getattr(jax.sharding, "make_single_device_sharding", None)
    return make(device) if make else jax.sharding.SingleDeviceSharding(device)


@contextmanager
def settings(wide: bool) -> Iterator[None]:
    """For this thread only, so that the caller's JAX settings neither change nor matter."""
    with (
        jax.enable_x64(wide),
        jax.numpy_rank_promotion("allow"),
        jax.numpy_dtype_promotion("standard"),
        jax.debug_infs(False),  # the best cost starts out infinite
        jax.debug_nans(False),
        jax.transfer_guard("allow"),
        jax.disable_jit(False),
    ):
        yield


class Chunk(NamedTuple):
    """What a program is made from. It takes and returns the leaves of `given` and `state` as lists."""

    loop: Loop
    length: int
    device: Any
    fused: bool
    given: Any  # with a first axis for the rows; only shapes and types count
    state: Any

    def lowered(self, hints: bool = False) -> tuple[Any, list[Any]]:
        """For XLA's compiler; and the launches of fused kernels in it."""
        sharding, trees = sharding_on(self.device), (jax.tree.structure(self.given), jax.tree.structure(self.state))
        chunk = chunk_of(self.loop, self.length, vectorised=self.device.platform != "cpu")

        def flat(*leaves: list[Array]) -> tuple[list[Array], Array]:
            state, finished = chunk(*map(jax.tree.unflatten, trees, leaves))
            return jax.tree.leaves(state), finished

        jitted = jax.jit(flat, in_shardings=sharding, out_shardings=sharding, donate_argnums=1)
        with traced_with(hints, self.fused) as launches, jax.default_device(self.device):
            return jitted.lower(jax.tree.leaves(self.given), jax.tree.leaves(self.state)), launches


def options_for(device: Any) -> dict[str, Any]:
    """Those that the compiler must follow on this device."""
    return GPU_OPTIONS if device.platform == "gpu" else {}


def compiled(chunk: Chunk) -> tuple[Any, list[Any]]:
    """A plain program, which has no launches of fused kernels. A CPU's gets hints, unless the compiler refuses them."""
    if chunk.device.platform == "cpu":
        try:
            return chunk.lowered(hints=True)[0].compile(COMPILER_OPTIONS), []
        except jax.errors.JaxRuntimeError:
            logging.getLogger(__name__).warning("the compiler refused its hints", exc_info=True)
    return chunk.lowered()[0].compile(options_for(chunk.device)), []
