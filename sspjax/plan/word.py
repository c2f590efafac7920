"""What a word of the table `rules` is made of, and how a row with it is read."""

import importlib
import pkgutil
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Literal, NamedTuple

from sspjax._errors import InputError, suggestion
from sspjax.plan import rows
from sspjax.plan.places import Spot
from sspjax.plan.selection import Selection
from sspjax.plan.shift_types import Record
from sspjax.plan.timeline import Timeline
from sspjax.plan.windows import Per
from sspjax.rules.match import Match
from sspjax.spelling.cells import is_among, text_of


class Terms(NamedTuple):
    """What some words change before there is an instance."""

    time: Timeline
    kinds: list[Record]  # the shift types
    rest: dict[str | None, int]  # the periods between shifts, by person; None is everyone
    may_split: set[str | None]  # who may have two shifts a day


class Said(NamedTuple):
    """One row, with its cells understood."""

    row: rows.Rule
    spot: Spot
    who: tuple[str, ...] | None  # None for everyone
    shifts: Selection
    value: Any  # by the word's kind of value: a number, selections, names, or text
    per: Per
    priority: str | float

    @property
    def match(self) -> Match:
        return self.shifts.match

    def types_in(self, terms: Terms) -> list[Record]:
        """The shift types that it names; by default all."""
        if not self.shifts.is_types_alone:
            raise InputError("it takes only shift types under `shifts`")
        return [own for own in terms.kinds if own["name"] in (self.match.types or [own["name"]])]


@dataclass(frozen=True)
class Word:
    """A file in `plan/words` holds one as its `WORD`.

    `label` may use {value}, {shifts} and {per}, and so tells which of those cells the word takes. `rules` gives the
    instance's rules as plain fields, without their costs and names. A word that is always a must may `change` contracts
    and shift types instead. With both, `changes_if` tells which a row does.
    """

    name: str
    label: str
    value: Literal["number", "amount", "hours", "shifts", "who", "text"] | None = None
    rules: Callable[[Said, Any], Iterable[Record]] | None = None  # of a row and the `Workplace`
    change: Callable[[Said, Terms], None] | None = None
    changes_if: Callable[[rows.Rule], bool] = lambda row: True
    others: str = ""  # ways to write it
    meaning: str = ""  # what the read-back adds
    meaning_of_change: str = ""
    priority: str = "must"  # where the cell is blank
    needs_value: bool = True
    takes_who: bool = True
    bars: bool = False  # whether a value of 0 keeps people from its shifts
    comes_last: bool = False  # among the changes, since it depends on the others
    usual_per: Per = field(default_factory=Per)
    own_label: Callable[[Said], str] | None = None

    def is_change(self, row: rows.Rule) -> bool:
        return bool(self.change) and self.changes_if(row)

    def takes(self, column: str) -> bool:
        return {"who": self.takes_who, "value": bool(self.value)}.get(column, f"{{{column}}}" in self.label)

    def label_of(self, said: Said) -> str:
        """The row in a few words. It names the instance's rules."""
        if self.own_label:
            return self.own_label(said)
        value = text_of(said.row.value).replace(";", ",")
        if self.value == "shifts":
            value = ", then ".join(own.in_words for own in said.value)
        elif self.value == "hours":
            value = f"{round(said.value, 2):g} h"
        label = self.label.format(value=value, shifts=said.shifts.in_words, per=said.per.in_words)
        label = re.sub(r" (on|with|in) shifts(?! (before|after|\d))", "", label)
        return re.sub(r"^at most 0 ", "no ", re.sub(r"\b1 (day|shift|weekend)s\b", r"1 \1", label))


@cache
def words() -> dict[str, Word]:
    """Every word, by its name."""
    package = importlib.import_module("sspjax.plan.words")
    modules = (
        importlib.import_module(f"{package.__name__}.{own.name}") for own in pkgutil.iter_modules(package.__path__)
    )
    return {module.WORD.name: module.WORD for module in modules}


def word_in(cell: Any) -> Word:
    """The one that a cell names."""
    text = re.sub(r"(?i)\b(max|min)imum\b", r"\1", text_of(cell))
    for word in words().values():
        if is_among(text, f"{word.name}, {word.others}"):
            return word
    hint = suggestion(text, words()) or f"; the rules are {', '.join(words())}"
    raise InputError(f"unknown rule {text_of(cell)!r:.60}{hint}")
