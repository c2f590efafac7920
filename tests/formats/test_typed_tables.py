"""A plan as the text of a form, and a roster that outlasts changes to it."""

import io
from functools import cache

import pytest

import sspjax
from sspjax import Draft, Tables


@cache
def tables_of(kind):
    sspjax.write_template(content := io.BytesIO(), kind, format="xlsx")
    plan = sspjax.read_plan(content.getvalue())
    return plan, Tables.of(plan)


def read(source):
    return sspjax.read(source, on_warning=len, with_conflicts=True)


@pytest.mark.parametrize("kind", ["basic", "shop", "call-centre", "ward", "restaurant", "on-call"])
def test_they_mean_what_the_plan_does_also_as_a_workbook(kind):
    plan, tables = tables_of(kind)
    sspjax.write(tables, content := io.BytesIO(), format="xlsx")
    assert read(tables) == read(plan) == read(content.getvalue())


def test_every_column_and_setting_on_offer_is_known_to_the_reader():
    """Nonsense in it is a fault, or a name; but it is never passed over, or asked about."""
    form, plan = Tables.form(), sspjax.Plan(start_date="2027-03-01", staff=[{"employee": "Ana"}])
    blank, strangers = Tables.of(plan), []
    for table, described in form["tables"].items():
        cells = {(0, column): "1" for column in described["columns"]}
        if table == "settings":
            cells = {(row, "value"): "1" for row in range(len(blank.records(table)))}
        try:
            strangers += sspjax.inspect(blank.with_cells(table, cells), on_warning=len).ignored
        except sspjax.InputError as error:
            strangers += [own for own in error.problems if own.answers or "unknown setting" in own]
    assert strangers == []


def test_a_fault_names_its_cell_however_many_are_blank():
    tables = tables_of("ward")[1].with_cells("staff", {(20, "employee"): "Zed", (20, "wage"): "lots"})
    with pytest.raises(sspjax.InputError) as raised:
        read(tables)
    assert [(own.sheet, own.row, own.column) for own in raised.value.problems] == [("staff", 22, "wage")]


@pytest.mark.parametrize(("table", "old", "new"), [("staff", "Bea", "Beatrice O'Neil"), ("shift_types", "N", "Night")])
def test_a_name_changes_wherever_it_is_used(table, old, new):
    plan, tables = tables_of("ward")
    before, after = read(plan), read(tables.renamed(table, old, new))
    assert new in [own.name for own in (*after.employees, *after.shift_types)]
    assert len(after.rules) == len(before.rules)
    assert [len(own.contract.before.shifts) for own in after.employees] == [
        len(own.contract.before.shifts) for own in before.employees
    ]


def setting(name, text):
    row = [record["setting"] for record in tables_of("ward")[1].records("settings")].index(name)
    return tables_of("ward")[1].with_cells("settings", {(row, "value"): text})


def on_the_clock(draft):
    grid = draft.as_data()
    return {
        (
            person["name"],
            grid["days"][own["day"]]["date"],
            own["type"],
            *(grid["hours"][at] for at in (own["start"], own["work"][0][1], own["end"])),
        )
        for person in grid["people"]
        for own in person["shifts"]
    }


def test_a_roster_keeps_its_clock_times_when_its_plan_changes_and_claims_no_bound():
    plan, tables = tables_of("ward")
    roster = sspjax.solve(instance := read(plan), time_limit=0).model_copy(
        update={"status": "optimal", "lower_bound": 9}
    )
    before = on_the_clock(Draft(instance, roster))
    for changed, is_kept in (
        (tables, lambda name, day: True),
        (setting("period_minutes", "15"), lambda name, day: True),
        (setting("start_date", "2027-03-08"), lambda name, day: day >= "2027-03-08"),
        (setting("end_date", "2027-03-21"), lambda name, day: day <= "2027-03-21"),
        (tables.renamed("staff", "Bea", "Zed"), lambda name, day: name != "Bea"),
    ):
        draft = Draft.carried(read(changed), roster)
        assert on_the_clock(draft) == {own for own in before if is_kept(*own[:2])}
        assert (draft.solution.status, draft.solution.lower_bound) == ("feasible", 0)
