"""Which shifts some words name, such as "N on weekends", "N or weekends" or "after 22:00".

Shifts of several kinds that are listed together must fit each kind. `or` between two kinds means either.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta
from itertools import pairwise

from sspjax import _limits
from sspjax._errors import InputError, suggestion
from sspjax.plan.scope import Scope
from sspjax.rules.match import WEEKDAYS, Match, Weekday
from sspjax.spelling.cells import is_among, range_of, text_of, time_of, weekdays_of
from sspjax.spelling.vocabulary import ALL, DAY_OFF, HOLIDAY

_EDGES = {"opening": "opening, openings, opens, open", "closing": "closing, closings, closes, close"}
_DAY = timedelta(1)


@dataclass
class Part:
    """Conditions that a shift must meet together. Within one field, any entry will do."""

    types: list[str] = field(default_factory=list)
    days: list[str] = field(default_factory=list)  # weekdays, and "holiday"
    hours: list[tuple[timedelta, timedelta]] = field(default_factory=list)  # since a midnight, on whichever day
    edges: list[str] = field(default_factory=list)
    off: list[bool] = field(default_factory=list)

    @property
    def kinds(self) -> set[str]:
        return {kind for kind, entries in vars(self).items() if entries}

    def add(self, other: "Part") -> None:
        for kind, entries in vars(other).items():
            getattr(self, kind).extend(entries)


@dataclass(frozen=True)
class Selection:
    """What was written, the parts of which a shift must meet one, and the same for the instance."""

    text: str
    parts: tuple[Part, ...]
    match: Match

    @property
    def is_types_alone(self) -> bool:
        return all(own.kinds <= {"types"} for own in self.parts)

    @property
    def in_words(self) -> str:
        text = self.text.replace(";", ",")
        if is_among(text, "off, day off, days off"):
            return "days off"
        if not text or is_among(text, "any, all, shift, shifts"):
            return "shifts"
        return f"shifts {text}" if re.match(r"(?i)before|after|\d", text) else f"{text} shifts"

    @property
    def meaning(self) -> list[str]:
        """What a planner might take otherwise."""
        lines = ["Each of those counts on its own"] * (len(self.parts) > 1)
        if any(own.days or own.off for own in self.parts):
            lines.append("A shift counts on the day on which it starts, so a night before may run on into that day")
        for first, end in (hours for own in self.parts for hours in own.hours):
            shown = (f"{datetime.min + own:%H:%M}" if own != _DAY else "24:00" for own in (first, end))
            lines.append(f"Any overlap with {' to '.join(shown)} counts, on whichever day")
        return lines

    @property
    def weekend(self) -> tuple[Weekday, ...]:
        """The days that it names, from the first after their longest gap to the last; or Saturday and Sunday."""
        named = sorted({WEEKDAYS.index(day) for own in self.parts for day in own.days if day in WEEKDAYS})
        if not named or not all(own.days for own in self.parts):
            return "sat", "sun"
        last, first = max(pairwise([named[-1] - 7, *named]), key=lambda pair: pair[1] - pair[0])
        return tuple(WEEKDAYS[day % 7] for day in range(first, last + 8))


def _has_words(text: str, words: str) -> bool:
    """As "First on-call" has "on call" and "on-calls"."""
    whole, part = (" ".join(re.findall(r"\w+", own.casefold())) for own in (text, words))
    return any(f" {own} " in f" {whole} " for own in (part, part.removesuffix("s")) if own)


class Selector:
    """Reads such words for one plan."""

    def __init__(self, scope: Scope, days: int, since: int, edge: Callable[[str], Match]) -> None:
        """Days count from `since`, the first of any history. `edge` gives the match of "opening" or "closing"."""
        self._scope, self._edge = scope, edge
        self._days = range(max(since, -_limits.CONTRACT_DAYS) - 1, days + 2)  # with room for the nights around them
        self._known: dict[str, Selection] = {}

    def __call__(self, text: str | None) -> Selection:
        if (text := text or "") not in self._known:
            parts = self._parts(text)
            matches = [match for own in parts for match in self._matches(own)]
            if len(matches) > 1 and any(own.off for own in matches):
                raise InputError(f"{text!r:.60} names days off beside something else; give each a row of its own")
            self._known[text] = Selection(
                text, parts, matches[0] if len(matches) == 1 else Match(either=tuple(matches))
            )
        return self._known[text]

    def _split(self, text: str, pattern: str) -> list[str]:
        """The name of a shift type stays whole, as do words of its description."""
        is_one = self._scope.types.knows(text) or any(
            _has_words(own.description or "", text) for own in self._scope.plan.shift_types
        )
        pieces = [text] if is_one else re.split(pattern, text, flags=re.IGNORECASE)
        return [own for own in map(text_of, pieces) if own]

    def _parts(self, text: str) -> tuple[Part, ...]:
        """`E or L on Sat or Sun` is one part: an `or` between two of a kind only lists them."""
        parts, previous = [Part()], Part()
        for listed in self._split(text, ";" if ";" in text else ","):
            for place, alternative in enumerate(self._split(listed, r"\bor\b")):
                for number, piece in enumerate(self._pieces(alternative)):
                    is_alternative = place > 0 and number == 0
                    if is_alternative and piece.kinds != previous.kinds:
                        parts.append(Part())
                    parts[-1].add(piece)
                    previous = piece
        return tuple(parts)

    def _pieces(self, text: str) -> list[Part]:
        words = self._split(text, r"[/&+,]|\b(?:and|on|at)\b(?!-)|\s(?=before |after )")
        return [self._piece(own) for own in words]

    def _piece(self, word: str) -> Part:
        types = self._scope.types
        for name in (own for own in (word, word.removesuffix("s")) if types.knows(own)):
            return Part(types=[types.one(name)])
        if is_among(word, f"{ALL}, shift, shifts, any shift, work"):
            return Part()
        if weekdays := weekdays_of(word) or weekdays_of(word.removesuffix("s")):
            return Part(days=[WEEKDAYS[own] for own in weekdays])
        if is_among(word, HOLIDAY):
            return Part(days=["holiday"])
        if is_among(word, f"{DAY_OFF}, days off"):
            return Part(off=[True])
        for edge in (own for own, others in _EDGES.items() if is_among(word, others)):
            return Part(edges=[edge])
        if side := re.fullmatch(r"(?i)(before|after) (.+)", word):
            at = time_of(side[2]).since_midnight % _DAY
            if not at:
                raise InputError(f"{word!r} could mean any shift; give a range of hours, such as 00:00-06:00")
            return Part(hours=[(timedelta(), at) if side[1].lower() == "before" else (at, _DAY)])
        if ends := range_of(word):
            first, end = (time_of(own).since_midnight % _DAY for own in ends)
            return Part(hours=[(first, end + _DAY * (end <= first))])
        described = (own for own in self._scope.plan.shift_types if _has_words(own.description or "", word))
        if names := [own.type for own in described]:
            return Part(types=names)
        expected = "; expected shift types, weekdays, opening, closing, or times as in `after 22:00`"
        raise InputError(f"unknown shifts {word!r:.60}{suggestion(word, [*types.all, *_EDGES]) or expected}")

    def _matches(self, part: Part) -> list[Match]:
        line = self._scope.time
        fields: dict = {"types": tuple(dict.fromkeys(part.types)) or None, "off": bool(part.off)}
        if "holiday" in part.days:
            dates = ((day, line.first_day + timedelta(day)) for day in self._days)
            fields["days"] = [day for day, own in dates if own in line.holidays or WEEKDAYS[own.weekday()] in part.days]
        elif part.days:
            fields["weekdays"] = tuple(dict.fromkeys(part.days))
        if part.hours:
            fields["spans"] = self._spans(part.hours)
        edges = [self._edge(own).model_dump(exclude_defaults=True) for own in part.edges]
        return [Match(**fields | edge) for edge in edges or [{}]]

    def _spans(self, hours: list[tuple[timedelta, timedelta]]) -> list[tuple[int, int]]:
        """Those hours on every day, in periods. Shifts lie on the grid, so widening to it changes no overlap."""
        line, spans = self._scope.time, list[tuple[int, int]]()
        midnights = (datetime.combine(line.first_day + timedelta(day), time()) for day in self._days)
        stretches = (line.around(midnight + first, midnight + end) for midnight in midnights for first, end in hours)
        for own in sorted(filter(None, stretches), key=lambda own: own.start):
            first, end = spans.pop() if spans and own.start <= spans[-1][1] else (own.start, own.stop)
            spans.append((first, max(end, own.stop)))
        return spans
