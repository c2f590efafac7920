"""Compiled programs, kept in the user's cache folder.

JAX's own persistent cache is keyed by the lowered program, so a hit still pays for tracing and lowering, and turning it
on changes a global setting. This one is keyed by our source and the arguments' shapes.
"""

import hashlib
import logging
import os
import platform
import stat
from contextlib import suppress
from functools import cache
from pathlib import Path

import jax
import jaxlib
import numpy as np

from sspjax._errors import warn
from sspjax.formats.files import write_whole

_MOST_KEPT = 300  # programs in the folder
_TRACED_FOLDERS = (
    "tuning",
    "dag",
    "tours",
    "pricing",
    "problem",
    "lagrange",
    "device",
)  # all that a program is made from
_DIGEST = hashlib.sha256().digest_size


def folder() -> Path:
    if chosen := os.environ.get("SSPJAX_CACHE_DIR"):
        return Path(chosen)
    from platformdirs import user_cache_path

    return user_cache_path("sspjax")


def traced_sources() -> list[Path]:
    package = Path(__file__).parent.parent
    return sorted(
        [package / "_typing.py", *(path for name in _TRACED_FOLDERS for path in (package / name).rglob("*.py"))]
    )


@cache
def _environment() -> bytes:
    features = getattr(np._core._multiarray_umath, "__cpu_features__", platform.node())  # type: ignore[attr-defined]
    facts = jax.__version__, jaxlib.__version__, platform.machine(), features, os.environ.get("XLA_FLAGS")
    return hashlib.sha256(repr(facts).encode() + b"".join(path.read_bytes() for path in traced_sources())).digest()


def path_of(description: str) -> Path:
    return folder() / f"{hashlib.sha256(_environment() + description.encode()).hexdigest()[:32]}.program"


def _is_private(path: Path) -> bool:
    """A program is executable code, so nobody else may have had a hand in it."""
    status = path.stat()
    return os.name != "posix" or (
        status.st_uid in (0, os.geteuid()) and not status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)
    )


def load(path: Path) -> bytes | None:
    try:
        if not (_is_private(path.parent) and _is_private(path)):
            return None  # `store` says why, or replaces the file
        content = path.read_bytes()
    except OSError:
        return None
    if hashlib.sha256(content[_DIGEST:]).digest() != content[:_DIGEST]:
        evict(path, ValueError("its checksum is wrong"))
        return None
    with suppress(OSError):
        os.utime(path)
    return content[_DIGEST:]


def evict(path: Path, cause: Exception) -> None:
    logging.getLogger(__name__).warning("evicting %s", path, exc_info=cause)
    with suppress(OSError):
        path.unlink()
    message = f"the compilation cache in {path.parent} is damaged ({cause!s:.200}); compiling again"
    warn(message)


def store(path: Path, program: bytes) -> None:
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        if not _is_private(path.parent):
            message = f"others can write to {path.parent}, so it is not used as a compilation cache"
            warn(f"{message}; run `chmod go-w` on it, or set SSPJAX_CACHE_DIR")
            return
        write_whole(path, hashlib.sha256(program).digest() + program, mode=0o600)
    except OSError as error:
        message = f"cannot write the compilation cache in {path.parent}: {error.strerror}; set SSPJAX_CACHE_DIR"
        warn(message)
    with suppress(OSError):  # another process may be tidying too
        for stale in sorted(path.parent.glob(f"*{path.suffix}"), key=os.path.getmtime)[:-_MOST_KEPT]:
            stale.unlink()
