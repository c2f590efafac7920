"""Read an instance or a solution, whatever its format."""

import os
import warnings
from pathlib import Path
from typing import Any

from sspjax import _limits
from sspjax._errors import InputError, SolverWarning, prefixed
from sspjax.formats.boyer import is_boyer, parse_boyer
from sspjax.formats.inferred import solution_of
from sspjax.formats.json import parse_json
from sspjax.formats.notes import Notes
from sspjax.formats.qu_curtois import is_qu_curtois, parse_qu_curtois
from sspjax.formats.qu_curtois_xml import assignments_in_xml
from sspjax.formats.text import decode, read_bytes
from sspjax.model.carry_over import carried_over
from sspjax.model.instance import Instance
from sspjax.model.record import validated
from sspjax.model.solution import Solution

_WORKBOOKS = (b"PK", b"\xd0\xcf\x11\xe0")  # how .xlsx and .ods files begin, and .xls files


def stem_of(path: Path) -> str:
    path = Path(os.path.abspath(path))
    name = path.name if os.path.isdir(path) else path.stem
    return "".join(c if c.isprintable() else "_" for c in name)[: _limits.NAME_LENGTH] or "instance"


def read(
    path: str | os.PathLike[str],
    *,
    ignore_tasks: bool = False,
    transition_cost: float | None = None,
    after: Solution | None = None,
) -> Instance:
    """Read instance JSON, a Boyer or Qu and Curtois file, a workbook or a folder of CSV tables.

    `after` is the roster before this one, from which rest and days in a row carry over.
    """
    return read_with_notes(Path(path), ignore_tasks, transition_cost, after)[0]


def read_with_notes(
    path: Path, ignore_tasks: bool = False, transition_cost: float | None = None, after: Solution | None = None
) -> tuple[Instance, Notes]:
    def validate(data: dict[str, Any]) -> Instance:
        data.setdefault("name", stem_of(path))
        if ignore_tasks:
            data.pop("tasks", None)
        if transition_cost is not None:
            data["transition_cost"] = transition_cost
        return validated(Instance, data)

    notes = Notes()
    with prefixed(path):
        content = None if os.path.isdir(path) else read_bytes(path)
        if content is None or content.startswith(_WORKBOOKS):
            from sspjax.formats.tables.grids import sheets_of_folder, sheets_of_workbook
            from sspjax.formats.tables.reader import instance_of_tables

            sheets = sheets_of_folder(path) if content is None else sheets_of_workbook(content)
            instance = instance_of_tables(sheets, notes, validate)
        else:
            instance = validate(_data_of_text(path, content))
        for message in notes.warnings:
            warnings.warn(message, SolverWarning, stacklevel=3)
        with prefixed("the roster before"):
            return carried_over(instance, after) if after else instance, notes


def _data_of_text(path: Path, content: bytes) -> dict[str, Any]:
    if content and path.suffix.lower() in (".xlsx", ".xls", ".ods"):
        raise InputError("is not a workbook; open it in a spreadsheet, and save it as .xlsx")
    if path.suffix.lower() in (".csv", ".tsv"):
        raise InputError("is a single table; give the folder that holds all the tables")
    text = decode(content)
    if is_qu_curtois(text):
        return parse_qu_curtois(text)
    if is_boyer(text):
        return parse_boyer(text)
    data = parse_json(text)
    if "assignments" in data and "periods" not in data:
        raise InputError("is a solution, where an instance is expected")
    return data


def read_solution(path: str | os.PathLike[str], instance: Instance | None = None) -> Solution:
    """Read solution JSON; or, given its instance, a roster in our CSV or workbook, or in Qu and Curtois's XML."""
    with prefixed(path := Path(path)):
        content = read_bytes(path)
        is_table = content.startswith(_WORKBOOKS) or path.suffix.lower() in (".csv", ".tsv")
        text = "" if is_table else decode(content)
        if is_table or text.lstrip().startswith("<"):
            if instance is None:
                raise InputError("is not solution JSON, so it can only be read beside its instance")
            if not is_table:
                return solution_of(instance, assignments_in_xml(instance, text))
            from sspjax.formats.edited import roster_in_csv, roster_in_workbook

            return (
                roster_in_workbook(instance, content)
                if content.startswith(_WORKBOOKS)
                else roster_in_csv(instance, path)
            )
        data = parse_json(text)
        if "periods" in data and "assignments" not in data:
            raise InputError("is an instance, where a solution is expected")
        return validated(Solution, data)
