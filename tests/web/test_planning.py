"""Editing a plan, publishing it and going on, over HTTP."""

import io
import json
import random
from datetime import date, datetime, timedelta

import openpyxl
import pytest
from helpers import EXAMPLES, SHOP, workbook
from serving import OpenPlan, changed, server

import sspjax
from sspjax.web.search_state import search_of


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with server(tmp_path_factory.mktemp("plans")) as (_, own):
        yield own


def small(first=date(2099, 3, 2), **tables):
    usual = {
        "settings": f"setting,value\nstart_date,{first}\nend_date,{first + timedelta(6)}\nperiod_minutes,60",
        "shift_types": "type,start,end\nD,09:00,17:00\nN,22:00,06:00",
        "cover": "shift,Mon-Sun\nD,1",
        "staff": "employee,max_hours\nAna,32\nBen,32\nCy,32",
    }
    return workbook(**usual | tables)


def solved(client, content):
    (plan := OpenPlan(client, content)).solve(time_limit=0)
    return plan


def type_into(plan, table, row, column, text):
    return plan.post("tables", table=table, cells=[{"row": row, "column": column, "text": text}])


def test_a_changed_workbook_is_a_new_version_that_keeps_the_roster_and_the_answers(client):
    file = {"file": ("w.xlsx", small(staff="employee,Cap\nAna,8\nBen,8"))}
    (question,) = client.post("/api/plans", files=file).json()["errors"]
    answers = json.dumps(question["answers"][-1:])
    plan = OpenPlan(client, key=client.post("/api/plans", files=file, data={"answers": answers}).json()["id"])
    revision, before = plan.solve(time_limit=0)["revision"], plan.cells()
    file = {"file": ("w.xlsx", small(staff="employee,Cap\nAna,8\nBen,8\nCy,8", cover="shift,Mon-Sat,Sun\nD,1,2"))}
    told = client.post(f"/api/plans/{plan.id}/differences", files=file).json()["differences"]
    assert [(own["kind"], own["text"]) for own in told] == [("added", "Name Cy"), ("changed", "D: Sun 1 → 2")]
    assert client.put(f"/api/plans/{plan.id}/file", files=file, data={"revision": revision - 1}).status_code == 409
    status = client.put(f"/api/plans/{plan.id}/file", files=file).json()
    assert (status["version"], plan.cells(), len(plan.get("understood").json()["people"])) == (2, before, 3)
    assert client.put(f"/api/plans/{plan.id}/file", files={"file": ("s.json", SHOP.read_bytes())}).status_code == 422


def test_a_mistake_is_kept_and_downloaded_but_nothing_is_solved_with_it(client):
    plan = solved(client, small())
    before = plan.cells()
    shown = type_into(plan, "staff", 1, "max_hours", "lots").json()
    assert [(own["sheet"], own["row"], own["column"]) for own in shown["tables"]["faults"]] == [
        ("staff", 3, "max_hours")
    ]
    assert (plan.cells(), plan.post("solve").status_code, plan.post("publish").status_code) == (before, 422, 422)
    assert openpyxl.load_workbook(io.BytesIO(plan.get("instance.xlsx").content))["staff"]["B3"].value == "lots"
    assert type_into(plan, "staff", 1, "max_hours", "8").json()["status"]["is_faulty"] is False
    assert sspjax.read_plan(plan.get("instance.xlsx").content).staff[1].max_hours == 8


def test_a_question_at_a_cell_is_answered_with_its_button(client):
    plan = OpenPlan(client, small())
    (question,) = type_into(plan, "shift_types", 0, "end", "07:00").json()["tables"]["faults"]
    assert plan.post("tables", answer=question["answers"][0]).json()["status"]["is_faulty"] is False


def test_renaming_keeps_shifts_and_locks_and_leave_that_is_taken_back_loses_none(client):
    plan = solved(client, small())
    (name, day), before = next(iter(plan.cells())), plan.cells()
    plan.post("locks", cells=[{"employee": name, "day": day}])
    row = ["Ana", "Ben", "Cy"].index(name)
    assert type_into(plan, "staff", row, "employee", "Zed").json()["status"]["locks"] == [["Zed", day]]
    assert plan.cells()["Zed", day] == before[name, day]
    cells = [{"row": 0, "column": "employee", "text": "Zed"}, {"row": 0, "column": "date", "text": "Mon-Sun"}]
    assert plan.post("tables", table="time_off", cells=cells).json()["grid"]["violations"]
    assert plan.post("tables", table="time_off", remove=0).json()["grid"]["violations"] == []
    assert len(plan.cells()) == len(before)


def test_a_published_roster_keeps_the_days_that_have_passed(client):
    plan = solved(client, small(date.today() - timedelta(3)))
    before = plan.cells()
    kept = plan.post("publish").json()["days_kept"]
    assert kept == 3 or (kept == 4 and datetime.now().hour in (23, 0))
    cells = [{"row": 0, "column": day, "text": "0"} for day in ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")]
    plan.post("tables", table="cover", cells=cells)
    plan.solve(time_limit=30, freeze_before=1)
    moved = changed(before, plan.cells())
    unwanted = [cell for cell, shift in plan.cells().items() if cell[1] > 3 and shift["type"] == "D"]
    assert (min(day for _, day in moved) >= kept, unwanted) == (True, [])
    assert sum(len(person["days"]) for person in plan.get("changes").json()["draft"]) == len(moved)
    assert client.post(f"/api/plans/{plan.id}/next").status_code == 409
    assert plan.get("roster.csv", published=True).text != plan.get("roster.csv").text


def test_periods_add_up_once_each(client):
    plan = solved(client, small(**{"public holidays": "date\n2099-03-04"}))
    for name, day in plan.cells():
        plan.post("shift", employee=name, day=day)
    for day, kind in ((2, "N"), (5, "D"), (6, "D")):
        plan.post("shift", employee="Ana", day=day, type=kind)
    for _ in range(2):
        following = OpenPlan(client, key=client.post(f"/api/plans/{plan.id}/next").json()["id"])
        following.solve(time_limit=0)
    hours = 24 + 8 * sum(name == "Ana" for name, _ in following.cells())
    totals = client.get(f"/api/workplaces/{plan.id}/totals").json()
    assert [period["id"] for period in totals["periods"]] == [plan.id, following.id]
    assert totals["periods"][0]["people"]["Ana"] == {"hours": 24, "nights": 1, "weekends": 1, "holidays": 1, "leave": 0}
    assert totals["people"]["Ana"]["hours"] == hours


@pytest.mark.parametrize(
    ("bound", "earlier_cost", "expected"),
    [(99, 300, "close"), (50, 101, "settled"), (50, 120, "unfinished"), (0, 100, "unfinished")],
)
def test_more_time_is_advised_while_the_search_still_gains(bound, earlier_cost, expected):
    solution = {"cost": 100, "lower_bound": bound, "status": "feasible", "run": {"seconds": 10}}
    assert search_of(solution, [[1, 500, 0], [4, earlier_cost, 0], [9, 100, bound]]) == expected


def test_odd_edits_of_any_table_give_no_server_error(client):
    rng, plan, answers = random.Random(0), solved(client, small()), set()
    plan.post("publish")
    texts = [
        "",
        "Ana",
        "Zed",
        "D",
        "N",
        "0",
        "2",
        "-1",
        "1e99",
        "30",
        "09:07",
        "Mon",
        "2099-03-04",
        "9999-12-31",
        "=1+1",
        "OFF",
    ]
    for _ in range(20 * EXAMPLES):
        tables = plan.get("tables").json()
        table = rng.choice(["staff", "shift_types", "cover", "settings", rng.choice(list(tables["cells"]))])
        header, *rows = tables["cells"][table]
        answer = type_into(plan, table, rng.randint(0, len(rows)), rng.choice(header), rng.choice(texts))
        answers |= {
            answer.status_code,
            plan.get(rng.choice(["findings", "changes", "roster.csv", "instance.xlsx"])).status_code,
        }
        if answer.is_success and answer.json()["status"]["is_faulty"]:
            plan.post("version")
    assert {200} <= answers <= {200, 422}
