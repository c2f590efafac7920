"""The reference workplaces, each with a `rules` sheet for what its planner wants."""

import csv
import io
from pathlib import Path

import openpyxl


def with_wishes(path):
    """The bytes of the workbook, with that sheet added and no cell changed."""
    book = openpyxl.load_workbook(path)
    sheet = book.create_sheet("rules")
    for row in csv.reader(
        (Path(__file__).parent / "fixtures" / "workplaces" / f"{path.stem}.csv").read_text().splitlines()
    ):
        sheet.append([cell or None for cell in row])
    book.save(content := io.BytesIO())
    return content.getvalue()
