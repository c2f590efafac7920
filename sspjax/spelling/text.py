"""Bytes from a file, and text from bytes however they were saved."""

import json
import os
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import BinaryIO

from sspjax import _limits
from sspjax._errors import InputError, warn

FORMULA = re.compile(r"'*[=+\-@]")  # how text begins that a spreadsheet would run

Source = str | os.PathLike[str] | bytes | bytearray | BinaryIO


@dataclass(frozen=True)
class InMemory:
    """A file's content under its name. It stands in for a path that is only read."""

    name: str
    content: bytes

    def __str__(self) -> str:
        return self.name

    @property
    def suffix(self) -> str:
        return PurePath(self.name).suffix


File = Path | InMemory


def file_of(source: Source, name: str | None = None) -> File:
    """A stream is read here, to its end or to the limit on files."""
    if isinstance(source, str | os.PathLike):
        return Path(source)
    name = name or (own if isinstance(own := getattr(source, "name", None), str) else "instance")
    if not isinstance(source, bytes | bytearray):
        source = source.read(_limits.FILE_BYTES + 1) if hasattr(source, "read") else source
    if not isinstance(source, bytes | bytearray):
        raise InputError(f"expected a path, bytes or a binary stream, got {type(source).__name__}")
    return InMemory(name, bytes(source))


def read_bytes(path: File) -> bytes:
    """Up to the limit on files."""
    if isinstance(path, InMemory):
        _limits.require(len(path.content), _limits.FILE_BYTES, "the file's size in bytes")
        return path.content
    try:
        _limits.require(path.stat().st_size, _limits.FILE_BYTES, "the file's size in bytes")
        with open(path, "rb") as file:
            content = file.read(_limits.FILE_BYTES + 1)  # a pipe has no size
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    _limits.require(len(content), _limits.FILE_BYTES, "the file's size in bytes")
    return content


def decode(content: bytes) -> str:
    """As `decoded`, with a warning in place of the flag."""
    text, is_guessed = decoded(content)
    if is_guessed:
        warn("the file is not UTF-8, so it is read as Windows-1252")
    return text


def decoded(content: bytes) -> tuple[str, bool]:
    """With whether it is no Unicode, and so is taken for the Windows-1252 that Excel saves."""
    for encoding in (json.detect_encoding(content), "cp1252"):
        with suppress(UnicodeDecodeError):
            if "\0" not in (text := content.decode(encoding)):
                return text.lstrip("\ufeff").removesuffix("\x1a"), encoding == "cp1252"
    raise InputError("is not text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8")
