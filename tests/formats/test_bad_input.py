"""Bad input gives exit status 2 and a message with place and cause, never a traceback."""

import contextlib
import io
import json
import random
import zipfile

import pytest
from helpers import EXAMPLES, FIXTURES, SHOP, cli, every_feature, shop, shop_data
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import seeds

import sspjax
from sspjax import _limits

BOYER = "4 1\nEMPL 1\n1 0 4\n2 0 1\nACT 1\n1 4\n1 1 0 0\n10 10 10 10\n100 100 100 100\nTASK 1\n2 20 200 0 4 0\n"
TASK = {"name": "T", "length": 2, "window": [0, 9], "skip_cost": 1}


def edited(path, value):
    data = holder = shop_data()
    *steps, last = (int(step) if step.isdigit() else step for step in path.split("."))
    for step in steps:
        holder = holder[step]
    holder[last] = value
    return json.dumps(data)


CASES = [
    ("", "the file is empty"),
    (SHOP.read_text()[:200], "line 9, column"),
    ("[1]", "a JSON object"),
    ("[" * 10_000, "depth of nested"),
    ('{"periods": 1, "periods": 2}', "'periods' appears twice"),
    ('{"periods": ' + "9" * 5000 + "}", "thousands of digits"),
    (edited("version", 2), "newer than this sspjax"),
    (edited("periods", "16"), "periods: expected a number, got '16'"),
    (edited("periods", 10**9), "less than or equal to 110000"),
    (edited("start", "soon"), "start: expected a time"),
    (edited("timezone", "Europe/Berln"), "did you mean 'Europe/Berlin'"),
    (edited("activities.0.demand.3", float("nan")), "activities[0] (till).demand[3]: should be a finite number"),
    (edited("activities.0.under_cost", -1), "activities[0] (till).under_cost: should be greater than or equal to 0"),
    (edited("activities.0.demand", [1]), "demand has 1 numbers, but there are 16 periods"),
    (edited("activities.0.minrun", 1), "unknown key 'minrun'; did you mean 'min_run'?"),
    (edited("activities.0.max_run", 1), "max_run 1 is below min_run 2"),
    (edited("activities", shop_data()["activities"] * 251), "at most 500"),
    (edited("employees", [{"name": "x"}] * 20_001), "at most 20000"),
    (edited("tasks", [TASK] * 5_001), "at most 5000"),
    (edited("employees.1.name", "E1"), "'E1' appears 2 times"),
    (edited("employees.1.name", "a\x00"), "control character"),
    (edited("employees.0.skills", ["tll"]), "unknown activity 'tll'; did you mean 'till'?"),
    (edited("employees.0.shifts.0.breaks.0.offset", 14), "strictly inside"),
    (edited("employees.1.shifts.0.length", 13), "reaches period 17"),
    (edited("employees.1.shifts", [{"start": 0, "length": 4}, {"start": 3, "length": 4}]), "overlap"),
    (
        edited("employees.1.shifts", [{"start": [0, 2], "length": 4}, {"start": 6, "length": 4}]),
        "ranges let the shifts",
    ),
    (edited("employees.0.pins", [{"activity": "till", "start": 7, "length": 2}]), "09:45 to 10:15, covers a break"),
    (edited("tasks", [{**TASK, "after": ["U"]}, {**TASK, "name": "U", "after": ["T"]}]), "cycle: T -> U -> T"),
    (edited("tasks", [{**TASK, "after": ["Tx"]}]), "unknown predecessor 'Tx'"),
    (edited("tasks", [{**TASK, "window": [3, 4]}]), "shorter than the task's 2"),
    (edited("grammars", {"g": "S -> Work\n\nWork -> Wrok"}), "line 3, column 9: undefined symbol 'Wrok'"),
    (edited("grammars", {"g": 'S -> "tll"'}), "line 1, column 6: unknown activity 'tll'"),
    (edited("grammars", {"g": "S -> A\nA -> S | rest"}), "a cycle of unit rules"),
    (edited("grammars", {"g": "S -> rest |"}), "line 1, column 12: expected"),
    (BOYER[:40], "the file ends where"),
    (BOYER.replace("10 10 10", "10 x 10"), "line 8: expected A0's over_cost"),
]


@pytest.mark.parametrize(("text", "message"), CASES, ids=[message for _, message in CASES])
def test_instances(in_tmp, text, message):
    (in_tmp / "in.json").write_text(text)
    result = cli("solve", "in.json")
    assert (result.exit_code, result.stdout) == (2, "")
    assert result.stderr.startswith("error: in.json: ")
    assert message in result.stderr


def test_records_built_in_python_raise_input_errors():
    with pytest.raises(sspjax.InputError, match=r"breaks\[0\].length"):
        sspjax.Shift(start=0, length=4, breaks=[{"offset": 1, "length": 0}])


@pytest.mark.parametrize(
    ("output", "message"),
    [
        ("in.json", "is an input"),
        ("no/out.json", "cannot be written"),
        ("out.htm", "did you mean '.html'"),
        ("folder.json", "a folder"),
    ],
)
def test_outputs_are_checked_before_the_solve(in_tmp, monkeypatch, output, message):
    monkeypatch.setattr("sspjax.solve", None)
    (in_tmp / "in.json").write_text(SHOP.read_text())
    (in_tmp / "folder.json").mkdir()
    result = cli("solve", "in.json", "-o", output)
    assert (result.exit_code, message in result.stderr) == (2, True)


def test_a_solution_for_another_instance():
    result = cli("check", SHOP, FIXTURES / "v1-solution.json")
    assert (result.exit_code, "another instance" in result.stderr) == (2, True)


def test_size_limits(in_tmp):
    with open("large.json", "wb") as file:
        file.truncate(_limits.FILE_BYTES + 1)
    with (
        zipfile.ZipFile("bomb.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("a.xml", "w") as part,
    ):
        for _ in range(_limits.UNPACKED_BYTES // 10**6 + 1):
            part.write(bytes(10**6))
    for name, message in (("large.json", "file's size"), ("bomb.xlsx", "unpacked size")):
        with pytest.raises(sspjax.InputError, match=f"{message}.*above the limit"):
            sspjax.read(name)


def test_a_dag_too_large_is_refused_with_its_size():
    people = [{"name": "E", "shifts": [{"start": 0, "length": 700, "grammar": "g"}]}]
    instance = sspjax.Instance(periods=700, activities=[], employees=people, grammars={"g": "S -> S S | rest"})
    with pytest.raises(sspjax.InputError, match=r"DAG's size.*: 20,\d{3},\d{3} is above the limit"):
        sspjax.solve(instance)


def damaged(content, seed):
    rng, content = random.Random(seed), bytearray(content)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(content) + 1)
        content[at : at + rng.choice([0, 1, 1, 3, 40])] = rng.choice(
            [b"", b"-", b"0", b"99999", b'"', b",", b"\n", b"\xff", b"[", b"e", b":", b"."]
        )
    return bytes(content)


def assert_some_of_each(outcomes):
    """A reader that refuses everything must not pass, nor one that refuses nothing."""
    assert {outcome is None for outcome in outcomes} == {True, False}


def survives(read, path):
    """Either it reads, or it says which file is at fault."""
    try:
        return read(path)
    except sspjax.InputError as error:
        assert str(error).startswith(str(path))
        return None


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    sspjax.write(every_feature(), folder / "tables")
    return folder


def outcomes_of(trial, count, *more):
    """What the trial gives on so many drawn seeds; None stands for a refusal."""
    outcomes = []

    @settings(max_examples=count * EXAMPLES)
    @given(st.tuples(seeds, *more))
    def run(drawn):
        outcomes.append(trial(*drawn))

    run()
    return outcomes


@pytest.mark.filterwarnings("ignore::sspjax.SolverWarning")
@pytest.mark.parametrize("name", ["instance", "boyer", "solution", "workbook"])
def test_damaged_files(samples, name):
    files = {"instance": "v1-instance.json", "solution": "v1-solution.json", "workbook": "v1-workbook.xlsx"}
    whole, path = (FIXTURES / files[name]).read_bytes() if name in files else BOYER.encode(), samples / name

    def read(content):
        path.write_bytes(content)
        found = survives(sspjax.read_solution if name == "solution" else sspjax.read, path)
        assert not found or name != "solution" or sspjax.check(every_feature(), found).cost >= 0
        return found

    assert read(whole)
    assert_some_of_each(outcomes_of(lambda seed: read(damaged(whole, seed)), 150))


@pytest.mark.filterwarnings("ignore::sspjax.SolverWarning")
def test_damaged_tables(samples):
    def trial(seed):
        table = random.Random(seed).choice(sorted((samples / "tables").iterdir()))
        whole = table.read_bytes()
        table.write_bytes(damaged(whole, seed))
        try:
            return survives(sspjax.read, samples / "tables")
        finally:
            table.write_bytes(whole)

    assert_some_of_each(outcomes_of(trial, 80))


@pytest.mark.filterwarnings("ignore::sspjax.SolverWarning")
def test_damaged_sheets(samples):
    def trial(seed):
        with (
            zipfile.ZipFile(FIXTURES / "v1-workbook.xlsx") as source,
            zipfile.ZipFile(content := io.BytesIO(), "w") as target,
        ):
            victim = random.Random(seed).choice(source.namelist())
            for name in source.namelist():
                target.writestr(name, damaged(source.read(name), seed) if name == victim else source.read(name))
        (path := samples / "sheet.xlsx").write_bytes(content.getvalue())
        return survives(sspjax.read, path)

    assert_some_of_each(outcomes_of(trial, 30))


anything = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=2), inner, max_size=2),
    max_leaves=4,
)


def solved(instance):
    solution = sspjax.solve(instance, time_limit=0)
    assert sspjax.check(instance, solution).ok
    return solution


@pytest.mark.filterwarnings("ignore::sspjax.SolverWarning")
def test_any_value_in_any_place_is_refused_or_solved():
    def trial(seed, value):
        rng, holder = random.Random(seed), (data := json.loads((FIXTURES / "v1-instance.json").read_text()))
        while True:
            key = rng.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
            if not (holder[key] and isinstance(holder[key], dict | list) and rng.random() < 0.85):
                break
            holder = holder[key]
        holder[key] = value
        with contextlib.suppress(sspjax.InputError):
            return solved(sspjax.Instance(**data))

    assert_some_of_each(outcomes_of(trial, 150, anything))


def test_damaged_grammars():
    def trial(seed):
        text = damaged(b'Day -> Work rest Work # a day\nWork ->[1,3] "till" | "floor" Work @1.5\n', seed).decode(
            "latin-1"
        )
        people = [{"name": "E", "shifts": [{"start": 0, "length": 5, "grammar": "g"}]}]
        try:
            return solved(shop(grammars={"g": text}, employees=people))
        except sspjax.InputError as error:
            assert "line" in str(error)

    assert_some_of_each(outcomes_of(trial, 200))
