"""Read an instance or a solution, whatever its format."""

import os
from pathlib import Path
from typing import Any

from sspjax import _limits
from sspjax._errors import InputError, prefixed
from sspjax._formats.boyer import is_boyer, parse_boyer
from sspjax._formats.inferred import solution_of
from sspjax._formats.json import parse_json
from sspjax._formats.qu_curtois import is_qu_curtois, parse_qu_curtois
from sspjax._formats.qu_curtois_xml import assignments_in_xml
from sspjax._formats.text import decode, read_bytes
from sspjax._model.carry_over import carried_over
from sspjax._model.instance import Instance
from sspjax._model.record import validated
from sspjax._model.solution import Solution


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
    path = Path(path)
    with prefixed(path):
        data = _instance_data(path)
        data.setdefault("name", stem_of(path))
        if ignore_tasks:
            data.pop("tasks", None)
        if transition_cost is not None:
            data["transition_cost"] = transition_cost
        instance = validated(Instance, data)
        with prefixed("the roster before"):
            return carried_over(instance, after) if after else instance


def _instance_data(path: Path) -> dict[str, Any]:
    content = None if os.path.isdir(path) else read_bytes(path)
    if content is None or content.startswith(b"PK"):
        from sspjax._formats.sheets import sheets_of_folder, sheets_of_workbook
        from sspjax._formats.tables_in import instance_data

        return instance_data(sheets_of_folder(path) if content is None else sheets_of_workbook(content))
    if content and (path.suffix.lower() in (".xlsx", ".xls", ".ods") or content.startswith(b"\xd0\xcf\x11\xe0")):
        raise InputError("is not an .xlsx workbook; save it as .xlsx, without a password")
    if path.suffix.lower() in (".csv", ".tsv"):
        raise InputError("is a single table; give the folder that holds all the tables")
    text = decode(content, expect_unicode=True)
    if is_qu_curtois(text):
        return parse_qu_curtois(text)
    if is_boyer(text):
        return parse_boyer(text)
    data = parse_json(text)
    if "assignments" in data and "periods" not in data:
        raise InputError("is a solution, where an instance is expected")
    return data


def read_solution(path: str | os.PathLike[str], instance: Instance | None = None) -> Solution:
    """Read solution JSON; or, given its instance, a roster in the XML of Qu and Curtois."""
    with prefixed(path := Path(path)):
        text = decode(read_bytes(path), expect_unicode=True)
        if text.lstrip().startswith("<"):
            if instance is None:
                raise InputError("is XML, which can only be read beside its instance")
            return solution_of(instance, assignments_in_xml(instance, text))
        data = parse_json(text)
        if "periods" in data and "assignments" not in data:
            raise InputError("is an instance, where a solution is expected")
        return validated(Solution, data)
