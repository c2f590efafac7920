"""Posts: a shift that is worked at one activity from start to end.

An instance with posts has no need by the period. The solver fills all of a person's shifts with one activity, their
`filler`, and chooses the post with the shift, as it does the type.
"""

from collections.abc import Collection, Iterator

from sspjax.model.derived import skills_of
from sspjax.model.parts import Employee, InstanceFields, ShiftType


def has_posts(instance: InstanceFields) -> bool:
    """Whether some shift type has."""
    return any(kind.posts for kind in instance.shift_types)


def filler_of(instance: InstanceFields, employee: Employee) -> str | None:
    """The first activity that they are skilled in. It is their work on a shift without a post."""
    skills = skills_of(instance, employee)
    return next((own.name for own in instance.activities if own.name in skills), None)


def post_of(kind: ShiftType | None, activities: Collection[str | None]) -> str | None:
    """Of a shift in which just these are worked."""
    return next((own for own in (kind.posts if kind else ()) if {*activities} == {own}), None)


def post_problems(instance: InstanceFields) -> Iterator[str]:
    """What cannot stand beside posts."""
    if not has_posts(instance):
        return
    activities, people = instance.activities, instance.employees
    costs = (cost for own in activities for cost in (own.demand, own.over_cost, own.over_squared_cost))
    beside = {
        "demand, or a cost for a surplus": any(any(own) if isinstance(own, tuple) else own for own in costs),
        "limits on runs": any(own.min_run > 1 or own.max_run is not None for own in activities),
        "a transition cost": instance.transition_cost,
        "tasks": instance.tasks,
        "pins": any(own.pins for own in people),
        "grammars": instance.grammars,
    }
    yield from (f"shift_types: posts cannot stand beside {what}" for what, is_there in beside.items() if is_there)
