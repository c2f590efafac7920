"""The format of Boyer, Gendron and Rousseau (2014). `docs/formats.md` gives our readings of what it leaves unsaid."""

import re
from typing import Any

from sspjax import _limits
from sspjax._errors import InputError

_TRANSITION_COST = 15
_WINDOW, _HALF_SHIFT, _BREAK = 52, 16, 4


def is_boyer(text: str) -> bool:
    return re.match(r"\s*\d+\s+\d+\s+EMPL\b", text) is not None


class _Words:
    def __init__(self, text: str) -> None:
        self._text = text
        self._matches = re.finditer(r"\S+", text)
        self._position = 0

    def error(self, cause: str) -> InputError:
        line = self._text.count("\n", 0, self._position) + 1
        return InputError(f"line {line}: {cause}")

    def word(self) -> str | None:
        match = next(self._matches, None)
        self._position = match.start() if match else len(self._text)
        return match.group() if match else None

    def number(self, what: str, most: float = _limits.NUMBER) -> int:
        word = self.word()
        if word is None:
            raise self.error(f"the file ends where {what} should follow")
        if not (word.isascii() and word.isdecimal()):
            raise self.error(f"expected {what}, a whole number of 0 or more, found {word[:40]!r}")
        if len(word) > 20 or int(word) > most:
            raise self.error(f"{what} is {word[:40]}, above the limit of {most:,.0f}")
        return int(word)

    def numbers(self, what: str, count: int) -> list[int]:
        return [self.number(what) for _ in range(count)]

    def section(self, title: str, most: int) -> range:
        if (word := self.word()) != title:
            raise self.error(f"expected {title}, found {repr(word[:40]) if word else 'the end of the file'}")
        return range(self.number(f"the count after {title}", most))


def parse_boyer(text: str) -> dict[str, Any]:
    """The file as the data of an instance."""
    words = _Words(text)
    periods = words.number("the number of periods", _limits.PERIODS)
    words.number("the flag")
    people = [_person(words, f"E{e}") for e in words.section("EMPL", _limits.EMPLOYEES)]
    activities = [_activity(words, f"A{a}", periods) for a in words.section("ACT", _limits.ACTIVITIES)]
    tasks = [_task(words, f"T{t}", len(activities)) for t in words.section("TASK", _limits.TASKS)]
    if extra := words.word():
        raise words.error(f"unexpected {extra[:40]!r} after the last task")
    for person in people:
        skills = person["skills"]
        person["skills"] = [f"A{skill}" for skill in skills if skill < len(activities)]
        for skill in skills:
            if skill >= len(activities) + len(tasks):
                raise InputError(f"employee {person['name']}: skill {skill} is neither an activity nor a task")
            if skill >= len(activities):
                tasks[skill - len(activities)]["employees"].append(person["name"])
    return {
        "periods": periods,
        "transition_cost": _TRANSITION_COST,
        "activities": activities,
        "employees": people,
        "tasks": tasks,
    }


def _person(words: _Words, name: str) -> dict[str, Any]:
    count = words.number(f"{name}'s number of pieces")
    shifts = [_shift(*words.numbers(f"a piece of {name}", 2)) for _ in range(count)]
    skills = words.numbers(f"a skill of {name}", words.number(f"{name}'s number of skills"))
    return {"name": name, "shifts": shifts, "skills": list(dict.fromkeys(skills))}


def _shift(start: int, length: int) -> dict[str, Any]:
    if length != _WINDOW:
        return {"start": start, "length": length}
    length = 2 * _HALF_SHIFT + _BREAK
    pause = {"offset": _HALF_SHIFT, "length": _BREAK}
    return {"start": [start, start + _WINDOW - length], "length": length, "breaks": [pause]}


def _activity(words: _Words, name: str, periods: int) -> dict[str, Any]:
    shortest, longest = words.numbers(f"a run limit of {name}", 2)
    activity: dict[str, Any] = {"name": name, "min_run": max(shortest, 1), "max_run": longest}
    for field in ("demand", "over_cost", "under_cost"):
        row = words.numbers(f"{name}'s {field}", periods)
        activity[field] = row[0] if field != "demand" and len(set(row)) == 1 else row
    return activity


def _task(words: _Words, name: str, activities: int) -> dict[str, Any]:
    length, _, skip_cost, start, width, count = words.numbers(f"a field of {name}", 6)
    after = words.numbers(f"a predecessor of {name}", count)
    if after and min(after) < activities:
        raise words.error(f"{name}'s predecessor {min(after)} is an activity, not a task")
    return {
        "name": name,
        "length": length,
        "window": [start, start + width],
        "skip_cost": skip_cost,
        "after": [f"T{index - activities}" for index in after],
        "employees": [],
    }
