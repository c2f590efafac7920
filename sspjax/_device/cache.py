"""Compiled programs, kept in the user's cache folder.

JAX's own persistent cache is keyed by the lowered program, so a hit still pays for tracing and lowering, and turning it
on changes a global setting. This one is keyed by our source and the arguments' shapes.
"""

import hashlib
import os
import platform
import warnings
from contextlib import suppress
from functools import cache
from pathlib import Path

import jax
import jaxlib
import numpy as np

from sspjax._errors import SolverWarning
from sspjax._formats.files import write_whole
from sspjax._tuning.device import MEMORY

_TRACED_FOLDERS = ("_tuning", "_dag", "_problem", "_lagrange", "_device")  # all that a program is made from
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


def load(path: Path) -> bytes | None:
    try:
        content = path.read_bytes()
    except OSError:
        return None
    if hashlib.sha256(content[_DIGEST:]).digest() != content[:_DIGEST]:
        warn_damaged(path)
        return None
    with suppress(OSError):
        path.touch()
    return content[_DIGEST:]


def warn_damaged(path: Path) -> None:
    warnings.warn(f"the compilation cache in {path.parent} is damaged; compiling again", SolverWarning, stacklevel=2)


def store(path: Path, program: bytes) -> None:
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        write_whole(path, hashlib.sha256(program).digest() + program)
    except OSError as error:
        message = f"cannot write the compilation cache in {path.parent}: {error.strerror}; set SSPJAX_CACHE_DIR"
        warnings.warn(message, SolverWarning, stacklevel=2)
    with suppress(OSError):  # another process may be tidying too
        for stale in sorted(path.parent.glob("*.program"), key=os.path.getmtime)[: -MEMORY.programs_on_disk]:
            stale.unlink()
