"""Turn a loop's step into a compiled chunk of fixed length, over a batch of rows."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from sspjax.dag.hints import COMPILER_OPTIONS, TOUR_OPTIONS, native, traced_with
from sspjax.device.layout import Layout, Vectors
from sspjax.lagrange.jobs import Job, Loop

GPU_OPTIONS: dict[str, Any] = {
    # The autotuner picks emitters by timing them, which can reorder sums. One seed would then give several rosters.
    "xla_gpu_autotune_level": 0,
    "xla_gpu_experimental_enable_fusion_autotuner": False,
    "xla_gpu_graph_min_graph_size": 1,  # outside a CUDA graph, each launch of a fused kernel goes through Python
}


def alone(loop: Loop, length: int, given: Any, state: Any) -> tuple[Any, Array]:
    """One job's state after a chunk, and whether it is finished. This is the form for a CPU."""

    def advance(given: Any, state: Any) -> Any:
        steps = jnp.where(loop.finished(given, state), 0, length)  # a branch would copy the state
        return lax.fori_loop(0, steps, lambda _, state: loop.step(given, state), state)

    state = (native(advance) if loop.is_one_routine(given) else advance)(given, state)
    return state, loop.finished(given, state)


def among_others(loop: Loop, length: int, given: Any, state: Any) -> tuple[Any, Array]:
    """The same for `vmap` on an accelerator, where a loop has a fixed length. A finished job's steps are undone."""
    was_finished = loop.finished(given, state)
    params = given.params._replace(steps=jnp.where(was_finished, jnp.inf, given.params.steps))  # an idle row has 0
    advanced = lax.scan(lambda state, _: (loop.step(given._replace(params=params), state), None), state, None, length)[
        0
    ]
    state = jax.tree.map(partial(jnp.where, was_finished), state, advanced)
    return state, loop.finished(given, state)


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
    """What a program is made from. `HostRow` and `DeviceRows` say how each kind is called."""

    job: Job  # only its loop, shapes and types count
    device: Any
    fused: bool = False
    rows: int | None = None  # None for the one row of a CPU

    @property
    def identity(self) -> tuple:
        """Equal for chunks that can share a program."""
        job = self.job
        leaves, tree = jax.tree.flatten((job.given, job.state))
        shapes = tuple((leaf.shape, leaf.dtype.name) for leaf in leaves)
        return job.loop.step.__module__, job.packed.shape.chunk_length, self.fused, self.rows, tree, shapes

    def lowered(self, hints: bool = False) -> tuple[Any, list[Any]]:
        """For XLA's compiler; and the launches of fused kernels in it."""
        function, arguments = self._on_vectors(self.rows) if self.rows else self._on_leaves()
        sharding = sharding_on(self.device)
        jitted = jax.jit(function, in_shardings=sharding, out_shardings=sharding, donate_argnums=1)
        wide = self.job.packed.shape.wide
        with settings(wide), jax.default_device(self.device), traced_with(hints, self.fused) as launches:
            return jitted.lower(*arguments), launches

    def _on_leaves(self) -> tuple[Callable, tuple]:
        job = self.job
        arguments, trees = zip(*map(jax.tree.flatten, (job.given, job.state)))

        def chunk(*leaves: list[Array]) -> tuple[list[Array], Array]:
            state, finished = alone(job.loop, job.packed.shape.chunk_length, *map(jax.tree.unflatten, trees, leaves))
            return jax.tree.leaves(state), finished

        return chunk, arguments

    def _on_vectors(self, rows: int) -> tuple[Callable, tuple]:
        job, of_given, of_state = self.job, Layout(self.job.given), Layout(self.job.state)
        form = alone if self.device.platform == "cpu" else among_others

        def row(vectors: tuple[Vectors, Vectors, Array]) -> tuple[Vectors, Array]:
            given, state, (steps, attempt) = of_given.unpacked(vectors[0]), of_state.unpacked(vectors[1]), vectors[2]
            given = job.loop.varied(
                given._replace(params=given.params._replace(steps=steps)), attempt.astype(jnp.int32)
            )
            state, finished = form(job.loop, job.packed.shape.chunk_length, given, state)
            return of_state.packed(state, jnp), jnp.stack([finished, state.best.cost])

        def chunk(*vectors: Any) -> tuple[Vectors, Array]:
            return lax.map(row, vectors) if form is alone else jax.vmap(row)(vectors)  # a CPU is quicker in turn

        return chunk, (of_given.shapes(rows), of_state.shapes(rows), jax.ShapeDtypeStruct((rows, 2), job.packed.real))


def options_for(device: Any) -> dict[str, Any]:
    """Those that the compiler must follow on this device."""
    return GPU_OPTIONS if device.platform == "gpu" else {}


def compiled(chunk: Chunk) -> tuple[Any, list[Any]]:
    """A plain program, which has no launches of fused kernels. A CPU's gets hints, unless the compiler refuses them."""
    if chunk.device.platform == "cpu":
        try:
            are_tours = all(family.takes_turns for family in chunk.job.packed.shape.families)
            return chunk.lowered(hints=True)[0].compile(COMPILER_OPTIONS | (TOUR_OPTIONS if are_tours else {})), []
        except jax.errors.JaxRuntimeError:
            logging.getLogger(__name__).warning("the compiler refused its hints", exc_info=True)
    return chunk.lowered()[0].compile(options_for(chunk.device)), []
