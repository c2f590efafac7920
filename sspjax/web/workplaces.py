"""A workplace from period to period: publishing a roster, beginning the next, and what adds up over them."""

from collections import Counter, defaultdict
from dataclasses import replace
from typing import Any

import sspjax
from sspjax.web.differences import between_rosters
from sspjax.web.plans import Plans, Refusal
from sspjax.web.store import Plan, Version
from sspjax.web.upload import json_of, read_here


def as_published(plans: Plans, plan: Plan, otherwise: Version) -> Version:
    return plans.store.version(plan.id, plan.published[-1]) if plan.published else otherwise


def publish(plans: Plans, plan: Plan, version: Version) -> None:
    """It is no step that Undo takes back, since the staff may have seen it."""
    plans.draft(version)  # it refuses a plan without a roster
    if plan.published[-1:] != [version.number]:
        plans.store.put_plan(replace(plan, published=[*plan.published, version.number]))


def changes(plans: Plans, plan: Plan, version: Version) -> dict[str, Any]:
    """By person: what the draft would change in the published roster, and what the latest publication has changed."""
    grids = [plans.draft(plans.store.version(plan.id, number)).as_data() for number in plan.published[-2:]]
    return {
        "draft": between_rosters(grids[-1], plans.draft(version).as_data()) if grids and version.solution else [],
        "published": between_rosters(*grids) if len(grids) == 2 else [],
    }


def next_period(plans: Plans, plan: Plan, version: Version) -> Plan:
    """Its status lists, as `problems`, what does not repeat."""
    draft = plans.draft(version)
    if between_rosters(plans.draft(as_published(plans, plan, version)).as_data(), draft.as_data()):
        raise Refusal(409, "the draft differs from the published roster; publish its changes, or drop them, first")
    told: list[sspjax.Problem] = []
    content = json_of(sspjax.next_plan(draft.instance, draft.solution, on_warning=told.append))
    name = f"{plan.name}.plan.json"
    fields = {"workplace": plan.workplace or plan.id, "problems": [line.as_data() for line in told]}
    return plans.create(content, name, read_here(content, name, with_conflicts=True), **fields)


def listing(plans: Plans) -> list[dict[str, Any]]:
    """Every plan, the newest first, with its workplace and its days."""
    found = []
    for plan in plans.listed():
        read = plans.understood(plan, plans.store.version(plan.id, plan.version))
        fields = {field: getattr(plan, field) for field in ("id", "name", "created", "state")}
        fields |= {"workplace": plan.workplace or plan.id, "is_published": bool(plan.published)}
        found.append(fields | {"first": read.get("first"), "last": read.get("last")})
    return found


def totals(plans: Plans, workplace: str) -> dict[str, Any]:
    """The `periods` that count, and each person's sums over them.

    A period counts with its published roster, or else its draft. Of two plans that begin on one day, a published one
    counts, and then the newer.
    """
    periods: dict[str, dict[str, Any]] = {}
    its_plans = [listed for listed in listing(plans) if listed["workplace"] == workplace]
    for listed in sorted(its_plans, key=lambda listed: not listed["is_published"]):
        with plans.opened(listed["id"]) as (plan, present):
            version = as_published(plans, plan, present)
            if version.solution and listed["first"] not in periods:
                draft = plans.draft(version)
                report = sspjax.Report(draft.instance, draft.solution, allow_breaches=True)
                periods[listed["first"]] = listed | {"people": report.totals()}
    sums = defaultdict[str, Counter[str]](Counter)
    in_order = [periods[first] for first in sorted(periods)]
    for period in in_order:
        for name, its_totals in period["people"].items():
            sums[name].update(its_totals | {"periods": 1})
    return {"periods": in_order, "people": sums}
