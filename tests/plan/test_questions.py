"""What is not understood is asked about, and every cell has a bearing on the plan or is listed as having none."""

import random
from datetime import date, time, timedelta
from functools import partial
from itertools import pairwise

import pytest
from helpers import EXAMPLES, cli, workbook
from trying import is_legal

import sspjax
from sspjax.formats.template import KINDS, template_tables
from sspjax.importing.grids import Grid, Sheet
from sspjax.importing.reader import plan_of_sheets
from sspjax.plan.notes import Notes

BASE = {
    "settings": "setting,value\nstart_date,2027-03-01\nend_date,2027-03-07\nperiod_minutes,60",
    "staff": "employee,max_hours\nAna,40\nBen,40",
    "shift_types": "type,start,end\nD,09:00,17:00",
    "cover": "shift,Mon-Sun\nD,1",
}


def read(answers=(), **sheets):
    return sspjax.inspect(workbook(**BASE | sheets), answers=answers, on_warning=len)


def questions(**sheets):
    with pytest.raises(sspjax.InputError) as error:
        read(**sheets)
    assert error.value.questions == error.value.problems
    return error.value.questions


ASKED = {
    "a sheet of dates": {"Away": "Who,Date\nAna,2027-03-02"},
    "a column of numbers": {"staff": "employee,Cap\nAna,40\nBen,16"},
    "a column of numbers with exponents": {"staff": "employee,Cap\nAna,4E+01\nBen,1.6E+01"},
    "a column of negative numbers": {"staff": "employee,Cap\nAna,-4\nBen,-2"},
    "a column of shifts": {"staff": "employee,Does\nAna,D\nBen,"},
    "days off in a week or in a row": {"staff": "employee,Min days off\nAna,2\nBen,"},
    "a shift of 20 hours": {"shift_types": "type,start,end\nD,09:00,05:00"},
    "a quarter of the pay": {"shift_types": "type,start,end,pay\nD,09:00,17:00,0.25"},
    "a slip in a group": {
        "staff": "employee,Contract\nAna,full time\nBen,full time\nCy,full tme",
        "rules": "rule,who,value\nmax in a row,full time,3",
    },
    "a blank wage": {"staff": "employee,wage\nAna,12\nBen,", "rules": "rule,value\nwage budget,500"},
}


@pytest.mark.parametrize("sheets", ASKED.values(), ids=ASKED)
def test_each_answer_settles_its_question_and_stays_in_the_plan(sheets, tmp_path):
    (question,) = questions(**sheets)
    plans = [read([answer], **sheets).plan for answer in question.answers]
    for plan in plans:
        sspjax.write(plan, tmp_path / "again.xlsx")
        assert sspjax.inspect(tmp_path / "again.xlsx", on_warning=len).plan == plan
    assert question.sheet and all(one != two for one, two in pairwise(plans))


def test_the_command_prints_the_row_that_answers(in_tmp):
    (in_tmp / "week.xlsx").write_bytes(workbook(**BASE | ASKED["a sheet of dates"]))
    asked = cli("solve", "week.xlsx")
    assert (
        asked.exit_code,
        "add to `columns` the row header = Away, column = time_off" in " ".join(asked.stderr.split()),
    ) == (2, True)
    assert not is_legal(read(**ASKED["a sheet of dates"], columns="header,column\nAway,time_off").instance, Ana=". D")


def test_what_is_beside_the_point_is_only_listed():
    staff = "Ward 7,,,\nemployee,Staff no,Phone,Notes\nAna,17,0123 456,on Mondays\nBen,18,0123 457,"
    understood = read(staff=staff, shift_types=BASE["shift_types"] + "\nTotal,,", Motto="Be kind")
    assert (len(understood.ignored), understood.warnings, len(understood.instance.shift_types)) == (6, [], 1)


def test_a_stray_full_stop_makes_no_group_and_headers_settle_their_order():
    staff, rules = "employee,Contract\nAna,full\nBen,full.", "rule,who,value\nmax in a row,full,3"
    assert read(staff=staff, rules=rules).instance.rules[-1].employees == ("Ana", "Ben")
    settings = "setting,value\nstart_date,2027-12-30\nend_date,2028-01-02"
    requests = read(settings=settings, requests="Name,30/12,31/12,01/01,02/01\nAna,,,,OFF").plan.requests
    assert [own.date for own in requests] == [(date(2028, 1, 2),)]


def test_a_totals_row_is_no_activity():
    activities = "activity,under_cost,over_cost\nTill,5,1\nFloor,5,1\nTotal,10,2"
    demand = "date,time,end,Till,Floor\nMon,09:00,17:00,1,1"
    assert read(activities=activities, demand=demand).activities == ["Till", "Floor"]


def imported(tables):
    sheets = [
        Sheet(name, name, partial(lambda rows, _: Grid([list(own) for own in rows]), rows))
        for name, rows in tables.items()
    ]
    return plan_of_sheets(sheets, notes := Notes(), "plan"), notes


def other_than(cell, column, rng):
    """A value as its column has them, or else one that nobody would expect."""
    if isinstance(cell, float):
        changed = cell + rng.choice([1, 2, 10])
    elif isinstance(cell, date):
        changed = cell + timedelta(rng.choice([-1, 1]))
    else:
        changed = cell.replace(hour=(cell.hour + 1) % 24) if isinstance(cell, time) else f"{cell}q"
    return rng.choice(
        [
            changed,
            "Zqxv",
            *rng.sample(others := [own for own in column if own not in (None, cell)], min(1, len(others))),
        ]
    )


@pytest.mark.parametrize("kind", KINDS)
def test_no_filled_cell_can_change_unnoticed(kind):
    tables, rng = template_tables(kind), random.Random(kind)
    tables |= {name: rows[:8] for name, rows in tables.items() if name in ("volumes", "history")}
    plan, changes = imported(tables)[0], 0
    for name, rows in tables.items():
        filled = [(row, at) for row, cells in enumerate(rows) for at, cell in enumerate(cells) if cell is not None]
        for row, at in rng.sample(filled, min(len(filled), 25 * EXAMPLES)):
            changed = [list(own) for own in rows]
            changed[row][at] = other_than(rows[row][at], [own[at] for own in rows[1:] if row], rng)
            try:
                other, notes = imported(tables | {name: changed})
            except sspjax.InputError:
                continue
            title, changes = str(changed[0][at]), changes + (other != plan)
            is_listed = any(
                own.sheet == name and own.row in (None, row + 1) and own.column in (None, title)
                for own in notes.ignored
            )
            is_synonym = row == 0 and any(title in own for own in notes.guesses)
            assert other != plan or notes.problems or is_listed or is_synonym, (name, row, at, changed[row][at])
    assert changes > 20


def test_demand_with_exponents_is_an_activity():
    def with_demand(people):
        sheets = BASE | {"demand": f"date,time,end,Till,Floor\nMon-Fri,09:00,17:00,{people},1"}
        return sspjax.read(workbook(**{name: text for name, text in sheets.items() if name != "cover"}), on_warning=len)

    assert with_demand("1E+00").activities == with_demand("1").activities
