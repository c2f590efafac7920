"""Turn a batch's arguments into instances' paths, each with a result name of its own."""

import glob
import hashlib
import os
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

_TABLES = {"activities", "demand", "staff", "shifts"}
_NOT_INSTANCES = {".md", ".csv", ".html", ".png", ".svg", ".part"}


def _stem(path: Path) -> str:
    path = Path(os.path.abspath(path))
    return re.sub(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]", "_", path.name if os.path.isdir(path) else path.stem)[:200]


def _is_tables(folder: Path) -> bool:
    return any(
        path.stem.strip().lower() in _TABLES and path.suffix.lower() in (".csv", ".tsv", ".txt")
        for path in folder.iterdir()
    )


def _within(path: Path, results: Path) -> Iterator[Path]:
    try:
        children = sorted(path.iterdir()) if path.is_dir() and not _is_tables(path) else None
    except OSError:
        children = None  # reading it gives the row in the summary
    if children is None:
        yield path
    for child in children or ():
        if not child.name.startswith((".", "~$")) and child.resolve() != results.resolve():
            if child.is_dir() and not child.is_symlink():
                yield from _within(child, results)
            elif child.suffix.lower() not in _NOT_INSTANCES:
                yield child


def find_inputs(arguments: list[str], results: Path) -> dict[str, Path]:
    """By result name. Inputs that share a stem all get a suffix from their path, so the order does not matter."""
    paths: dict[str, Path] = {}
    for argument in arguments:
        matches = [argument] if os.path.lexists(argument) else sorted(glob.glob(argument, recursive=True)) or [argument]
        for path in (path for match in matches for path in _within(Path(match), results)):
            paths.setdefault(os.path.abspath(path), path)
    stems = Counter(_stem(path).casefold() for path in paths.values())

    def name(whole: str, path: Path) -> str:
        suffix = hashlib.sha256(os.fsencode(whole)).hexdigest()[:8]
        return _stem(path) if stems[_stem(path).casefold()] == 1 else f"{_stem(path)}-{suffix}"

    return {name(whole, path): path for whole, path in paths.items()}
