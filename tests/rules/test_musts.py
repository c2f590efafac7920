"""A team's missed `must` is a broken rule, wherever a roster is judged."""

import json
from pathlib import Path

import openpyxl
import pytest
from helpers import cli, reference, workbook

import sspjax

WEEK = {
    "settings": "setting,value\nstart_date,2027-03-01\nend_date,2027-03-07\nperiod_minutes,60",
    "shift_types": "type,start,end\nD,09:00,17:00",
    "cover": "shift,Mon-Sun\nD,1",
    "staff": "employee,min_hours,max_hours,wage,Senior\nAna,16,16,10,x\nTim,48,56,10,",
}
#: None of these can be kept.
RULES = ["on duty,Senior,D,1,", "on duty,Senior,,1,", "never together,Ana; Tim,,,", "supervised by,Tim,,Senior,"]
RULES += ["wage budget,,,100,week"]


def plan(rule, priority):
    return workbook(**WEEK, rules=f"rule,who,shifts,value,per,priority\n{rule},{priority}")


@pytest.mark.parametrize("rule", RULES)
def test_only_a_must_is_broken_and_it_survives_json_and_tables(rule, in_tmp):
    must, high = (sspjax.read(plan(rule, priority)) for priority in ("must", "high"))
    roster = sspjax.solve(must, time_limit=0)
    broken = sspjax.check(must, roster).violations
    assert {own.rule for own in broken} == {must.rules[-1].label}
    assert sspjax.Draft(high, roster).verdict.ok
    assert sspjax.Draft(sspjax.with_priorities(must, {broken[0].rule: "high"}), roster).verdict.ok
    assert sspjax.Draft(sspjax.with_priorities(high, {broken[0].rule: "must"}), roster).verdict.violations == broken
    for name in ("again.json", "again.xlsx"):
        sspjax.write(must, name)
        assert sspjax.check(sspjax.read(name), roster).violations == broken


@pytest.mark.parametrize("name", ["ours", "must-team", "must-together"])
def test_every_command_says_so_and_the_roster_is_still_written(name, in_tmp):
    Path("ours.xlsx").write_bytes(plan(RULES[0], ""))
    source = "ours.xlsx" if name == "ours" else reference(f"meanings/{name}")
    solved = cli("solve", source, "--time-limit", 0, "-o", "r.json", "-o", "r.html", "--report", "own.html")
    assert (solved.exit_code, "broken rule" in solved.stdout.splitlines()[0]) == (1, True)
    assert all("broken rule" in Path(page).read_text() for page in ("r.html", "own.html"))
    checked = cli("check", source, "r.json")
    assert (checked.exit_code, "is legal" in checked.stdout) == (1, False)
    assert cli("report", source, "r.json", "--report", "own.xlsx").exit_code == 1
    assert "broken rule" in [row[0] for row in openpyxl.load_workbook("own.xlsx")["summary"].values]
    assert cli("report", source, "r.json", "-o", "r.csv", "--allow-breaches").exit_code == 0
    as_json = cli("solve", source, "--time-limit", 0, "--json")
    assert (as_json.exit_code, "broken rule" in as_json.stderr, "cost" in json.loads(as_json.stdout)) == (1, True, True)
    for _ in ("solved", "kept"):
        assert cli("batch", source, "--time-limit", 0, "-o", "all", "--resume").exit_code == 1
        assert "broken rules" in Path("all/summary.csv").read_text()


def test_the_read_back_names_the_priority():
    weights = [sspjax.inspect(plan(RULES[-1], own)).rules[-1] for own in ("", "must", "low", "7")]
    assert [own.weight.split()[:2] for own in weights] == [
        ["priority", "high:"],
        ["a", "must;"],
        ["priority", "low:"],
        ["it", "costs"],
    ]
    assert [own.is_hard for own in weights] == [False, True, False, False]
    assert "priority high" in cli("inspect", reference("meanings/must-budget")).stdout


def test_a_must_that_was_missed_in_the_past_is_a_fact():
    instance = sspjax.read(plan(RULES[0], "must"))
    roster = sspjax.solve(instance, time_limit=0)
    days = [own.days[0] for own in sspjax.check(instance, roster).violations]
    later = sspjax.check(instance, roster, freeze_before=4 * 24).violations
    assert (len(days), [own.days[0] for own in later]) == (5, [day for day in days if day >= 4])


def test_a_stand_in_who_leaves_a_must_broken_ranks_last():
    staff = "employee,max_hours,wage,Senior\nAna,56,10,x\nTim,56,10,\nZoe,56,10,x"
    rules = "rule,who,shifts,value,priority\non duty,Senior,D,1,must\nmax shifts,Zoe,,0,99999"
    instance = sspjax.read(workbook(**WEEK | {"staff": staff}, rules=rules))
    draft = sspjax.Draft(instance, sspjax.Solution(cost=0, assignments=()))
    for day in range(7):
        draft = draft.with_shift("Ana", day, type="D")
    sick = draft.with_sickness("Ana", 2)
    assert (draft.verdict.ok, len(sick.as_data()["violations"])) == (True, 1)
    zoe, tim = sick.stand_ins(2, 57, 65, type="D")
    assert (zoe.employee, zoe.violations, tim.violations, zoe.cost > tim.cost) == (
        "Zoe",
        [],
        sick.verdict.violations,
        True,
    )
