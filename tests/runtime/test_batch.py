import csv
import json
import shutil
import subprocess
import sys
import time

import oracle
import pytest
from helpers import COMMAND, SHOP, assert_solved, cli, scaled, shop, with_grammar
from strategies import small_instance

import sspjax
from sspjax._device.runner import Runner


def summary(folder):
    return {row["input"]: row for row in csv.DictReader((folder / "summary.csv").read_text().splitlines())}


@pytest.mark.filterwarnings("ignore:.*task")
def test_results_are_valid_whatever_shares_the_batch(monkeypatch):
    candidates = [small_instance(seed, (2, 3), whole=True, tasks=2 * (seed % 3 == 0)) for seed in range(12)]
    cases = [(instance, best) for instance in candidates if (best := oracle.mip(instance)) < float("inf")]
    cases += [
        (scaled(i, factor), best * factor)
        for (i, best), factor in zip([c for c in cases if not c[0].tasks], (1e-4, 1e5))
    ]
    cases.append((with_grammar(), oracle.brute_force(with_grammar())))
    monkeypatch.setattr("sspjax._runtime.scheduler.core_count", lambda: 2)  # with more, each job has a core to itself
    run, shared = Runner.run, []
    monkeypatch.setattr(Runner, "run", lambda self, jobs, *rest: shared.append(len(jobs)) or run(self, jobs, *rest))
    for (instance, best), solution in zip(cases, sspjax.solve_many([instance for instance, _ in cases]), strict=True):
        assert_solved(instance, solution, best)
    assert max(shared) > 1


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


def wait_for(condition, seconds=150):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_a_cluster_survives_the_loss_of_a_worker(in_tmp):
    from distributed import Client

    def start(program, *arguments):
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}", "--host", "127.0.0.1", "--no-dashboard"]
        started.append(
            subprocess.Popen([*command, "--dashboard-address", "127.0.0.1:0", *arguments], stderr=subprocess.DEVNULL)
        )
        return started[-1]

    (in_tmp / "in").mkdir()
    for seed in range(24):
        sspjax.write(sspjax.generate(1, 8, 3, seed), f"in/{seed}.json")
    started = []
    try:
        start("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        wait_for(lambda: (in_tmp / "scheduler.json").exists() and (in_tmp / "scheduler.json").read_text().endswith("}"))
        address = json.loads((in_tmp / "scheduler.json").read_text())["address"]
        workers = [start("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
            started.append(
                run := subprocess.Popen([*COMMAND, "batch", "in", "-o", "out", "--scheduler", address, "--rounds", "1"])
            )
            wait_for(lambda: list(in_tmp.glob("out/*.json")) and all(client.processing().values()))
        workers[0].kill()
        assert len(list(in_tmp.glob("out/*.json"))) < 24
        assert run.wait(200) == 0
    finally:
        for child in started:
            child.kill()
            child.wait()
    assert all(
        sspjax.check(sspjax.read(f"in/{seed}.json"), sspjax.read_solution(f"out/{seed}.json")).ok for seed in range(24)
    )
