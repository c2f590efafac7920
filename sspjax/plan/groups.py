"""Whom some words name: people, groups or skills."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from sspjax._errors import InputError, suggestion
from sspjax.plan.rows import Person
from sspjax.spelling.cells import is_among, key_of, text_of
from sspjax.spelling.names import Names
from sspjax.spelling.vocabulary import ALL, BLANK, NO, NOBODY, TICKS

_EVERYONE = f"{ALL}, everybody, all staff"


def _key(cell: Any) -> str:
    """A stray full stop, or wide letters, make no group of its own."""
    return key_of(unicodedata.normalize("NFKC", text_of(cell)).rstrip(".:!"))


class Groups:
    """A column of ticks is one group. Any other has one for each value: `Team A`, or just `A` if that is clear."""

    def __init__(self, people: Sequence[Person], skills: Mapping[str, Sequence[str]]) -> None:
        """`skills` has the people with each."""
        self._staff = Names("employee", (own.employee for own in people))
        self.everyone = tuple(self._staff.all)
        self.columns = list(dict.fromkeys(column for own in people for column in own.groups))
        self.used: set[str] = set()  # the columns that some words have named
        self._titles = {name: name for name in skills}  # of all that can be named, for suggestions
        self._skills = {_key(name): able for name, able in skills.items()}
        self._groups = defaultdict[str, dict[str, list[str]]](dict)  # by key, and by column
        for column in self.columns:
            cells = {own.employee: own.groups[column] for own in people if column in own.groups}
            is_ticked = all(is_among(cell, f"{TICKS},{NO},{BLANK}") for cell in cells.values())
            for name, cell in cells.items():
                values = [text_of(part) for part in re.split("[;,]", cell) if part.strip()]
                titles = [column] if is_ticked else [*values, *(f"{column} {value}" for value in values)]
                for title in titles:
                    members = self._groups[_key(title)].setdefault(column, [])
                    members += [name] * (not is_ticked or is_among(cell, TICKS))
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
                    list(self._staff.all)
                    if is_among(part, _EVERYONE) and not self._knows(part)
                    else self._members(part)
                )
        if not (taken or left_out):
            raise InputError(f"expected names, groups or skills, got {text_of(cell)!r:.40}")
        chosen = set().union(*taken) if taken else set(self._staff.all)
        return tuple(name for name in self._staff.all if name in chosen - left_out)

    def skilled_in(self, activity: str) -> tuple[str, ...]:
        return tuple(self._skills[_key(activity)])

    def _knows(self, cell: Any) -> bool:
        return self._staff.knows(cell) or _key(cell) in self._groups or _key(cell) in self._skills

    def _members(self, part: str) -> Sequence[str]:
        if self._staff.knows(part):
            return [self._staff.one(part)]
        by_column = self._groups.get(_key(part), {})
        if len(by_column) > 1:
            raise InputError(f"{part!r} could be {' or '.join(repr(f'{column} {part}') for column in by_column)}")
        for column, members in by_column.items():
            self.used.add(column)
            return members
        if _key(part) in self._skills:
            return self._skills[_key(part)]
        namesakes = [name for name in self._staff.all if _key(part) in map(_key, name.split())]
        if len(namesakes) == 1:  # a first name or a surname
            return namesakes
        if namesakes:
            raise InputError(f"{part!r:.80} could be {' or '.join(map(repr, namesakes[:5]))}")
        raise InputError(
            f"{part!r:.80} is no person, group or skill{suggestion(part, [*self._titles, *self._staff.all])}"
        )
