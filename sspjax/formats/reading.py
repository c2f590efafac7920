"""Read an instance or a solution, whatever its format."""

import os
from collections.abc import Mapping, Sequence
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeGuard

from sspjax import _limits
from sspjax._errors import InputError, prefixed
from sspjax._record import validated
from sspjax.formats.boyer import is_boyer, parse_boyer
from sspjax.formats.inferred import solution_of
from sspjax.formats.inrc2 import CASE, is_case, read_case
from sspjax.formats.json import parse_json
from sspjax.formats.nurses import is_nurse_file, parse_nurses
from sspjax.formats.qu_curtois import is_qu_curtois, parse_qu_curtois
from sspjax.formats.qu_curtois_xml import assignments_in_xml
from sspjax.model.instance import Instance
from sspjax.model.solution import Solution
from sspjax.plan.document import Plan
from sspjax.plan.notes import Notes
from sspjax.spelling.cells import text_of
from sspjax.spelling.text import File, InMemory, decode, read_bytes

if TYPE_CHECKING:
    from sspjax.formats.week_grid import Fill

_WORKBOOKS = (b"PK", b"\xd0\xcf\x11\xe0")  # how .xlsx and .ods files begin, and .xls files


def _is_folder(path: File) -> TypeGuard[Path]:
    return isinstance(path, Path) and os.path.isdir(path)


def stem_of(path: File) -> str:
    whole = Path(path.name) if isinstance(path, InMemory) else Path(os.path.abspath(path))
    name = whole.name if _is_folder(path) else whole.stem
    return "".join(c if c.isprintable() else "_" for c in name)[: _limits.NAME_LENGTH] or "instance"


def instance_or_plan_in(
    path: File, notes: Notes, answers: Sequence[Mapping[str, Any]] = (), **changes: Any
) -> Instance | Plan:
    """As the file has it, but for the `changes` to an instance's fields. Warnings and guesses go to the notes."""
    if isinstance(path, Path) and is_case(path):
        return validated(Instance, read_case(path) | changes)
    content = None if _is_folder(path) else read_bytes(path)
    if content is not None and not content.startswith(_WORKBOOKS):
        data = {"name": stem_of(path)} | _data_of_text(path, content)
        return (
            validated(Plan, data) if "staff" in data and "periods" not in data else validated(Instance, data | changes)
        )
    from sspjax.importing.grids import sheets_of_folder, sheets_of_workbook
    from sspjax.importing.reader import plan_of_sheets

    sheets = sheets_of_folder(path) if _is_folder(path) else sheets_of_workbook(content or b"")
    return plan_of_sheets(sheets, notes, text_of(stem_of(path)) or "plan", answers)


def _data_of_text(path: File, content: bytes) -> dict[str, Any]:
    if content and path.suffix.lower() in (".xlsx", ".xls", ".ods"):
        raise InputError("is not a workbook; open it in a spreadsheet, and save it as .xlsx")
    if path.suffix.lower() in (".csv", ".tsv"):
        raise InputError("is a single table; give the folder that holds all the tables")
    text = decode(content)
    if is_nurse_file(text):
        return parse_nurses(text)
    if is_qu_curtois(text):
        return parse_qu_curtois(text)
    if is_boyer(text):
        return parse_boyer(text)
    data = parse_json(text)
    if "assignments" in data and "periods" not in data:
        raise InputError("is a solution, where an instance is expected")
    return data


def _is_table(path: File, content: bytes) -> bool:
    return content.startswith(_WORKBOOKS) or path.suffix.lower() in (".csv", ".tsv")


def solution_in(path: File, instance: Instance | None, fill: "Fill") -> Solution:
    """Any but JSON needs its instance. `fill` finds the work of a shift that was only given its times."""
    if instance and _is_folder(path) and CASE.fullmatch(instance.name):
        from sspjax.formats.inrc2_solutions import solution_in_folder

        return solution_in_folder(instance, path)
    content = read_bytes(path)
    text = "" if _is_table(path, content) else decode(content)
    if not _is_table(path, content) and not text.lstrip().startswith("<"):
        data = parse_json(text)
        if "periods" in data and "assignments" not in data:
            raise InputError("is an instance, where a solution is expected")
        return validated(Solution, data)
    if instance is None:
        raise InputError("is not solution JSON, so it can only be read beside its instance")
    if text:
        return solution_of(instance, assignments_in_xml(instance, text))
    from sspjax.formats.edited import roster_in_csv, roster_in_workbook

    return (
        roster_in_workbook(instance, content, fill) if content.startswith(_WORKBOOKS) else roster_in_csv(instance, path)
    )


def earlier_roster_in(path: File, following: Instance, fill: "Fill") -> Solution:
    """A roster whose own instance is not at hand. It is read beside one like that which follows it."""
    with prefixed(path):
        content = read_bytes(path)
        if not _is_table(path, content):
            is_xml = (
                decode(content).lstrip().startswith("<")
            )  # which has no dates, so it is taken to end as the next begins
            end = following.start and following.start - timedelta(minutes=following.periods * following.period_minutes)
            return solution_in(path, following.model_copy(update={"start": end}) if is_xml else None, fill)
        from sspjax.formats.stand_in import stand_in_for

        return solution_in(path, stand_in_for(path, content, following), fill)
