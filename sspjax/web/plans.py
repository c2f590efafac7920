"""What a planner can do with a plan. Each step makes a new version, so each can be undone."""

import json
import threading
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import sspjax
from sspjax import Draft, Instance, Solution
from sspjax.web.replanning import days_kept, mending_options
from sspjax.web.search_state import search_of
from sspjax.web.solver import Solver
from sspjax.web.store import DISK_FAULTS, Plan, Store, Version, fault_in_words
from sspjax.web.upload import Read, json_of, stored_instance

_DRAFTS_KEPT = 8
_REHEARSAL_SECONDS = 15  # by when a solve has asked for all its programs
_RESTARTED = [{"message": "the server stopped during the solve; the best roster so far is kept"}]


class Refusal(Exception):
    """A request that does not fit the plan as it stands."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


class Plans:
    def __init__(self, folder: Path) -> None:
        self.store = Store(folder)
        self._locks = defaultdict[str, threading.RLock](threading.RLock)  # by plan
        self._queue_lock = threading.Lock()
        self._room_for_instance = lru_cache(_DRAFTS_KEPT)(lambda *_: list[Instance]())
        self.roster = lru_cache(_DRAFTS_KEPT)(self._read_roster)  # as it was stored, by its key
        self._room_for_draft = lru_cache(_DRAFTS_KEPT)(lambda *_: list[Draft]())  # so an edit can hand its own on
        self._traces: dict[str, list[list[float]]] = {}  # of each plan's last solve: seconds, cost and bound
        self._solving: dict[str, Version] = {}  # the version that each running solve writes to
        self._failures: dict[str, list[dict[str, Any]]] = {}  # of solves whose news could not be stored
        self._solver = Solver(self._hear)

    def close(self) -> None:
        self._solver.close()
        self.store.close()

    def create(self, content: bytes, file_name: str, read: Read, **fields: Any) -> Plan:
        fields |= {"name": read.name, "file_name": file_name, "was_answered": read.was_answered}
        return self.store.create(content, read.understood.encode(), read.input.encode(), None, **fields)

    def listed(self) -> list[Plan]:
        return list(map(self._as_it_stands, self.store.plans()))

    def _as_it_stands(self, plan: Plan) -> Plan:
        """The end of a solve cannot be stored when the server is killed or the disk is full."""
        if plan.state != "solving" or plan.id in self._solving:
            return plan
        return replace(plan, state="failed", problems=self._failures.get(plan.id, _RESTARTED))

    @contextmanager
    def opened(self, key: str, number: int | None = None) -> Iterator[tuple[Plan, Version]]:
        """With its present version, or another. Nobody else uses the plan meanwhile."""
        if not self.store.plan(key):
            raise Refusal(404, "there is no such plan")
        with self._locks[key]:
            plan, versions = self.store.plan(key), self.store.versions(key)
            if not plan or (number is not None and not 0 <= number < len(versions)):
                raise Refusal(404, "there is no such plan or version")
            yield self._as_it_stands(plan), versions[plan.version if number is None else number]

    @contextmanager
    def changing(self, key: str, revision: int | None, may_be_faulty: bool = False) -> Iterator[tuple[Plan, Version]]:
        """Only the revision that the caller has seen may be changed. Most changes need tables that can be read."""
        with self.opened(key) as (plan, version):
            if plan.state == "solving":
                raise Refusal(409, "the plan is being solved; stop that first")
            if revision not in (None, plan.revision):
                raise Refusal(409, "the plan was changed elsewhere, so this change was not made; look at it again")
            if version.is_faulty and not may_be_faulty:
                raise Refusal(422, "the plan is unfinished, or has a mistake; mend that under Plan first, or undo it")
            yield plan, version

    def status(self, plan: Plan, version: Version) -> dict[str, Any]:
        figures = {"cost": version.cost, "lower_bound": version.lower_bound, "status": version.status}
        trace = self._traces.get(plan.id, [])
        if plan.state == "solving" and trace:
            figures = {"cost": trace[-1][1], "lower_bound": trace[-1][2], "status": "feasible"}
        own = {
            field: getattr(plan, field)
            for field in ("id", "name", "created", "state", "revision", "version", "problems")
        }
        own |= {field: getattr(version, field) for field in ("label", "priorities", "locks", "open_shifts")}
        own |= {"is_faulty": version.is_faulty, "search": version.search, "workplace": plan.workplace or plan.id}
        children = [later.number for later in self.store.versions(plan.id) if later.parent == version.number]
        return (
            own
            | figures
            | {
                "is_waiting": self._solver.is_waiting(plan.id),
                "can_undo": version.parent is not None,
                "has_roster": bool(version.solution),
                "trace": trace,
                "redo": max(children, default=None),
                "published": plan.published,
                "days_kept": days_kept(self.instance(version), version.sick_from)
                if plan.published and version.solution
                else version.sick_from,
            }
        )

    def _instance(self, key: str, priorities: tuple[tuple[str, str], ...] = ()) -> Instance:
        if not (room := self._room_for_instance(key, priorities)):
            as_read = self._instance(key) if priorities else stored_instance(self.store.file(key))
            room.append(sspjax.with_priorities(as_read, dict(priorities)))
        return room[0]

    def remember(self, key: str, instance: Instance) -> None:
        """What the input of this key compiles to."""
        self._room_for_instance(key, ())[:] = [instance]

    def understood(self, plan: Plan, version: Version) -> dict[str, Any]:
        """As `sspjax inspect --json` has it. Of a plan that could never be read yet, only its name."""
        return json.loads(self.store.file(version.understood or plan.understood))

    def instance(self, version: Version) -> Instance:
        if not version.input:
            raise Refusal(409, "the plan is unfinished; give it people, shifts and a need first")
        return self._instance(version.input, _in_order(version.priorities))

    def draft(self, version: Version) -> Draft:
        if not version.solution:
            raise Refusal(409, "the plan has no roster yet; solve it first")
        if not (room := self._room_for(version)):
            make = Draft.carried if version.is_carried else Draft
            room.append(make(self.instance(version), self.roster(version.solution)))
        return room[0]

    def _read_roster(self, key: str) -> Solution:
        return sspjax.read_solution(self.store.file(key))

    def _room_for(self, version: Version) -> list[Draft]:
        return self._room_for_draft(version.input, version.solution, version.is_carried, _in_order(version.priorities))

    def _following(self, plan: Plan, version: Version, label: str, **changes: Any) -> Version:
        if changes.keys() & {"input", "solution", "priorities"}:
            changes = {"search": None} | changes
        return replace(version, number=len(self.store.versions(plan.id)), parent=version.number, label=label, **changes)

    def step(
        self, plan: Plan, version: Version, label: str, draft: Draft | None = None, **changes: Any
    ) -> tuple[Plan, Version]:
        """Save a new version after this one, with the draft's roster if there is one."""
        version = self._following(plan, version, label, **changes)
        with self.store.transaction():
            if draft:
                version = replace(version, baseline=None, search=None)
                version = self._with_roster(
                    plan, version, draft.solution.model_dump_json(exclude_none=True), vars(draft.solution)
                )
            self.store.put_version(plan.id, version)
            plan = self._put_at(plan, version)
        if draft:
            self._room_for(version)[:] = [draft]
        return plan, version

    def _with_roster(self, plan: Plan, version: Version, text: str, figures: dict[str, Any]) -> Version:
        figures = {field: figures[field] for field in ("cost", "lower_bound", "status")}
        return replace(version, solution=self.store.put_file(plan.id, text.encode()), is_carried=False, **figures)

    def _put_at(self, plan: Plan, version: Version) -> Plan:
        """The plan's name is one of its settings, so it goes back and forth with the versions."""
        name = self.understood(plan, version)["name"]
        return self.store.put_plan(
            replace(plan, name=name, version=version.number, state=_state_of(version), problems=[])
        )

    def go_to(self, plan: Plan, number: int | None) -> tuple[Plan, Version]:
        if number is None or not 0 <= number < len(versions := self.store.versions(plan.id)):
            raise Refusal(409, "there is no such version to go back to")
        return self._put_at(plan, versions[number]), versions[number]

    def with_priorities(
        self, plan: Plan, version: Version, priorities: dict[str, str], label: str
    ) -> tuple[Plan, Version]:
        instance = self.instance(replace(version, priorities=priorities))
        draft = None
        if version.solution:  # a bound for other rules proves nothing
            unproven = {"status": "feasible", "lower_bound": 0.0, "gap": None}
            draft = Draft(instance, self.draft(version).solution.model_copy(update=unproven))
        return self.step(plan, version, label, draft, priorities=priorities, tables=None)

    def with_sickness(self, plan: Plan, version: Version, employee: str, first: int, last: int) -> tuple[Plan, Version]:
        before = self.draft(version)
        as_read = Draft(self._instance(version.input), before.solution).with_sickness(employee, first, last)
        grid = before.as_data()
        shifts = (shift for person in grid["people"] if person["name"] == employee for shift in person["shifts"])
        lost = [
            {"employee": employee, **{key: own[key] for key in ("day", "start", "end", "type", "post") if key in own}}
            for own in shifts
            if first <= own["day"] <= last
        ]
        changes: dict[str, Any] = {
            "input": self.store.put_file(plan.id, json_of(as_read.plan or as_read.instance)),
            "locks": [(name, day) for name, day in version.locks if name != employee or not first <= day <= last],
            "tables": None,
            "sick_from": max(first, version.sick_from or 0),
        }
        with_priorities = self.instance(replace(version, input=changes["input"]))
        draft = Draft(with_priorities, as_read.solution)
        label = f"{employee} is sick from {grid['days'][first]['title']}"
        return self.step(plan, version, label, draft, open_shifts=[*version.open_shifts, *lost], **changes)

    def solve(self, plan: Plan, version: Version, options: dict[str, Any], afresh: bool) -> Plan:
        """From the present roster. With a lock, a freeze, a sickness or a published roster, that is a re-plan.

        After the last two it keeps the past and changes little, unless it is to plan `afresh`.
        """
        instance, label = self._instance(version.input), "Solved around the locks" if version.locks else "Solved"
        is_published = bool(plan.published and version.solution)
        is_bound = is_published or version.sick_from is not None
        if is_bound and not afresh:
            label = "Mended the published roster" if is_published else "Mended after sickness"
            options = mending_options(instance, options, version.sick_from or 0, is_published)
        frozen = sspjax.period_at(instance, options["freeze_before"])
        still_open = [own for own in version.open_shifts if own["start"] < frozen]
        is_replan = version.locks or is_bound or options["mend"] or options["change_cost"] or frozen
        if is_replan and not version.solution:
            raise Refusal(409, "the plan has no roster to start from yet")
        job, baseline = self._job(version, options | {"locked": version.locks}), None
        if version.solution:
            job["previous" if is_replan else "start"] = self._roster_text(version)
        if is_published and not afresh:  # solving again may then take back what the solve before has changed
            is_solvers = (
                version.baseline and self.store.version(plan.id, plan.published[-1]).solution != version.solution
            )
            baseline = version.baseline if is_solvers else version.solution
            job["start"] = job["previous"]
            job["previous"] = self._roster_text(replace(version, solution=baseline, is_carried=True))
        with self._queue_lock:
            if self._solver.is_full:
                raise Refusal(429, "too many solves are waiting; try again when one has ended")
            plan = self.store.put_plan(replace(plan, state="solving", problems=[]))
            self._failures.pop(plan.id, None)
            self._traces[plan.id] = []
            self._solving[plan.id] = self._following(plan, version, label, open_shifts=still_open, baseline=baseline)
            self._solver.submit(plan.id, job)
        return plan

    def _roster_text(self, version: Version) -> str:
        return self.draft(version).solution.model_dump_json(exclude_none=True)

    def _job(self, version: Version, options: dict[str, Any]) -> dict[str, Any]:
        return {"input": self.store.file(version.input).decode(), "priorities": version.priorities, "options": options}

    def prepare(self, version: Version) -> None:
        """Have its programs compiled while the planner reads, if the solver has nothing else to do."""
        if version.input:
            self._solver.rehearse(self._job(version, {"time_limit": _REHEARSAL_SECONDS}))

    def stop(self, plan: Plan, version: Version) -> None:
        if plan.state == "solving" and self._solver.stop(plan.id):
            self._hear(plan.id, {"state": _state_of(version)})

    def _hear(self, key: str, news: dict[str, Any]) -> None:
        if "progress" in news:
            trace = self._traces[key]
            is_flat = len(trace) > 1 and trace[-2][1:] == trace[-1][1:] == news["progress"][1:]
            self._traces[key] = [*trace[: len(trace) - is_flat], news["progress"]]
            return
        with self.opened(key) as (plan, _):
            try:
                self._store_news(plan, news)
            except DISK_FAULTS as fault:
                self._failures[key] = [{"message": f"the solve has ended, since {fault_in_words(fault)}"}]
                self._solver.stop(key)
            finally:
                if "state" in news:
                    del self._solving[key]

    def _store_news(self, plan: Plan, news: dict[str, Any]) -> None:
        with self.store.transaction():
            if "solution" in news:
                figures = json.loads(news["solution"])
                version = self._with_roster(plan, self._solving[plan.id], news["solution"], figures)
                version = replace(version, search=search_of(figures, self._traces[plan.id]))
                self.store.put_version(plan.id, version)
                self.store.put_plan(replace(plan, version=version.number))
            elif plan.id in self._failures:
                self.store.put_plan(replace(plan, state="failed", problems=self._failures[plan.id]))
            else:
                self.store.put_plan(replace(plan, **news))


def _in_order(priorities: dict[str, str]) -> tuple[tuple[str, str], ...]:
    return tuple(sorted(priorities.items()))


def _state_of(version: Version) -> str:
    return "done" if version.solution else "ready"
