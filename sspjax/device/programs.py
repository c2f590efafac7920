"""The compiled programs of this process. Each is compiled, or loaded from the cache, once."""

import logging
import os
import pickle
import threading
import time
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any
from weakref import WeakSet

import jax
from jax.experimental import serialize_executable

from sspjax.device import cache
from sspjax.device.compiling import Chunk, compiled, settings
from sspjax.model.stop import Stopped

_MOST_KEPT = 64  # compiled programs in memory
_LOG = logging.getLogger(__name__)
_FROM_JAX_CACHE = ContextVar("from_jax_cache", default=False)
#: Whether this thread's job is still wanted. A compile cannot be stopped, so it is asked before one begins.
IS_WANTED = ContextVar[Callable[[], bool]]("is_wanted", default=lambda: True)

#: Gives a chunk's program and its launches of fused kernels.
Compiler = Callable[[Chunk], tuple[Any, list[Any]]]


def _note_cache_hit(event: str, **_: object) -> None:
    if event == "/jax/compilation_cache/cache_hits":
        _FROM_JAX_CACHE.set(True)


jax.monitoring.register_event_listener(_note_cache_hit)


@dataclass(eq=False)
class _Entry:
    lock: threading.Lock = field(default_factory=threading.Lock)
    program: Callable | None = None
    source: Path | None = None  # the file that it was loaded from
    distrusts_cache: bool = False


class Programs:
    """Each program is compiled or loaded once, however many threads ask for it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._entry = lru_cache(_MOST_KEPT)(lambda key: _Entry())
        self._entries: WeakSet[_Entry] = WeakSet()
        self._evicted: WeakSet[Callable] = WeakSet()
        self._compilers = threading.Semaphore(os.cpu_count() or 1)  # or those of ended solves would pile up

    def get(self, chunk: Chunk, compiler: Compiler = compiled) -> Callable:
        """The chunk's program. What `compiler` returns is kept, so it must raise for one that is not to be used."""
        identity = chunk.identity
        key = chunk.device, identity
        with self._lock:
            self._entries.add(entry := self._entry(key))
        with entry.lock:
            if entry.program is None:
                began = time.monotonic()
                path = cache.path_of(repr((_platform(chunk), identity)))
                loaded = None if entry.distrusts_cache else _loaded(path, chunk)
                entry.source = path if loaded else None
                entry.program = loaded or self._compile(path, chunk, compiler)
                _LOG.info("%s a program in %.2f s", "loaded" if loaded else "compiled", time.monotonic() - began)
            return entry.program

    def _compile(self, path: Path, chunk: Chunk, compiler: Compiler) -> Callable:
        with self._compilers:
            if not IS_WANTED.get()():
                raise Stopped
            _FROM_JAX_CACHE.set(False)
            program, launches = compiler(chunk)
        if not _FROM_JAX_CACHE.get():  # such a program serialises without its functions
            try:
                cache.store(path, pickle.dumps((serialize_executable.serialize(program), launches)))
            except (ValueError, NotImplementedError, jax.errors.JaxRuntimeError):
                _LOG.info("this backend cannot store a program", exc_info=True)
        return program

    def evict(self, program: Callable, error: Exception) -> bool:
        """Forget a program that failed, if it came from the cache. Returns whether asking again can help."""
        with self._lock:
            for entry in self._entries:
                if entry.program is program and entry.source:
                    cache.evict(entry.source, error)
                    self._evicted.add(program)
                    entry.program, entry.source, entry.distrusts_cache = None, None, True
            return program in self._evicted


def _platform(chunk: Chunk) -> tuple:
    """What a stored program was made for."""
    device = chunk.device
    hardware = device.id, device.device_kind, device.client.platform_version
    if not chunk.fused:
        return hardware
    from sspjax.dag.fused.launch import warp_settings

    return *hardware, warp_settings()


def _loaded(path: Path, chunk: Chunk) -> Callable | None:
    if (stored := cache.load(path)) is None:
        return None
    try:
        (program, inputs, outputs), launches = pickle.loads(stored)
        with settings(chunk.job.packed.shape.wide), jax.default_device(chunk.device):
            for launch in launches:
                launch.prepare()
        return serialize_executable.deserialize_and_load(program, inputs, outputs, chunk.device.client, [chunk.device])
    except Exception as error:  # it unpickles
        cache.evict(path, error)
        return None


PROGRAMS = Programs()
