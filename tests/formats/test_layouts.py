"""Tables as planners lay them out. Whatever holds data is used, or named in a warning."""

import csv
import json
import re
import shutil
import subprocess

import openpyxl
import pytest
from helpers import EXAMPLES, FIXTURES, cli, reference
from helpers import read_and_told as read
from hypothesis import given, settings
from strategies import contract_instance, seeds

import sspjax
from sspjax.model.derived import clock_of

BASE = {
    "settings": "setting,value\nname,cafe\nperiod_minutes,30",
    "activities": "activity,under_cost,over_cost\nBar,50,5\nKitchen,40,5",
    "demand": "date,time,end,Bar,Kitchen\n2027-02-15,10:00,12:00,1,2\n2027-02-16,10:00,11:00,1,0",
    "staff": "employee,skills\nMia Roth,Bar\nNoor Aziz,Bar; Kitchen",
    "shifts": "employee,date,start,end,break_start,break_end\nMia Roth,2027-02-15,10:00,16:00,13:00,13:30\n"
    "Mia Roth,2027-02-16,10:00,14:00,,\nNoor Aziz,2027-02-15,09:30,14:00,,",
}
SHIFT = "employee,date,start,end\nMia Roth,2027-02-15,"


@pytest.fixture
def tables(tmp_path):
    def with_changes(**changes):
        shutil.rmtree(folder := tmp_path / "tables", ignore_errors=True)
        folder.mkdir()
        for name, text in (BASE | changes).items():
            if text is not None:
                (folder / f"{name}.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
        return read(folder)

    return with_changes


@pytest.fixture
def workbook(tmp_path):
    def with_edit(edit, **changes):
        book = openpyxl.Workbook()
        for name, text in (BASE | changes).items():
            sheet = book.create_sheet(name)
            for row in csv.reader(text.splitlines()):
                sheet.append([cell or None for cell in row])
        edit(book)
        book.save(tmp_path / "book.xlsx")
        return read(tmp_path / "book.xlsx")

    return with_edit


def shifts_of(instance, person=0):
    clock = clock_of(instance)
    return [clock.stretch(own.start, own.start + own.length) for own in instance.employees[person].shifts]


SAME = {
    "hourly rows": {
        "demand": "date,time,Bar,Kitchen\n2027-02-15,10:00,1,2\n2027-02-15,11:00,1,2\n2027-02-16,10:00,1,0"
    },
    "ranges in one cell": {"demand": "date,time,Bar,Kitchen\n2027-02-15,10-12,1,2\n2027-02-16,10:00 to 11:00,1,0"},
    "dates across": {
        "demand": "time,activity,2027-02-15,2027-02-16\n10:00,Bar,1,1\n11:00,Bar,1,0\n"
        "10:00,Kitchen,2,\n11:00,Kitchen,2,"
    },
    "times across": {"demand": "date,queue,10:00,11:00\n2027-02-15,Bar,1,1\n,Kitchen,2,2\n2027-02-16,Bar,1,0"},
    "a date once per block": {"demand": "date,time,Bar,Kitchen\n2027-02-15,10:00,1,2\n,11:00,1,2\n2027-02-16,10:00,1,"},
    "one timestamp": {
        "demand": "timestamp,Bar,Kitchen\n2027-02-15 10:00,1,2\n2027-02-15T11:00,1,2\n2027-02-16 10:00,1,0"
    },
    "weekday names": {
        "demand": "day,from,to,Bar,Kitchen\nMonday,10:00,12:00,1,2\nTue,10:00,11:00,1,0",
        "settings": BASE["settings"] + "\nstart_date,2027-02-15",
    },
    "skills matrix": {"staff": "Name,Bar,Kitchen\nMia Roth,x,\nNoor Aziz,yes,1"},
    "skills that spill": {"staff": "employee,skills\nMia Roth,Bar\nNoor Aziz,Bar,Kitchen"},
    "all skills": {"staff": "employee,skills\nMia Roth,Bar\nNoor Aziz,All"},
    "totals and notes": {"staff": "employee,skills,notes\nMia Roth,Bar,new\nNoor Aziz,Bar; Kitchen,\nTotal,,2"},
    "lunch columns, dashes": {
        "shifts": BASE["shifts"].replace("break_start,break_end", "Lunch start,Lunch end").replace(",,", ",-,-")
    },
    "an export": {
        "shifts": "First Name,Last Name,Start Date,Start Time,End Date,End Time,Meal Break\n"
        "Mia,Roth,20270215,10:00 AM,20270215,4:00 PM,13:00-13:30\nMia,Roth,20270216,10am,20270216,2pm,\n"
        "Noor,Aziz,20270215,9.30,20270215,14.00,"
    },
    "mapped headers": {
        "shifts": BASE["shifts"].replace("employee,date", "Mitarbeiter,Tag"),
        "columns": "header,column\nMitarbeiter,employee\nTag,date",
    },
    "another sheet name": {"shifts": None, "rota": BASE["shifts"]},
}


@pytest.mark.parametrize("changes", SAME.values(), ids=SAME)
def test_layouts_of_one_instance(tables, changes):
    assert tables(**changes) == (tables()[0], "")


def test_the_base_is_what_it_says(tables):
    instance, _ = tables()
    assert [period for period, need in enumerate(instance.activities[0].demand) if need] == [20, 21, 22, 23, 68, 69]
    assert instance.employees[0].shifts[0] == sspjax.Shift(start=20, length=12, breaks=[{"offset": 6, "length": 1}])


def test_people_by_days(tables):
    instance, told = tables(shifts="who,2027-02-15,2027-02-16\nMia Roth,10:00-16:00,OFF\nNoor Aziz,9-11; 15-17,10-14")
    assert (shifts_of(instance), len(shifts_of(instance, 1))) == (["2027-02-15 10:00 to 16:00"], 3)
    assert told.count("meets no demand") == 1


def test_a_setting_overrides_the_step_of_demand(tables):
    instance, _ = tables(**SAME["hourly rows"], settings=BASE["settings"] + "\ndemand_minutes,30")
    assert instance.activities[0].demand[20:24] == (1, 0, 1, 0)


def test_merged_cells_hold_for_all_their_rows(tables, workbook):
    def merge(book):
        book["staff"].merge_cells("B2:B3")

    assert [own.skills for own in workbook(merge)[0].employees] == [("Bar",)] * 2


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
@pytest.mark.parametrize("kind", ["ods", "xls"])
def test_older_and_open_workbooks(workbook, tmp_path, kind):
    expected = workbook(lambda book: book["staff"].merge_cells("B2:B3"))
    command = ["soffice", f"-env:UserInstallation={tmp_path.as_uri()}/profile", "--headless", "--convert-to", kind]
    subprocess.run([*command, "book.xlsx"], cwd=tmp_path, check=True, capture_output=True, timeout=120)
    assert read(tmp_path / f"book.{kind}") == expected


def test_an_open_document_of_our_own():
    assert read(FIXTURES / "v1-workbook.ods")[0] == sspjax.read(FIXTURES / "v1-workbook.xlsx")


@pytest.mark.parametrize(
    ("times", "expected", "message"),
    [
        ("10:00,23:59", "2027-02-15 10:00 to 2027-02-16 00:00", ""),
        ("9:00,5:00", "2027-02-15 09:00 to 17:00", ""),
        ("09:00,05:00", "2027-02-15 09:00 to 2027-02-16 05:00", "lasts 20 h"),
        ("10:00,10:00", "2027-02-15 10:00 to 2027-02-16 10:00", "lasts 24 h"),
        ("18:00,20:00", "2027-02-15 18:00 to 20:00", "meets no demand"),
    ],
)
def test_doubtful_times(tables, times, expected, message):
    instance, told = tables(shifts=SHIFT + times)
    assert (shifts_of(instance), message in told, bool(told)) == ([expected], True, bool(message))


def test_a_bare_hour_in_a_cell_that_is_formatted_as_a_time(workbook):
    def type_hour(book):
        book["shifts"]["D2"] = 15
        book["shifts"]["D2"].number_format = "hh:mm"

    assert shifts_of(workbook(type_hour)[0])[0] == "2027-02-15 10:00 to 15:00"


def test_a_break_of_some_minutes_lies_near_the_middle(tables):
    instance, _ = tables(shifts="employee,date,start,end,Break (mins)\nMia Roth,2027-02-15,10:00,18:00,60")
    assert instance.employees[0].shifts[0].breaks == (sspjax.Break(offset=(5, 9), length=2),)


def test_times_off_the_grid_name_what_would_fit_or_are_rounded(tables):
    with pytest.raises(sspjax.InputError, match=r"period_minutes 10 would fit.*round_times"):
        tables(shifts=SHIFT + "10:10,14:20")
    instance, _ = tables(shifts=SHIFT + "10:10,14:20", settings=BASE["settings"] + "\nround_times,yes")
    assert shifts_of(instance) == ["2027-02-15 10:00 to 14:30"]


def test_the_hour_that_occurs_twice_is_read_in_row_order(tables):
    rows = "".join(f"\n2027-10-31,{hour}:00,{need},0" for hour, need in ((1, 1), (2, 2), (2, 3), (3, 4)))
    zone = "setting,value\nperiod_minutes,60\ntimezone,Europe/Berlin"
    instance, _ = tables(demand="date,time,Bar,Kitchen" + rows, settings=zone, shifts="employee,date,start,end")
    assert instance.activities[0].demand[:6] == (0, 1, 2, 3, 4, 0)


def test_a_business_day_goes_on_past_midnight(tables):
    instance, told = tables(
        demand="date,time,Bar,Kitchen\n2027-02-15,22:00,0,0\n2027-02-15,23:00,1,0\n2027-02-15,00:00,2,0"
    )
    assert (instance.activities[0].demand[46:50], "next day" in told) == ((1, 1, 2, 2), True)
    assert (
        "morning of that date" in tables(demand="date,time,Bar,Kitchen\n2027-02-15,22:00,1,0\n2027-02-15,01:30,2,0")[1]
    )


def test_tasks_recur_need_a_skill_and_come_in_teams(tables):
    rows = (
        "task,minutes,date,start,end,skip_cost,repeat,skill,people\nOvens,30,2027-02-15,10:00,12:00,9,daily,Kitchen,2"
    )
    tasks = tables(tasks=rows)[0].tasks
    assert [(own.window, own.employees, own.length) for own in tasks] == [
        (window, ("Noor Aziz",), {2: 1}) for window in ((20, 24), (68, 72))
    ]


def test_a_liking_makes_the_other_activities_dearer(tables):
    instance, _ = tables(preferences="employee,activity,cost\nNoor Aziz,Bar,-2")
    assert instance.employees[1].activity_costs == {"Bar": 0, "Kitchen": 2}


def test_a_pin_holds_on_both_sides_of_a_break(tables):
    instance, _ = tables(pins="employee,activity,date,start,end\nMia Roth,Bar,2027-02-15,12:00,14:00")
    assert [(pin.start, pin.length) for pin in instance.employees[0].pins] == [(24, 2), (27, 1)]


def test_time_off_cuts_a_shift(tables):
    instance, told = tables(time_off="employee,date,start\nMia Roth,2027-02-15,12:00")
    assert (shifts_of(instance)[0], "without a break" in told) == ("2027-02-15 10:00 to 12:00", True)


def test_a_rule_that_the_given_shifts_break_is_excused_just_enough(tables):
    instance, told = tables(staff="employee,max_hours,min_rest_hours\nMia Roth,8,11\nNoor Aziz,,")
    contract = instance.employees[0].contract
    assert (contract.min_rest, contract.workload[0].max, "above the maximum of 8 h" in told) == (22, 19, True)


TOLD = {
    "a year's slip": ({"shifts": BASE["shifts"].replace("2027-02-16", "2028-02-16")}, "check its year"),
    "no demand": ({"demand": "date,time,Bar,Kitchen"}, "holds no demand"),
    "an encoding": ({"tasks": None, "staff": (BASE["staff"] + "\nИра,Bar").encode("cp1251")}, "Windows-1252"),
    "offsets": (
        {"demand": "timestamp,Bar,Kitchen\n2027-02-15T10:00+01:00,1,2\n2027-02-16T10:00+01:00,1,2"},
        "same zone",
    ),
    "two decimal marks": (
        {
            "activities": "activity;under_cost;over_cost\nBar;1.200;0,5\nKitchen;4;5",
            "preferences": "employee,activity,cost\nMia Roth,Bar,0.25",
        },
        "decimal commas",
    ),
}


@pytest.mark.parametrize(("changes", "message"), TOLD.values(), ids=TOLD)
def test_doubt_is_spoken(tables, changes, message):
    assert message in tables(**changes)[1]


def test_a_hidden_row_is_told(workbook):
    def hide(book):
        book["shifts"].row_dimensions[3].hidden = True

    assert "hidden row 3 is read too" in workbook(hide)[1]


def test_one_cause_gives_one_message(tables):
    with pytest.raises(sspjax.InputError) as error:
        tables(shifts="employee,date,start,end" + "".join(f"\nMya Roth,2027-02-{d},10:00,11:00" for d in range(10, 28)))
    assert (len(str(error.value).splitlines()), "did you mean 'Mia Roth'" in str(error.value)) == (1, True)


def test_a_hint_never_points_at_another_columns_header(tables):
    with pytest.raises(sspjax.InputError, match="'date' is missing") as error:
        tables(shifts="employee,Dia,start,End Date,end\nMia Roth,2027-02-15,10:00,2027-02-15,11:00")
    assert "End Date" not in str(error.value)


def test_an_unfillable_shift_is_told_in_the_tables_own_words(tables, tmp_path):
    tables(activities="activity,under_cost,over_cost,max_minutes\nBar,50,5,120\nKitchen,40,5,")
    told = cli("solve", tmp_path / "tables").stderr
    assert ("max_minutes 120" in told, "add a break or a skill" in told) == (True, True)
    assert not re.search("max_run|piece", told)


def test_inspect_reads_back(tables, tmp_path):
    tables(**SAME["hourly rows"], **SAME["totals and notes"])
    back = json.loads(cli("inspect", tmp_path / "tables", "--json").stdout)
    assert (back["people"]["Mia Roth"], back["longest_shift"][:3]) == (["Bar"], "6 h")
    assert {"day": "2027-02-15", "activity": "Kitchen", "needed": 4, "available": 4.5} in back["hours"]
    assert "each row holds for 60 minutes" in back["guessed"][0]
    assert sorted(back["ignored"]) == ["staff.csv, row 4: totals", "staff.csv: the column 'notes'"]


@pytest.mark.filterwarnings("ignore::sspjax.SolverWarning")
@settings(max_examples=25 * EXAMPLES)
@given(seeds)
def test_contracts_survive_a_round_trip(tmp_path_factory, seed):
    data = contract_instance(seed, {"rest", "in a row", "days off", "target", "shifts", "before", "breaks", "curved"})
    sspjax.write(data, path := tmp_path_factory.mktemp("trip") / "tables")
    sspjax.write(back := sspjax.read(path), path.with_suffix(".xlsx"))
    assert sspjax.read(path.with_suffix(".xlsx")) == back
    assert [own.contract for own in back.employees] == [own.contract for own in data.employees]


@pytest.mark.parametrize("name", ["base.ods", "demand-dates-across", "merged-demand", "skills-matrix", "break-dash"])
def test_reference_tables(name):
    found, base = (read(next(reference("tables").glob(f"{own}*")))[0] for own in (name, "base.xlsx"))
    assert found.model_dump(exclude={"name"}) == base.model_dump(exclude={"name"})
