"""Part 3: whole solves at equal time, each in a process of its own, with a warm cache."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator

from benchmarks.gpu import host
from benchmarks.gpu.cases import SIZES, Sizes

_PEER_CORES = 2
_WARMING = 2  # times the limit, so that a run gets to all its programs


def _start(case: str, device: str, cores: int, sizes: Sizes, seed: int, seconds: float) -> subprocess.Popen:
    size = next(name for name, own in SIZES.items() if own == sizes)
    command = [sys.executable, "-m", "benchmarks.gpu.one_solve", case, device, cores, size, seed, seconds]
    hidden = {"JAX_PLATFORMS": "cpu"} if device == "cpu" else {}
    return subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE, text=True, env=os.environ | hidden)


def rows(sizes: Sizes, seed: int) -> Iterator[host.Row]:
    cores = len(os.sched_getaffinity(0))
    machines = [("gpu", cores)] * host.has_gpu() + [("cpu", own) for own in sorted({cores, _PEER_CORES})[::-1]]
    kinds = dict.fromkeys(device for device, _ in machines)
    warming = [
        (case, device, cores, sizes, seed, _WARMING * sizes.solve_seconds) for case in sizes.solved for device in kinds
    ]
    for process in [_start(*arguments) for arguments in warming]:
        process.communicate()
    for case in sizes.solved:
        for device, count in machines:
            process = _start(case, device, count, sizes, seed, sizes.solve_seconds)
            said = process.communicate()[0]
            figures = {"Failed": f"exit status {process.returncode}"} if process.returncode else json.loads(said)
            yield {"Case": case, "On": f"{'GPU and ' * (device == 'gpu')}{count} cores"} | figures
