"""What a release promises: its names, its formats, its package, and the examples in its manual."""

import inspect
import json
import re
import shlex
import shutil
import subprocess
import sys
import zipfile

import jsonschema
import openpyxl
import pytest
import typer
from helpers import FIXTURES, ROOT, cli, every_feature, keeps_personal_rules, python

import sspjax
from sspjax.formats.schemas import schema_of
from sspjax_cli._app import app


def public_face():
    face = {}
    for name in sspjax.__all__:
        thing = getattr(sspjax, name)
        if inspect.isfunction(thing):
            parameters = inspect.signature(thing).parameters.values()
            face[name] = [
                f"{'*' if p.kind is p.KEYWORD_ONLY else at}:{p.replace(annotation=p.empty)}"
                for at, p in enumerate(parameters)
            ]
        else:
            face[name] = list(getattr(thing, "model_fields", None) or getattr(thing, "__dataclass_fields__", ()))
    for name, command in typer.main.get_command(app).commands.items():
        face[f"sspjax {name}"] = [
            flag for parameter in command.params for flag in parameter.opts if flag.startswith("-")
        ]
    return face


def test_public_names_arguments_and_flags_stay():
    """Add to the stored list when you add to the interface. Never take anything out of it."""
    assert public_face() == json.loads((FIXTURES / "public-face.json").read_text())


def test_version_1_files_open_whole():
    instance, solution = sspjax.read(FIXTURES / "v1-instance.json"), sspjax.read_solution(FIXTURES / "v1-solution.json")
    assert instance == sspjax.read(FIXTURES / "v1-workbook.xlsx") == every_feature()
    assert sspjax.check(instance, solution).ok
    assert (solution.status, len(solution.shifts), solution.run.method) == ("optimal", 4, "hybrid")


@pytest.mark.parametrize("name", ["roster.json", "roster.csv", "roster.xlsx"])
def test_files_with_contracts_from_release_80b4fce_open_whole(name):
    folder = FIXTURES / "80b4fce"
    instance, stored = sspjax.read(folder / "contracts.json"), sspjax.read_solution(folder / "roster.json")
    assert sspjax.read(folder / "contracts.xlsx") == instance
    roster = sspjax.read_solution(folder / name, instance)
    assert sspjax.check(instance, roster).ok
    assert (roster.cost, set(roster.shifts)) == (stored.cost, set(stored.shifts))


COSTS_IN_8BC4A81 = {
    "shop": {"under": 2200, "over": 1264, "transition": 30, "target": 2962},
    "ward": {"target": 4450, "staffing": 390},
}


@pytest.mark.parametrize("kind", ["shop", "ward"])
def test_the_tables_that_release_8bc4a81_wrote_from_its_rules_open_with_their_roster(kind):
    folder = FIXTURES / "8bc4a81"
    instance = sspjax.read(folder / f"converted-{kind}.xlsx", on_warning=len)
    stored = sspjax.read_solution(folder / f"converted-{kind}.json")
    assert keeps_personal_rules(verdict := sspjax.Draft(instance, stored).verdict)
    assert {own: cost for own, cost in verdict.costs.items() if cost and own != "rule"} == COSTS_IN_8BC4A81[kind]


@pytest.mark.parametrize("kind", ["instance", "solution"])
def test_schemas_are_current_and_accept_our_files(kind):
    schema = json.loads((ROOT / "sspjax" / "schemas" / f"{kind}.schema.json").read_text())
    assert schema == json.loads(json.dumps(schema_of(kind)))
    for path in [
        FIXTURES / f"v1-{kind}.json",
        *((ROOT / "instances").glob("[a-z]*.json") if kind == "instance" else ()),
    ]:
        jsonschema.validate(data := json.loads(path.read_text()), schema)
    assert not jsonschema.Draft202012Validator(schema).is_valid({**data, "periods": -1})


def test_the_plans_schema_is_current():
    assert json.loads((ROOT / "sspjax/schemas/plan.schema.json").read_text()) == json.loads(
        json.dumps(schema_of("plan"))
    )


def test_help_imports_nothing_heavy():
    script = """
import sys
from typer.testing import CliRunner
from sspjax_cli._app import app
assert CliRunner().invoke(app, ["solve", "--help"]).exit_code == 0
print({"jax", "numpy", "pyscipopt", "matplotlib"} & set(sys.modules))
"""
    assert python(script).stdout == "set()\n"


def test_the_wheel_holds_everything_and_no_more(tmp_path):
    shutil.copytree(
        ROOT, tmp_path / "source", ignore=shutil.ignore_patterns(".*", "out", "build", "*.egg-info", "__pycache__")
    )
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, tmp_path / "source"],
        check=True,
        capture_output=True,
    )
    names = set(zipfile.ZipFile(next(tmp_path.glob("*.whl"))).namelist())
    assert {name.split("/")[0] for name in names if "dist-info" not in name} == {"sspjax", "sspjax_cli"}
    assert {str(path.relative_to(ROOT)) for path in (ROOT / "sspjax").rglob("*.*") if path.suffix != ".pyc"} <= names


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", (ROOT / "docs" / page).read_text())


def run_commands(shell_blocks):
    commands = [shlex.split(line, comments=True) for block in shell_blocks for line in block.splitlines()]
    assert commands
    for program, *arguments in commands:
        done = cli(*arguments)
        is_broken = "broken rule" in done.output or "Violations:" in done.output  # with no time to search
        assert (program, done.exit_code, arguments) == ("sspjax", int(is_broken), arguments)


def test_the_commands_in_the_manual_run(in_tmp):
    shutil.copytree(ROOT / "instances", "instances")
    run_commands(blocks("commands.md", "sh"))


def test_the_planners_page_runs_from_the_template_to_the_next_period(in_tmp):
    *week, sick_call, next_period = (
        own.replace("sspjax solve", "sspjax solve --time-limit 0") for own in blocks("planner.md", "sh")
    )
    run_commands(week)
    row = re.search(r"(?m)^\| (Asha .*) \|$", (ROOT / "docs" / "planner.md").read_text())[1]
    book = openpyxl.load_workbook("ward.xlsx")
    book["time_off"].append(row.split(" | "))
    book.save("ward.xlsx")
    run_commands([sick_call])
    run_commands(["sspjax check ward.xlsx new.json"])
    gone, back = 8 * 48 + 21, 11 * 48 + 34  # from 9 March 10:30 to the 12th, in half hours
    old, new = (
        {
            (run.employee, run.activity, at)
            for run in solution.assignments
            for at in range(run.start, run.start + run.length)
        }
        for solution in map(sspjax.read_solution, ("roster.json", "new.json"))
    )
    assert {own for own in old if own[2] < gone} == {own for own in new if own[2] < gone}
    assert keeps_personal_rules(sspjax.check(sspjax.read("ward.xlsx"), sspjax.read_solution("new.json")))
    assert not any(name == "Asha" and gone <= at < back for name, _, at in new)
    assert sspjax.read_solution("new.json").replan.frozen_before == gone
    run_commands([next_period])
    assert str(sspjax.read_plan("april.xlsx").start_date) == "2027-03-29"


def test_the_python_in_the_manual_runs(in_tmp):
    shutil.copytree(ROOT / "instances", "instances")
    scope = {}
    for block in (*blocks("plan.md", "python"), *blocks("python.md", "python")):
        exec(block, scope)
    assert scope["solution"].status == "optimal"


def legal_days(text, length, days):
    """Which of the days, spelt with t, f and . for rest, `check` accepts."""
    activities = [{"name": name, "under_cost": 0, "over_cost": 0, "demand": [0] * length} for name in ("till", "floor")]
    people = [{"name": "E", "shifts": [{"start": 0, "length": length, "grammar": "day"}]}]
    instance = sspjax.Instance(periods=length, activities=activities, employees=people, grammars={"day": text})
    assert sspjax.check(instance, sspjax.solve(instance, time_limit=0)).ok
    for day in days:
        runs = [
            {"employee": "E", "activity": {"t": "till", "f": "floor"}[c], "start": at, "length": 1}
            for at, c in enumerate(day)
            if c != "."
        ]
        yield not any(
            "not a word" in v for v in sspjax.check(instance, sspjax.Solution(cost=0, assignments=runs)).violations
        )


def test_the_grammar_recipes():
    _, lunch, part_or_full, between = blocks("grammars.md", "text")
    days = ["t" * 14 + ".." + "f" * 18, "t" * 11 + ".." + "f" * 21, "t" * 14 + "." + "f" * 19]
    assert list(legal_days(lunch, 34, days)) == [True, False, False]
    days = [day.ljust(48, ".") for day in ("", ".." + "t" * 16, "t" * 16 + ".." + "f" * 16, "t" * 8, "t" * 32)]
    assert list(legal_days(part_or_full, 48, days)) == [True, True, True, False, False]
    assert part_or_full == sspjax.read(ROOT / "instances" / "part-or-full-time.json").grammars["day"]
    assert list(
        legal_days(between, 13, ["t" * 13, "t" * 6 + "." + "f" * 6, "t" * 6 + "f" * 7, "t" * 6 + "." + "t" * 6])
    ) == [True, True, False, False]
