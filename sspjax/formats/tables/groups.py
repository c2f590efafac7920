"""Whom a cell names: people, groups from the spare columns of `staff`, or skills."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from sspjax._errors import InputError, suggestion
from sspjax.formats.tables.cells import is_among, key_of, text_of
from sspjax.formats.tables.context import NOBODY, Names
from sspjax.formats.tables.synonyms import ALL, BLANK, NO
from sspjax.formats.tables.table import Table

_TICKS = "x, yes, y, true, 1, ✓, ✔, ✅, ●"
_EVERYONE = f"{ALL}, everybody, all staff"


class Groups:
    """A column of ticks is one group. Any other has one for each value: `Team A`, or just `A` if that is clear."""

    def __init__(self, table: Table, staff: Names, skills: Mapping[str, Sequence[str]]) -> None:
        """`skills` has the people with each."""
        self._table, self._staff, self._used = table, staff, set[str]()
        self._titles = {name: name for name in skills}  # of all that can be named, for suggestions
        self._skills = {key_of(name): people for name, people in skills.items()}
        self._groups = defaultdict[str, dict[str, list[str]]](dict)  # by key, and by column
        for column, cells in table.spare.items():
            own = {name: cells[row.number] for name, row in staff.rows.items() if row.number in cells}
            is_ticked = all(is_among(cell, f"{_TICKS},{NO},{BLANK}") for cell in own.values())
            for name, cell in own.items():
                values = [text_of(part) for part in re.split("[;,]", text_of(cell)) if part.strip()]
                titles = (
                    [column] * is_among(cell, _TICKS)
                    if is_ticked
                    else [*values, *(f"{column} {value}" for value in values)]
                )
                for title in titles:
                    self._groups[key_of(title)].setdefault(column, []).append(name)
                    self._titles[title] = title

    def people(self, cell: Any) -> tuple[str, ...] | None:
        """In the order of `staff`; None for everyone. A part that begins with `not` is taken away."""
        if text_of(cell) == NOBODY:
            return ()
        if is_among(cell, _EVERYONE) and not self._knows(cell):
            return None
        parts = [cell] if self._knows(cell) else re.split(";" if ";" in str(cell) else r"[,|\n]", str(cell))
        parts = [own for part in parts for own in ([part] if self._knows(part) else re.split(r"[/&+]|\band\b", part))]
        taken, left_out = list[Sequence[str]](), set[str]()
        for part in filter(None, map(text_of, parts)):
            if not self._knows(part) and (match := re.fullmatch(r"(?i)(?:not|except|but) (.+)", part)):
                left_out.update(self._members(match[1]))
            else:
                taken.append(
                    list(self._staff.rows)
                    if is_among(part, _EVERYONE) and not self._knows(part)
                    else self._members(part)
                )
        if not (taken or left_out):
            raise InputError(f"expected names, groups or skills, got {text_of(cell)!r:.40}")
        chosen = set().union(*taken) if taken else set(self._staff.rows)
        return tuple(name for name in self._staff.rows if name in chosen - left_out)

    def _knows(self, cell: Any) -> bool:
        return self._staff.knows(cell) or key_of(cell) in self._groups or key_of(cell) in self._skills

    def _members(self, part: str) -> Sequence[str]:
        if self._staff.knows(part):
            return [self._staff.one(part)]
        by_column = self._groups.get(key_of(part), {})
        if len(by_column) > 1:
            raise InputError(f"{part!r} could be {' or '.join(repr(f'{column} {part}') for column in by_column)}")
        for column, members in by_column.items():
            self._used.add(column)
            return members
        if key_of(part) in self._skills:
            return self._skills[key_of(part)]
        raise InputError(
            f"{part!r:.80} is no person, group or skill{suggestion(part, [*self._titles, *self._staff.rows])}"
        )

    def tell_of_unused(self) -> None:
        if unused := [repr(column) for column in self._table.spare if column not in self._used]:
            subject = f"the column {unused[0]} is" if len(unused) == 1 else f"the columns {', '.join(unused[:30])} are"
            remedy = "to use one, name its group under `who` in a rule, or map it in a `columns` table"
            self._table.notes.tell(f"{self._table.label}: {subject} not used; {remedy}")
