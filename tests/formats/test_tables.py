"""Tables as people save them, and real clocks."""

import csv
import io
import re
import shutil
import subprocess
from datetime import date, time

import openpyxl
import pytest
from helpers import ROOT, cli, every_feature, reference, shop

import sspjax


def rewritten(rows, cell=lambda text: text, delimiter=",", above="", encoding="utf-8"):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows([cell(text) for text in row] for row in rows)
    return (above + text.getvalue()).encode(encoding)


def times(spell):
    return lambda text: spell(time.fromisoformat(text)) if re.fullmatch(r"\d\d:\d\d", text) else text


def dates(spelling):
    return lambda text: format(date.fromisoformat(text), spelling) if re.fullmatch(r"\d{4}-\d\d-\d\d", text) else text


FORMS = {
    "bom": lambda rows: rewritten(rows, encoding="utf-8-sig"),
    "utf-16 with tabs": lambda rows: rewritten(rows, delimiter="\t", encoding="utf-16"),
    "windows-1252": lambda rows: rewritten(rows, above="Café\n", encoding="cp1252"),
    "decimal commas": lambda rows: rewritten(rows, lambda text: f"{text},0" if text.isdigit() else text, ";"),
    "case and spaces": lambda rows: rewritten(
        [[title.upper() for title in rows[0]], *rows[1:]], lambda text: f" {text} "
    ),
    "title and empty rows": lambda rows: rewritten(
        [line for row in rows for line in (row, [""] * 3, [])], above="Week 9, draft\n\n"
    ),
    "extra column": lambda rows: rewritten([["note", *rows[0]], *(["fine", *row] for row in rows[1:])]),
    "8:00": lambda rows: rewritten(rows, times(lambda t: f"{t.hour}:{t:%M}")),
    "08:00:00": lambda rows: rewritten(rows, times(str)),
    "8am": lambda rows: rewritten(rows, times(lambda t: f"{t:%I:%M%p}".lstrip("0").replace(":00", "").lower())),
    "d.m.y": lambda rows: rewritten(rows, dates("%d.%m.%Y")),
    "month name": lambda rows: rewritten(rows, dates("%a, %B %d, %Y")),
    "d-mon-y": lambda rows: rewritten(rows, dates("%d-%b-%y")),
}


def resaved(source, target, form):
    target.mkdir()
    for table in source.iterdir():
        (target / table.name).write_bytes(form(list(csv.reader(table.read_text().splitlines()))))
    return sspjax.read(target)


@pytest.fixture
def tables(tmp_path):
    sspjax.write(every_feature(), tmp_path / "my-shop")
    return tmp_path / "my-shop"


def change(folder, table, old, new):
    path = folder / f"{table}.csv"
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))


@pytest.mark.parametrize("name", ["week.xlsx", "week", "week.json"])
def test_round_trips_keep_every_feature(tmp_path, name):
    for instance in (
        every_feature(),
        sspjax.generate(2, 5, 3, tasks=2, team_tasks=1, flexible=0.5).model_copy(
            update={"start": every_feature().start}
        ),
    ):
        sspjax.write(instance, tmp_path / name)
        assert sspjax.read(tmp_path / name) == instance


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_forms(tables, tmp_path, form):
    assert resaved(tables, tmp_path / "again", form) == every_feature()


def test_the_bank_week_in_every_form(tmp_path):
    expected = sspjax.read(reference("bank-week.json")).model_dump(exclude={"name"})
    slashes = [
        lambda rows, spelling=spelling: rewritten(rows, dates(spelling)) for spelling in ("%d/%m/%Y", "%m/%d/%y")
    ]
    for number, form in enumerate([rewritten, *FORMS.values(), *slashes]):
        assert resaved(reference("bank-week"), tmp_path / str(number), form).model_dump(exclude={"name"}) == expected


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_a_workbook_saved_by_libreoffice(in_tmp):
    sspjax.write(instance := sspjax.read(reference("bank-week")), "week.xlsx")
    command = [
        "soffice",
        f"-env:UserInstallation={in_tmp.as_uri()}/profile",
        "--headless",
        "--convert-to",
        "xlsx",
        "--outdir",
        "saved",
    ]
    subprocess.run([*command, "week.xlsx"], check=True, capture_output=True, timeout=120)
    assert sspjax.read("saved/week.xlsx") == instance


def test_an_ambiguous_date_or_number_asks_for_a_setting(tables, tmp_path):
    with pytest.raises(sspjax.InputError, match=r"'04/01/2027' could have the day or the month first.*date_order"):
        resaved(tables, tmp_path / "again", lambda rows: rewritten(rows, dates("%d/%m/%Y")))
    change(tmp_path / "again", "settings", "timezone,", "date_order,DMY")
    assert sspjax.read(tmp_path / "again") == every_feature()
    change(tables, "activities", ",100,", ',"1,500",')
    with pytest.raises(sspjax.InputError, match=r"could be 1.5 or 1500.*decimal"):
        sspjax.read(tables)


def test_all_errors_at_once_with_table_row_and_column(tables):
    change(tables, "shifts", "Ana,2027-01-04,08:00", "Ana,2027-01-04,08:10")
    change(tables, "shifts", "Ana,2027-01-05", "Anna,2027-01-05")
    change(tables, "staff", "Floor; Stock", "Flor; Stock")
    change(tables, "activities", "Till,30", "Till,20")
    with pytest.raises(sspjax.InputError) as error:
        sspjax.read(tables)
    for text in (
        "shifts.csv, row 3, column 'employee': unknown employee 'Anna'; did you mean 'Ana'?",
        "shifts.csv, row 2, column 'start': 08:10 is off the grid of 15-minute periods; use 08:00 or 08:15",
        "staff.csv, row 3, column 'skills': unknown activity 'Flor'; did you mean 'Floor'?",
        "activities.csv, row 2, column 'min_minutes': 20 minutes is not a whole number",
    ):
        assert text in str(error.value)


def test_a_misspelt_column_is_not_taken_for_an_extra_one(tables):
    change(tables, "staff", "skills", "skils")
    with pytest.raises(sspjax.InputError, match="unknown column 'skils'; did you mean 'skills'"):
        sspjax.read(tables)


def test_a_formula_without_a_value_is_not_an_empty_cell(tmp_path):
    sspjax.write(every_feature(), path := tmp_path / "week.xlsx")
    book = openpyxl.load_workbook(path)
    book["demand"]["C40"] = "=1+1"
    book.save(path)
    with pytest.raises(sspjax.InputError, match=r"sheet 'demand', row 40, column 'Till'.*=1\+1"):
        sspjax.read(path)


def night(folder, day, start, end, zone="Europe/Berlin"):
    files = {
        "settings": f"setting,value\nperiod_minutes,60\ntimezone,{zone}",
        "activities": "activity,under_cost,over_cost\nWatch,10,1",
        "demand": f"date,time,activity,demand\n{day},23:00,watch,1",
        "staff": "employee\nZoë",
        "shifts": f"employee,date,start,end\nZOË,{day},{start},{end}",
    }
    for name, text in files.items():
        (folder / f"{name}.csv").write_text(text)
    return sspjax.read(folder)


@pytest.mark.parametrize(
    ("day", "end", "hours", "periods"),
    [
        ("2027-01-09", "06:00", 8, 48),
        ("2027-01-09", "24:00", 2, 24),
        ("2027-03-27", "06:00", 7, 47),
        ("2027-10-30", "06:00", 9, 49),
        ("2027-10-30", "02:00+01:00", 5, 49),
    ],
)
def test_nights_have_their_true_length(tmp_path, day, end, hours, periods):
    instance = night(tmp_path, day, "22:00", end)
    assert (instance.employees[0].shifts[0].length, instance.periods) == (hours, periods)
    sspjax.write(instance, tmp_path / "again.xlsx")
    assert sspjax.read(tmp_path / "again.xlsx") == instance
    sspjax.write_solution(instance, sspjax.solve(instance, time_limit=0), tmp_path / "roster.csv")
    assert f"Zoë,{day},22:00,{end.replace('24:', '00:')},{60 * hours},Watch" in (tmp_path / "roster.csv").read_text()


@pytest.mark.parametrize(
    ("day", "message"), [("2027-03-27", "does not exist"), ("2027-10-30", r"occurs twice.*02:00\+02:00")]
)
def test_times_that_the_clocks_skip_or_repeat(tmp_path, day, message):
    with pytest.raises(sspjax.InputError, match=f"row 2, column 'end'.*{message}"):
        night(tmp_path, day, "22:00", "02:00")


def test_what_tables_cannot_hold_is_refused_by_name(in_tmp):
    result = cli("convert", ROOT / "instances" / "part-or-full-time.json", "out.xlsx")
    assert (result.exit_code, "cannot hold the grammar 'day'" in result.stderr, list(in_tmp.iterdir())) == (2, True, [])
    activities = [{"name": "till", "under_cost": list(range(16)), "over_cost": 1, "demand": [0] * 16}]
    with pytest.raises(sspjax.InputError, match="under_cost of 'till', which varies by period"):
        sspjax.write(shop(activities=activities, employees=[]), "out.xlsx")


def test_boyer_readings(tmp_path):
    row = " ".join(["1"] * 60)
    (path := tmp_path / "any-name").write_text(
        f"60 1 EMPL 1 1 4 52 2 0 3 ACT 2 2 16 {row} {row} {row} 0 0 {row} {row} {row} "
        "TASK 2 3 30 300 5 9 0 2 20 200 5 20 1 2"
    )
    instance = sspjax.read(path)
    assert instance.employees[0].shifts == (
        sspjax.Shift(start=(4, 20), length=36, breaks=[sspjax.Break(offset=16, length=4)]),
    )
    assert instance.tasks[1] == sspjax.Task(
        name="T1", length=2, window=(5, 25), skip_cost=200, after=["T0"], employees=["E0"]
    )
    assert (
        instance.transition_cost,
        instance.activities[1].max_run,
        sspjax.read(path, transition_cost=3).transition_cost,
    ) == (15, 0, 3)


def test_a_break_too_many_is_refused(tables):
    change(tables, "shifts", "break_start,break_end", "break_start,break_end,break21_start")
    with pytest.raises(sspjax.InputError, match="'break21_start' is for break 21; a row has at most 20"):
        sspjax.read(tables)
