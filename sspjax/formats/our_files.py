"""Tell our own earlier outputs, which a command may replace, from the user's files, which it may not."""

import io
import re
import zipfile
from contextlib import suppress
from pathlib import Path

from sspjax._errors import InputError
from sspjax.formats.json import is_as_we_write_it
from sspjax.importing.synonyms import TABLES

PICTURE_MARK = "A roster by sspjax"
SEAL = "sealed by sspjax"  # a stamp in a roster's workbook, and the comment of its archive
_HEAD_BYTES = 4096
_CSV_MARK = rb"(\xef\xbb\xbf)?"
#: How each kind of roster begins. A batch's summary and a payroll count as one.
_ROSTER_HEADS = {
    ".json": rb'\{\s*"version": ?1,\s*"instance":',
    ".csv": _CSV_MARK + rb"(employee,date,start,end,minutes,activity,task|input,output,status,cost,lower_bound,gap"
    rb"|employee,hours,hours_at_[\d.]+)\b",
    ".html": rb'.*<link rel="icon" href="data:,">\s*<title>Roster: ',
    ".ics": rb".*PRODID:-//sspjax//",
    ".xml": rb"<\?xml version='1.0' encoding='utf-8'\?>\n<Solution xmlns:xsi=",
    ".png": rb".*" + PICTURE_MARK.encode(),
    ".svg": rb".*" + PICTURE_MARK.encode(),
}


def sealed(workbook: bytes) -> bytes:
    """A spreadsheet program drops the seal on saving, so a workbook that has been edited is known by its lack."""
    content = io.BytesIO(workbook)
    with zipfile.ZipFile(content, "a") as archive:
        archive.comment = SEAL.encode()
    return content.getvalue()


def require_replaceable(path: Path, is_roster: bool) -> None:
    """Raise if writing a roster, or else an instance, to this path would take a file from the user."""
    if path.is_dir():
        cause = _why_to_keep_folder(path)
    elif not path.is_file() or not path.stat().st_size:
        return
    else:
        cause = _why_not_our_roster(path) if is_roster else _why_not_our_instance(path)
    if cause:
        raise InputError(f"{path}: {cause}; choose another name, or give --force to replace it")


def _why_to_keep_folder(folder: Path) -> str | None:
    tables = sorted(own.name for own in folder.iterdir() if own.suffix.lower() == ".csv" and own.stem.lower() in TABLES)
    return f"holds tables already, such as {tables[0]}" if tables else None


def _why_not_our_instance(path: Path) -> str | None:
    """A workbook is written to be edited, so it is the user's from then on."""
    if path.suffix.lower() != ".json":
        return "exists already"
    return None if is_as_we_write_it(path) else "exists, and is not an instance that sspjax wrote"


def _why_not_our_roster(path: Path) -> str | None:
    foreign = "exists, and is not a roster that sspjax wrote"
    if path.suffix.lower() not in (".xlsx", ".zip"):
        with open(path, "rb") as file:
            head = file.read(_HEAD_BYTES)
        return None if re.match(_ROSTER_HEADS[path.suffix.lower()], head, re.DOTALL) else foreign
    if zipfile.is_zipfile(path):
        with suppress(zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
            if archive.comment == SEAL.encode():
                return None
    if path.suffix.lower() == ".zip":
        return foreign
    from sspjax.formats.edited import stamps_in

    stamps = stamps_in(path)
    if SEAL in stamps:
        return "is a roster that has been saved in another program, so it may hold edits"
    return None if stamps else foreign  # one without that stamp is from before there was a seal
