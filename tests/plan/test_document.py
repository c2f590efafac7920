"""A plan is written to JSON and to tables without loss."""

import io
import json
import random
from datetime import timedelta

import jsonschema
import pytest
from helpers import EXAMPLES, FIXTURES, ROOT, cli
from random_plans import NAMES, random_plan

import sspjax
from sspjax.formats.template import KINDS

VALIDATOR = jsonschema.Draft202012Validator(json.loads((ROOT / "sspjax/schemas/plan.schema.json").read_text()))


def with_every_table(seed):
    """A ward's plan, and beside it the rows of a shop and a call centre. They need not fit one another."""
    plan, rng = random_plan(seed, most_days=10), random.Random(seed)
    first, last = plan["start_date"], plan["end_date"]

    def rows(count=2, /, **choices):
        drawn = ({column: rng.choice(own) for column, own in choices.items()} for _ in range(rng.randint(0, count)))
        return [{column: own for column, own in row.items() if own is not None} for row in drawn]

    days = [first, [first, last], "mon-fri", "holiday", ["sat", last]]
    stretch = {"date": days, "start": ["07:00", "10:30", "22:00"], "end": ["04:00", "11:00", "17:15", "26:00"]}
    work, amounts = ["Till", "=Deli, cold"], [None, 0, 0.1, 1234.567]
    plan |= {
        "id": rng.choice([None, "a1"]),
        "name": rng.choice(["plan", "@Café 12", "2027"]),
        "round_times": rng.random() < 0.3,
    }
    plan |= {
        "service_level": rng.choice([None, (0.855, 20)]),
        "shrinkage": rng.choice([None, 0.3]),
        "handle_seconds": rng.choice([None, 3, 200]),
    }
    plan["activities"] = [
        {"activity": own, "under_cost": rng.choice(amounts), "min_minutes": rng.choice([None, 60])}
        for own in (*work, "Bar", "Floor")
    ]
    plan["staff"][0] |= {
        "skills": rng.choice([None, [], work]),
        "days_off": rng.choice([None, 2]),
        "min_days_off": rng.choice([None, 2]),
    }
    plan["staff"][1] |= {
        "groups": {"Senior": "x", "Band": "5", "Pay": "Till"},
        "last_shift_end": rng.choice([None, f"{first - timedelta(1)} 22:00"]),
    }
    plan["shift_types"] += rows(
        1,
        type=["flex"],
        start=["09:00"],
        latest_start=[None, "11:00"],
        min_hours=[4],
        max_hours=[4, 7.5],
        weekdays=[None, [], "weekends"],
    )
    plan["demand"] = rows(
        4,
        activity=work,
        date=days,
        time=["01:00", "11:00", "23:00"],
        end=["05:00", "24:00"],
        demand=[0, 1.5],
        max_demand=[None, 3],
    )
    plan["volumes"] = rows(
        3,
        activity=work,
        date=days,
        time=["01:00", "11:00"],
        minutes=[30],
        volume=[0, 7.5],
        handle_seconds=[None, 4, 300],
    )
    pauses = [
        [],
        [{"minutes": 30}],
        [{"start": "01:00", "end": "01:30"}, {"start": "12:00", "minutes": 15, "latest_start": "13:00"}],
    ]
    plan["shifts"] = rows(employee=NAMES, **stretch, breaks=pauses, shift_type=[None, "-", "N"], id=[None])
    plan["pins"] = rows(employee=NAMES, activity=work, **stretch)
    plan["tasks"] = rows(
        task=["Count"], minutes=[60, {1: 120, 2: 60}], skip_cost=[0, 5], employees=[None, [], NAMES[:2]], **stretch
    )
    plan["time_off"] += rows(
        employee=NAMES,
        kind=["available", "leave", "unavailable"],
        hours=[None, 0, 7.5],
        label=[None, "sick"],
        cost=[None],
        **stretch,
    )
    plan["workloads"] = rows(employee=NAMES, date=[first], end_date=[last], max_hours=amounts, target_hours=[None, 20])
    plan["preferences"] = rows(employee=NAMES, activity=work, cost=[-1.5, 2])
    plan["balances"] = rows(employee=NAMES, rule=["R0"], amount=[-0.5, 2])
    plan["cover"] += rows(
        shift=["E; L"],
        who=[None, "Senior"],
        date=days,
        demand=[1],
        max_demand=[None, 2.5],
        priority=[None, "must", 3],
        name=[None, "Days"],
    )
    rng.shuffle(plan["rules"])
    plan["rules"][0]["id"] = "mine"
    return sspjax.Plan(**plan)


@pytest.mark.parametrize("format", ["json", "xlsx", "csv"])
def test_random_plans_come_back_unchanged(format, tmp_path):
    for seed in range(30 * EXAMPLES):
        plan, path = with_every_table(seed), tmp_path / f"{seed}.{format}".removesuffix(".csv")
        sspjax.write(plan, path)
        assert sspjax.read_plan(path, on_warning=len) == plan, seed
        if format == "json":
            VALIDATOR.validate(json.loads(path.read_text()))


@pytest.mark.parametrize("kind", KINDS)
def test_a_template_gives_no_warning_and_keeps_its_cells_through_json(kind, in_tmp):
    assert [
        cli(*own).exit_code for own in (("template", "--kind", kind, "a.xlsx"), ("convert", "a.xlsx", "a.plan.json"))
    ] == [0, 0]
    first, second = sspjax.inspect("a.xlsx"), sspjax.inspect("a.plan.json")
    assert (first.warnings, first.out_of_reach) == ([], [])
    assert (second.plan, second.instance, second.rules) == (first.plan, first.instance, first.rules)


def test_a_plan_that_is_stored_as_version_1_opens_whole(tmp_path):
    stored = json.loads((FIXTURES / "v1.plan.json").read_text())
    sspjax.write(sspjax.read_plan(FIXTURES / "v1.plan.json"), tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text()) == stored


def test_a_row_that_came_from_no_sheet_is_told_by_its_table():
    data = random_plan(0)
    data["rules"][0] |= {"rule": "max in a row", "who": "Anna", "value": 3, "per": None, "shifts": None}
    with pytest.raises(sspjax.InputError, match=r"rules, row 1, column 'who'.*did you mean 'Ana'"):
        sspjax.read(sspjax.Plan(**data))
    with pytest.raises(sspjax.InputError, match="newer"):
        sspjax.read(io.BytesIO(json.dumps(data | {"version": 2}, default=str).encode()))


@pytest.mark.parametrize("kind", KINDS)
def test_a_templates_instance_reads_back_without_its_plan(kind):
    sspjax.write_template(workbook := io.BytesIO(), kind, format="xlsx")
    instance = sspjax.read(workbook.getvalue())
    sspjax.write(instance, stored := io.BytesIO(), format="json")
    read_back = sspjax.inspect(stored.getvalue())
    assert (read_back.plan, read_back.instance.rules) == (None, instance.rules)
