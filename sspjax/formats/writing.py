"""Write an instance in the format that the path's extension asks for."""

import os
import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sspjax._errors import InputError, suggestion
from sspjax.formats.files import temporary_beside, write_whole
from sspjax.formats.json import instance_json
from sspjax.formats.sheets import Book, csv_bytes
from sspjax.model.instance import Instance

INSTANCE_FORMATS = (".json", ".xlsx", "")


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn a failure to write into an `InputError` that names the file."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None


def check_writable(path: Path, formats: Sequence[str], inputs: Sequence[Path] = ()) -> None:
    """Raise now whatever writing would raise later, as far as that can be known."""
    suffix = path.suffix.lower()
    if suffix not in formats:
        known = ", ".join(extension or "none for a folder of tables" for extension in formats)
        raise InputError(f"{path}: the extension must be one of {known}{suggestion(suffix, formats)}")
    with writing(path):
        for source in filter(os.path.exists, inputs):
            if path.exists() and path.samefile(source):
                raise InputError(f"{path}: is an input, and would be overwritten")
            if suffix == ".csv" and _is_table_of(path, source):
                raise InputError(f"{path}: is a table of the input, and would be overwritten")
        if path.exists() and path.is_dir() == bool(suffix):
            raise InputError(f"{path}: cannot be written: it is {'a folder' if suffix else 'a file, not a folder'}")
        probe = temporary_beside(path / "table" if path.is_dir() else Path(os.path.realpath(path)))
        probe.touch(exist_ok=False)
        probe.unlink()


def _is_table_of(path: Path, source: Path) -> bool:
    from sspjax.formats.tables.synonyms import TABLES

    return source.is_dir() and path.resolve().parent == source.resolve() and path.stem.lower() in TABLES


def write(instance: Instance, path: str | os.PathLike[str]) -> None:
    """Write an instance as .json, as an .xlsx workbook, or, without an extension, as a folder of CSV tables."""
    check_writable(path := Path(path), INSTANCE_FORMATS)
    with writing(path):
        if path.suffix.lower() == ".json":
            return write_whole(path, instance_json(instance).encode())
        from sspjax.formats.tables.writer import tables_of

        write_tables(tables_of(instance), path)


def write_tables(
    tables: dict[str, list[Sequence[Any]]], path: Path, finish: Callable[[Any, Sequence[Any]], None] | None = None
) -> None:
    """As a workbook, where `finish` gets each sheet and its header; or, without an extension, as a folder."""
    if not path.suffix:
        return _write_folder(path, {f"{name}.csv": csv_bytes(rows) for name, rows in tables.items()})
    book = Book()
    for name, rows in tables.items():
        sheet = book.add_table(name, rows)
        if finish:
            finish(sheet, rows[0])
    write_whole(path, book.content())


def _write_folder(folder: Path, files: dict[str, bytes]) -> None:
    """All tables are on the disk before the first replaces an older one."""
    staging = temporary_beside(folder / "tables" if folder.is_dir() else folder)
    try:
        staging.mkdir()
        for name, content in files.items():
            write_whole(staging / name, content)
        if not folder.is_dir():
            staging.rename(folder)
            return
        for name in files:
            os.replace(staging / name, folder / name)
    finally:
        shutil.rmtree(staging, ignore_errors=True)
