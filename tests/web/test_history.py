"""Whatever a planner does, and whatever the machine does, calendars follow the roster and the past stays."""

from contextlib import ExitStack

import pytest
from helpers import EXAMPLES, workbook
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test
from model_calendar import ModelCalendar
from serving import OpenPlan, changed, full_disk, server, until

NAMES = ["Ana", "Ben", "Cy", "Di", "Ed"]
WARD = workbook(
    settings="setting,value\nstart_date,2027-03-01\nend_date,2027-03-07\nperiod_minutes,60",
    shift_types="type,start,end\nD,09:00,17:00\nN,22:00,06:00",
    cover="shift,Mon-Sun\nD,1\nN,1",
    staff="employee,max_hours,Senior\nAna,32,x\nBen,32,x\nCy,32,\nDi,32,\nEd,24,",
    rules="rule,who,shifts,value\non duty,Senior,D,1",
)
people, days = st.sampled_from(NAMES), st.integers(0, 6)
edits = st.fixed_dictionaries({"employee": people, "day": days, "type": st.sampled_from(["D", "N", None])})


class Host:
    """One server after another, on one folder."""

    def __init__(self, folder):
        self.folder, self.stack = folder, ExitStack()
        self.restart()

    def restart(self):
        self.stack.close()  # which kills it
        self.process, self.client = self.stack.enter_context(server(self.folder))


class Planner(RuleBasedStateMachine):
    def __init__(self, host, seen):
        super().__init__()
        self.host, self.seen, self.plan = host, seen, OpenPlan(host.client, WARD)
        self.phone, self.anas_phone = ModelCalendar(), ModelCalendar()
        self.sick_from = {0: 0}  # by version: the day on which its latest sickness begins

    @property
    def version(self):
        return self.plan.get().json()["version"]

    def change(self, route, sick_from=0, **body):
        kept, answer = self.sick_from[self.version], self.plan.post(route, **body)
        assert answer.status_code in (200, 422)
        self.sick_from.setdefault(self.version, max(kept, sick_from))

    def solve_with(self, act):
        kept, before = self.sick_from[self.version], self.plan.cells()
        act()
        self.sick_from.setdefault(self.version, kept)
        moved = changed(before, self.plan.cells())
        assert [cell for cell in moved if cell[1] < kept] == []
        self.seen.update(["a solve that mends"] * bool(kept and moved))

    def restart_server(self):
        self.host.restart()
        self.plan.client = self.host.client

    @initialize()
    def first_solve(self):
        self.plan.solve(time_limit=0)
        self.sick_from[1] = 0

    @rule(options=st.sampled_from([{"time_limit": 0}, {"rounds": 1}, {"rounds": 1, "seed": 1}]))
    def solve(self, options):
        self.solve_with(lambda: self.plan.solve(**options))
        assert self.plan.get().json()["state"] == "done"

    @rule(edit=edits)
    def edit(self, edit):
        self.change("shift", **edit)

    @rule(employee=people, day=days, more=st.integers(0, 2), then_solve=st.booleans())
    def sickness(self, employee, day, more, then_solve):
        before = self.plan.cells()
        self.change("sickness", day, employee=employee, first_day=day, last_day=min(day + more, 6))
        assert all(name == employee and own >= day for name, own in changed(before, self.plan.cells()))
        if then_solve:
            self.solve({"time_limit": 0})

    @rule()
    def undo(self):
        if self.version > 1:
            self.plan.post("version").raise_for_status()
            self.seen.add("an undo")

    @rule(in_mid_solve=st.booleans())
    def restart(self, in_mid_solve):
        def act():
            if in_mid_solve:
                self.plan.post("solve", time_limit=60)
            self.restart_server()

        self.solve_with(act)
        self.seen.add("a restart")

    @rule(edit=edits)
    def failed_write(self, edit):
        before = self.plan.get("grid").json()
        with full_disk(self.host.process):
            answer = self.plan.post("shift", **edit)
            assert (answer.status_code in (422, 507), self.plan.get("grid").json()) == (True, before)
        self.seen.update(["a failed write"] * (answer.status_code == 507))

    @rule(edit=edits)
    def failed_download(self, edit):
        """What could not be noted must not be handed out."""
        self.edit(edit)
        with full_disk(self.host.process):
            if (answer := self.plan.get("roster.ics")).status_code != 507:
                self.phone.take(answer.raise_for_status().content)
        self.undo()

    @rule()
    def failed_solve(self):
        def act():
            self.plan.post("solve", time_limit=5)
            with full_disk(self.host.process):
                status = until(self.plan.client, self.plan.id, lambda own: own["state"] != "solving")
            self.seen.update(["a failed solve"] * (status["state"] == "failed"))

        self.solve_with(act)

    @rule()
    def ana_imports_hers(self):
        self.anas_phone.take(self.plan.get("roster.ics", employee="Ana").raise_for_status().content)
        assert self.anas_phone.shifts() == [own for own in self.plan.shifts() if own[0].startswith("Ana")]

    @invariant()
    def the_calendar_is_the_roster(self):
        self.phone.take(self.plan.get("roster.ics").raise_for_status().content)
        assert self.phone.shifts() == self.plan.shifts()


@pytest.mark.slow
def test_a_planners_random_days(tmp_path):
    host, seen = Host(tmp_path), set()
    with host.stack:
        steps = settings(max_examples=5 * EXAMPLES, stateful_step_count=25)
        run_state_machine_as_test(lambda: Planner(host, seen), settings=steps)
    assert seen == {"a solve that mends", "an undo", "a restart", "a failed write", "a failed solve"}
