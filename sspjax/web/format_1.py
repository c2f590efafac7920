"""Format 1 stored instances. Each becomes a plan again, from the workbook that it was read from.

No shift of a roster changes. Where the workbook is now refused, or no longer fits its rosters, the instance stays.
"""

import hashlib
import json
import sqlite3
import zlib
from typing import Any

import sspjax
from sspjax import InputError, Instance, ReadBack
from sspjax.web.upload import json_of, stored_instance

_ROUNDS_OF_QUESTIONS = 4  # an answer may bring up further ones
Fields = dict[str, Any]


class _Files:
    """Those of one plan."""

    def __init__(self, db: sqlite3.Connection, plan: str) -> None:
        self._db, self._plan = db, plan

    def get(self, key: str) -> bytes:
        return zlib.decompress(self._db.execute("SELECT content FROM files WHERE key = ?", [key]).fetchone()[0])

    def put(self, content: bytes) -> str:
        key = hashlib.sha256(self._plan.encode() + content).hexdigest()
        self._db.execute("INSERT OR IGNORE INTO files VALUES (?, ?, ?)", [key, self._plan, zlib.compress(content, 1)])
        return key


def from_format_1(db: sqlite3.Connection, key: str) -> None:
    """One plan, with all its versions."""
    files, plan = _Files(db, key), json.loads(db.execute("SELECT fields FROM plans WHERE id = ?", [key]).fetchone()[0])
    rows = db.execute("SELECT fields FROM versions WHERE plan = ? ORDER BY number", [key])
    versions = [json.loads(fields) for (fields,) in rows]
    instances = {own: stored_instance(files.get(own)) for own in {version["instance"] for version in versions}}
    first = instances[versions[0]["instance"]]
    for version in versions:
        version["input"] = version.pop("instance")
        days = [_day_of(first, off.start) for _, off in _sicknesses(instances[version["input"]], first)]
        version["sick_from"] = max(days, default=None)
    try:
        understood, plan["was_answered"] = _read_again(files.get(plan["upload"]), plan["file_name"], first)
        if understood.plan:
            versions = [_as_plan(own, understood.plan, instances[own["input"]], first, files) for own in versions]
        plan["understood"] = files.put(json.dumps(understood.as_data()).encode())
    except InputError as error:
        kept = json.loads(files.get(plan["understood"]))
        kept["warnings"] += [f"This plan keeps its earlier meaning. To renew it, upload it again: {error.problems[0]}"]
        plan["understood"] = files.put(json.dumps(kept).encode())
        versions = [own | {"input": files.put(json_of(_with_musts(instances[own["input"]])))} for own in versions]
    db.execute("UPDATE plans SET fields = ? WHERE id = ?", [json.dumps(plan), key])
    for version in versions:
        db.execute(
            "UPDATE versions SET fields = ? WHERE plan = ? AND number = ?",
            [json.dumps(version), key, version["number"]],
        )


def _day_of(instance: Instance, period: int) -> int:
    return (sspjax.time_at(instance, period).date() - sspjax.time_at(instance, 0).date()).days


def _sicknesses(instance: Instance, first: Instance) -> list[tuple[str, sspjax.TimeOff]]:
    """The time off that the plan did not come with."""
    people = zip(instance.employees, first.employees, strict=True)
    return [(now.name, off) for now, then in people for off in now.time_off[len(then.time_off) :]]


def _read_again(content: bytes, file_name: str, first: Instance) -> tuple[ReadBack, bool]:
    """With whether that took answers. A question's last answer leaves things as they were read before."""
    answers: list[Fields] = []
    for _ in range(_ROUNDS_OF_QUESTIONS):
        try:
            understood = sspjax.inspect(content, name=file_name, answers=answers, on_warning=len, with_conflicts=True)
        except InputError as error:
            if not error.questions:
                raise
            answers += [own.answers[-1] for own in error.questions]
            continue
        if understood.instance.start == first.start or not first.start:
            return understood, bool(answers)
        answers.append({"settings": {"setting": "start_date", "value": f"{first.start:%Y-%m-%d}"}})  # it had no year
    raise InputError("it leaves questions open")


def _as_plan(version: Fields, plan: sspjax.Plan, old: Instance, first: Instance, files: _Files) -> Fields:
    time_off = list[Any](plan.time_off)
    for name, off in _sicknesses(old, first):
        start, end = (sspjax.time_at(old, own) for own in (off.start, off.start + off.length))
        times = {"date": start.date(), "start": f"{start:%H:%M}", "end_date": end.date(), "end": f"{end:%H:%M}"}
        time_off.append({"employee": name, "kind": "unavailable", "label": "sick", **times})
    content = json_of(plan.changed(time_off=time_off))
    new = stored_instance(content)
    _require_fitting(new, old)
    # A name that several rows shared stood for all of them.
    twins = (own.label for own in new.rules)
    priorities = {
        twin: priority
        for twin in twins
        for label, priority in version["priorities"].items()
        if twin.startswith((f"{label}, for ", f"{label} ("))
    } | version["priorities"]
    new, version = sspjax.with_priorities(new, priorities), version | {"input": files.put(content)}
    if version["solution"] and new != sspjax.with_priorities(old, version["priorities"]):
        roster = sspjax.read_solution(files.get(version["solution"]))
        figures = {"cost": sspjax.Draft(new, roster).verdict.cost, "lower_bound": 0.0, "status": "feasible"}
        unproven = roster.model_copy(update=figures | {"gap": None})  # its bound was for other rules
        version |= figures | {"solution": files.put(unproven.model_dump_json(exclude_none=True).encode())}
    return version | {"priorities": priorities}


def _require_fitting(new: Instance, old: Instance) -> None:
    for kind in ("employees", "activities", "tasks", "shift_types"):
        if lost := {own.name for own in getattr(old, kind)} - {own.name for own in getattr(new, kind)}:
            raise InputError(f"it no longer has {min(lost)!r}")
    if new.period_minutes != old.period_minutes or new.periods < old.periods:
        raise InputError("it no longer has the same days")


def _with_musts(instance: Instance) -> Instance:
    """All that a team's `must` kept from the workbook was its price."""
    as_musts = sspjax.with_priorities(instance, {rule.label: "must" for rule in instance.rules})
    rules = (
        as_must if rule.model_dump(exclude={"must"}) == as_must.model_dump(exclude={"must"}) else rule
        for rule, as_must in zip(instance.rules, as_musts.rules, strict=True)
    )
    return instance.model_copy(update={"rules": tuple(rules)})
