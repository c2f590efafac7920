import pytest
from helpers import shop

import sspjax

RUNS = [
    ("E1", "till", 0, 8),
    ("E1", "till", 10, 6),
    ("E2", "floor", 4, 2),
    ("E2", "till", 6, 4),
    ("E2", "floor", 10, 4),
]


def verdict(runs, instance=None, **stated):
    assignments = [
        {"employee": who, "task" if what.isupper() else "activity": what, "start": at, "length": n}
        for who, what, at, n in runs
    ]
    return sspjax.check(instance or shop(), sspjax.Solution(**{"cost": 30, **stated}, assignments=assignments))


def told(found, text):
    return any(text in violation for violation in found.violations)


def test_a_legal_roster_and_its_costs():
    found = verdict([("E1", "till", 0, 3), ("E1", "till", 3, 5), *RUNS[1:]])
    assert (found.ok, found.cost, found.costs["transition"]) == (True, 30, 30)


@pytest.mark.parametrize(
    ("runs", "text"),
    [
        (RUNS[1:], "08:00 to 10:00: on shift, but nothing is assigned"),
        ([*RUNS, ("E1", "floor", 8, 1)], "off shift or in a break"),
        ([*RUNS, ("E1", "floor", 0, 1)], "overlap"),
        ([*RUNS[:2], ("E2", "till", 4, 5), ("E2", "till", 9, 5)], "above max_run 8"),
        ([*RUNS[:2], ("E2", "till", 4, 1), ("E2", "floor", 5, 9)], "below min_run 2"),
        ([*RUNS, ("E3", "till", 0, 1)], "unknown employee 'E3'"),
        ([*RUNS, ("E1", "til", 0, 1)], "did you mean 'till'"),
        ([*RUNS, ("E1", "till", 15, 9)], "only 16 periods"),
    ],
)
def test_violations(runs, text):
    assert told(verdict(runs), text)


@pytest.mark.parametrize(
    "stated", [{"cost": 29}, {"lower_bound": 31}, {"status": "optimal", "lower_bound": 20}, {"gap": 0.5}]
)
def test_misstated_figures(stated):
    (violation,) = verdict(RUNS, **stated).violations
    assert violation.startswith(next(iter(stated)))


def test_every_violation_is_listed():
    people = [
        {
            "name": "E1",
            "skills": ["till"],
            "shifts": [{"start": 0, "length": 4}],
            "pins": [{"activity": "till", "start": 0, "length": 1}],
        },
        {"name": "E2", "shifts": [{"start": [0, 2], "length": 6, "breaks": [{"offset": [2, 3], "length": 1}]}]},
        {"name": "E3", "shifts": [{"start": 0, "length": 2, "grammar": "g"}]},
    ]
    runs = [("E1", "floor", 0, 4), ("E2", "floor", 1, 1), ("E2", "floor", 3, 4), ("E3", "floor", 0, 2)]
    found = verdict(runs, shop(employees=people, grammars={"g": 'S -> "floor" rest'}))
    assert all(told(found, text) for text in ("not skilled", "pin of 'till'", "time off at offset 1", "not a word"))


@pytest.mark.parametrize(
    ("runs", "text"),
    [
        ([("E1", "B", 4, 2)], "predecessor 'A' is not done"),
        ([("E1", "B", 4, 2), ("E2", "A", 4, 3)], "before its predecessor 'A' has ended"),
        ([("E1", "A", 4, 2), ("E2", "A", 5, 2)], "same periods"),
        ([("E1", "A", 4, 2)], "lasts 2 periods instead of 3"),
        ([("E1", "A", 0, 3)], "outside its window"),
        ([("E1", "B", 4, 2), ("E2", "B", 4, 2)], "2 people work it"),
        ([("E2", "B", 4, 2)], "not eligible"),
    ],
)
def test_task_violations(runs, text):
    common = {"window": [2, 16], "skip_cost": 1}
    tasks = [
        {"name": "A", "length": {1: 3, 2: 2}, **common},
        {"name": "B", "length": 2, "after": ["A"], "employees": ["E1"], **common},
    ]
    assert told(verdict(runs, shop(tasks=tasks)), text)


@pytest.mark.parametrize(
    ("person", "message"),
    [
        ({"contract": {"min_rest": 17}}, "16 h of rest before this shift, below min_rest of 17 h"),
        ({"contract": {"min_rest": 12, "before": {"end": -2}}}, "11 h of rest"),
        ({"contract": {"max_consecutive_days": 2}}, "3 days in a row, above max_consecutive_days 2"),
        ({"contract": {"max_consecutive_days": 3, "before": {"days": 1}}}, "4 days in a row"),
        ({"contract": {"min_days_off": 2}}, "1 days off before this shift, below min_days_off 2"),
        ({"contract": {"workload": [{"days": [0, 6], "min": 33}]}}, "32 h worked, below the min of 33 h"),
        ({"contract": {"workload": [{"days": [0, 6], "max": 31}]}}, "32 h worked, above the max of 31 h"),
        ({"contract": {"workload": [{"days": [1, 6], "max_shifts": 2}]}}, "3 shifts, above max_shifts 2"),
        ({"contract": {}, "time_off": [{"start": 40, "length": 3}]}, "the shift overlaps time off"),
        ({"contract": {"shift_types": []}}, "no contract of theirs allows the shift type 'day'"),
    ],
)
def test_each_rule_of_a_contract_rejects_a_roster(person, message):
    def violations(person):
        instance = sspjax.Instance(
            periods=168,
            period_minutes=60,
            activities=[{"name": "A", "under_cost": 0, "over_cost": 0, "demand": [0] * 168}],
            shift_types=[{"name": "day", "start": 9, "length": 8}],
            employees=[{"name": "Ana", **person}],
        )
        times = [{"employee": "Ana", "start": 24 * day + 9, "length": 8} for day in (0, 1, 2, 4)]
        runs, shifts = ([own | more for own in times] for more in ({"activity": "A"}, {"type": "day"}))
        return sspjax.check(instance, sspjax.Solution(cost=0, assignments=runs, shifts=shifts)).violations

    just_met = {
        "min_rest": 16,
        "max_consecutive_days": 3,
        "workload": [{"days": [0, 6], "min": 32, "max": 32, "max_shifts": 4}],
    }
    assert violations({"contract": just_met, "time_off": [{"start": 41, "length": 16}]}) == []
    assert {message in violation for violation in violations(person)} == {True}
