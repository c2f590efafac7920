"""Rules in words, and the tables of a ward."""

import csv
import io

import openpyxl
import pytest
from helpers import cli, keeps_personal_rules, reference
from rule_oracle import ward
from workplaces import with_wishes

import sspjax
from sspjax.plan.word import words

pytestmark = pytest.mark.filterwarnings("ignore::sspjax.SolverWarning")
KINDS = ["shop", "call-centre", "ward"]


def template(folder, kind="shop", **tables):
    sspjax.write_template(folder / kind, kind)
    for name, text in tables.items():
        (folder / kind / f"{name}.csv").write_text(text)
    return folder / kind


def rules_of(folder, row, kind="shop"):
    path = template(folder, kind, rules=f"rule,who,shifts,value,per,priority\n{row}", requests="employee,date,request")
    if kind == "ward":  # whose dates were those of its requests
        (path / "settings.csv").write_text(
            "setting,value\nperiod_minutes,30\nstart_date,2027-03-01\nend_date,2027-03-28"
        )
    rules = (own for own in sspjax.read(path).rules if not own.name.startswith("cover of"))
    return [own.model_dump(mode="json", exclude_defaults=True) for own in rules]


@pytest.mark.parametrize(
    ("row", "fields"),
    [
        (
            "max shifts,Under 18,after 19:00,0,,",
            {"name": "no shifts after 19:00", "employees": ["Milo", "Nour"], "max": 0},
        ),
        (
            "Minimum shifts,Amara; Contract student,Sat,1,2 weeks,low",
            {"employees": ["Amara", "Kofi", "Lena", "Milo", "Nour"], "min": 1, "per": 14, "cost": 10},
        ),
        (
            "max hours,Bakery; not Keyholder,,40,any 7 days,high",
            {"employees": ["Greta", "Ines", "Lena"], "of": "periods", "max": 80, "rolling": True, "cost": 100},
        ),
        ("min hours,Amara,,7:30,week,3", {"min": 15, "cost": 3}),
        ("max weekends,,,1,,", {"rule": "count", "of": "weekends", "max": 1}),
        ("max in a row,,Late/Eve,3,,", {"rule": "run", "match": {"types": ["Late", "Eve"]}, "max": 3}),
        ("min days off in a row,,,2,,", {"match": {"off": True}, "min": 2}),
        ("not followed by,,Late,Early,,normal", {"pattern": [{"types": ["Late"]}, {"types": ["Early"]}], "cost": 50}),
        ("steady starts,,,2,,", {"rule": "steady", "within": 4}),
        ("never together,Jun and Hugo,,,,", {"rule": "presence", "max": 1, "over_cost": 5000}),
        (
            "supervised by,student,,Keyholder,,high",
            {"by": ["Amara", "Bruno", "Celia", "Dmitri", "Elif", "Femi"], "cost": 100},
        ),
        ("wage budget,,,5000,week,", {"rule": "budget", "max": 5000, "per": 7, "cost": 16}),
    ],
)
def test_what_a_row_says(tmp_path, row, fields):
    (rule,) = rules_of(tmp_path, row)
    assert {key: rule[key] for key in fields} == fields


def test_closing_follows_each_weekdays_hours(tmp_path):
    (rule,) = rules_of(tmp_path, "max shifts,,closing,2,week,")
    assert (rule["match"]["during_on"]["sat"], rule["match"]["during_on"]["sun"]) == ([39, 40], [31, 32])


def test_a_fair_share_is_ones_part_of_the_cover(tmp_path):
    rules = rules_of(tmp_path, "share fairly,,N,,,", "ward")
    shares = {name: rule.get("target", 0) - rule.get("already", 0) for rule in rules for name in rule["employees"]}
    assert (sum(shares.values()), shares["Priya"] < shares["Asha"]) == (pytest.approx(56, abs=4), True)


@pytest.mark.parametrize(
    ("row", "cell", "cause"),
    [
        ("max in a rwo,,,3,,", "A2", "unknown rule 'max in a rwo'; did you mean 'max in a row'"),
        ("max in a row,Keyholdr,,3,,", "B2", "did you mean 'Keyholder'"),
        ("max in a row,,Lat,3,,", "C2", "did you mean 'Late'"),
        ("max in a row,,,,,", "D2", "is empty"),
        ("max in a row,,,2.5,,", "D2", "whole number"),
        ("max in a row,,,3,week,", "E2", "takes no per"),
        ("max shifts,,,3,moon,", "E2", "expected week"),
        ("max shifts,,,3,,hihg", "F2", "did you mean 'high'"),
        ("max shifts,,after 0:00,0,,", "C2", "could mean any shift"),
        ("days off after,,Sat,2,,", "A2", "needs shift types"),
        ("min rest,,,11,,low", "F2", "always a must"),
    ],
)
def test_a_row_that_is_not_understood_is_an_error_at_its_cell(tmp_path, row, cell, cause):
    with pytest.raises(sspjax.InputError, match=cause) as error:
        rules_of(tmp_path, row)
    assert [(own.sheet, own.cell) for own in error.value.problems] == [("rules.csv", cell)]


@pytest.mark.parametrize("kind", KINDS)
def test_a_template_is_read_back_and_converted_whole(in_tmp, kind):
    assert cli("template", "--kind", kind, "first.xlsx").exit_code == 0
    told = cli("inspect", "first.xlsx").stdout
    instance = sspjax.read("first.xlsx")
    assert all(rule.label.lower() in told.lower() for rule in instance.rules)
    assert cli("convert", "first.xlsx", "second.xlsx").exit_code == 0
    again = sspjax.read("second.xlsx")
    assert again == instance
    book = openpyxl.load_workbook("first.xlsx")
    assert len(book["rules"].data_validations.dataValidation) == 5
    assert set(words()) <= {cell.value for cell in book["lists"]["A"]}


def test_rules_that_came_from_no_plan_are_refused_by_name():
    instance = sspjax.Instance(**ward(1, people=2))
    with pytest.raises(sspjax.InputError) as error:
        sspjax.write(instance, io.BytesIO(), format="xlsx")
    assert all(repr(rule.label) in str(error.value) for rule in instance.rules) and instance.rules


@pytest.mark.parametrize(("kind", "sheet"), [("ward", "month"), ("ward", "week"), ("call-centre", "month")])
def test_a_rosters_own_grid_will_do_as_history(in_tmp, kind, sheet):
    instance = sspjax.read(folder := template(in_tmp, kind))
    sspjax.write_solution(instance, solution := sspjax.solve(instance, time_limit=0), "roster.xlsx")
    with open(folder / "history.csv", "w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(openpyxl.load_workbook("roster.xlsx")[sheet].values)
    (folder / "requests.csv").unlink(missing_ok=True)
    (folder / "settings.csv").write_text(
        f"setting,value\nstart_date,2027-03-{29 if kind == 'ward' else '08'}\n"
        f"period_minutes,{instance.period_minutes}\nservice_level,80/20"
    )
    following = sspjax.read(folder)
    shift = (following.start - instance.start).days * 24 * 60 // instance.period_minutes
    listed = {
        (own.name, past.start + shift, past.length, past.type)
        for own in following.employees
        for past in own.contract.before.shifts
    }
    assert listed == {(own.employee, own.start, own.length, own.type) for own in solution.shifts}


@pytest.mark.parametrize("name", ["supermarket", "call-centre", "ward"])
def test_the_workplaces_own_workbooks_load(name):
    path = reference(f"workplaces/{name}.xlsx")
    plain, wished = sspjax.read(path), sspjax.read(with_wishes(path), name=path.name)
    assert len(wished.rules) > len(plain.rules)
    assert keeps_personal_rules(sspjax.check(wished, sspjax.solve(wished, time_limit=0)))
