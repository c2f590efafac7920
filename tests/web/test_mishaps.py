"""Sick calls, full disks, huge files and odd browsers, on a real server."""

import json
import shutil
import sys

import pytest
from helpers import FIXTURES, in_longer_hunts, python, reference, workbook
from model_calendar import ModelCalendar
from serving import OpenPlan, changed, full_disk, server, until

import sspjax
from sspjax.web import upload


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    with server(tmp_path_factory.mktemp("plans")) as own:
        yield own


def opened(client, name, **replaced):
    path = reference(name)
    if path.is_file():
        return OpenPlan(client, path.read_bytes())
    return OpenPlan(client, workbook(**{own.stem: own.read_text() for own in path.iterdir()} | replaced))


@pytest.mark.slow
@pytest.mark.parametrize(("staff", "cost_afresh"), [({}, 1000), ({"staff": "employee,max_shifts\nAna,3\nBen,2"}, 0)])
def test_after_a_sickness_on_friday_only_a_fresh_plan_may_change_monday(served, staff, cost_afresh):
    """A day of sickness lowers the week's hours, so only a cap on shifts leaves a fresh plan room to cover Friday."""
    plan = opened(served[1], "meanings/app-sick", **staff)
    assert plan.solve(time_limit=60)["days_kept"] is None
    before = plan.cells()
    (name,) = (name for name, day in before if day == 4)
    plan.post("sickness", employee=name, first_day=4, last_day=4)
    status = plan.solve(time_limit=60)
    assert (status["days_kept"], status["cost"], changed(before, plan.cells())) == (4, 1000, [(name, 4)])
    assert plan.solve(time_limit=60, afresh=True)["cost"] == cost_afresh
    assert cost_afresh or min(day for _, day in changed(before, plan.cells())) < 4


@pytest.mark.slow
@in_longer_hunts
def test_a_sick_call_on_a_ward_moves_little(served):
    plan = opened(served[1], "planning/solve-after-sick-call.xlsx")
    plan.solve(rounds=1)
    before = plan.cells()
    lost = len(plan.post("sickness", employee="Bea", first_day=8, last_day=10).json()["status"]["open_shifts"])
    sick = plan.get().json()["cost"]
    cost, moved = plan.solve(rounds=1)["cost"], changed(before, plan.cells())
    assert (lost > 0, cost < sick, min(day for _, day in moved) >= 8, len(moved) <= 30) == (True,) * 4, moved


def test_an_open_shift_in_the_past_stays_listed(served):
    plan = OpenPlan(served[1], served[1].get("/api/templates/ward.xlsx").content)
    plan.solve(time_limit=0)
    early, late = (next(cell for cell in plan.cells() if cell[1] == day) for day in (3, 9))
    for name, day in (early, late):
        plan.post("sickness", employee=name, first_day=day, last_day=day)
    assert [own["day"] for own in plan.solve(time_limit=0)["open_shifts"]] == [3]


def test_a_night_without_a_senior_is_a_broken_rule(served):
    plan = opened(served[1], "planning/must-broken-but-zero-broken-rules.xlsx")
    plan.solve(time_limit=0)
    day = next(day for name, day in plan.cells() if name == "Bea")
    assert plan.get("grid").json()["grid"]["violations"] == []
    assert plan.post("sickness", employee="Bea", first_day=day, last_day=day).json()["grid"]["violations"]
    best = plan.get("stand-ins", open_shift=0).json()[0]
    after = plan.post("stand-ins", open_shift=0, employee=best["employee"]).json()["grid"]["violations"]
    assert best["violations"] == after != []


def test_the_planners_report_is_a_download_of_its_own(served):
    plan = OpenPlan(served[1], served[1].get("/api/templates/shop.xlsx").content)
    plan.solve(time_limit=0)
    roster, report = plan.get("roster.html"), plan.get("report.html")
    assert ("Wages" in roster.text, "Wages" in report.text) == (False, True)
    assert "planner only" in report.headers["Content-Disposition"]


def test_two_plans_from_one_workbook_have_other_events(served):
    phone, shifts = ModelCalendar(), []
    for _ in range(2):
        plan = OpenPlan(served[1], (FIXTURES / "8bc4a81" / "plan.xlsx").read_bytes())
        plan.solve(time_limit=0)
        phone.take(plan.get("roster.ics").content)
        shifts += plan.shifts()
    assert phone.shifts() == sorted(shifts)


def test_a_released_store_gets_its_musts_its_past_and_its_calendars(tmp_path):
    """Its calendar was downloaded before Ana fell sick on Thursday, which left that day without a senior."""
    shutil.copy(FIXTURES / "8bc4a81" / "plans.sqlite", tmp_path)
    (phone := ModelCalendar()).take((FIXTURES / "8bc4a81" / "roster.ics").read_bytes())
    with server(tmp_path) as (_, client):
        plan = OpenPlan(client, key=client.get("/api/plans").json()[0]["id"])
        shown = plan.get("grid").json()
        assert (shown["status"]["days_kept"], [own["days"] for own in shown["grid"]["violations"]]) == (3, [[3]])
        phone.take(plan.get("roster.ics").content)
        assert phone.shifts() == plan.shifts()


def test_a_full_disk_fails_the_solve_and_each_write_until_there_is_room(served):
    process, client = served
    plan = OpenPlan(client, ward := client.get("/api/templates/ward.xlsx").content)
    plan.post("solve", time_limit=600)
    with full_disk(process):
        status = until(client, plan.id, lambda own: own["state"] != "solving")
        assert (status["state"], "disk" in status["problems"][0]["message"]) == ("failed", True)
        uploads = [client.post("/api/plans", files={"file": ("w.xlsx", own)}) for own in (ward, b" " * 3_000_000)]
        for answer in (*uploads, plan.post("solve")):
            assert (answer.status_code, "disk" in answer.json()["errors"][0]["message"]) == (507, True)
    assert (plan.solve(time_limit=0)["state"], plan.post("shift", employee="Gil", day=3).status_code) == ("done", 200)


def test_a_huge_file_is_refused_and_the_server_goes_on(served):
    answer = served[1].post(
        "/api/plans", files={"file": ("r.ods", reference("meanings/repeated-cells.ods").read_bytes())}
    )
    assert (answer.status_code, served[1].get("/api/plans").status_code) == (422, 200)


@pytest.mark.parametrize(
    ("script", "message"), [("import os; os.abort()", "reading it failed"), ("while 1: 0", "in 1 s")]
)
def test_a_reader_that_dies_or_hangs_is_bad_input(script, message, monkeypatch, in_tmp):
    monkeypatch.setattr(upload, "child", lambda _: {"args": [sys.executable, "-c", script]})
    monkeypatch.setattr(upload, "_MOST_SECONDS", 1)
    with pytest.raises(sspjax.InputError, match=message):
        upload.read_apart(b"", "plan.xlsx")


def test_links_from_other_sites_odd_cookies_and_the_systems_media_types(tmp_path):
    script = "import mimetypes, sspjax_cli; mimetypes.add_type('text/plain', '.js'); sspjax_cli.main()"
    with server(tmp_path, "--token", "word", command=[sys.executable, "-c", script]) as (_, client):
        cookie = client.get("/", params={"token": "word"}).headers["set-cookie"]
        assert "samesite=lax" in cookie.lower()
        for odd in ('state={"a": 1, "b": [2]}', "a b", "x[y]=1", 'open="', "path=/x"):
            answer = client.get("/static/app.js", headers={"Cookie": f"{odd}; {cookie.partition(';')[0]}; {odd}"})
            assert (answer.status_code, answer.headers["content-type"].partition(";")[0]) == (200, "text/javascript")


def test_the_command_and_the_worker_keep_ctrl_c_from_fortran():
    script = (
        "import os, sspjax_cli._process as p; p.prepare(False); print(os.environ['FOR_DISABLE_CONSOLE_CTRL_HANDLER'])"
    )
    assert python(script).stdout.strip() == upload.child("any")["env"]["FOR_DISABLE_CONSOLE_CTRL_HANDLER"] == "1"


def test_a_question_is_answered_over_http_and_the_answer_stays(served):
    client, staff = served[1], "employee,Cap\nAna,8"
    file = {
        "file": (
            "w.xlsx",
            workbook(staff=staff, shift_types="type,start,end\nD,09:00,17:00", cover="shift,2027-03-01\nD,1"),
        )
    }
    asked = client.post("/api/plans", files=file)
    (question,) = asked.json()["errors"]
    assert (asked.status_code, question["column"], question["answers"][-1]["says"]) == (422, "Cap", "Ignore it")
    key = client.post("/api/plans", files=file, data={"answers": json.dumps(question["answers"][-1:])}).json()["id"]
    plan = OpenPlan(client, key=key)
    assert sspjax.read_plan(plan.get("instance.xlsx").content) == sspjax.read_plan(plan.get("plan.json").content)


def test_a_released_store_gets_plans_and_shows_what_its_rosters_now_break(tmp_path):
    """Its first plan has seven nights under "no shifts before 06:00". Its second has a limit that cannot be read."""
    shutil.copy(FIXTURES / "8bc4a81" / "meanings.sqlite", tmp_path / "plans.sqlite")
    with server(tmp_path) as (_, client):
        unreadable, nights = (OpenPlan(client, key=own["id"]) for own in client.get("/api/plans").json())
        shown = nights.get("grid").json()
        assert (len(nights.cells()), shown["status"]["locks"], shown["status"]["lower_bound"]) == (7, [["Ana", 0]], 0)
        assert [(own["sheet"], own["cell"]) for own in shown["grid"]["violations"]] == [("rules", "A2")]
        assert (
            len(nights.get("versions").json()),
            sspjax.read_plan(nights.get("plan.json").content).staff[0].max_hours,
        ) == (3, 84)
        assert (len(unreadable.cells()), unreadable.get().json()["status"]) == (1, "optimal")
        assert "keeps its earlier meaning" in unreadable.get("understood").json()["warnings"][-1]
