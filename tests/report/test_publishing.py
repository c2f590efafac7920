"""A roster on its way to the staff: read back, overruled, mended, carried on, and in their calendars."""

import itertools
import random
import warnings

import openpyxl
import pytest
from helpers import EXAMPLES, cli
from hypothesis import assume, given, settings
from icalendar import Calendar
from strategies import contract_instance, seeds

import sspjax

pytestmark = pytest.mark.filterwarnings("ignore::sspjax.SolverWarning")


def shop(start="2027-01-04T00:00", off=(), **fields):
    """Hours. Three people, of whom two are needed from 9 to 17 on weekdays."""
    demand = [2 * (9 <= at % 24 < 17 and at < 120) for at in range(168)]
    contract = {"min_rest": 11, "max_consecutive_days": 5, "workload": [{"days": [0, 6], "min": 21, "max": 32}]}
    return sspjax.Instance(
        periods=168,
        period_minutes=60,
        start=start,
        activities=[{"name": "Till", "under_cost": 100, "over_cost": 1, "demand": demand}],
        shift_types=[{"name": "day", "start": [8, 10], "length": [4, 8]}],
        employees=[
            {"name": name, "contract": contract, "time_off": off if name == "Ana" else ()}
            for name in ("Ana", "Ben", "Cy")
        ],
        **fields,
    )


def roster(instance, **days):
    """From 9 to 17 on each person's days."""
    pairs = [(name, 24 * day + 9) for name, own in days.items() for day in own]
    solution = sspjax.Solution(
        cost=0,
        **instance.model_dump(include={"start", "period_minutes"}),
        assignments=[{"employee": name, "activity": "Till", "start": at, "length": 8} for name, at in pairs],
        shifts=[{"employee": name, "type": "day", "start": at, "length": 8} for name, at in pairs],
    )
    return solution.model_copy(update={"cost": sspjax.check(instance, solution).cost})


USUAL = {"Ana": [0, 1, 2, 3], "Ben": [0, 1, 4], "Cy": [2, 3, 4]}


@settings(max_examples=40 * EXAMPLES)
@given(seeds)
def test_random_rosters_read_back_with_the_same_shifts_and_cost(tmp_path_factory, seed):
    rng, data = random.Random(seed), contract_instance(seed, people=(1, 3)).model_dump()
    data["shift_types"] += ({**data["shift_types"][0], "name": "dear twin", "cost": 9},)
    for person in (person for person in data["employees"] if person["contract"] and rng.random() < 0.3):
        person["contract"]["shift_types"] = ["dear twin"]
    for activity in data["activities"]:  # so that even the first roster is a varied one
        activity["under_cost"] = [rng.choice([0, 5, 100]) for _ in range(data["periods"])]
    try:
        solution = sspjax.solve(instance := sspjax.Instance(**data), time_limit=0)
    except (sspjax.InputError, sspjax.NoRosterError):
        assume(False)
    for suffix in ("csv", "xlsx"):
        sspjax.write_solution(instance, solution, path := tmp_path_factory.getbasetemp() / f"roster.{suffix}")
        again = sspjax.read_solution(path, instance)
        assert sspjax.check(instance, again).violations == []
        assert (again.cost, again.shifts) == (solution.cost, tuple(own for own in solution.shifts if own.type))


def edited_week(instance, **cells):
    sspjax.write_solution(instance, roster(instance, **USUAL), "roster.xlsx")
    book = openpyxl.load_workbook("roster.xlsx")
    for place, value in cells.items():
        book["week"][place] = value
    book.save("roster.xlsx")
    return sspjax.read_solution("roster.xlsx", instance)


def test_the_week_grid_can_be_edited(in_tmp):
    solution = edited_week(instance := shop(), B2="OFF", B4="9-5", C3="10:00-16:00")
    times = {(own.employee, own.start, own.length) for own in solution.shifts}
    before = {(own.employee, own.start, own.length) for own in roster(instance, **USUAL).shifts}
    assert (before - times, times - before) == ({("Ana", 9, 8), ("Ben", 33, 8)}, {("Cy", 9, 8), ("Ben", 34, 6)})
    assert (sspjax.check(instance, solution).violations, solution.cost) == ([], 200)
    with pytest.raises(sspjax.InputError, match="sheet 'week': row 2: expected times"):
        edited_week(instance, B2="whenever")


def test_agreed_overtime_is_published_only_when_told_and_is_marked(in_tmp):
    sspjax.write(instance := shop(), "week.json")
    sspjax.write_solution(instance, roster(instance, **USUAL | {"Ana": range(5)}), "roster.json")
    refused = cli("report", "week.json", "roster.json", "-o", "out.html")
    assert (refused.exit_code, "--allow-breaches" in refused.stderr) == (2, True)
    flags = [f"-oout.{suffix}" for suffix in ("html", "csv", "ics", "svg", "xlsx")]
    flags += ["--report=own.html", "--report=own.svg"]
    assert cli("report", "week.json", "roster.json", "--allow-breaches", *flags).exit_code == 0
    for name in ("out.html", "out.csv", "out.ics", "out.svg", "own.html", "own.svg"):
        assert ("above the max of 32 h" in (in_tmp / name).read_text().replace("\n ", "")) == name.startswith("own")
    assert (in_tmp / "out.csv").read_text().count("an agreed exception") == 5
    assert (in_tmp / "out.html").read_text().count('<td class="breach"') == 5
    assert openpyxl.load_workbook("out.xlsx")["week"]["B2"].value == "09:00–17:00 !"
    assert cli("check", "week.json", "out.xlsx").exit_code == 1


@pytest.mark.parametrize("limit", [0, None])
@pytest.mark.slow
def test_mending_changes_only_the_day_of_the_damage(limit):
    poor = USUAL | {"Ben": [0, 4, 5], "Cy": [2, 3, 6]}  # it could be bettered on four other days
    before, instance = roster(shop(), **poor), shop(off=[{"start": 0, "length": 24}])
    stop = {"rounds": 2} if limit is None else {"time_limit": limit}
    new = sspjax.solve(instance, previous=before, mend=True, change_cost=1, **stop)
    assert {(own.employee, own.day) for own in new.replan.changes} == {("Ana", 0), ("Cy", 0)}
    assert (sspjax.check(instance, new).ok, new.cost) == (True, before.cost)


@settings(max_examples=30 * EXAMPLES)
@given(seeds)
def test_a_replan_is_never_dearer_than_deleting_the_shift(seed):
    rng, rules = random.Random(seed), {"rest", "in a row", "hours", "target", "shifts", "breaks"}
    try:
        data = (first := contract_instance(seed, rules, people=(2, 3))).model_dump()
        for activity in data["activities"]:  # a roster that is good for other demand
            rng.shuffle(demand := list(activity["demand"]))
            activity["demand"] = demand
        before = sspjax.solve(sspjax.Instance(**data), time_limit=0)
    except sspjax.InputError:
        assume(False)
    assume(before.shifts)
    sick, data = rng.choice(before.shifts), first.model_dump()
    next(own for own in data["employees"] if own["name"] == sick.employee)["time_off"] = [
        {"start": sick.start, "length": 1}
    ]
    instance = sspjax.Instance(**data)
    new = sspjax.solve(
        instance, previous=before, time_limit=0, freeze_before=sick.start, change_cost=3, mend=seed % 2 == 1
    )
    kept = [
        own
        for own in before.assignments
        if own.employee != sick.employee or not 0 <= own.start - sick.start < sick.length
    ]
    deleted = before.model_copy(update={"assignments": kept, "shifts": [own for own in before.shifts if own != sick]})
    assert sspjax.check(instance, new).ok
    assert new.cost <= sspjax.check(instance, deleted).cost


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx", "xml"])
def test_after_takes_every_kind_of_roster(suffix, in_tmp):
    sspjax.write_solution(shop(), roster(shop(), **USUAL | {"Ana": [4, 5, 6]}), f"before.{suffix}")
    sspjax.write(shop("2027-01-11T00:00"), "next.json")
    with warnings.catch_warnings(action="error"):
        following = sspjax.read("next.json", after=f"before.{suffix}")
    assert following.employees[0].contract.before == sspjax.History(end=-7, days=3)
    assert cli("solve", "next.json", "--after", f"before.{suffix}", "--time-limit", 0).exit_code == 0


def test_after_refuses_plans_that_overlap(in_tmp):
    sspjax.write(shop("2027-01-08T00:00"), "next.json")
    with pytest.raises(sspjax.InputError, match=r"plans overlap: 2 of its shifts .* from 2027-01-08 09:00"):
        sspjax.read("next.json", after=roster(shop(), **USUAL))


def events(instance, solution, employee=None):
    sspjax.write_solution(instance, solution, "out.ics", employee=employee)
    with open("out.ics", "rb") as file:
        calendar = Calendar.from_ical(file.read())
    assert calendar.subcomponents
    return {str(own["uid"]): (int(own["sequence"]), own.get("status")) for own in calendar.walk("VEVENT")}


def test_the_sequence_only_rises_and_a_cancellation_stays(in_tmp):
    solution, instance = roster(shop(), **USUAL), shop(off=[{"start": 72, "length": 24}])
    published = [events(shop(), solution, "Ana")]
    for freeze in (72, 0, 24):
        solution = sspjax.solve(instance, previous=solution, freeze_before=freeze, mend=True, time_limit=0)
        published.append(events(instance, solution, "Ana"))
        assert sorted(str(status) for _, status in published[-1].values()) == ["CANCELLED", "None", "None", "None"]
    for earlier, later in itertools.pairwise(published):
        assert all(later[uid][0] > sequence for uid, (sequence, _) in earlier.items())


def test_a_shift_deleted_by_hand_is_cancelled(in_tmp):
    before, after = events(shop(), roster(shop(), **USUAL)), events(shop(), edited_week(shop(), B2=None))
    assert (after.keys(), [status for _, status in after.values()].count("CANCELLED")) == (before.keys(), 1)
    assert min(after.values(), key=lambda own: own[0])[0] > 0


def test_a_days_second_shift_is_cancelled_too(in_tmp):
    def split_day(*starts):
        people = [{"name": "Ana", "shifts": [{"start": start, "length": 3} for start in starts]}, {"name": "Ben"}]
        return sspjax.Instance(**shop().model_dump() | {"employees": people})

    first = sspjax.solve(split_day(9, 13), time_limit=0)
    before = events(split_day(9, 13), first)
    for left, cancelled in (((9,), 1), ((), 2)):
        after = events(split_day(*left), sspjax.solve(split_day(*left), previous=first, time_limit=0))
        assert (after.keys(), [status for _, status in after.values()].count("CANCELLED")) == (before.keys(), cancelled)
    assert events(split_day(9, 13), first, "Ben") == {}


def test_a_workplace_has_ids_of_its_own(in_tmp):
    plain, north, south = (
        events(own := shop(workplace=name), roster(own, **USUAL)) for name in (None, "North", "South")
    )
    assert len({*plain, *north, *south}) == 3 * len(plain)
    assert "d54d879de01be019f113537507933f98@sspjax" in plain  # Ana's Monday, as release 1.1 wrote it
