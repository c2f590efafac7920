"""Where an instance came from. That is no part of its meaning, so it is kept beside it, and a changed copy has none."""

import weakref
from typing import Any, Protocol, TypeVar

from sspjax._errors import Problem
from sspjax.model.parts import InstanceFields

AnyProblem = TypeVar("AnyProblem", bound=Problem)


class Source(Protocol):
    """The plan that an instance was compiled from."""

    def place_of(self, rule: str | None, employee: str | None, day: int | None) -> dict[str, Any]:
        """The sheet, row and cell that a rule came from, as fields of a `Problem`."""


_SOURCES: dict[int, Any] = {}  # by the instance's identity


def remember(instance: InstanceFields, source: Source) -> None:
    """For as long as the instance lives."""
    _SOURCES[id(instance)] = source
    weakref.finalize(instance, _SOURCES.pop, id(instance), None)


def source_of(instance: object) -> Any:
    """None for an instance that came from no plan."""
    return _SOURCES.get(id(instance))


def with_origin(instance: InstanceFields, problem: AnyProblem) -> AnyProblem:
    """The problem with the place of its rule, or else of its person, in the planner's tables."""
    if not (source := source_of(instance)):
        return problem
    day = problem.days[0] if problem.days else None
    return type(problem)(problem, **source.place_of(problem.rule, problem.employee, day))
