"""Files appear whole or not at all."""

import os
import secrets
from contextlib import suppress
from pathlib import Path


def temporary_beside(path: Path) -> Path:
    return path.with_name(f".{path.name[:100]}.{secrets.token_hex(4)}.part")


def write_whole(path: Path, content: bytes, mode: int | None = None) -> None:
    """A failure or a kill leaves any earlier file as it was. Without a `mode`, that file's is kept."""
    if path.is_char_device() or path.is_fifo():
        path.write_bytes(content)
        return
    path = Path(os.path.realpath(path))  # keep a symbolic link
    temporary = temporary_beside(path)
    try:
        with open(temporary, "xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            temporary.chmod(mode or path.stat().st_mode)
        os.replace(temporary, path)
    finally:
        with suppress(OSError):
            temporary.unlink()
