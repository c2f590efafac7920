"""What a workplace with rules is told: the month, fair shares, service, and why people are short."""

import openpyxl
import pytest
from helpers import keeps_personal_rules
from hypothesis import given, settings
from strategies import seeds

import sspjax
from sspjax.formats.template import template
from sspjax.report.capacity import out_of_reach
from sspjax.report.obstacles import explained
from sspjax.report.view import View


def solved(kind):
    return (instance := template(kind)), sspjax.solve(instance, time_limit=0)


@pytest.mark.parametrize("kind", ["shop", "ward"])
def test_each_exception_breaks_just_the_rules_that_it_names(kind):
    instance, solution = solved(kind)
    if kind == "ward":  # so that people are short, however good the roster is
        rules = (
            own.model_copy(update={"min": 5, "max": 5}) if own.rule == "staffing" else own for own in instance.rules
        )
        instance = instance.model_copy(update={"rules": tuple(rules)})
        solution = sspjax.Draft(instance, solution).solution
    draft, found = sspjax.Draft(instance, solution), explained(View(instance, solution))
    assert all(
        {name for names in own.obstacles.values() for name in names} == {person.name for person in own.gap.able}
        for own in found
    )
    ways, labels = [own.way for own in found if own.way][:25], {rule.label for rule in instance.rules}
    assert len(ways) > 5
    for way in ways:
        if "the rest between shifts" not in way.broken:
            edited = draft.with_shift(
                way.employee, way.shift.start // 48, way.shift.start, way.shift.stop, type=way.type
            )
            assert {own.rule for own in edited.verdict.violations if own.employee} & labels == {*way.broken} & labels
            assert keeps_personal_rules(edited.verdict) == (not way.broken)


def small(people, rules=(), hours=None):
    """Two weeks, open from 8 to 20. No shift spans both ends of a day."""
    loads = [{"days": [first, first + 6], "max": hours} for first in (0, 7)]
    return sspjax.Instance(
        periods=14 * 24,
        period_minutes=60,
        activities=[{"name": "till", "demand": ([0] * 8 + [1] * 12 + [0] * 4) * 14, "under_cost": 9, "over_cost": 0}],
        shift_types=[{"name": "day", "start": [8, 14], "step": 6, "length": 6}],
        employees=[{"name": f"P{number}", "contract": {"workload": loads}} for number in range(people)],
        rules=rules,
    )


def test_what_no_roster_can_cover_is_told_before_solving():
    every_second = [{"rule": "run", "of": "weekends", "max": 1}]
    assert out_of_reach(small(4, every_second, 24)) == []
    assert "84 h from day 1" in out_of_reach(small(3, hours=24))[0].replace("in the week of", "from")
    assert out_of_reach(small(3, every_second)) == [
        "demand needs at least 2 people on each of the 2 weekends from day 6, and the rules allow 1.5"
    ]


@settings(max_examples=15)
@given(seeds)
def test_nothing_is_called_out_of_reach_that_some_roster_covers(seed):
    instance = sspjax.generate(7 + seed % 8, 4, 2, seed % 1000, contracts=True)
    cover = View(instance, sspjax.solve(instance, time_limit=0)).cover
    met = tuple(own.model_copy(update={"demand": tuple(row.tolist())}) for own, row in zip(instance.activities, cover))
    assert out_of_reach(instance.model_copy(update={"activities": met})) == []


def test_the_month_shows_codes_requests_and_cover_and_takes_edits(in_tmp):
    instance, solution = solved("ward")
    sspjax.Report(instance, solution).write("roster.xlsx", for_planner=True)
    book = openpyxl.load_workbook("roster.xlsx")
    rows = {row[0]: row[1:] for row in book["month"].values}
    for shift in solution.shifts:
        assert rows[shift.employee][shift.start // 48].rstrip("✓✗") == shift.type
    nights = sum(shift.type == "N" and shift.start < 48 for shift in solution.shifts)
    assert (rows["N"][0], len(rows["N"]), book["month"].page_setup.orientation) == (f"{nights}/2", 28, "landscape")
    assert sum(bool(cell) and cell[-1] in "✓✗" for row in rows.values() for cell in row) == sum(
        own.rule == "request" for own in instance.rules
    )
    book["month"]["V2"] = "OFF" if rows["Asha"][20] else "L"
    book.save("edited.xlsx")
    assert {
        own.start // 48 for own in set(sspjax.read_solution("edited.xlsx", instance).shifts) ^ set(solution.shifts)
    } == {20}


def test_shares_wages_and_wishes_add_up():
    instance, solution = solved("shop")
    found, wage = sspjax.Report(instance, solution).as_data(), {own.name: own.wage for own in instance.employees}
    paid = sum(
        wage[run.employee] * run.length * (1.5 if run.start // 48 % 7 == 6 else 1) for run in solution.assignments
    )
    assert sum(own["wages"] for own in found["wages"]) == pytest.approx(paid)
    assert sum(found["shares"][0]["got"].values()) == sum(run.length for run in solution.assignments) / 2
    misses = [own for own in sspjax.check(instance, solution).misses if "fair share" not in own.rule]
    assert sum(map(len, found["missed_wishes"].values())) == len(misses) > 0


def test_the_service_level_is_reached_where_demand_is_covered():
    instance, solution = solved("call-centre")
    view = View(instance, solution)
    levels = sspjax.Report(instance, solution).as_data()["service"][0]["days"][0]["intervals"]
    for period in range(32, 72, 2):
        is_covered = view.cover[0, period : period + 2] >= view.demand[0, period]
        assert not is_covered.all() or levels[view.clock.hour(period)] >= 0.8
    assert min(levels.values()) < 0.8 < max(levels.values())
