"""Editing, locking and re-checking a roster; and what else the API gives a program that embeds the solver."""

import io
import random
import threading
from datetime import date, datetime, time, timedelta
from functools import partial

import pytest
from helpers import SHOP, keeps_personal_rules, shop, workbook

import sspjax
from sspjax.formats.template import template


@pytest.fixture(scope="module", params=["shop", "call-centre", "ward"])
def draft(request):
    return sspjax.Draft(instance := template(request.param), sspjax.solve(instance, time_limit=0))


@pytest.fixture(scope="module")
def ward():
    return sspjax.Draft(instance := template("ward"), sspjax.solve(instance, time_limit=0))


def test_every_edit_gets_the_verdict_of_a_whole_check(draft):
    rng, first, names = random.Random(0), draft, [own.name for own in draft.instance.employees]
    for _ in range(8):
        cells = [(rng.choice(names), rng.randrange(6)) for _ in range(2)]
        kind = rng.choice(draft.instance.shift_types).name
        edits = [partial(draft.swapped, *cells), partial(draft.without_shift, *cells[0])]
        try:
            draft = rng.choice([*edits, partial(draft.with_shift, *cells[0], type=kind)])()
        except sspjax.InputError as error:
            assert "overlaps" in str(error)
        assert draft.verdict == sspjax.check(draft.instance.model_copy(), draft.solution)
    assert (keeps_personal_rules(first.verdict), draft.solution != first.solution, draft.solution.lower_bound) == (
        True,
        True,
        0,
    )


def test_a_violation_carries_its_rule_person_and_time(ward):
    edited = ward.with_shift("Gil", date(2027, 3, 10), type="L").with_shift("Gil", 10, time(7), time(15))
    (broken,) = (own for own in edited.verdict.violations if "not followed" in own)
    assert (broken.rule, broken.employee, broken.start) == (
        "L shifts are not followed by E shifts",
        "Gil",
        datetime(2027, 3, 10),
    )
    assert broken.startswith("employee 'Gil', from 10 March")


def test_a_sick_persons_shift_goes_to_the_best_stand_in(ward):
    shift = next(own for own in ward.solution.shifts if own.start > 48 * 9)
    sick = ward.with_sickness(shift.employee, day := shift.start // 48)
    assert (keeps_personal_rules(sick.verdict), len(sick.solution.shifts)) == (True, len(ward.solution.shifts) - 1)
    found = sick.stand_ins(day, shift.start, shift.start + shift.length, type=shift.type)
    assert [(len(own.violations), own.cost) for own in found] == sorted(
        (len(own.violations), own.cost) for own in found
    )
    assert shift.employee not in [own.employee for own in found]
    assert sspjax.check(sick.instance, found[0].draft.solution).cost == pytest.approx(sick.verdict.cost + found[0].cost)


@pytest.mark.slow
def test_locked_days_stay_while_the_rest_is_solved(ward):
    locked = {("Asha", day) for day in range(28)} | {(own.name, 5) for own in ward.instance.employees}
    solution = sspjax.solve(ward.instance, previous=ward.solution, locked=locked, rounds=1)

    def kept(own):
        return {shift for shift in own.shifts if (shift.employee, shift.start // 48) in locked}

    assert (kept(solution), solution.cost < ward.solution.cost) == (kept(ward.solution), True)
    early = {shift.breaks for shift in solution.shifts if shift.type == "E" and shift not in kept(solution)}
    assert len(early) > 1  # no period has a price, yet not everyone rests at once


def test_locks_that_break_a_rule_are_refused_by_name(ward):
    edited = ward.with_shift("Gil", 9, type="L").with_shift("Gil", 10, type="E")
    with pytest.raises(sspjax.InputError, match=r"'Gil'.*not followed by.*locked"):
        sspjax.solve(ward.instance, previous=edited.solution, locked=[("Gil", 9), ("Gil", 10)], time_limit=0)
    odd = ward.with_shift("Gil", 9, time(9), time(12))
    with pytest.raises(sspjax.InputError, match="locked, but it is none that they may work"):
        sspjax.solve(ward.instance, previous=odd.solution, locked=[("Gil", 9)], time_limit=0)


def test_a_priority_costs_what_it_would_in_the_table():
    instance = template("shop")
    as_written = {
        "at least 2 shifts in a row": "high",
        "a fair share of Late shifts": "normal",
        "wages of at most 4700 per week": "high",
    }
    as_written |= {
        "1 of Keyholder on duty": "must",
        "only at work beside full": "high",
        "at most 5 shifts in a row": "must",
    }
    assert sspjax.with_priorities(instance, as_written) == instance
    left = sspjax.with_priorities(instance, {"at least 2 shifts in a row": "off"}).rules
    assert left == tuple(own for own in instance.rules if own.name != "at least 2 shifts in a row") != instance.rules


@pytest.mark.parametrize("format", ["json", "xlsx", "csv"])
def test_bytes_and_streams(ward, format):
    sspjax.write_solution(ward.instance, ward.solution, content := io.BytesIO(), format=format)
    assert sspjax.read_solution(content.getvalue(), ward.instance, name=f"r.{format}").cost == ward.solution.cost
    with open(SHOP, "rb") as file:
        assert sspjax.read(file) == sspjax.read(SHOP.read_bytes()) == shop()


def test_datetimes_stand_for_periods():
    start, hour = datetime(2027, 1, 4, 8), timedelta(hours=1)
    person = sspjax.Employee(
        name="A",
        shifts=[sspjax.Shift(start=(start, start + hour), length=2 * hour)],
        time_off=[{"start": start + 3 * hour, "length": hour}],
    )
    instance = shop(
        employees=[person], tasks=[{"name": "T", "length": 2, "window": [start, start + hour], "skip_cost": 5}]
    )
    (own,) = instance.employees
    assert (own.shifts[0].start, own.shifts[0].length, own.time_off[0].start, instance.tasks[0].window) == (
        (0, 4),
        8,
        12,
        (0, 4),
    )
    assert sspjax.time_at(instance, sspjax.period_at(instance, start + hour)) == start + hour
    with pytest.raises(sspjax.InputError, match=r"'A'.*off the grid"):
        shop(employees=[{"name": "A", "shifts": [{"start": start + hour / 7, "length": 4}]}])


def test_a_solve_hands_out_its_best_roster_and_keeps_to_its_threads():
    instance, cancel, seen = sspjax.generate(1, 40, 6), threading.Event(), []
    before = set(threading.enumerate())

    def progress(now):
        seen.append((now.solution(), len(set(threading.enumerate()) - before)))
        cancel.set()

    final = sspjax.solve(instance, progress=progress, cancel=cancel, threads=1)
    ((early, threads),) = seen
    assert (sspjax.check(instance, early).ok, early.cost >= final.cost, threads) == (True, True, 1)


@pytest.mark.filterwarnings("error")
def test_warnings_go_to_the_callers_listener():
    content = workbook(
        staff="employee,max_hours\nAna,4",
        demand="date,time,end,Till\n2027-03-01,09:00,17:00,1",
        shifts="employee,date,start,end\nAna,2027-03-01,09:00,17:00",
    )
    sspjax.read(content, on_warning=(told := []).append)
    assert [(own.sheet, own.cell) for own in told] == [("staff", "B2")]
