"""What sspjax raises and warns."""

import difflib
import logging
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime
from typing import Any, Self

_MOST_PROBLEMS = 50
_LISTENER: ContextVar[Callable[["Problem"], Any] | None] = ContextVar("listener", default=None)

logging.getLogger("sspjax").addHandler(logging.NullHandler())  # silent until the application asks for its records


class Problem(str):
    """One line of an error, a violation or a warning. It is its own message, and carries what is known of its place.

    `cell` is as a spreadsheet names it, and `likewise` are more cells with the same cause. `days` count from 0.
    A question has its likely `answers`. Each `says` what it means, and is a row of the table `columns` or `settings`.
    """

    sheet: str | None = None
    row: int | None = None
    column: str | None = None
    cell: str | None = None
    likewise: tuple[str, ...] = ()
    rule: str | None = None
    employee: str | None = None
    days: range = range(0)
    start: datetime | None = None
    end: datetime | None = None
    answers: tuple[dict[str, Any], ...] = ()

    def __new__(cls, message: str = "", **place: Any) -> Self:
        """What `place` does not say is kept from a message that is a problem already."""
        problem = super().__new__(cls, message)
        vars(problem).update(vars(message) if isinstance(message, Problem) else {}, **place)
        return problem

    def reworded(self, message: str) -> Self:
        return type(self)(message, **vars(self))

    @property
    def source(self) -> str:
        """Its place in the planner's tables, such as "rules, A3". Empty where that is not known."""
        return ", ".join(filter(None, [self.sheet, self.cell or (f"row {self.row}" if self.row else None)]))

    def as_data(self) -> dict[str, Any]:
        """For JSON."""
        data: dict[str, Any] = {"message": str(self)} | {key: value for key, value in vars(self).items() if value}
        for key, value in data.items():
            if isinstance(value, datetime):
                data[key] = value.isoformat()
            elif isinstance(value, range | tuple):
                data[key] = list(value)
        return data


class InputError(ValueError):
    """The input cannot be used. The message has one line per problem, with its place and cause; so has `problems`."""

    def __init__(self, *args: Any, problems: Sequence[str] | None = None) -> None:
        super().__init__(*args)
        self.problems = [Problem(line) for line in (str(self).splitlines() if problems is None else problems)]

    @property
    def questions(self) -> list[Problem]:
        """The problems that an answer settles."""
        return [own for own in self.problems if own.answers]


class NoRosterError(RuntimeError):
    """The search ended without a legal roster."""


class SolverWarning(UserWarning):
    """The run goes on, but not quite as asked."""


def warn(message: str) -> None:
    """Tell the listener of the present call, or else issue a `SolverWarning`."""
    if listener := _LISTENER.get():
        listener(Problem(message))
    else:
        warnings.warn(message, SolverWarning, stacklevel=4)


@contextmanager
def warnings_to(listener: Callable[[Problem], Any] | None) -> Iterator[None]:
    """On this thread alone."""
    token = _LISTENER.set(listener or _LISTENER.get())
    try:
        yield
    finally:
        _LISTENER.reset(token)


def refuse(problems: Sequence[str]) -> None:
    """Raise all problems at once, if there are any."""
    lines = list(dict.fromkeys(problems))
    if len(lines) > _MOST_PROBLEMS:
        lines[_MOST_PROBLEMS:] = [f"and {len(lines) - _MOST_PROBLEMS} more problems"]
    if lines:
        raise InputError(
            "\n".join(lines),
            problems=[part for line in lines for part in (line.splitlines() if "\n" in line else [line])],
        )


def suggestion(word: str, known: Iterable[str]) -> str:
    """The tail of a message that offers the nearest known name; empty when none is near."""
    folded = {name.casefold(): name for name in known}
    nearest = difflib.get_close_matches(word[:200].casefold(), list(folded)[:2000], n=1, cutoff=0.5)
    return f"; did you mean {folded[nearest[0]]!r}?" if nearest else ""


@contextmanager
def prefixed(place: object, **known: Any) -> Iterator[None]:
    """Put the place before each line of an error. `known` are fields of a `Problem`."""
    try:
        yield
    except InputError as error:
        lines = [Problem(problem.reworded(f"{place}: {problem}"), **known) for problem in error.problems]
        raise InputError("\n".join(lines), problems=lines) from None
