"""Planners' habits and a new user's faults, in the reference data. Each gives the result that its README states."""

import warnings

import pytest
from helpers import cli, in_longer_hunts, meaning, read_and_told, reference

import sspjax

pytestmark = pytest.mark.filterwarnings("ignore::sspjax.SolverWarning")

TWINS = """availability break-clock-time date-without-year day-beside-date foreign-weekdays hours-past-24 leave-from-to
leave-status leave-words-in-grid one-workload-row pm-written-once shift-codes shift-date-range start-end-pairs
struck-out-row weekly-unavailability"""


@pytest.mark.parametrize("name", TWINS.split())
def test_a_habit_reads_as_its_twin(name):
    twin, told = read_and_told(reference(f"habits/{name}.clean.xlsx"))
    assert told == ""
    assert meaning(sspjax.read(reference(f"habits/{name}.xlsx"))) == meaning(twin)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("habits/open-shift.xlsx", "sheet 'shifts', row 6, column 'employee': is empty"),
        ("habits/unreadable-leave.xlsx", "sheet 'time_off', row 2, column 'end_date': .*'tbc'"),
        ("habits/unreadable-cap.xlsx", "sheet 'staff', row 3, column 'max_hours': .*'16 or 24'"),
        ("faults/type-typo", "row 2, column 'shift_types': unknown type 'shrot'; did you mean 'short'"),
        ("faults/error-in-skills.ods", "sheet 'staff', row 2, column 'skills': holds the error value #N/A"),
        ("faults/error-in-demand.xlsx", "sheet 'demand', row 3, column 'Till': holds the error value #N/A"),
    ],
)
def test_a_refusal_names_the_cell(name, message, in_tmp):
    with pytest.raises(sspjax.InputError, match=message):
        sspjax.read(reference(name))
    assert (cli("solve", reference(name), "-o", "out.json").exit_code, list(in_tmp.iterdir())) == (2, [])


def solved(name):
    instance = sspjax.read(reference(f"faults/{name}"))
    solution = sspjax.solve(instance, time_limit=30)
    assert solution.status == "optimal"
    return instance, solution, sorted({shift.start * instance.period_minutes // 1440 for shift in solution.shifts})


def test_the_last_night_is_covered():
    _, solution, days = solved("last-night.xlsx")
    assert (sspjax.check(_, solution).costs["under"], days) == (0, list(range(7)))
    assert solution.cost == 0


def test_weekends_off_lower_no_hours():
    (load,) = sspjax.read(reference("faults/weekends-off.xlsx")).employees[0].contract.workload
    assert (load.min, load.max) == (75, 75)


def test_a_week_of_leave_leaves_no_minimum():
    instance, _, days = solved("leave-mon-fri")
    assert ([(own.min, own.target) for own in instance.employees[0].contract.workload], days) == ([(0, 0)], [])


def test_half_a_history_is_used():
    assert solved("streak-without-end")[2] == [1, 2, 3, 4]
    assert solved("end-without-streak")[1].cost == 0


def test_a_bare_hour_in_the_1904_system():
    (shift,) = sspjax.read(reference("faults/epoch-1904.xlsx")).employees[0].shifts
    assert (shift.start, shift.length) == (9, 3)


@pytest.mark.parametrize("name", ["shift-off-word", "skills-slash", "time-demand-no-pm"])
def test_the_same_as_the_base(name):
    instance, told = read_and_told(reference(f"faults/{name}.xlsx"))
    assert instance == sspjax.read(reference("tables/base.xlsx"))
    assert ("afternoon" in told) == (name == "time-demand-no-pm")


def test_a_fraction_of_cover_is_no_edit():
    result = cli("check", reference("faults/fraction.xlsx"), reference("faults/fraction-roster-edited.xlsx"))
    assert result.exit_code in (0, 1)
    assert "Cost" in result.stdout


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_two_shifts_are_not_read_as_one(suffix, in_tmp):
    instance = sspjax.read(reference("faults/read-back.json"))
    solution = sspjax.solve(instance, rounds=1)
    sspjax.write_solution(instance, solution, f"roster.{suffix}")
    again = sspjax.read_solution(f"roster.{suffix}", instance)
    assert (sspjax.check(instance, again).violations, again.cost, again.shifts) == ([], solution.cost, solution.shifts)


@pytest.mark.parametrize(("limit", "mend"), [(0, False), (0, True), pytest.param(12, True, marks=in_longer_hunts)])
@pytest.mark.slow
def test_a_sick_call_is_never_dearer_than_deleting_the_shifts(limit, mend):
    plan = sspjax.read_plan(reference("faults/sick-call.xlsx"))
    # That roster exceeds the maximums as leave lowers them, and would have to be mended everywhere.
    instance = sspjax.read(plan.changed(staff=[own.model_copy(update={"max_hours": None}) for own in plan.staff]))
    before = sspjax.read_solution(reference("faults/sick-call-before.json"))
    with warnings.catch_warnings(action="ignore"):
        new = sspjax.solve(instance, time_limit=limit, previous=before, freeze_before=396, change_cost=5, mend=mend)
    assert sspjax.check(instance, new).ok
    sick = [(own.employee, own.start) for own in before.shifts if own.employee == "Bob" and 396 <= own.start < 480]
    left = {
        "assignments": [own for own in before.assignments if own.employee != "Bob" or not 396 <= own.start < 480],
        "shifts": [own for own in before.shifts if (own.employee, own.start) not in sick],
    }
    assert len(sick) == 2
    assert new.cost <= sspjax.check(instance, before.model_copy(update=left)).cost
    if mend:
        assert {change.day for change in new.replan.changes} == {8, 9}
        assert len(new.replan.changes) <= 12
