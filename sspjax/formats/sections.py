"""Text files cut into `SECTION_` parts with rows of values, as Curtois and Qu's two benchmarks are."""

from collections.abc import Mapping
from typing import NamedTuple

from sspjax._errors import InputError


class Line(NamedTuple):
    number: int
    cells: list[str]


def has_section(text: str, name: str) -> bool:
    """Whether the section begins near the top of the text."""
    return f"SECTION_{name}" in map(str.strip, text[:10_000].splitlines())


def sections_of(text: str, columns: Mapping[str, int | None]) -> dict[str, list[Line]]:
    """The rows of each section that occurs. `columns` has each section's number of values, or None for any."""
    sections: dict[str, list[Line]] = {}
    name = None
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        if line.startswith("SECTION_"):
            if (name := line.removeprefix("SECTION_")) not in columns or name in sections:
                raise InputError(f"line {number}: {line!r:.40} is unknown, or appears twice")
            sections[name] = []
        elif line and not line.startswith("#"):
            cells = [cell.strip() for cell in line.split(",")]
            if name is None or columns[name] not in (None, len(cells)):
                expected = f"{columns[name]} values" if name else "a section"
                raise InputError(f"line {number}: expected {expected}, got {line!r:.40}")
            sections[name].append(Line(number, cells))
    return sections


def whole(line: int, cell: str, what: str, lowest: int = 0, highest: int = 10**8) -> int:
    """A whole number within a range."""
    digits = "0" if cell == "-0" else cell  # one published file has that
    if not (digits.isascii() and digits.isdecimal() and len(digits) < 10 and lowest <= int(digits) <= highest):
        raise InputError(f"line {line}: expected {what} from {lowest} to {highest}, got {cell!r:.20}")
    return int(digits)
