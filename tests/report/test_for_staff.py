"""What staff get holds the roster alone, and their calendars follow it."""

import html
import io
import zipfile
from pathlib import Path

import pytest
from helpers import FIXTURES, cli, workbook
from model_calendar import ModelCalendar, shifts_of

import sspjax

PLAN = {
    "settings": "setting,value\nname,North\nstart_date,2027-03-01\nend_date,2027-03-14\nperiod_minutes,60",
    "shift_types": "type,start,end\nEarly,07:00,15:00\nNight,22:00,06:00",
    "cover": "shift,Mon-Sun\nEarly,1\nNight,2",
    "staff": "employee,max_hours,wage,Pregnant\nAna,33,13.37,x\nBen: the elder,33,13.37,\nCy,33,13.37,",
    "rules": "rule,who,shifts,value,per,priority\nmax shifts,Pregnant,Night,0,,must\nwage budget,,,987.5,week,must",
    "time_off": "employee,date\nCy,2027-03-03",
    "requests": "employee,date,request\nAna,2027-03-05,OFF",
}
PRIVATE = ["987.5", "no Night shifts", "wages", "request", "granted", "time off", "> away", "ontract", "Cost", "cost"]


def text_of(report, suffix, **options):
    report.write(content := io.BytesIO(), format=suffix, **options)
    if suffix != "xlsx":
        return content.getvalue().decode().replace("\r\n ", "")
    with zipfile.ZipFile(content) as archive:
        return "".join(archive.read(name).decode() for name in archive.namelist() if name.startswith("xl/"))


@pytest.mark.parametrize("employee", [None, "Ana"])
def test_no_file_for_staff_holds_anything_private(employee):
    understood = sspjax.inspect(workbook(**PLAN))
    draft = sspjax.Draft(understood.instance, sspjax.solve(understood.instance, time_limit=0))
    solution = draft.without_shift("Ana", 9).with_shift("Ana", 8, type="Night").solution
    report = sspjax.Report(draft.instance, solution, employee=employee, allow_breaches=True, understood=understood)
    for suffix in ("html", "xlsx", "csv", "ics", "svg", "xml"):
        text = text_of(report, suffix)
        assert ("Ana" in text, [word for word in PRIVATE if word in text]) == (True, []), suffix
    own = [text_of(report, suffix, for_planner=True) for suffix in ("html", "xlsx", "svg")]
    assert all("not for the staff" in text and "no Night shifts" in text for text in own)
    assert employee or [word for word in PRIVATE if word not in "".join(own)] == []


def test_the_shop_templates_page_has_no_wages(in_tmp):
    cli("template", "--kind", "shop", "shop.xlsx")
    cli("solve", "shop.xlsx", "--time-limit", 0, "-o", "wall.html", "--report", "own.html")
    wall, own = Path("wall.html").read_text(), Path("own.html").read_text()
    for private in ("Wages", *(html.escape(rule.name)[1:] for rule in sspjax.inspect("shop.xlsx").rules)):
        assert (private in wall, private in own) == (False, True)


def test_a_calendar_goes_on_from_the_file_that_it_replaces(in_tmp):
    """Through solves that know nothing of one another, with a leaver, and with a new kind of shift."""
    phone = ModelCalendar()
    leaver = {"staff": PLAN["staff"].replace("Ben: the elder", "Bo")}
    late = {"shift_types": PLAN["shift_types"] + "\nLate,15:00,22:00", "cover": "shift,Mon-Fri\nLate,1"}
    for changes in ({}, leaver, late, {}):
        instance = sspjax.read(workbook(**PLAN | changes), on_warning=len)
        sspjax.write_solution(instance, solution := sspjax.solve(instance, time_limit=0), "all.ics")
        phone.take(Path("all.ics").read_bytes())
        assert phone.shifts() == shifts_of(instance, solution)
    assert {title.rpartition(": ")[2] for title, _, _ in phone.shifts()} == {"Early", "Night"}


def test_two_workplaces_have_other_ids_with_no_setting(in_tmp):
    phone, shifts = ModelCalendar(), []
    for name in ("North", "South"):
        instance = sspjax.read(workbook(**PLAN | {"settings": PLAN["settings"].replace("North", name)}))
        sspjax.write_solution(instance, solution := sspjax.solve(instance, time_limit=0), "all.ics")
        phone.take(Path("all.ics").read_bytes())
        shifts += shifts_of(instance, solution)
    assert phone.shifts() == sorted(shifts)


@pytest.mark.parametrize("name", ["roster.json", "roster.xlsx"])
def test_a_replan_of_a_released_roster_replaces_that_releases_events(name, in_tmp):
    folder, phone = FIXTURES / "8bc4a81", ModelCalendar()
    instance = sspjax.read(folder / "plan.xlsx")
    phone.take((folder / "roster.ics").read_bytes())
    earlier = sspjax.read_solution(folder / name, instance)
    sick = sspjax.Draft(instance, earlier).with_sickness(earlier.shifts[0].employee, 0, 3)
    solution = sspjax.solve(sick.instance, previous=sick.solution, time_limit=0, on_warning=len)
    sspjax.write_solution(sick.instance, solution, "new.ics")
    phone.take(Path("new.ics").read_bytes())
    assert phone.shifts() == shifts_of(instance, solution)
