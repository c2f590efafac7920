"""One line of calendars for each plan, across its solves, edits and undos."""

from typing import Any

import sspjax
from sspjax import Draft
from sspjax.web.store import HandedOut, Plan, Store, Version


def next_revision(store: Store, plan: Plan, version: Version, draft: Draft) -> Any:
    """For the version's roster: a revision that follows every calendar downloaded so far. It is stored before use."""
    last = store.calendar(plan.id)
    earlier = last.revision if last else _before_any_record(store, plan, draft)
    revision = sspjax.handed_out(draft.instance, draft.solution.model_copy(update={"revision": None}), earlier).revision
    assert revision
    if last and last.solution == version.solution:
        return revision.model_validate(last.revision)
    store.put_calendar(plan.id, HandedOut(version.solution, revision.model_dump()))
    return revision


def _before_any_record(store: Store, plan: Plan, draft: Draft) -> Any:
    """A store of format 1 did not note its downloads, so any of the plan's rosters may have been handed out."""
    revision = None
    for key in () if plan.workplace else {own.solution for own in store.versions(plan.id) if own.solution}:
        revision = sspjax.handed_out(draft.instance, sspjax.read_solution(store.file(key)), revision).revision
    return revision
