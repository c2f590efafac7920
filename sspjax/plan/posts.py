"""Posts: cover by a skill. One person fills one post, for the whole shift."""

from contextlib import suppress

from sspjax._errors import InputError
from sspjax.plan import rows
from sspjax.plan.scope import ANY_WORK, Scope
from sspjax.plan.selection import Selector
from sspjax.plan.shift_types import Record


def can_have_posts(scope: Scope) -> bool:
    """Where work is also planned by the hour, people change activities within a shift."""
    plan = scope.plan
    return not (plan.demand or plan.volumes or plan.tasks or plan.pins)


def post_in(row: rows.Cover, scope: Scope) -> str | None:
    """None for a row that counts anyone, or a group."""
    is_post = row.who and scope.activities.knows(row.who) and can_have_posts(scope)
    return scope.activities.one(row.who) if is_post else None


def add_posts(kinds: list[Record], select: Selector, scope: Scope) -> None:
    """To the shift types. One that also has a row for anyone may be worked at no post."""
    posts, for_anyone = {kind["name"]: dict[str, None]() for kind in kinds}, set[str]()
    for row in (own for own in scope.plan.cover if own.priority != "off"):
        with suppress(InputError):  # told when the cover is compiled
            types = {name for own in select(row.shift).match.alternatives for name in own.types or posts} & posts.keys()
            for_anyone |= types if row.who is None else set()
            for name in types if (post := post_in(row, scope)) else ():
                posts[name][str(post)] = None
    for kind in (own for own in kinds if posts[own["name"]]):
        kind["posts"] = list(dict.fromkeys([*posts[kind["name"]], *[ANY_WORK] * (kind["name"] in for_anyone)]))


def with_plain_work(activities: list[Record], skills: dict[str, list[str] | None], kinds: list[Record]) -> list[Record]:
    """The activities of a plan with posts, which have no need and no limits of their own.

    Where some shift may have no post, the first is a plain one, and is added to everyone's `skills`.
    """
    names = [own["name"] for own in activities]
    if any(ANY_WORK in kind.get("posts", [ANY_WORK]) for kind in kinds):
        names = list(dict.fromkeys([ANY_WORK, *names]))
        skills |= {name: list(dict.fromkeys([ANY_WORK, *own])) for name, own in skills.items() if own is not None}
    return [{"name": name, "demand": activities[0]["demand"], "under_cost": 0, "over_cost": 0} for name in names]
