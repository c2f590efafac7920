"""A Dask cluster of this test's own, on the loopback address."""

import json
import os
import subprocess
import sys
import threading
import time

import pytest
from distributed import Client
from helpers import COMMAND, ROOT, shop

import sspjax

pytestmark = pytest.mark.slow
HARD = ROOT / "instances" / "2_75_12_1.json"


def wait_for(condition, seconds=150):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


class Cluster:
    def __init__(self, folder):
        self.started = []
        self.scheduler = self._dask("scheduler", "--port", "0", "--scheduler-file", file := folder / "scheduler.json")
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        self.address = json.loads(file.read_text())["address"]
        self.client = Client(self.address, set_as_default=False)

    def _start(self, *command, **options):
        self.started.append(subprocess.Popen(command, **options))
        return self.started[-1]

    def _dask(self, program, *arguments):
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}", "--host", "127.0.0.1", "--no-dashboard"]
        environment = {name: value for name, value in os.environ.items() if "PREALLOCATE" not in name}
        return self._start(
            *command, "--dashboard-address", "127.0.0.1:0", *arguments, stderr=subprocess.DEVNULL, env=environment
        )

    def workers(self, count):
        workers = [self._dask("worker", self.address, "--nthreads", "1", "--no-nanny") for _ in range(count)]
        self.client.wait_for_workers(count, timeout=60)
        return workers

    def batch(self, *arguments):
        command = *COMMAND, "batch", *map(str, arguments), "-o", "out", "--scheduler", self.address
        return self._start(*command, stderr=subprocess.PIPE, text=True)

    def is_solving(self):
        names = self.client.run(lambda: [thread.name for thread in threading.enumerate()])
        return any("sspjax-worker" in own for own in names.values())


@pytest.fixture
def cluster(in_tmp):
    yield (cluster := Cluster(in_tmp))
    cluster.client.close(timeout=5)
    for child in cluster.started:
        child.kill()
        child.communicate()


def test_the_loss_of_a_worker(in_tmp, cluster):
    (in_tmp / "in").mkdir()
    for seed in range(24):
        sspjax.write(sspjax.generate(1, 8, 3, seed), f"in/{seed}.json")
    workers, run = cluster.workers(2), cluster.batch("in", "--rounds", 1)
    wait_for(lambda: list(in_tmp.glob("out/*.json")) and all(cluster.client.processing().values()))
    workers[0].kill()
    assert len(list(in_tmp.glob("out/*.json"))) < 24
    assert run.wait(200) == 0
    for seed in range(24):
        assert sspjax.check(sspjax.read(f"in/{seed}.json"), sspjax.read_solution(f"out/{seed}.json")).ok


def test_an_interrupt_stops_the_workers_which_preallocate_nothing(cluster):
    cluster.workers(1)
    run = cluster.batch(HARD, "--time-limit", 600)
    wait_for(cluster.is_solving)
    run.terminate()
    assert run.wait(30) == 130
    wait_for(lambda: not cluster.is_solving(), 30)
    assert [*cluster.client.run(lambda: os.environ.get("XLA_PYTHON_CLIENT_PREALLOCATE")).values()] == ["false"]


def test_a_lost_scheduler_gives_a_message(cluster):
    cluster.workers(1)
    run = cluster.batch(HARD, "--time-limit", 600)
    wait_for(cluster.is_solving)
    cluster.client.close()
    cluster.scheduler.kill()
    told = run.communicate(timeout=100)[1]
    assert (run.returncode, "error: lost the Dask scheduler" in told, "Traceback" in told) == (1, True, False), told


def test_a_worker_with_another_version_is_refused_by_name(cluster):
    cluster.workers(1)
    (name,) = cluster.client.run(lambda: setattr(sspjax, "__version__", "0.9"))
    with pytest.raises(sspjax.InputError, match=f"the worker {name} has sspjax 0.9, but this is sspjax 1"):
        sspjax.solve_many([shop()], scheduler=cluster.address)
