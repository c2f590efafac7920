"""What sspjax raises and warns."""

import difflib
import logging
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

_MOST_PROBLEMS = 50

logging.getLogger("sspjax").addHandler(logging.NullHandler())  # silent until the application asks for its records


class InputError(ValueError):
    """The input cannot be used. The message has one line per problem, with its place and cause."""


class NoRosterError(RuntimeError):
    """The search ended without a legal roster."""


class SolverWarning(UserWarning):
    """The run goes on, but not quite as asked."""


def refuse(problems: Sequence[str]) -> None:
    """Raise all problems at once, if there are any."""
    lines = list(dict.fromkeys(problems))
    if len(lines) > _MOST_PROBLEMS:
        lines[_MOST_PROBLEMS:] = [f"and {len(lines) - _MOST_PROBLEMS} more problems"]
    if lines:
        raise InputError("\n".join(lines))


def suggestion(word: str, known: Iterable[str]) -> str:
    """The tail of a message that offers the nearest known name; empty when none is near."""
    folded = {name.casefold(): name for name in known}
    nearest = difflib.get_close_matches(word[:200].casefold(), list(folded)[:2000], n=1, cutoff=0.5)
    return f"; did you mean {folded[nearest[0]]!r}?" if nearest else ""


@contextmanager
def prefixed(place: object) -> Iterator[None]:
    """Put the place before each line of an error."""
    try:
        yield
    except InputError as error:
        raise InputError("\n".join(f"{place}: {line}" for line in str(error).splitlines())) from None
