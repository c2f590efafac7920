"""Turn a loop's step into a compiled chunk of fixed length, over a batch of rows sharded across devices."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import jax
import numpy as np
from jax import Array, lax
from jax.experimental import serialize_executable
from jax.sharding import Mesh, NamedSharding, PartitionSpec

from sspjax._dag.hints import COMPILER_OPTIONS, HINTS
from sspjax._device import cache
from sspjax._lagrange.jobs import Loop
from sspjax._tuning.device import MEMORY


def chunk_of(loop: Loop, length: int, vectorised: bool) -> Callable[[Any, Any], tuple[Any, Array]]:
    """A finished row is left alone. A GPU takes the rows side by side; a CPU is faster taking them in turn."""

    def row(given: Any, state: Any) -> tuple[Any, Array]:
        def advance(state: Any) -> Any:
            return lax.scan(lambda state, _: (loop.step(given, state), None), state, None, length)[0]

        state = lax.cond(loop.finished(given, state), lambda state: state, advance, state)
        return state, loop.finished(given, state)

    return jax.vmap(row) if vectorised else lambda given, state: lax.map(lambda pair: row(*pair), (given, state))


@contextmanager
def settings(wide: bool) -> Iterator[None]:
    """For this thread only, so that the caller's JAX settings neither change nor matter."""
    with jax.enable_x64(wide), jax.numpy_rank_promotion("allow"), jax.numpy_dtype_promotion("standard"):
        yield


def sharding_over(devices: Sequence[Any]) -> NamedSharding:
    return NamedSharding(Mesh(np.array(devices), ("row",)), PartitionSpec("row"))


class Programs:
    """Each program is compiled or loaded once, however many threads ask for it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._entries: OrderedDict[tuple, list] = OrderedDict()
        self.built = 0

    def get(self, loop: Loop, length: int, devices: tuple[Any, ...], given: Any, state: Any) -> Callable:
        """The program takes and returns the leaves of `given` and `state` as lists."""
        leaves, tree = jax.tree.flatten((given, state))
        shapes = tuple((leaf.shape, leaf.dtype.name) for leaf in leaves)
        key = loop, length, devices, tree, shapes
        with self._lock:
            entry = self._entries.setdefault(key, [threading.Lock(), None])
            self._entries.move_to_end(key)
            if len(self._entries) > MEMORY.programs_in_memory:
                self._entries.popitem(last=False)
        with entry[0]:
            if entry[1] is None:
                hardware = [(device.id, device.device_kind, device.client.platform_version) for device in devices]
                path = cache.path_of(repr((loop.step.__module__, length, hardware, str(tree), shapes)))
                entry[1] = _loaded(path, devices, given, state) or _compiled(path, loop, length, devices, given, state)
                self.built += 1
            return entry[1]


def _loaded(path: Any, devices: tuple[Any, ...], given: Any, state: Any) -> Callable | None:
    if (stored := cache.load(path)) is None:
        return None
    inputs = jax.tree.structure(((jax.tree.leaves(given), jax.tree.leaves(state)), {}))
    outputs = jax.tree.structure((jax.tree.leaves(state), 0))
    try:
        return serialize_executable.deserialize_and_load(stored, inputs, outputs, devices[0].client, devices)
    except Exception:
        cache.warn_damaged(path)
        return None


def _compiled(path: Any, loop: Loop, length: int, devices: tuple[Any, ...], given: Any, state: Any) -> Callable:
    on_cpu, sharding = devices[0].platform == "cpu", sharding_over(devices)
    trees = jax.tree.structure(given), jax.tree.structure(state)

    def build(hints: bool) -> Any:
        def flat(*leaves: list[Array]) -> tuple[list[Array], Array]:
            state, finished = chunk_of(loop, length, not on_cpu)(*map(jax.tree.unflatten, trees, leaves))
            return jax.tree.leaves(state), finished

        specs = {"in_specs": sharding.spec, "out_specs": sharding.spec}
        function = jax.shard_map(flat, mesh=sharding.mesh, check_vma=False, **specs) if len(devices) > 1 else flat  # type: ignore[call-overload]
        jitted = jax.jit(function, in_shardings=sharding, out_shardings=sharding, donate_argnums=1)
        token = HINTS.set(hints)
        try:
            return jitted.lower(jax.tree.leaves(given), jax.tree.leaves(state)).compile(
                COMPILER_OPTIONS if hints else None
            )
        finally:
            HINTS.reset(token)

    try:
        program = build(hints=on_cpu)
    except jax.errors.JaxRuntimeError:
        if not on_cpu:
            raise
        program = build(hints=False)
    with suppress(ValueError, NotImplementedError, jax.errors.JaxRuntimeError):  # not every backend can store one
        cache.store(path, serialize_executable.serialize(program)[0])
    return program


PROGRAMS = Programs()
