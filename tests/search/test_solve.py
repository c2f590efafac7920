"""Whole solves: known optima, scales of cost, methods, and what is refused."""

import oracle
import pytest
from helpers import WEEK, assert_solved, cli, every_feature, reference, scaled, shop, shop_data
from strategies import crowded_instance

import sspjax
from sspjax.mip.request import SolverFailure


def test_the_corner_shop():
    assert_solved(shop(), sspjax.solve(shop()), 30)


@pytest.mark.parametrize("factor", [1, 0.004, 20_000])
def test_the_unit_of_cost_changes_nothing(factor):
    instance = scaled(sspjax.read(reference("boyer/PF_20_5_50_672_0_2"), ignore_tasks=True), factor)
    assert_solved(instance, sspjax.solve(instance, rounds=30), 6300 * factor)


def test_the_bank_week_and_a_replan_after_a_sick_call():
    instance = sspjax.read(reference("bank-week"))
    first = sspjax.solve(instance, rounds=30)
    assert_solved(instance, first, 21905)
    data, frozen = instance.model_dump(), 3 * 96
    sick = data["employees"][0]
    sick["shifts"], lost = sick["shifts"][:-3], sick["shifts"][-3]["start"]
    changed, frozen = sspjax.Instance(**data), lost - 3
    again = sspjax.solve(changed, rounds=5, previous=first, freeze_before=frozen, change_cost=5)

    def grid(solution):
        return {(run.employee, run.start + k, run.activity) for run in solution.assignments for k in range(run.length)}

    moved, afresh = grid(again) - grid(first), grid(sspjax.solve(changed, rounds=5)) - grid(first)
    assert sspjax.check(changed, again).ok
    assert min(period for _, period, _ in grid(again) ^ grid(first)) >= frozen
    assert sum(again.replan.changed_periods.values()) == len(moved) < len(afresh)


def test_tiny_and_huge_costs_in_one_file():
    data = shop_data()
    data["transition_cost"] = 0.2
    data["activities"][0].update(under_cost=1e6, over_cost=0.2)
    data["activities"][1]["demand"][0] = 1
    instance = sspjax.Instance(**data)
    assert_solved(instance, sspjax.solve(instance), oracle.mip(instance))


def test_no_employees_and_no_activities():
    assert_solved(shop(employees=[]), sspjax.solve(shop(employees=[])), 2160)
    assert sspjax.solve(sspjax.Instance(periods=1, activities=[], employees=[])).status == "optimal"


def test_shifts_that_only_tasks_can_fill():
    people = [{"name": name, "shifts": [{"start": 0, "length": 2}]} for name in "AB"]
    tasks = [{"name": name, "length": 2, "window": [0, 2], "skip_cost": 5} for name in "XYZ"]
    instance = sspjax.Instance(periods=2, activities=[], employees=people, tasks=tasks)
    assert_solved(instance, sspjax.solve(instance), 5)
    with pytest.raises(sspjax.NoRosterError):
        sspjax.solve(instance, time_limit=0)
    with pytest.raises(sspjax.InputError, match="no legal roster exists"):
        sspjax.solve(sspjax.Instance(periods=2, activities=[], employees=people, tasks=tasks[:1]))


@pytest.mark.parametrize("method", ["mrl", "maee", "mate", "mh"])
def test_published_methods_give_legal_rosters_and_true_bounds(method):
    instance = sspjax.generate(1, 8, 3, seed=2)
    optimum, solution = sspjax.solve(instance), sspjax.solve(instance, method=method, rounds=1)
    assert sspjax.check(instance, solution).ok
    assert 0.9 * optimum.cost <= solution.lower_bound <= optimum.lower_bound <= solution.cost
    assert solution.run.method == method
    assert method == "mrl" or solution.cost <= sspjax.solve(instance, method="mrl", rounds=1).cost
    with pytest.raises(sspjax.InputError, match=f"'{method}' cannot handle tasks or flexible shifts"):
        sspjax.solve(every_feature(), method=method)


def test_gap_and_progress():
    seen = []
    solution = sspjax.solve(sspjax.generate(1, 50, 10), gap=0.05, progress=seen.append)
    assert solution.gap <= 0.05
    assert solution.run.stopped_by in ("gap", "proof")
    assert seen[0].cost >= seen[-1].cost >= solution.cost


def test_no_time_still_gives_a_roster():
    instance = sspjax.read(WEEK)
    solution = sspjax.solve(instance, time_limit=0)
    assert (sspjax.check(instance, solution).ok, solution.status, solution.run.stopped_by) == (
        True,
        "feasible",
        "time_limit",
    )


def test_a_week_that_tasks_link_is_improved_day_by_day():
    instance = sspjax.generate(2, 10, 3, seed=4, tasks=5, team_tasks=2)
    solution = sspjax.solve(instance, rounds=6)
    assert sspjax.check(instance, solution).ok
    assert solution.gap < 0.1
    assert sum(run.task is not None for run in solution.assignments) >= 5


def test_flexible_shifts_record_their_times_and_wide_ranges_stay_small():
    pauses = [{"offset": [low, low + 12], "length": 1} for low in (4, 18, 32)]
    people = [{"name": "E", "shifts": [{"start": [0, 35], "length": [46, 60], "breaks": pauses}]}]
    demand = [int(20 <= period < 70 and period not in (30, 45, 60)) for period in range(96)]
    instance = sspjax.Instance(
        periods=96, employees=people, activities=[{"name": "A", "under_cost": 9, "over_cost": 1, "demand": demand}]
    )
    solution = sspjax.solve(instance, time_limit=0)
    (chosen,) = solution.shifts
    assert (solution.cost, chosen.start, chosen.length, [pause.offset for pause in chosen.breaks]) == (
        0,
        20,
        50,
        [10, 25, 40],
    )


@pytest.mark.parametrize(
    ("person", "message"),
    [
        (
            {"skills": ["till"], "shifts": [{"start": 2, "length": 1}]},
            r"'E'.*08:30 to 08:45.*no legal filling.*'till' has min_run 2 and max_run 8",
        ),
        (
            {"shifts": [{"start": 0, "length": 12}], "pins": [{"activity": "till", "start": 0, "length": 9}]},
            r"'E'.*pin of 'till'.*08:00 to 10:15.*max_run 8",
        ),
        (
            {"skills": ["floor"], "shifts": [{"start": 0, "length": 2, "grammar": "g"}]},
            r"grammar 'g', line 1, column 6: S has no word of length 2.*floor",
        ),
        ({"shifts": [{"start": 0, "length": 3, "grammar": "g"}]}, "no word of length 3"),
    ],
)
def test_a_shift_without_a_filling_is_named(person, message):
    with pytest.raises(sspjax.InputError, match=message):
        sspjax.solve(shop(employees=[{"name": "E", **person}], grammars={"g": 'S -> "till" "till"'}))


def test_a_task_that_nobody_can_do_is_skipped_with_its_reason():
    tasks = [
        {"name": "lift", "length": {"3": 1}, "window": [0, 16], "skip_cost": 7},
        {"name": "stack", "length": 1, "window": [0, 16], "skip_cost": 4, "after": ["lift"]},
    ]
    with pytest.warns(sspjax.SolverWarning) as told:
        assert sspjax.solve(shop(tasks=tasks)).cost == 41
    assert ["too few eligible" in str(told[0].message), "predecessor 'lift'" in str(told[1].message)] == [True, True]


@pytest.mark.parametrize(
    "options",
    [{"method": "best"}, {"time_limit": -1}, {"mip_solver": "hihgs"}, {"change_cost": 1}, {"gap": float("nan")}],
)
def test_bad_options(options):
    with pytest.raises(sspjax.InputError):
        sspjax.solve(shop(), **options)


def test_a_failing_mip_solver_costs_a_warning(monkeypatch):
    def broken(request, stop):
        raise SolverFailure("numerical trouble")

    monkeypatch.setattr("sspjax.mip.solvers.solve_with_scip", broken)
    instance = crowded_instance(50)  # no bound proves it without a MIP
    with pytest.warns(sspjax.SolverWarning, match="MIP solver failed.*numerical trouble"):
        solution = sspjax.solve(instance, rounds=1)
    assert sspjax.check(instance, solution).ok
    assert solution.gap < 0.2


@pytest.mark.internal_error
def test_our_own_error_is_not_blamed_on_the_solver_and_keeps_its_cause(monkeypatch, in_tmp):
    monkeypatch.setattr("sspjax.mip.flow._conserve", lambda *_: 1 / 0)
    sspjax.write(crowded_instance(50), "in.json")
    quiet, verbose = (cli("solve", "in.json", "--rounds", 1, "-o", "out.json", *more) for more in ([], ["--verbose"]))
    assert (quiet.exit_code, sspjax.read_solution("out.json").run.stopped_by) == (1, "error")
    assert "the search failed (ZeroDivisionError" in quiet.stderr
    assert ("MIP solver" in quiet.stderr, "Traceback" in quiet.stderr, "Traceback" in verbose.stderr) == (
        False,
        False,
        True,
    )


def test_generate_is_seeded():
    assert sspjax.generate(7, 20, 5, 1) == sspjax.read(WEEK) != sspjax.generate(7, 20, 5, 2)
    assert sspjax.solve(sspjax.generate(3, 4, 1, flexible=0.5), time_limit=0).assignments
