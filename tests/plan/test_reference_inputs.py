"""The reference workbooks and folders, each with what its planner meant."""

import pytest
from helpers import cli, reference
from trying import drafted, is_legal, shares_of

import sspjax

TWINS = """aht-minutes aht-per-queue blocked-shift cover-blocks cover-holidays cover-shifts-across dates-above-weekdays
day-numbers half-day history-key holiday-hours joiner-leaver month-starts-midweek night-premium phone-export
queue-named-help request-avoid request-key request-no talk-plus-wrap type-nine-to-five weeks-side-by-side"""


def read(name, **options):
    return sspjax.read(reference(name), on_warning=len, **options)


def without_names(instance):
    data = instance.model_dump()
    return data | {"rules": [own | {"name": None} for own in data["rules"]]}


@pytest.mark.parametrize("name", TWINS.split())
def test_a_misread_workbook_is_its_twin(name):
    assert without_names(read(f"misreads/{name}.xlsx")) == without_names(read(f"misreads/{name}.clean.xlsx"))


def test_habits_and_workplaces_need_no_question():
    refused = {"open-shift", "unreadable-leave", "unreadable-cap"}
    paths = [own for own in reference("habits").glob("*.xlsx") if own.stem not in refused]
    paths += [reference(f"workplaces/{own}.xlsx") for own in ("supermarket", "call-centre", "ward")]
    paths += [reference(f"workplaces/{own}.xlsx") for own in ("restaurant", "doctors")]
    paths += [reference(f"planning/{own}.xlsx") for own in ("quarter-stalls", "restaurant-workaround")]
    paths += [*reference("tables").glob("export-*"), reference("tables/staff-total-row.xlsx")]
    assert all(sspjax.read(own, on_warning=len).employees for own in paths)


#: Each has a roster that keeps what was said, and one that does not.
LEGAL_AND_NOT = [
    ("misreads/nights-or-weekends.xlsx", "Ines", "E", "N"),
    ("misreads/nights-or-weekends.xlsx", "Ines", ". . . . E", ". . . . . E"),
    ("misreads/blocked-shift.xlsx", "Ines", ". E . N", ". N"),
    ("misreads/rolling-history.xlsx", "Ines", ". . . D", ". . D"),
    ("misreads/friday-weekend.xlsx", "Ines", ". . . . N", ". . . . N . . . . . . N"),
    ("misreads/small-hours.xlsx", "Ines", "L", "N"),
    ("misreads/half-day.xlsx", "Jorn", ". . L", ". . E"),
    ("misreads/joiner-leaver.xlsx", "Ines", ". . . . . . . E", ". . . . . . E"),
    ("misreads/rest-after-nights.xlsx", "Ines", "N N . . E", "N N . L"),
    ("meanings/minor-before-6", "Ana", "", "N"),
    ("meanings/minor-22-to-6", "Ana", "", "Bake"),
    ("meanings/no-sundays-night", "Ana", ". . . . . N", ". . . . . . N"),
    ("meanings/rolling-ignores-history", "Ana", ". . . D", ". . D"),
    ("meanings/week-from-wednesday", "Ana", ". D D D D D D D D", ". . . . . D D D D D"),
    ("meanings/history-flexible", "Ana", ". E", "E"),
    ("meanings/leave-over-weekend", "Ana", "D D D D", "D D D"),
    ("meanings/leave-max-hours", "Ana", "", ". . . . . D"),
    ("meanings/min-hours-rule-leave", "Ana", "", "D"),
    ("meanings/min-run-leave", "Ana", "", ". . . D"),
    ("meanings/min-days-off-column", "Ana", "D D D D D D D", "D . D"),
    ("meanings/supervised-self", "Ana", "", "D"),
    ("planning/week-starts-on-thursday.xlsx", "Dr_A", "D D D D D D D D", ". . . . D D D D D"),
    ("planning/leaver-and-joiner.xlsx", "Omar", ". Lunch", ". . Lunch"),
    ("planning/leaver-and-joiner.xlsx", "Nina", ". . . . . Lunch", ". . . . Lunch"),
    ("planning/wrong-grade-on-call.xlsx", "Dr_Cons", "", "OC1"),
]


@pytest.mark.parametrize(("name", "person", "legal", "illegal"), LEGAL_AND_NOT)
def test_what_was_said_is_what_is_checked(name, person, legal, illegal):
    instance = read(name)
    assert [is_legal(instance, **{person: own}) for own in (legal, illegal)] == [True, False]


@pytest.mark.parametrize(
    ("name", "person", "days"),
    [
        ("meanings/night-hours", "Ana", "L L L L L L L"),
        ("meanings/blank-contract", "Ben", "D D D D D D D"),
        ("planning/sheet-named-shifts.xlsx", "Ana", "Lunch"),
    ],
)
def test_what_was_not_forbidden_is_allowed(name, person, days):
    assert is_legal(read(name), **{person: days})


@pytest.mark.parametrize(
    ("name", "shares"),
    [
        ("misreads/fair-share-leave.xlsx", {"Ines": 2, "Jorn": 6, "Kaja": 6}),
        ("misreads/fair-share-exempt.xlsx", {"Kaja": 7, "Luis": 7}),
        ("planning/history-does-not-carry-fairness.xlsx", {"Ana": 0, "Ben": 4}),
    ],
)
def test_fair_shares(name, shares):
    assert shares_of(read(name)) == shares


@pytest.mark.parametrize(
    ("name", "words", "is_question"),
    [
        ("misreads/blank-wage.xlsx", "Ines", True),
        ("misreads/daily-volumes.xlsx", "give times", False),
        ("meanings/budget-blank-wage", "Ben", True),
        ("meanings/unknown-sheet", "March away", True),
        ("meanings/legacy-leave-dropped", "did you mean 'Ana'", False),
        ("meanings/legacy-bad-limit", "'eight'", False),
        ("meanings/legacy-rules-ignored", "Hours cap", True),
        ("planning/conflict-without-date.xlsx", r"7 June \(Wishes, C73\).*\(Leave, B5\)", False),
        ("faults/fraction-roster-edited.xlsx", "is a roster that sspjax wrote", False),
    ],
)
def test_refused_on_reading(name, words, is_question):
    with pytest.raises(sspjax.InputError, match=words) as error:
        read(name)
    assert (bool(error.value.questions), cli("inspect", reference(name)).exit_code) == (is_question, 2)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("meanings/no-sundays-night", "a night before may run on into that day"),
        ("meanings/min-days-off-column", "at least 2 in a row"),
        ("meanings/must-budget", "priority high"),
        ("meanings/week-from-wednesday", "Weeks run from Monday to Sunday"),
    ],
)
def test_the_read_back_says_what_will_happen(name, words):
    assert words in cli("inspect", reference(name)).stdout


def test_a_night_ends_at_its_time_when_the_clocks_change():
    instance = read("misreads/clock-change-night.xlsx")
    (night,) = (draft := drafted(instance, Ines=". N")).solution.shifts
    assert (night.length, sspjax.time_at(instance, night.start + night.length).hour, draft.verdict.ok) == (20, 7, True)


def test_windows_of_months_and_of_leave():
    in_march = {own.employee: own.days for own in drafted(read("misreads/per-month.xlsx"), Ines="N").verdict.violations}
    assert ("Ines" in in_march, in_march["Jorn"]) == (False, range(31))
    short = drafted(read("misreads/min-shifts-leave.xlsx")).verdict.violations
    assert [own.days for own in short if own.employee == "Ines"] == [range(7, 14)]


def test_only_the_given_rest_is_excused():
    instance = read("meanings/loosened-spreads")
    first = sspjax.Draft(instance, sspjax.solve(instance, time_limit=0))
    worse = first.with_shift("Ana", 4, type="L").with_shift("Ana", 5, type="E")
    assert (first.verdict.ok, range(5, 6) in [own.days for own in worse.verdict.violations]) == (True, True)


def test_the_roster_before_must_adjoin_and_then_counts():
    before = reference("meanings/after/week1.json")
    assert not is_legal(read("meanings/after/week2", after=before), Ana="D")
    with pytest.raises(sspjax.InputError, match="the roster before"):
        read("meanings/after/week3", after=before)


def test_a_replan_keeps_a_minimum_that_can_be_reached():
    instance, before = (
        read("meanings/replan-min/now"),
        sspjax.read_solution(reference("meanings/replan-min/before.json")),
    )
    assert sum(own.length for own in sspjax.solve(instance, previous=before, time_limit=0).assignments) == 40


def test_priorities_change_one_row_and_cost_what_the_table_says():
    budget = read("meanings/budget-group")
    assert sspjax.with_priorities(budget, {budget.rules[-1].name: "high"}).rules[-1].cost == budget.rules[-1].cost == 20
    twins = read("meanings/same-label")
    changed = sspjax.with_priorities(twins, {twins.rules[-1].name: "high"})
    assert [own.cost for own in changed.rules[-2:]] == [None, 200]


def test_a_column_of_skills_under_another_header():
    assert read("planning/can-work-column.xlsx").employees[0].skills == ("Wash",)
