import csv
import shutil

import oracle
import pytest
from helpers import SHOP, assert_solved, cli, scaled, shop, watch_jobs, with_grammar
from strategies import small_instance

import sspjax


def summary(folder):
    return {row["input"]: row for row in csv.DictReader((folder / "summary.csv").read_text().splitlines())}


@pytest.mark.filterwarnings("ignore:.*task")
def test_results_are_valid_whatever_shares_a_program(monkeypatch):
    candidates = [small_instance(seed, (2, 3), whole=True, tasks=2 * (seed % 3 == 0)) for seed in range(12)]
    cases = [(instance, best) for instance in candidates if (best := oracle.mip(instance)) < float("inf")]
    cases += [
        (scaled(i, factor), best * factor)
        for (i, best), factor in zip([c for c in cases if not c[0].tasks], (1e-4, 1e5))
    ]
    cases.append((with_grammar(), oracle.brute_force(with_grammar())))
    watch_jobs(monkeypatch, jobs := [])
    for (instance, best), solution in zip(cases, sspjax.solve_many([instance for instance, _ in cases]), strict=True):
        assert_solved(instance, solution, best)
    assert len({job.packed.shape for job in jobs}) < len({id(job.packed.block) for job in jobs})


def test_a_warning_names_its_instance():
    task = {"name": "count", "length": 1, "window": [0, 1], "skip_cost": 5, "employees": []}
    with pytest.warns(sspjax.SolverWarning, match="^north: task 'count' is skipped"):
        sspjax.solve_many([shop(), shop(name="north", tasks=[task])])


def test_one_bad_instance():
    bad = shop(employees=[{"name": "E", "skills": [], "shifts": [{"start": 0, "length": 1}]}])
    with pytest.raises(sspjax.InputError, match=r"instances\[1\]"):
        sspjax.solve_many([shop(), bad])
    good, error = sspjax.solve_many([shop(), bad], return_errors=True)
    assert (good.cost, type(error), sspjax.solve_many([])) == (30, sspjax.InputError, [])


def test_folders_patterns_twin_stems_bad_files_and_resume(in_tmp):
    for folder in "ab":
        (in_tmp / folder).mkdir()
        shutil.copy(SHOP, f"{folder}/shop.json")
    sspjax.write(shop(), "a/tables")
    (in_tmp / "a" / "broken.json").write_text("{")
    command = "batch", "a", "b/*.json", "missing.json", "-o", "out", "--resume"
    assert cli(*command).exit_code == 1
    rows = summary(in_tmp / "out")
    assert {name: row["cost"] for name, row in rows.items()} == {
        **dict.fromkeys(["a/shop.json", "b/shop.json", "a/tables"], "30"),
        **dict.fromkeys(["a/broken.json", "missing.json"], ""),
    }
    assert "not valid JSON" in rows["a/broken.json"]["error"]
    assert len(list((in_tmp / "out").glob("*.json"))) == 3
    sspjax.write(shop(transition_cost=1), "b/shop.json")
    assert cli(*command).stderr.count("(kept)") == 2
    assert summary(in_tmp / "out")["b/shop.json"]["cost"] == "2"
    assert "(kept)" not in cli(*command, "--seed", 1).stderr
    assert "would be overwritten" in cli("batch", "b/shop.json", "-o", "b").stderr
