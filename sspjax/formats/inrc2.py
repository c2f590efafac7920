"""The files of the second international nurse rostering competition, with all weeks planned at once.

A *case* is named as in the literature: `n030w4_1_6-2-9-1` is the scenario `Sc-n030w4.txt`, the history
`H0-n030w4-1.txt`, and the weeks `WD-n030w4-6.txt`, `-2`, `-9` and `-1`. The files have no clock times.
"""

import re
from collections.abc import Collection, Iterator
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

from sspjax import _limits
from sspjax._errors import InputError, prefixed, suggestion
from sspjax.formats.sections import whole
from sspjax.model.clock import WEEK
from sspjax.spelling.text import decode, read_bytes

CASE = re.compile(r"(?P<scenario>[A-Za-z][A-Za-z\d]*)_(?P<history>\d+)_(?P<weeks>\d+(-\d+)*)")
DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_MINUTES, _DAY = 12 * 60, 2  # a shift is the first of its day's two periods
# The competition's weights.
_BELOW_OPTIMAL, _SHIFT_STRETCH, _DAY_STRETCH, _WISH, _WEEKEND, _TOTAL = 30, 15, 30, 10, 30, 20
_BELOW_MINIMAL = 1000  # a `must`
_Data = dict[str, Any]


def is_case(path: Path) -> bool:
    """Whether the path is a case's name, in the folder of its files."""
    found = CASE.fullmatch(path.name)
    return bool(found and not path.exists() and path.with_name(f"Sc-{found['scenario']}.txt").is_file())


class Words:
    """A file's words and numbers, taken one after another."""

    def __init__(self, path: Path) -> None:
        lines = enumerate(decode(read_bytes(path)).splitlines(), 1)
        self._left = [(number, word) for number, line in lines for word in re.findall(r"[^\s(),=]+", line)][::-1]
        self.line = 1

    def word(self) -> str:
        if not self._left:
            raise InputError(f"ends too soon, after line {self.line}")
        self.line, word = self._left.pop()
        return word

    def one_of(self, kind: str, known: Collection[str]) -> str:
        if (word := self.word()) not in known:
            raise InputError(f"line {self.line}: unknown {kind} {word!r:.40}{suggestion(word, known)}")
        return word

    def new_name(self, known: Collection[object]) -> str:
        if (word := self.word()) in known:
            raise InputError(f"line {self.line}: {word!r:.40} is listed twice")
        return word

    def expect(self, expected: str) -> "Words":
        if (word := self.word()) != expected:
            raise InputError(f"line {self.line}: {expected} is expected, but {word!r:.40} stands there")
        return self

    def number(self, most: int = _limits.EMPLOYEES * _limits.CONTRACT_DAYS) -> int:
        word = self.word()
        return whole(self.line, word, "a number", 0, most)

    def limits(self) -> _Data:
        least, most = self.number(), self.number()
        if most < least:
            raise InputError(f"line {self.line}: ({least},{most}) has its larger number first")
        return {"min": least, "max": most}

    def end(self) -> None:
        if self._left:
            word = self.word()
            raise InputError(f"line {self.line}: the file should end before {word!r:.40}; a count may be too low")


class _Case:
    """Takes a case's files in turn, and gathers an instance's data."""

    def __init__(self, name: str, weeks: int) -> None:
        self._name, self._weeks = name, weeks
        self._skills: list[str] = []
        self._types: list[str] = []
        self._people: dict[str, _Data] = {}
        self._counts: dict[str, list[_Data]] = {}  # by nurse: the rules on their shifts and their weekends
        self._rules: list[_Data] = []
        self._cover: dict[tuple[str, str], list[_Data]] = {}  # by type and skill, for each day

    def read_scenario(self, words: Words) -> None:
        words.expect("SCENARIO").expect(self._name)
        if (weeks := words.expect("WEEKS").number()) != self._weeks:
            raise InputError(f"line {words.line}: the scenario has {weeks} weeks, but the case names {self._weeks}")
        for _ in range(words.expect("SKILLS").number()):
            self._skills.append(words.new_name(self._skills))
        for _ in range(words.expect("SHIFT_TYPES").number()):
            self._types.append(name := words.new_name(self._types))
            stretch = {"rule": "run", "name": f"{name} shifts in a row", "match": {"types": [name]}}
            self._rules.append(stretch | words.limits() | {"cost": _SHIFT_STRETCH})
        words.expect("FORBIDDEN_SHIFT_TYPES_SUCCESSIONS")
        for _ in self._types:
            first = words.one_of("shift type", self._types)
            if barred := [words.one_of("shift type", self._types) for _ in range(words.number())]:
                self._rules.append({"rule": "sequence", "pattern": [{"types": [first]}, {"types": barred}]})
        contracts: dict[str, list[_Data]] = {}
        for _ in range(words.expect("CONTRACTS").number()):
            name = words.new_name(contracts)
            contracts[name] = list(_contract_rules(words))
        for _ in range(words.expect("NURSES").number()):
            name = words.new_name(self._people)
            rules = [rule | {"employees": [name]} for rule in contracts[words.one_of("contract", contracts)]]
            skills = [words.one_of("skill", self._skills) for _ in range(words.number())]
            self._people[name] = {"name": name, "skills": skills}
            self._counts[name] = rules[:2]
            self._rules += rules

    def read_history(self, words: Words) -> None:
        words.expect("HISTORY").number()
        words.expect(self._name).expect("NURSE_HISTORY")
        left = dict(self._people)
        while left:
            person = left.pop(words.one_of("or repeated nurse", left))
            for rule in self._counts[person["name"]]:
                rule["already"] = words.number()
            person["contract"] = {"before": self._past(words)}

    def _past(self, words: Words) -> _Data:
        """The last stretch, and the day before it. Its shifts before the last type's are of no type."""
        last = words.one_of("shift type", [*self._types, "None"])
        of_type, worked, off = (words.number(_limits.CONTRACT_DAYS) for _ in range(3))
        if of_type > worked or bool(worked) == (last == "None") or (worked and off):
            raise InputError(f"line {words.line}: the last shift and the days in a row contradict one another")
        days = [-off - 1] if off else range(-worked, 0)
        shifts = [{"start": day * _DAY, "length": 1, "type": last if day >= -of_type else None} for day in days]
        return {"since": -max(worked, off) - 1, "shifts": shifts}

    def read_week(self, words: Words, week: int) -> None:
        words.expect("WEEK_DATA").expect(self._name).expect("REQUIREMENTS")
        for _ in product(self._types, self._skills):
            days = self._cover.setdefault(
                (words.one_of("shift type", self._types), words.one_of("skill", self._skills)), []
            )
            if len(days) > week * WEEK:
                raise InputError(f"line {words.line}: that shift type and skill are listed twice")
            days += [words.limits() for _ in DAYS]
        for _ in range(words.expect("SHIFT_OFF_REQUESTS").number()):
            name = words.one_of("nurse", self._people)
            kind = words.one_of("shift type", [*self._types, "Any"])
            day = week * WEEK + DAYS.index(words.one_of("day", DAYS))
            wish = {"rule": "request", "name": "wishes", "employees": [name], "day": day, "want": False, "cost": _WISH}
            self._rules.append(wish | {"match": {} if kind == "Any" else {"types": [kind]}})

    def data(self) -> _Data:
        periods = self._weeks * WEEK * _DAY
        return {
            "periods": periods,
            "period_minutes": _MINUTES,
            "activities": [
                {"name": own, "under_cost": 0, "over_cost": 0, "demand": [0] * periods} for own in self._skills
            ],
            "shift_types": [{"name": own, "start": 0, "length": 1, "posts": self._skills} for own in self._types],
            "employees": list(self._people.values()),
            "rules": [*self._rules, *self._staffing()],
        }

    def _staffing(self) -> Iterator[_Data]:
        for (kind, skill), days in self._cover.items():
            rule = {"rule": "staffing", "match": {"types": [kind], "post": skill}}
            if any(minimal := [own["min"] for own in days]):
                name = f"minimal cover of {kind} by {skill}"
                yield rule | {"name": name, "min": minimal, "under_cost": _BELOW_MINIMAL, "must": True}
            if any(optimal := [own["max"] for own in days]):
                yield rule | {
                    "name": f"optimal cover of {kind} by {skill}",
                    "min": optimal,
                    "under_cost": _BELOW_OPTIMAL,
                }


def _contract_rules(words: Words) -> Iterator[_Data]:
    """The two counts come first."""
    shifts, at_work, off = words.limits(), words.limits(), words.limits()
    yield {"rule": "count", "name": "shifts in all", **shifts, "cost": _TOTAL}
    yield {"rule": "count", "name": "weekends", "of": "weekends", "max": words.number(), "cost": _WEEKEND}
    yield {"rule": "run", "name": "days at work in a row", **at_work, "cost": _DAY_STRETCH}
    yield {"rule": "run", "name": "days off in a row", "match": {"off": True}, **off, "cost": _DAY_STRETCH}
    for works_saturday in (True, False) if words.number(1) else ():
        pattern = [{"weekdays": ["sat"], "off": not works_saturday}, {"weekdays": ["sun"], "off": works_saturday}]
        yield {"rule": "sequence", "name": "whole weekends", "pattern": pattern, "cost": _WEEKEND}


def read_case(path: Path) -> _Data:
    """An instance's data."""
    found = CASE.fullmatch(path.name)
    assert found
    name, weeks = found["scenario"], found["weeks"].split("-")
    case = _Case(name, len(weeks))
    steps = [(f"Sc-{name}", case.read_scenario), (f"H0-{name}-{found['history']}", case.read_history)]
    steps += [(f"WD-{name}-{own}", partial(case.read_week, week=week)) for week, own in enumerate(weeks)]
    for stem, read in steps:
        with prefixed(file := f"{stem}.txt"):
            read(words := Words(path.with_name(file)))
            words.end()
    return {"name": path.name} | case.data()
