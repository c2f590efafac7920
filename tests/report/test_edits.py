"""A roster that was edited by hand comes back; a calendar; and leaving in the middle of a shift."""

import json
from datetime import UTC, datetime, time
from pathlib import Path

import openpyxl
import pytest
from helpers import SHOP, cli, in_longer_hunts, shop
from icalendar import Calendar

import sspjax
from sspjax.report.remedies import remedies
from sspjax.report.view import View

pytestmark = pytest.mark.filterwarnings("ignore::sspjax.SolverWarning")
RUNS = [
    ("E1", "till", 0, 8),
    ("E1", "till", 10, 6),
    ("E2", "floor", 4, 2),
    ("E2", "till", 6, 4),
    ("E2", "floor", 10, 4),
]


def roster(instance, runs, **more):
    assignments = [dict(zip(("employee", "activity", "start", "length"), run)) for run in runs]
    draft = sspjax.Solution(cost=0, assignments=assignments, **more)
    return draft.model_copy(update={"cost": sspjax.check(instance, draft).cost})


def edited(kind, activity):
    """E2 does another activity from 09:00, for half an hour."""
    sspjax.write_solution(shop(), roster(shop(), RUNS), path := Path("roster.csv" if kind == "csv" else "roster.xlsx"))
    if kind == "csv":
        path.write_text(path.read_text().replace("09:00,09:30,30,floor", f"09:00,09:30,30,{activity}"))
        return path
    book = openpyxl.load_workbook(path)
    if kind == "list":
        assert book["people"]["C4"].value == time(9)
        book["people"]["F4"] = activity
    else:
        book.worksheets[1]["F3"] = book.worksheets[1]["G3"] = activity
    book.save(path)
    return path


@pytest.mark.parametrize("kind", ["csv", "list", "grid"])
def test_a_legal_edit_gets_its_new_cost_and_can_be_drawn_and_replanned(in_tmp, kind):
    expected = roster(shop(), [*RUNS[:2], ("E2", "till", 4, 6), RUNS[4]]).cost
    result = cli("check", SHOP, path := edited(kind, "till"), "--json")
    assert (result.exit_code, json.loads(result.stdout)["cost"], expected != 30) == (0, expected, True)
    assert cli("report", SHOP, path, "--report", "edited.html").exit_code == 0
    assert "nothing is proven" in Path("edited.html").read_text()
    again = cli("solve", SHOP, "--from", path, "--freeze-before", 6, "--json")
    assert {"employee": "E2", "activity": "till", "start": 4, "length": 6} in json.loads(again.stdout)["assignments"]


@pytest.mark.parametrize("kind", ["csv", "list", "grid"])
def test_an_illegal_edit_is_listed(in_tmp, kind):
    people = [own.model_dump() for own in shop().employees]
    people[1]["pins"] = [{"activity": "floor", "start": 4, "length": 1}]
    sspjax.write(shop(employees=people), "pinned.json")
    result = cli("check", "pinned.json", edited(kind, "till"))
    assert (result.exit_code, "pin of 'floor'" in result.stdout, "Cost" in result.stdout) == (1, True, True)
    assert "did you mean 'till'" in cli("check", SHOP, edited(kind, "tll")).stderr


def test_an_edit_in_two_places_is_not_lost_in_silence(in_tmp):
    for sheet, cell, message in (("week", "B2", "make all edits in one"), ("people", "F2", "make all edits in one")):
        book = openpyxl.load_workbook(path := edited("grid", "till"))
        book[sheet][cell] = "floor"
        book.save(path)
        assert message in cli("check", SHOP, path).stderr


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_chosen_shifts_and_tasks_come_back_as_they_were(in_tmp, suffix):
    for instance in (
        sspjax.generate(3, 6, 3, contracts=True),
        sspjax.read(SHOP.parent.parent / "tests/fixtures/v1-instance.json"),
    ):
        solution = sspjax.solve(instance, time_limit=0)
        sspjax.write_solution(instance, solution, f"roster.{suffix}")
        back = sspjax.read_solution(f"roster.{suffix}", instance)
        assert (sspjax.check(instance, back).violations, back.cost) == ([], solution.cost)
        assert set(back.assignments) == set(solution.assignments)


def nights(**more):
    return sspjax.Instance(
        periods=73,
        period_minutes=60,
        start="2027-10-29T00:00",
        timezone="Europe/Berlin",
        activities=[{"name": "Watch", "under_cost": 9, "over_cost": 1, "demand": [1] * 73}],
        employees=[{"name": "Zoë", "shifts": [{"start": 22, "length": 8}, {"start": 46, "length": 9}], **more}],
    )


def events(instance, solution):
    sspjax.write_solution(instance, solution, "roster.ics")
    return Calendar.from_ical(Path("roster.ics").read_bytes()).walk("VEVENT")


def test_a_calendar_across_a_clock_change_keeps_its_ids_in_a_replan(in_tmp):
    first = events(nights(), solution := sspjax.solve(nights(), time_limit=0))
    assert [[own.decoded(side).astimezone(UTC) for side in ("dtstart", "dtend")] for own in first] == [
        [datetime(2027, 10, 29, 20, tzinfo=UTC), datetime(2027, 10, 30, 4, tzinfo=UTC)],
        [datetime(2027, 10, 30, 20, tzinfo=UTC), datetime(2027, 10, 31, 5, tzinfo=UTC)],
    ]
    assert (str(first[1].decoded("dtend").tzinfo), "Watch" in first[1]["description"]) == ("Europe/Berlin", True)
    shorter = sspjax.Instance(
        **nights().model_dump() | {"employees": [{"name": "Zoë", "shifts": [{"start": 22, "length": 7}]}]}
    )
    again = events(shorter, sspjax.solve(shorter, previous=solution, freeze_before=10))
    assert [own["uid"] for own in again] == [own["uid"] for own in first]
    assert (again[1]["status"], again[0]["sequence"] > first[0]["sequence"]) == ("CANCELLED", True)


@pytest.mark.parametrize("has_contract", [False, pytest.param(True, marks=in_longer_hunts)])
@pytest.mark.slow
def test_leaving_at_every_period_of_a_shift(in_tmp, has_contract):
    files = {
        "settings": "setting,value\nperiod_minutes,30\ntransition_cost,1",
        "activities": "activity,min_minutes,max_minutes,under_cost,over_cost\nTill,90,150,50,5\nFloor,90,,20,5",
        "demand": "date,time,end,Till,Floor\n2027-01-04,09:00,16:00,1,1",
        "staff": "employee,min_hours,max_hours\nBen,,\nAna," + ("45.5,48" if has_contract else ","),
        "shifts": "employee,date,start,end,break_start,break_end\nBen,2027-01-04,09:00,16:00,13:00,13:30"
        + "\nAna,2027-01-04,09:00,16:00,12:00,12:30" * (not has_contract),
        "shift_types": "type,start,min_hours,max_hours,break_minutes,break_after_hours"
        + "\nday,09:00,7,7,30,3" * has_contract,
        "pins": "employee,activity,date,start,end\nAna,Till,2027-01-04,14:30,15:00",
    }
    (folder := Path("day")).mkdir()
    for name, text in files.items():
        (folder / f"{name}.csv").write_text(text)
    before = sspjax.solve(sspjax.read(folder), rounds=2)

    def work(solution, name):
        own = (run for run in solution.assignments if run.employee == name)
        return {(run.start + k, run.activity) for run in own for k in range(run.length)}

    assert len(work(before, "Ana")) == 13
    for period in range(18, 32):
        (folder / "time_off.csv").write_text(f"employee,date,start\nAna,2027-01-04,{period // 2}:{period % 2 * 30:02}")
        instance = sspjax.read(folder, with_conflicts=True)  # once she has worked her pin, no whole shift holds it
        for freeze in (period, max(period - 2, 0)):
            effort = {"rounds": 1} if period % 6 == 0 and freeze == period else {"time_limit": 0}
            after = sspjax.solve(instance, previous=before, freeze_before=freeze, change_cost=1, **effort)
            assert sspjax.check(instance, after).violations == []
            for name in ("Ana", "Ben"):
                assert {own for own in work(after, name) ^ work(before, name) if own[0] < freeze} == set()
            assert max(work(after, "Ana"), default=[0])[0] < period
            assert "Ana" in [change.employee for change in after.replan.changes]


def test_every_output_of_a_replan_shows_was_and_now_and_the_summary_has_one_verdict(in_tmp):
    people = [own.model_dump() for own in shop().employees]
    people[1]["shifts"][0]["length"] = 3  # which cuts a stint on the till short
    sspjax.write(shop(employees=people), "left.json")
    sspjax.write_solution(shop(), roster(shop(), RUNS), "first.json")
    outputs = [part for suffix in ("csv", "html", "svg", "ics", "xlsx") for part in ("-o", f"new.{suffix}")]
    said = cli("solve", "left.json", "--from", "first.json", "--freeze-before", 7, *outputs).stdout
    assert ("optimal re-plan" in said, said.count("gap"), "gap 0.00%" in said, "→" in said) == (True, 1, True, True)
    assert all("→" in Path(f"new.{suffix}").read_text().replace("\n ", "") for suffix in ("csv", "html", "svg", "ics"))
    assert "→" in str(list(openpyxl.load_workbook("new.xlsx")["summary"].values))
    assert [cli("check", "left.json", name).exit_code for name in ("new.xlsx", "new.csv")] == [0, 1]
    assert cli("check", "left.json", "new.csv", "--freeze-before", 11).exit_code == 0


def test_one_employee_limits_every_output(in_tmp):
    suffixes = ("json", "csv", "html", "svg", "ics")
    outputs = [part for suffix in (*suffixes, "xlsx") for part in ("-o", f"own.{suffix}")]
    assert cli("solve", SHOP, "--employee", "E2", "--time-limit", 0, *outputs).exit_code == 0
    texts = [Path(f"own.{suffix}").read_text() for suffix in suffixes]
    texts.append(str([list(sheet.values) for sheet in openpyxl.load_workbook("own.xlsx")]))
    assert [("E2" in text, "E1" in text) for text in texts] == [(True, False)] * 6
    assert "did you mean" in cli("solve", SHOP, "--employee", "E22").stderr


def test_each_remedy_is_true_and_no_illegal_one_is_offered():
    def person(name, skills, *shifts, **more):
        return {"name": name, "skills": skills, "shifts": [{"start": s, "length": n} for s, n in shifts], **more}

    instance = sspjax.Instance(
        periods=24,
        period_minutes=60,
        activities=[
            {"name": "A", "under_cost": 9, "over_cost": 1, "max_run": 4, "demand": [0] * 10 + [1, 1] + [0] * 12},
            {"name": "B", "under_cost": 9, "over_cost": 1, "demand": [0] * 24},
        ],
        shift_types=[{"name": "day", "start": 9, "length": 4}],
        employees=[
            person("Stays", ["A"], (8, 2)),
            person("Tired", ["A"], (6, 4)),
            person("Unskilled", ["B"], (10, 2)),
            person("Comes", ["A"], contract={}),
            person("Full", ["A"], contract={"workload": [{"days": [0, 0], "max": 3}]}),
            person("Away", ["A"], time_off=[{"start": 0, "length": 24}]),
        ],
    )
    solution = roster(instance, [("Stays", "A", 8, 2), ("Tired", "A", 6, 4), ("Unskilled", "B", 10, 2)])
    ((_, ideas),) = remedies(View(instance, solution))
    assert [idea.text for idea in ideas] == [
        "Stays works 08:00–10:00, and could stay until 12:00",
        "Comes is off that day, and could work 09:00–13:00 within their contract",
        "Unskilled is at work and can be spared, and lacks only the skill A",
    ]
