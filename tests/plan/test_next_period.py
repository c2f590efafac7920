"""The plan of the following period."""

from datetime import date

import pytest
from helpers import cli

import sspjax

SHIFTS = [{"type": "D", "start": "09:00", "end": "17:00"}, {"type": "N", "start": "22:00", "end": "06:00"}]
DAILY = [{"shift": "D", "date": "Mon-Sun", "demand": 1}]


def plan(first="2027-03-01", last="2027-03-14", staff=({"employee": "Ana"}, {"employee": "Ben"}), cover=DAILY, **more):
    return sspjax.Plan(
        start_date=first, end_date=last, period_minutes=60, staff=staff, shift_types=SHIFTS, cover=cover, **more
    )


def drafted(before, shifts):
    instance = sspjax.read(before, on_warning=len)
    draft = sspjax.Draft.carried(instance, sspjax.Solution(cost=0, assignments=()))
    for name, day, kind in shifts:
        draft = draft.with_shift(name, day, type=kind)
    return draft


def following(before, shifts=(("Ana", 0, "D"),)):
    draft, told = drafted(before, shifts), []
    return sspjax.next_plan(draft.instance, draft.solution, on_warning=told.append), " ".join(told)


def need_of(after, shift="D"):
    return next(rule.min for rule in sspjax.read(after, on_warning=len).rules if rule.name == f"cover of {shift}")


@pytest.mark.parametrize(
    ("first", "last", "next_last"),
    [
        ("2027-03-01", "2027-03-14", "2027-03-28"),
        ("2027-01-01", "2027-01-31", "2027-02-28"),
        ("2026-02-01", "2026-02-28", "2026-03-31"),
        ("2027-02-01", "2027-02-28", "2027-03-28"),  # four weeks from a Monday
        ("2027-10-01", "2027-12-31", "2028-03-31"),
    ],
)
def test_it_has_the_same_length_or_is_the_next_month(first, last, next_last):
    after, _ = following(plan(first, last))
    assert ((after.start_date - date.fromisoformat(last)).days, str(after.end_date)) == (1, next_last)


def test_a_february_between_months_stays_a_month():
    february, _ = following(plan("2027-01-01", "2027-01-31"))
    assert str(following(february)[0].end_date) == "2027-03-31"


def test_only_what_lies_ahead_is_kept():
    time_off = [
        {"employee": "Ben", "date": "2027-03-03"},
        {"employee": "Ben", "date": "2027-03-13", "end_date": "2027-03-16"},
        {"employee": "Ana", "date": "Wed"},
    ]
    requests = [{"employee": "Ana", "date": ["2027-03-05", "2027-03-19"], "request": "OFF"}]
    after, _ = following(plan(time_off=time_off, requests=requests))
    assert [(row.date, row.end_date) for row in after.time_off] == [
        ((date(2027, 3, 13),), date(2027, 3, 16)),
        (("wed",), None),
    ]
    assert [row.date for row in after.requests] == [(date(2027, 3, 19),)]
    assert [row.date.day for row in after.history if row.is_leave] == [3, 13, 14]


def test_dated_need_becomes_that_of_its_weekday_but_an_exception_is_not_repeated():
    days = [
        {"shift": "D", "date": date(2027, 3, day), "demand": 1 + (day % 7 == 6) + (day == 9)} for day in range(1, 22)
    ]
    after, told = following(plan(last="2027-03-21", cover=days))
    assert (need_of(after), "each weekday now" in told) == ((1, 1, 1, 1, 1, 2, 1) * 3, True)
    once = [{"shift": shift, "date": "2027-03-12", "demand": 2} for shift in "DN"]
    after, told = following(plan(cover=DAILY + once))
    assert (need_of(after), len(after.cover), "2027-03-12 was an exception" in told) == ((1,) * 14, 1, True)


def test_rules_hold_across_the_boundary_and_shares_are_made_up():
    rules = [{"rule": "days off after", "shifts": "N", "value": 2}, {"rule": "share fairly", "shifts": "N"}]
    before = plan(cover=[{"shift": "N", "date": "Sun", "demand": 1}], rules=rules)
    after, _ = following(before, [("Ana", 6, "N"), ("Ana", 13, "N"), ("Ben", 0, "D")])
    assert {row.employee: row.amount for row in after.balances} == {"Ana": 1, "Ben": -1}
    assert [own.rule for own in drafted(after, [("Ana", 1, "D")]).verdict.violations] == ["2 days off after N shifts"]
    assert drafted(after, [("Ben", 6, "N"), ("Ben", 13, "N")]).verdict.cost == 0


@pytest.mark.parametrize(("last", "week"), [("2027-03-07", 3), ("2027-03-14", 1), ("2027-03-10", 3)])
def test_a_rotation_moves_on(last, week):
    rotation = [{"week": number, "date": "Mon", "works": "D"} for number in (1, 2, 3)]
    after, _ = following(plan(last=last, staff=[{"employee": "Ana", "rotation_week": 2}], rotation=rotation))
    assert after.staff[0].rotation_week == week


@pytest.mark.parametrize(
    ("rules", "names"), [([], ["Ana"]), ([{"rule": "never together", "who": "Ana; Ben"}], ["Ana", "Ben"])]
)
def test_a_leaver_goes_unless_a_rule_names_them(rules, names):
    staff = [{"employee": "Ana"}, {"employee": "Ben", "leaving_date": "2027-03-10"}]
    after, told = following(plan(staff=staff, rules=rules), [("Ana", 0, "D"), ("Ben", 1, "D")])
    assert ([person.employee for person in after.staff], "Ben has left" in told) == (names, True)


def test_availability_that_has_run_out_is_told():
    _, told = following(plan(time_off=[{"employee": "Ben", "date": "2027-03-03", "kind": "available"}]))
    assert "always available" in told


def test_the_history_stays_as_long_as_a_rule_looks_back():
    for per, weeks in (("week", 8), ("any 70 days", 10)):
        after = plan(last="2027-03-28", rules=[{"rule": "max days", "value": 60, "per": per}])
        for _ in range(3):
            after, _ = following(after)
        assert (after.start_date - min(row.date for row in after.history)).days == 7 * weeks


def test_the_command_writes_the_next_plan_and_refuses_another_periods_roster(in_tmp):
    draft = drafted(plan(), [("Ana", 13, "N")])
    sspjax.write(draft.instance, "march.xlsx")
    sspjax.write_solution(draft.instance, draft.solution, "roster.json")
    done = cli("next", "march.xlsx", "roster.json", "-o", "next.xlsx")
    assert (done.exit_code, "2027-03-15 to 2027-03-28" in done.stdout) == (0, True)
    assert [row.shift_type for row in sspjax.read_plan("next.xlsx").history if row.start] == ["N"]
    again = cli("next", "next.xlsx", "roster.json", "-o", "third.xlsx")
    assert (again.exit_code, "not of this plan" in again.stderr) == (2, True)
