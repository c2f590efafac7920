"""Write an instance, to a path in the format of its extension, or to a stream."""

import os
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from sspjax._errors import InputError, suggestion
from sspjax.formats.files import temporary_beside, write_whole
from sspjax.formats.json import instance_json
from sspjax.formats.sheets import Book, csv_bytes
from sspjax.formats.typed_tables import Tables
from sspjax.importing.synonyms import TABLES
from sspjax.model.instance import Instance
from sspjax.model.origins import source_of
from sspjax.plan.document import Plan

INSTANCE_FORMATS = (".json", ".xlsx", "")

Target = str | os.PathLike[str] | BinaryIO
Sheets = Mapping[str, Sequence[Sequence[Any]]]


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
    return source.is_dir() and path.resolve().parent == source.resolve() and path.stem.lower() in TABLES


def format_of(target: Target, format: str | None, formats: Sequence[str]) -> str:
    """As an extension: a path's own, or the one that is named for a stream."""
    named = format and "." + format.lower().lstrip(".")
    if isinstance(target, str | os.PathLike):
        check_writable(path := Path(target), formats)
        if named not in (None, path.suffix.lower()):
            raise InputError(f"{path}: its extension is not that of the format {format!r}")
        return path.suffix.lower()
    if not named or named not in formats:
        raise InputError(
            f"the format must be one of {', '.join(own[1:] for own in formats if own)}, not {format!r:.40}"
        )
    return named


def put(target: Target, content: bytes) -> None:
    """A file appears whole or not at all."""
    if not isinstance(target, str | os.PathLike):
        target.write(content)
        return
    with writing(path := Path(target)):
        write_whole(path, content)


def write(instance: Instance | Plan | Tables, path: Target, *, format: str | None = None) -> None:
    """Write an instance or a plan as .json, as an .xlsx workbook, or, without an extension, as a folder of CSV tables.

    An instance that was read from a plan goes to tables as that plan, and so it does to a name that ends in .plan.json.
    In place of a path it takes a binary stream, with the `format` `json` or `xlsx`. `Tables` are written as typed.
    """
    if isinstance(instance, Tables):
        cells = instance.filled()
        return put(path, workbook_of(cells)) if format_of(path, format, (".xlsx", "")) else write_folder(cells, path)
    suffix, source = format_of(path, format, INSTANCE_FORMATS), source_of(instance)
    plan = instance if isinstance(instance, Plan) else source and source.plan
    asks_for_plan = isinstance(path, str | os.PathLike) and os.fspath(path).lower().endswith(".plan.json")
    if asks_for_plan and not plan:
        raise InputError(f"{path}: this instance came from no plan, so it cannot be written as one")
    if suffix == ".json":
        return put(path, instance_json(plan if asks_for_plan else instance).encode())
    from sspjax.formats.plain_tables import tables_of
    from sspjax.formats.plan_tables import tables_of_plan

    tables = tables_of(instance) if isinstance(instance, Instance) and not plan else tables_of_plan(plan)
    return put(path, workbook_of(tables)) if suffix else write_folder(tables, path)


def write_table(rows: Iterable[Sequence[Any]], path: Target) -> None:
    """Write rows as CSV, in which text that looks like a formula stays text."""
    put(path, csv_bytes(rows))


def workbook_of(tables: Sheets, finish: Callable[[Any, Sequence[Any]], None] | None = None) -> bytes:
    """`finish` gets each sheet and its header."""
    book = Book()
    for name, rows in tables.items():
        sheet = book.add_table(name, rows)
        if finish:
            finish(sheet, rows[0])
    return book.content()


def write_folder(tables: Sheets, path: Any) -> None:
    """All tables are on the disk before the first replaces an older one."""
    folder, files = Path(path), {f"{name}.csv": csv_bytes(rows) for name, rows in tables.items()}
    for name in (own for own in (*TABLES, "public holidays") if own not in tables and (folder / f"{own}.csv").exists()):
        raise InputError(f"{folder}: its {name}.csv would be read as a part of this instance; remove it first")
    with writing(folder):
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
