"""Turn a loop's step into a compiled chunk of fixed length, over a batch of rows."""

import logging
import os
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any
from weakref import WeakSet

import jax
import jax.numpy as jnp
from jax import Array, lax
from jax.experimental import serialize_executable

from sspjax.dag.hints import COMPILER_OPTIONS, native, traced_with
from sspjax.device import cache
from sspjax.lagrange.jobs import Loop
from sspjax.model.stop import Stopped

_MOST_KEPT = 64  # compiled programs in memory
_LOG = logging.getLogger(__name__)
_FROM_JAX_CACHE = ContextVar("from_jax_cache", default=False)
#: Whether this thread's job is still wanted. A compile cannot be stopped, so it is asked before one begins.
IS_WANTED = ContextVar[Callable[[], bool]]("is_wanted", default=lambda: True)


def _note_cache_hit(event: str, **_: object) -> None:
    if event == "/jax/compilation_cache/cache_hits":
        _FROM_JAX_CACHE.set(True)


jax.monitoring.register_event_listener(_note_cache_hit)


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


@dataclass
class _Entry:
    lock: threading.Lock = field(default_factory=threading.Lock)
    program: Callable | None = None
    source: Path | None = None  # the file that it was loaded from
    distrusts_cache: bool = False


class Programs:
    """Each program is compiled or loaded once, however many threads ask for it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._entries: OrderedDict[tuple, _Entry] = OrderedDict()
        self._evicted: WeakSet[Callable] = WeakSet()
        self._compilers = threading.Semaphore(os.cpu_count() or 1)  # or those of ended solves would pile up

    def get(self, loop: Loop, length: int, device: Any, fused: bool, given: Any, state: Any) -> Callable:
        """The program takes and returns the leaves of `given` and `state` as lists."""
        leaves, tree = jax.tree.flatten((given, state))
        shapes = tuple((leaf.shape, leaf.dtype.name) for leaf in leaves)
        key = loop, length, device, fused, tree, shapes
        with self._lock:
            entry = self._entries.setdefault(key, _Entry())
            self._entries.move_to_end(key)
            if len(self._entries) > _MOST_KEPT:
                self._entries.popitem(last=False)
        with entry.lock:
            if entry.program is None:
                began = time.monotonic()
                hardware = device.id, device.device_kind, device.client.platform_version
                lower = partial(_lowered, loop, length, device, fused, given, state)
                description = repr((loop.step.__module__, length, hardware, str(tree), shapes))
                # Tracing a fused program registers its launches with this process, and its text names them.
                traced = lower(hints=False) if fused else None
                path = cache.path_of(description + (traced.as_text() if traced else ""))
                loaded = None if entry.distrusts_cache else _loaded(path, device, given, state)
                entry.source = path if loaded else None
                entry.program = loaded or self._compile(path, lower, traced, device)
                _LOG.info("%s a program in %.2f s", "loaded" if loaded else "compiled", time.monotonic() - began)
            return entry.program

    def _compile(self, path: Path, lower: Callable, traced: Any, device: Any) -> Callable:
        with self._compilers:
            if not IS_WANTED.get()():
                raise Stopped
            _FROM_JAX_CACHE.set(False)
            program = traced.compile() if traced else _compiled(lower, device.platform == "cpu")
        if not _FROM_JAX_CACHE.get():  # such a program serialises without its functions
            try:
                cache.store(path, serialize_executable.serialize(program)[0])
            except (ValueError, NotImplementedError, jax.errors.JaxRuntimeError):
                _LOG.info("this backend cannot store a program", exc_info=True)
        return program

    def evict(self, program: Callable, error: Exception) -> bool:
        """Forget a program that failed, if it came from the cache. Returns whether asking again can help."""
        with self._lock:
            for entry in self._entries.values():
                if entry.program is program and entry.source:
                    cache.evict(entry.source, error)
                    self._evicted.add(program)
                    entry.program, entry.source, entry.distrusts_cache = None, None, True
            return program in self._evicted


def _loaded(path: Path, device: Any, given: Any, state: Any) -> Callable | None:
    if (stored := cache.load(path)) is None:
        return None
    inputs = jax.tree.structure(((jax.tree.leaves(given), jax.tree.leaves(state)), {}))
    outputs = jax.tree.structure((jax.tree.leaves(state), 0))
    try:
        return serialize_executable.deserialize_and_load(stored, inputs, outputs, device.client, [device])
    except Exception as error:  # it unpickles
        cache.evict(path, error)
        return None


def _lowered(loop: Loop, length: int, device: Any, fused: bool, given: Any, state: Any, hints: bool) -> Any:
    sharding, trees = sharding_on(device), (jax.tree.structure(given), jax.tree.structure(state))

    def flat(*leaves: list[Array]) -> tuple[list[Array], Array]:
        state, finished = chunk_of(loop, length, device.platform != "cpu")(*map(jax.tree.unflatten, trees, leaves))
        return jax.tree.leaves(state), finished

    jitted = jax.jit(flat, in_shardings=sharding, out_shardings=sharding, donate_argnums=1)
    with traced_with(hints, fused), jax.default_device(device):
        return jitted.lower(jax.tree.leaves(given), jax.tree.leaves(state))


def _compiled(lower: Callable, with_hints: bool) -> Any:
    """A plain program."""
    if with_hints:
        try:
            return lower(hints=True).compile(COMPILER_OPTIONS)
        except jax.errors.JaxRuntimeError:
            _LOG.warning("the compiler refused its hints", exc_info=True)
    return lower(hints=False).compile()


PROGRAMS = Programs()
