"""Write a solution in the format that the path's extension asks for."""

import os
from pathlib import Path

from sspjax._formats.files import write_whole
from sspjax._formats.json import solution_json
from sspjax._formats.qu_curtois_xml import solution_xml
from sspjax._formats.writing import check_writable, writing
from sspjax._model.instance import Instance
from sspjax._model.solution import Solution
from sspjax._report.view import View

SOLUTION_FORMATS = (".json", ".csv", ".xlsx", ".html", ".png", ".svg", ".xml")


def write_solution(instance: Instance, solution: Solution, path: str | os.PathLike[str]) -> None:
    """Write a solution as .json, or its roster as .csv, .xlsx, .html, .png or .svg."""
    write_checked(instance, solution, None, Path(path))


def write_checked(instance: Instance, solution: Solution, view: View | None, path: Path) -> None:
    """`view` saves checking and laying out one roster again for each file."""
    check_writable(path, SOLUTION_FORMATS)
    suffix = path.suffix.lower()
    with writing(path):
        if suffix == ".json":
            write_whole(path, solution_json(solution).encode())
        elif suffix == ".xml":
            write_whole(path, solution_xml(instance, (view or View(instance, solution)).solution))
        else:
            write_whole(path, _rendered(view or View(instance, solution), suffix))


def _rendered(view: View, suffix: str) -> bytes:
    """Each renderer is imported here, since its library is slow to load."""
    if suffix == ".csv":
        from sspjax._report.listing import render
    elif suffix == ".xlsx":
        from sspjax._report.workbook import render
    elif suffix == ".html":
        from sspjax._report.page import render
    else:
        from sspjax._report.picture import render
    return render(view, suffix)
