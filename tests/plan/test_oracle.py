"""`check` finds just the misses that a literal reading of the planner's words does."""

import csv
import io
from collections import Counter

import pytest
from helpers import EXAMPLES
from plan_oracle import Oracle
from random_plans import WORDS, as_roster, as_solution, random_plan, random_roster

import sspjax
from sspjax.plan.word import words

CASES = 50  # in one test
_SAME = {"a day off": "time_off", "the contract's hours": "workload"}


def found_by_check(instance, solution, plan):
    """Each soft rule costs 1 for each unit. A `must`, and a rolling window, is only missed or not."""
    verdict, found = sspjax.Draft(instance, solution).verdict, Counter()
    of_teams = {own["name"] for own in plan["rules"] if own["rule"] in Oracle.TEAM_WORDS}
    for own in verdict.misses:
        found[own.rule, None if own.rule in of_teams else own.employee] += own.cost
    for own in verdict.violations:
        found[_SAME.get(own.rule, own.rule), None if own.rule in of_teams else own.employee] += 1
    return found


def compared(plan, instance, solution, roster, told):
    """Both sides, without what reading has excused by name."""
    ours, theirs = found_by_check(instance, solution, plan), Oracle(plan, roster).misses()
    by_size = {own["name"] for own in plan["rules"] if own["priority"] == 1 and "any" not in own.get("per", "")}
    by_size |= {rule for rule, _ in (*ours, *theirs) if rule.startswith("cover of")}
    shares = {own["name"] for own in plan["rules"] if own["rule"] == "share fairly"}
    excused = {_SAME.get(own.rule, own.rule) for own in told if "excused" in own or "falls to" in own}
    left_out = shares | {(own or "").partition(" of ")[0] for own in excused} | excused
    return [
        {key: round(size, 6) if key[0] in by_size else "missed" for key, size in side.items() if key[0] not in left_out}
        for side in (ours, theirs)
    ]


def assert_fair_shares(plan, instance):
    """Where all share one pool. Posts, rotations and the like have tests of their own."""
    is_plain = not (
        plan["rotation"]
        or "skills" in plan["staff"][0]
        or any(own["name"] == "two" or own["rule"] == "last resort" for own in plan["rules"])
    )
    for row in (own for own in plan["rules"] if own["rule"] == "share fairly" and is_plain):
        rules = (own for own in instance.rules if own.name == row["name"])
        targets = {name: own.target - own.already for own in rules for name in own.employees}
        assert targets == pytest.approx(Oracle(plan).fair_shares(row), abs=0.2501)


def assert_pay(plan, instance, roster):
    oracle, draft = Oracle(plan, roster), sspjax.Draft(instance, as_solution(plan, roster))
    sspjax.Report(instance, draft.solution, allow_breaches=True).write_pay(content := io.BytesIO())
    rows = csv.DictReader(content.getvalue().decode("utf-8-sig").splitlines())
    assert {own["employee"]: (float(own["hours"]), float(own["pay"])) for own in rows} == {
        name: (oracle.total(name, oracle.days, "hours", None), oracle.wages([name], oracle.days))
        for name in oracle.people
    }


def assert_agreement(seed):
    plan, told = random_plan(seed), []
    instance = sspjax.read(sspjax.Plan(**plan), on_warning=told.append, with_conflicts=True)
    roster = random_roster(plan, seed)
    ours, theirs = compared(plan, instance, as_solution(plan, roster), roster, told)
    assert ours == theirs, seed
    assert_fair_shares(plan, instance)
    assert_pay(plan, instance, roster)
    return {own["rule"] for own in plan["rules"] if any(rule == own["name"] for rule, _ in theirs)}


@pytest.mark.parametrize("first", range(0, 150 * EXAMPLES, CASES))
def test_check_agrees_with_the_oracle(first):
    missed = set().union(*map(assert_agreement, range(first, first + CASES)))
    assert len(missed) > len(WORDS) / 2


def test_the_oracle_knows_every_word():
    """But for those that shape the breaks, which have tests of their own."""
    assert {own for own in words() if "breaks" not in own} - {"requests"} == set(WORDS)


@pytest.mark.parametrize("first", range(0, 60 * EXAMPLES, 20))
def test_the_solver_keeps_each_personal_must_as_the_oracle_reads_it(first):
    solved = 0
    for seed in range(first, first + 20):
        plan, told = random_plan(seed, most_days=14), []
        try:
            instance = sspjax.read(sspjax.Plan(**plan), on_warning=told.append)
        except sspjax.InputError as error:
            assert error.problems[0].employee  # a conflict
            continue
        solution, solved = sspjax.solve(instance, time_limit=0, on_warning=len), solved + 1
        ours, theirs = compared(plan, instance, solution, as_roster(plan, solution), told)
        soft = {
            own.get("name", own.get("label")) for own in (*plan["rules"], *plan["requests"]) if own["priority"] == 1
        }
        assert (ours, [key for key in theirs if key[1] and key[0] not in soft]) == (theirs, []), seed
    assert solved > 5
