"""A small file that would take much memory is refused before it does."""

import io
import json
import zipfile

import openpyxl
import pytest
from helpers import FIXTURES, python, reference, shop_data, workbook

pytest.importorskip("resource")
READ = """
import resource, sys, sspjax
resource.setrlimit(resource.RLIMIT_DATA, (800 * 10**6,) * 2)
try:
    sspjax.read({path!r})
except sspjax.InputError as error:
    print(error)
"""
FILLED = '<table:table-cell office:value-type="string" {}><text:p>x{}</text:p></table:table-cell>'
GAP = '<table:table-row table:number-rows-repeated="900000"><table:table-cell/></table:table-row>'


def ods(*sheets):
    """Our own, with these sheets' rows before the others."""
    tables = "".join(f'<table:table table:name="s{n}">{rows}</table:table>' for n, rows in enumerate(sheets))
    with zipfile.ZipFile(FIXTURES / "v1-workbook.ods") as old, zipfile.ZipFile(content := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"<table:table ", tables.encode() + b"<table:table ", 1))
    return content.getvalue()


def row(height=1, width=1, inside=""):
    cell = FILLED.format(f'table:number-columns-repeated="{width}"', inside)
    return f'<table:table-row table:number-rows-repeated="{height}">{cell}</table:table-row>'


def merged():
    book = openpyxl.load_workbook(io.BytesIO(workbook(staff="employee\nAna", demand="date,time,Till")))
    book["staff"]["XFD1"] = book["staff"]["A90000"] = "x"
    book["staff"].merged_cells.add("A1:XFC90000")
    book.save(content := io.BytesIO())
    return content.getvalue()


def many(count, **place):
    return json.dumps(shop_data() | place).replace('"MANY"', "{}," * count + "{}").encode()


CASES = {
    "repeats.ods": (lambda: ods(row(10**6, 1000)), "cells: 1,000,000,000 is above"),
    "corners.ods": (lambda: ods(row(1, 1000) + GAP + row()), "is above the limit"),
    "sheets.ods": (lambda: ods(*[row(3000, 3000)] * 30), "is above the limit"),
    "spaces.ods": (lambda: ods(row(inside='<text:s text:c="2000000000"/>')), "characters: "),
    "texts.ods": (lambda: ods(row(1000, 1000, "long " * 1000)), "characters: "),
    "merged.xlsx": (merged, "merged ones: "),
    "objects.json": (lambda: many(30_000_000, activities=["MANY"]), "objects and lists: "),
    "activities.json": (lambda: many(2_000_000, activities=["MANY"]), "activities: has 2000001 entries"),
    "shifts.json": (lambda: many(2_000_000, employees=[{"name": "A", "shifts": ["MANY"]}]), "shifts[0].start: is"),
    "numbers.json": (lambda: b'{"periods": [' + b"0," * 40_000_000 + b"0]}", "the number of values: "),
}


def error_of(path):
    return python(READ.format(path=str(path)), OPENBLAS_NUM_THREADS="1").stdout


@pytest.mark.parametrize("name", CASES)
def test_it_is_refused_within_800_mb(name, tmp_path):
    make, message = CASES[name]
    (tmp_path / name).write_bytes(make())
    assert message in error_of(tmp_path / name)


def test_the_reference_file_of_repeated_cells():
    assert "is above the limit" in error_of(reference("meanings/repeated-cells.ods"))
