"""Posts, two shifts a day, pairs, pay and holidays, from the workbook to what is handed out."""

import csv
import io
from collections import Counter
from itertools import product

import openpyxl
import pytest
from helpers import cli, reference
from trying import drafted

import sspjax


def solved(source, **options):
    instance = sspjax.read(reference(source) if isinstance(source, str) else source, on_warning=len)
    return instance, sspjax.solve(instance, **{"rounds": 1} | options)


def bistro(**changes):
    """Monday to Sunday, with lunch and dinner at two posts."""
    plan = sspjax.Plan(
        start_date="2027-03-01",
        end_date="2027-03-07",
        period_minutes=60,
        staff=[
            {"employee": "Ana", "skills": ["Bar", "Floor"], "wage": 10},
            {"employee": "Ben", "skills": ["Floor"], "wage": 12},
            {"employee": "Cy", "skills": ["Bar", "Floor"], "wage": 11},
        ],
        shift_types=[
            {"type": "Lunch", "start": "11:00", "end": "15:00"},
            {"type": "Dinner", "start": "17:00", "end": "23:00"},
        ],
        cover=[
            {"shift": shift, "who": post, "date": "Mon-Sun", "demand": 1}
            for shift, post in (("Lunch", "Floor"), ("Dinner", "Floor"), ("Dinner", "Bar"))
        ],
        rules=[{"rule": "max shifts", "value": 2, "per": "day"}],
    )
    return plan.changed(**changes)


def posts_of(solution):
    return {(own.employee, own.start): own.activity for own in solution.assignments}


def test_one_person_fills_one_post():
    instance, solution = solved("planning/one-person-fills-two-posts.xlsx")
    assert (len(solution.shifts), solution.cost, solution.status) == (1, 1000, "optimal")
    assert solution.assignments[0].activity in ("Floor", "Bar")
    assert len(sspjax.check(instance, solution).misses) == 1


def test_two_shifts_a_day_are_worked_and_each_is_an_event():
    instance, solution = solved("planning/two-shifts-a-day-accepted.xlsx")
    assert ([own.type for own in solution.shifts], solution.cost) == (["Lunch", "Dinner"], 0)
    sspjax.write_solution(instance, solution, calendar := io.BytesIO(), format="ics")
    assert len({line for line in calendar.getvalue().splitlines() if line.startswith(b"UID")}) == 2


def test_people_on_one_shift_take_their_breaks_in_turn():
    _, solution = solved("planning/ward-empty-during-breaks.xlsx")
    pauses = Counter(
        own.start + own.breaks[0].offset + k for own in solution.shifts for k in range(own.breaks[0].length)
    )
    assert (len(solution.shifts), max(pauses.values())) == (8, 1)


def test_a_pair_works_the_same_shifts():
    instance = sspjax.read(reference("misreads/always-together.xlsx"))
    assert drafted(instance, Ines="E L", Jorn="E L").verdict.ok
    assert {own.days for own in drafted(instance, Ines="E L", Jorn="E N").verdict.broken_musts} == {range(1, 2)}


def test_need_that_the_rules_put_out_of_reach_is_told_on_reading():
    with pytest.raises(sspjax.InputError) as error:
        sspjax.read(reference("planning/doctors-too-tight.xlsx"), on_warning=len)
    assert "Dr Ito" in str(error.value)
    assert "needs 30 OC1 shifts from 1 April to 30 April, and its 7 people may work 28" in str(error.value)


def test_nobody_is_put_on_a_shared_shift_to_fill_their_hours():
    plan = sspjax.Plan(
        start_date="2027-03-01",
        end_date="2027-03-07",
        staff=[{"employee": name, "target_hours": 48} for name in ("Ana", "Ben")],
        shift_types=[
            {"type": "D", "start": "08:00", "end": "16:00", "weekdays": "Mon"},
            {"type": "Call", "start": "08:00", "end": "16:00"},
        ],
        cover=[{"shift": "Call", "date": "Mon-Sun", "demand": 1}],
        rules=[{"rule": "share fairly", "shifts": "Call"}],
    )
    assert sum(own.type == "Call" for own in solved(plan)[1].shifts) == 7


def test_editing_keeps_posts_and_the_other_shift_of_the_day():
    draft = sspjax.Draft(sspjax.read(bistro()), sspjax.Solution(cost=0, assignments=()))
    draft = draft.with_shift("Ana", 0, type="Lunch").with_shift("Ana", 0, type="Dinner", post="Bar", beside=True)
    assert (posts_of(draft.solution), draft.verdict.ok) == ({("Ana", 11): "Floor", ("Ana", 17): "Bar"}, True)
    assert posts_of(draft.swapped(("Ana", 0), ("Cy", 1)).solution) == {("Cy", 35): "Floor", ("Cy", 41): "Bar"}
    assert posts_of(draft.without_shift("Ana", 0, start=11).solution) == {("Ana", 17): "Bar"}
    assert [own.employee for own in draft.stand_ins(1, 41, 47, type="Dinner", post="Bar")] == ["Ana", "Cy"]
    assert not draft.with_shift("Ben", 0, type="Dinner", post="Bar").verdict.ok


def test_a_replan_keeps_the_past_with_its_posts_and_covers_the_sick():
    instance, before = solved(bistro())
    sick = max(before.shifts, key=lambda own: own.start).employee
    draft = sspjax.Draft(instance, before).with_sickness(sick, 3, 6)
    after = sspjax.solve(draft.instance, previous=draft.solution, freeze_before=72, change_cost=1, rounds=1)
    past = [{key: post for key, post in posts_of(own).items() if key[1] < 72} for own in (before, after)]
    assert (before.cost, after.cost, past[1]) == (0, 0, past[0])
    assert [start for name, start in posts_of(after) if name == sick and start >= 72] == []


def test_pay_is_the_plain_sum_over_the_shifts(in_tmp):
    rates = {"sunday_rate": 1.5, "holiday_rate": 2, "overtime_after": 20, "overtime_rate": 1.25}
    sspjax.write(plan := bistro(holidays=[{"date": "2027-03-02"}], **rates), "plan.xlsx")
    draft = drafted(instance := sspjax.read(plan), Ana="Dinner Dinner Lunch . . . Dinner", Ben="Lunch")
    sspjax.write_solution(instance, draft.solution, "roster.json")
    assert cli("report", "plan.xlsx", "roster.json", "--pay", "-o", "pay.csv").exit_code == 0
    with open("pay.csv", encoding="utf-8-sig") as file:
        ana, ben, cy = csv.DictReader(file)
    hours = [float(ana[own]) for own in ("hours", "hours_at_1", "hours_at_1.5", "hours_at_2", "overtime_hours")]
    assert hours == [22, 10, 6, 6, 2]
    assert [float(own["pay"]) for own in (ana, ben, cy)] == [10 * (10 + 6 * 1.5 + 6 * 2 + 2 * 0.25), 48, 0]


def test_a_country_gives_its_holidays():
    cover = [{"shift": "Lunch", "date": day, "demand": need} for day, need in (("Mon-Sun", 1), ("holiday", 3))]
    easter = bistro(start_date="2027-03-25", end_date="2027-03-30", country="DE", cover=cover)
    assert sspjax.read(easter).rules[0].min == (1, 3, 1, 1, 3, 1)
    with pytest.raises(sspjax.InputError, match="its regions are"):
        sspjax.read(easter.changed(country="DE-XX"))


def test_a_must_comes_before_all_other_costs():
    wish = {"employee": "Ana", "date": "2027-03-01", "request": "OFF", "priority": 10**6}
    rule = {"rule": "on duty", "who": "Ana", "shifts": "Lunch", "value": 1}
    instance, solution = solved(bistro(end_date="2027-03-01", requests=[wish], rules=[rule]))
    assert (sspjax.check(instance, solution).ok, solution.cost >= 10**6, solution.lower_bound > 0) == (True,) * 3


def test_a_must_that_cannot_be_kept_is_proven_so():
    rules = [{"rule": "on duty", "who": "Ana", "shifts": shift, "value": 1} for shift in ("Lunch", "Dinner")]
    instance, solution = solved(bistro(end_date="2027-03-01", rules=rules), on_warning=(told := []).append)
    assert len(sspjax.check(instance, solution).broken_musts) == 1
    assert any("no roster can keep every must" in own for own in told)


@pytest.mark.parametrize("kind", ["restaurant", "on-call"])
def test_every_format_is_written_and_tables_read_back(kind, in_tmp):
    sspjax.write_template("plan.xlsx", kind)
    instance = sspjax.read("plan.xlsx")
    solution = sspjax.solve(instance, time_limit=0)
    report = sspjax.Report(instance, solution)
    for suffix in ("html", "xlsx", "svg"):
        report.write(f"report.{suffix}", for_planner=True)
    for suffix in ("html", "xlsx", "csv", "ics"):
        report.write(f"roster.{suffix}")
    assert in_tmp.joinpath("roster.ics").read_text().count("BEGIN:VEVENT") == len(solution.shifts) > 0
    for name in ("roster.xlsx", "roster.csv", "report.xlsx"):
        again = sspjax.read_solution(name, instance)
        assert (again.cost, again.shifts, posts_of(again)) == (solution.cost, solution.shifts, posts_of(solution))


def test_posts_and_split_days_are_edited_in_the_months_grid(in_tmp):
    instance = sspjax.read(bistro())
    empty = sspjax.Draft(instance, sspjax.solve(instance, time_limit=0))
    for name, day in product(("Ana", "Ben", "Cy"), range(7)):
        empty = empty.without_shift(name, day)
    before = empty.with_shift("Ana", 0, type="Dinner", post="Floor").with_shift("Cy", 0, type="Lunch", post="Floor")
    before = before.with_shift("Cy", 0, type="Dinner", post="Bar", beside=True)
    sspjax.write_solution(instance, before.solution, "roster.xlsx")
    book = openpyxl.load_workbook("roster.xlsx")
    assert [book["month"][cell].value for cell in ("B2", "B4")] == ["Dinner Floor", "Lunch Floor, Dinner Bar"]
    book["month"]["B2"], book["month"]["C3"] = "Dinner bar", "Lunch, 17-23"
    book.save("roster.xlsx")
    after = sspjax.read_solution("roster.xlsx", instance)
    changes = {("Ana", 17): "Bar", ("Ben", 35): "Floor", ("Ben", 41): "Floor"}
    assert (posts_of(after), sspjax.check(instance, after).violations) == (posts_of(before.solution) | changes, [])
