"""No hard rule is lost between a planner's tables and the instance, whatever its layout."""

import datetime as dt
import random
import zipfile

import openpyxl
import pytest
import xlwt
from helpers import EXAMPLES, meaning, read_and_told
from openpyxl.styles import Font

import sspjax
from sspjax.formats.sheets import Book

pytestmark = pytest.mark.filterwarnings("ignore::sspjax.SolverWarning")

DAY = 24
BASE = {
    "settings": [
        ["setting", "value"],
        ["start_date", "2027-03-01"],
        ["end_date", "2027-03-07"],
        ["period_minutes", 60],
    ],
    "activities": [["activity", "under_cost", "over_cost"], ["Till", 100, 1], ["Floor", 50, 1]],
    "demand": [["date", "time", "end", "Till", "Floor"], ["Mon-Sun", "09:00", "22:00", 1, 0]],
    "shift_types": [["type", "start", "latest_start", "min_hours", "max_hours"], ["day", "09:00", "14:00", 4, 8]],
    "staff": [["employee", "max_hours"], ["Ana", 40], ["Ben", 30]],
}


def book_of(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows or ():
            sheet.append(row)
    return book


@pytest.fixture
def read(tmp_path):
    def read(**sheets):
        book_of({name: rows for name, rows in (BASE | sheets).items() if rows}).save(tmp_path / "week.xlsx")
        instance, read.told = read_and_told(tmp_path / "week.xlsx")
        return instance

    return read


def away(instance, number=0):
    return {at for off in instance.employees[number].time_off for at in range(off.start, off.start + off.length)}


def hours(*spans):
    """Each span is a day, or a day with two hours."""
    spans = (own if isinstance(own, tuple) else (own, 0, DAY) for own in spans)
    return {day * DAY + hour for day, first, end in spans for hour in range(first, end)}


def march(day):
    return dt.datetime(2027, 3, day)


@pytest.mark.parametrize(
    "sheets",
    [
        {"time_off": [["employee", "date", "end_date"], ["Ana", march(2), march(4)]]},
        {"Holidays": [["Name", "From", "To"], ["Ana", "2 March 2027", "4 March 2027"]]},
        {"Leave": [["Name", "From", "Until"], ["Ana", march(2), march(4)]]},
        {"Leave": [["Name", "Dates"], ["Ana", "2-4 Mar"]]},
        {"Leave": [["Name", "Dates"], ["Ana", "March 2-4"]]},
        {"Leave": [["Name", "Dates"], ["Ana", "2027-03-02 to 2027-03-04"]]},
        {"Leave": [["Name", "Dates"], ["Ana", "2.3.; 3.3.; 4.3."]]},
        {"Leave": [["Name", "Dates"], ["Ana", "Di 2. März bis Do 4. März"]]},
        {"Leave": [["Name", "Date", "Approved?"], ["Ana", "2-4 Mar", "yes"], ["Ana", march(6), "no"]]},
        {"Leave": [["Name", march(1), march(2), march(3), march(4)], ["Ana", None, "x", "AL", "sick"]]},
        {"Leave": [["Name", "Date"], ["Ana", march(2)]], "Sickness": [["Name", "Date"], ["Ana", "3-4 Mar"]]},
        {"Rota": [["Name", "Mon", "Tue", "Wed", "Thu"], ["Ana", None, "Holiday", "A/L", "off sick"]]},
        {"Rota": [["Name", "Tue-Thu"], ["Ana", "U"]], "Key": [["Code", "Meaning"], ["U", "Annual leave"]]},
        {"shifts": [["employee", "date", "start", "end"], ["Ana", "2-4 Mar", "holiday", None]]},
    ],
)
def test_three_days_of_leave_in_every_layout(read, sheets):
    instance = read(staff=[["employee", "min_hours", "target_hours"], ["Ana", 30, 35]], **sheets)
    (load,) = instance.employees[0].contract.workload
    assert (away(instance), load.min, load.target) == (hours(1, 2, 3), 12, 14)


@pytest.mark.parametrize(
    "sheets",
    [
        {"time_off": [["employee", "date"], ["Ana", "Tue-Thu"]]},
        {"time_off": [["employee", "date", "kind"], ["Ana", "2-4 Mar", "unavailable"]]},
        {"time_off": [["employee", "date", "end_date", "weekdays"], ["Ana", march(1), march(7), "Tue-Thu"]]},
        {"time_off": [["employee", "date"], ["Ana", "mardi, mercredi, jeudi"]]},
        {"Unavailability": [["Name", "Date"], ["Ana", "2-4 Mar"]]},
        {"Rota": [["Name", "Tue", "Wed", "Thu"], ["Ana", "OFF", "off", "X"]]},
        {"Availability": [["Name", "Day"], ["Ana", "Fri-Mon"]]},
        {
            "Availability": [
                ["Name", "lun", "mar", "mié", "jue", "vie", "sáb", "dom"],
                ["Ana", "x", None, "no", "-", "yes", "any", "0-24"],
            ]
        },
    ],
)
def test_unavailability_in_every_layout_lowers_no_hours(read, sheets):
    instance = read(staff=[["employee", "min_hours", "target_hours"], ["Ana", 30, 32]], **sheets)
    (load,) = instance.employees[0].contract.workload
    assert (away(instance), load.min, load.target) == (hours(1, 2, 3), 30, 32)


def test_a_minimum_out_of_reach_falls_to_what_is_possible(read):
    staff = [["employee", "min_hours", "target_hours"], ["Ana", 20, 30], ["Ben", 10, 30]]
    instance = read(staff=staff, time_off=[["employee", "date"], ["Ana", "Mon-Fri"], ["Ben", "Mon-Fri"]])
    assert [(own.min, own.target) for person in instance.employees for own in person.contract.workload] == [
        (16, 30),
        (10, 30),
    ]


def test_a_day_of_leave_is_the_weeks_hours_over_its_shifts(read):
    instance = read(
        staff=[["employee", "min_hours", "max_shifts"], ["Ana", 24, 3]], Leave=[["Name", "Date"], ["Ana", march(2)]]
    )
    assert instance.employees[0].contract.workload[0].min == 16


def test_time_off_is_widened_to_the_grid_and_availability_narrowed(read):
    rows = [["Name", "Day", "From", "To"], ["Ana", "Mon", "9:20", "12:10"]]
    assert away(read(time_off=rows)) == hours((0, 9, 13))
    assert away(read(availability=rows)) == hours(*range(7)) - hours((0, 10, 12))
    assert away(read(availability=[rows[0], ["Ana", "Mon", 9, 5]])) == hours(*range(7)) - hours((0, 9, 17))


def test_a_row_of_workloads_holds_on_its_own_days_only(read):
    rows = [["employee", "date", "end_date", "max_hours"], ["Ana", march(3), march(4), 4]]
    loads = read(workloads=rows).employees[0].contract.workload
    assert [(own.days, own.max) for own in loads] == [((0, 1), 16), ((2, 3), 4), ((4, 6), 24)]


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("5-9pm", (17, 4)),
        ("9-5pm", (9, 8)),
        ("11-1am", (23, 2)),
        ("9am-5", (9, 8)),
        ("10pm-6", (22, 8)),
        ("18:00-26:00", (18, 8)),
        ("24:00-29:00", (24, 5)),
    ],
)
def test_times_as_typed(read, cell, expected):
    (shift,) = read(staff=[["employee"], ["Ana"]], shifts=[["Name", "Mon"], ["Ana", cell]]).employees[0].shifts
    assert (shift.start, shift.length) == expected


@pytest.mark.parametrize(
    "rows",
    [
        [["Name", "Mon in", "Mon out", "Tue in", "Tue out"], ["Ana", "9:00", "17:00", "OFF", None]],
        [["Name", "Start Mo", "End Mo", "Start Di", "End Di"], ["Ana", "9:00", "17:00", None, None]],
        [["Name", "Mon 1 Mar", None, "Tue 2 Mar"], [None, "Start", "End", "Start", "End"], ["Ana", 9, 17]],
        [["Name", "maandag", "dinsdag", "woensdag"], ["Ana", "9-17"]],
        [
            ["Name", "Date", "Shift", "Status"],
            ["Ana", "1 Mar", "9-17", "confirmed"],
            ["Ana", "2 Mar", "9-17", "Cancelled"],
        ],
        [["Name", "From date", "To date", "Days", "Start", "End"], ["Ana", march(1), march(7), "Mon", 9, 17]],
    ],
)
def test_one_shift_in_other_layouts(read, rows):
    assert read(staff=[["employee"], ["Ana"]], shifts=rows).employees[0].shifts == (sspjax.Shift(start=9, length=8),)


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"time_off": [["employee", "date"], ["Ana", "Do"]]}, "differs between the languages"),
        ({"time_off": [["employee", "date"], ["Ana", "Tue 1 Mar"]]}, "2027-03-01 is a Monday"),
        ({"time_off": [["employee", "date", "status"], ["Ana", "Mon", "maybe"]]}, "column 'status': expected approved"),
        ({"time_of": [["employee", "date"], ["Ana", "Mon"]]}, "did you mean 'time_off'"),
        ({"staff": [["employee", "max_huors"], ["Ana", 40]]}, "did you mean 'max_hours'"),
        ({"staff": [["employee", "Max nights"], ["Ana", 2]]}, "unknown column 'Max nights'"),
        ({"staff": [["employee", "max_hours", "max_hours"], ["Ana", 40, 20]]}, "appears 2 times"),
        (
            {"shifts": [["Name", "Date", "Start", "End", "Break time"], ["Ana", "Mon", "22:00", "06:00", "02:00"]]},
            "length or its time",
        ),
    ],
)
def test_what_is_in_doubt_is_refused(read, sheets, message):
    with pytest.raises(sspjax.InputError, match=message):
        read(**sheets)


def test_the_setting_language_settles_a_weekday(read):
    rows = [["employee", "date"], ["Ana", "Do"]]
    for language, day in (("de", 3), ("es", 6)):
        assert away(read(settings=[*BASE["settings"], ["language", language]], time_off=rows)) == hours(day)


def test_a_night_may_end_after_the_last_day_but_none_starts_there(read):
    types = [["type", "start", "min_hours", "max_hours"], ["night", "22:00", 8, 8], ["early", "06:00", 8, 8]]
    instance = read(
        shift_types=types, demand=[["date", "time", "end", "Till", "Floor"], ["Mon-Sun", "00:00", "24:00", 1, 0]]
    )
    assert (instance.periods, {own.days for own in instance.shift_types}) == (8 * DAY, {tuple(range(7))})
    assert [own.days for own in instance.employees[0].contract.workload] == [(0, 6)]


def saved_as_xls(sheets, path):
    book, struck = xlwt.Workbook(), xlwt.easyxf("font: struck_out on")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                if cell == "#REF!":
                    sheet.row(number).set_cell_error(column, 0x17)
                else:
                    sheet.write(number, column, cell, *[struck] * (row[0] == "Gone"))
    book.save(path)


def saved_as_xlsx(sheets, path):
    book = book_of(sheets)
    for row in (row for row in book["staff"].iter_rows() if row[0].value == "Gone"):
        for cell in row:
            cell.font = Font(strike=True)
    book.save(path)


def saved_as_ods(sheets, path):
    def cell(value, style):
        if value == "#REF!":  # as LibreOffice stores it
            marks = 'office:string-value="" calcext:value-type="error"'
        else:
            marks = f'table:style-name="{style}"'
        return f'<table:table-cell {marks} office:value-type="string"><text:p>{value}</text:p></table:table-cell>'

    def row(cells):
        return f"<table:table-row>{''.join(cell(own, cells[0]) for own in cells)}</table:table-row>"

    spaces = " ".join(
        f'xmlns:{own}="urn:oasis:names:tc:opendocument:xmlns:{own}:1.0"' for own in ("office", "table", "text", "style")
    )
    spaces += ' xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"'
    style = (
        '<style:style style:name="Gone"><style:text-properties style:text-line-through-style="solid"/></style:style>'
    )
    tables = "".join(
        f'<table:table table:name="{name}">{"".join(map(row, rows))}</table:table>' for name, rows in sheets.items()
    )
    body = f"<office:automatic-styles>{style}</office:automatic-styles>"
    body += f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f"<office:document-content {spaces}>{body}</office:document-content>")


@pytest.mark.parametrize("save", [saved_as_xls, saved_as_xlsx, saved_as_ods])
def test_error_values_and_struck_rows_in_every_format(save, tmp_path):
    path = tmp_path / f"week.{save.__name__.rpartition('_')[2]}"
    save(BASE | {"staff": [*BASE["staff"], ["Gone", 8]]}, path)
    assert [own.name for own in sspjax.read(path).employees] == ["Ana", "Ben"]
    save(BASE | {"staff": [*BASE["staff"], ["Cy", "#REF!"]]}, path)
    with pytest.raises(sspjax.InputError, match="row 4, column 'max_hours': holds the error value #REF!"):
        sspjax.read(path)


FULL = BASE | {
    "shift_types": [
        [
            "type",
            "start",
            "latest_start",
            "min_hours",
            "max_hours",
            "step_minutes",
            "break_minutes",
            "break_after_hours",
            "break_latest_hours",
            "weekdays",
        ],
        ["day", "09:00", "14:00", 6, 8, 60, 60, 2, 4, "Mon-Sat"],
        ["short", "09:00", "18:00", 4, 4],
    ],
    "staff": [
        [
            "employee",
            "skills",
            "shift_types",
            "min_hours",
            "max_hours",
            "max_shifts",
            "min_rest_hours",
            "max_consecutive_days",
            "min_days_off",
            "last_shift_end",
            "days_in_a_row",
        ],
        ["Ana", "Till", "day", 10, 30, 4, 11, 5, 2, "2027-02-28 22:00", 3],
        ["Ben", "Till; Floor", "short", 4, 20],
    ],
    "time_off": [
        ["employee", "date", "end_date", "start", "end", "status", "kind"],
        ["Ana", march(2), march(3), "12:00", "15:00", "approved", "leave"],
    ],
    "availability": [["employee", "date", "start", "end"], ["Ben", "Mon-Fri", "09:00", "18:00"]],
    "workloads": [["employee", "date", "end_date", "max_hours", "max_shifts"], ["Ben", march(1), march(3), 8, 2]],
    "shifts": [
        ["employee", "date", "start", "end", "break_start", "break_end"],
        ["Ana", march(5), "09:00", "16:00", "12:00", "13:00"],
    ],
    "pins": [["employee", "activity", "date", "start", "end"], ["Ana", "Till", march(5), "09:00", "11:00"]],
}
JUNK = [
    "tbc",
    "16 or 24",
    "#N/A",
    "#DIV/0!",
    "???",
    "see Bob",
    "=A1+",
    "12/40",
    "-3",
    "1e999",
    "∞",
    "Tuesdayish",
    ",",
    True,
]


def hard_rules(instance):
    """All that a roster must keep to."""
    data = meaning(instance)
    return data["employees"], data["shift_types"], [(own["min_run"], own["max_run"]) for own in data["activities"]]


@pytest.mark.parametrize("name", FULL)
def test_junk_in_any_cell_is_an_error_or_loses_no_hard_rule(name, tmp_path):
    """A header that is replaced is an unknown column, like any of the planner's own. That it is not read is told."""
    rng, path = random.Random(name), tmp_path / "week.xlsx"
    (book := book_of(FULL)).save(path)
    whole, refusals = hard_rules(sspjax.read(path)), 0
    for cell in (cell for row in book[name].iter_rows() for cell in row if cell.value is not None):
        for junk in rng.sample(JUNK, min(len(JUNK), 2 * EXAMPLES)):
            kept, cell.value = cell.value, junk
            book.save(path)
            cell.value = kept
            try:
                understood = sspjax.inspect(path)
            except sspjax.InputError:
                refusals += 1
                continue
            if hard_rules(understood.instance) != whole:
                assert (cell.row, str(junk) in str(understood)) == (1, True), (cell.coordinate, junk)
    assert refusals


def test_a_workbook_refuses_what_it_cannot_hold():
    book = Book()
    sheet = book.add_table("notes", [["text"]])
    for row, column, value in ((1, 0, "x" * 40_000), (1_048_576, 0, 1), (0, 16_384, "x")):
        with pytest.raises(sspjax.InputError, match=f"cannot hold sheet 'notes', row {row + 1}, column {column + 1}"):
            book.put(sheet, row, column, value)
