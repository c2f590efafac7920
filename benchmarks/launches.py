"""Compile every device program for a GPU that is not there, and count the launches in one step.

usage: python -m benchmarks.launches [CASE...]     (needs the `launches` extra; fails where a step has too many)
"""

import os
import re
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

os.environ["JAX_PLATFORMS"] = "cpu"

import jax
import numpy as np
from jax.experimental import topologies

import sspjax
from benchmarks.measure import OUT, ROOT, Skip, reference, table
from sspjax.dag.hints import traced_with
from sspjax.device.programs import chunk_of, settings, sharding_on
from sspjax.device.samples import ascent_of, published_of
from sspjax.lagrange.jobs import Job

MOST_LAUNCHES = 60
ROWS, STEPS = 8, 10
ARCHITECTURES = (75, 80, 90)
# An A100, as XLA describes one.
_DEVICE = {
    "threads_per_block_limit": 1024,
    "threads_per_warp": 32,
    "threads_per_core_limit": 2048,
    "shared_memory_per_block": 48 << 10,
    "shared_memory_per_block_optin": 163 << 10,
    "shared_memory_per_core": 164 << 10,
    "registers_per_core_limit": 1 << 16,
    "registers_per_block_limit": 1 << 16,
    "core_count": 108,
    "fpus_per_core": 64,
    "block_dim_limit_x": 2**31 - 1,
    "block_dim_limit_y": 2**16 - 1,
    "block_dim_limit_z": 2**16 - 1,
    "memory_bandwidth": 2039 * 10**9,
    "l2_cache_size": 40 << 20,
    "device_memory_size": 79 << 30,
    "clock_rate_ghz": 1.41,
}
_NO_LAUNCH = {"parameter", "constant", "tuple", "get-tuple-element", "bitcast", "opt-barrier", "add-dependency"}


def _bundled(name: str) -> sspjax.Instance:
    return sspjax.read(ROOT / "instances" / f"{name}.json")


def _published(pattern: str) -> sspjax.Instance:
    return sspjax.read(reference(pattern)[0])


CASES: dict[str, Callable[[], Job]] = {
    "7_20_5_1": lambda: ascent_of(_bundled("7_20_5_1")),
    "7_100_15_1": lambda: ascent_of(_bundled("7_100_15_1")),
    "flexible": lambda: ascent_of(sspjax.generate(1, 30, 5, 1, flexible=0.5)),
    "tasks": lambda: ascent_of(sspjax.generate(7, 20, 5, 1, tasks=20)),
    "shoe_1_1": lambda: ascent_of(_published("retail/shoe_1_1*")),
    "published": lambda: published_of(_bundled("7_100_15_1")),
    "tours": lambda: ascent_of(sspjax.generate(7, 30, 5, 1, contracts=True), side_by_side=True),
    "tours-squared": lambda: ascent_of(_published("qu-curtois/36_*"), side_by_side=True),
    "nurses": lambda: ascent_of(_published("nurses/Instance12.txt"), side_by_side=True),
}


def stand_in() -> jax.Device:
    fields = " ".join(f"{name}: {value}" for name, value in _DEVICE.items())
    target = f"gpu_device_info {{ {fields} cuda_compute_capability {{ major: 8 }} }} dnn_version_info {{ major: 9 }}"
    target += ' platform_name: "CUDA" device_description_str: "NVIDIA A100"'
    return topologies.get_topology_desc("a100", "cuda", target_config=target, topology="1x1x1").devices[0]


def launches_per_step(program: str) -> int:
    """Kernels and copies in the body of a compiled chunk's loop. An inner loop counts once for each trip."""
    instructions, name = defaultdict(list), ""
    for line in program.splitlines():
        if line.endswith("{") and not line.startswith(" "):
            name = "ENTRY" if line.startswith("ENTRY") else line.split()[0]
        elif operation := re.search(r" = .*?[\]})] ([a-z][a-z-]*)\(", line):
            instructions[name].append((operation[1], line))

    def inner(line: str) -> int:
        return sum(count(*own) for own in instructions[re.search(r"(?:body|to_apply)=([^ ,]+)", line)[1]])

    def count(operation: str, line: str) -> int:
        if operation == "while":
            return int(re.search(r"known_trip_count\W+n\W+(\d+)", line)[1]) * inner(line)
        return inner(line) if operation == "call" else operation not in _NO_LAUNCH

    (steps,) = (inner(line) for operation, line in instructions["ENTRY"] if operation == "while")
    return steps


def compiled_text(job: Job, fused: bool) -> str:
    sharding = sharding_on(stand_in())
    rows = jax.tree.map(lambda leaf: np.stack([leaf] * ROWS), (job.given, job.state))
    with settings(job.packed.shape.wide), traced_with(fused=fused):
        chunk = jax.jit(
            chunk_of(job.loop, STEPS, True), in_shardings=sharding, out_shardings=sharding, donate_argnums=1
        )
        return chunk.lower(*rows).compile().as_text()


def registers() -> str:
    """Of each kernel that the cases used, for the type that needs most."""
    import warp as wp

    from sspjax.dag.fused.launch import LAUNCHED

    tool = next(Path(entry) for own in sys.path for entry in Path(own).glob("nvidia/*/bin/ptxas"))
    rows = []
    for name, module in {kernel.func.__name__: kernel.module for kernel in LAUNCHED}.items():
        rows.append([f"`{name}`"])
        for architecture in ARCHITECTURES:
            with tempfile.TemporaryDirectory() as folder:
                (ptx,) = wp.compile_aot_module(module, arch=architecture, module_dir=folder, use_ptx=True)
                command = [tool, "-v", f"-arch=sm_{architecture}", ptx, "-o", Path(folder, "cubin")]
                said = subprocess.run(command, capture_output=True, text=True, check=True).stderr
            used, spilt = (max(map(int, re.findall(rf"(\d+) {own}", said))) for own in ("registers", "bytes spill"))
            rows[-1].append(f"{used} / {spilt}")
    return table(["Kernel: registers / bytes spilt", *(f"sm_{own}" for own in ARCHITECTURES)], rows)


def main(names: list[str]) -> None:
    counts = {}
    for name in names or CASES:
        with suppress(Skip):
            counts[name] = launches_per_step(compiled_text(CASES[name](), fused=True))
    text = table(["Case", "Launches per step"], counts.items())
    if not names:
        OUT.mkdir(parents=True, exist_ok=True)
        (OUT / "launches.md").write_text(f"{text}\n\n{registers()}")
    if max(counts.values()) > MOST_LAUNCHES:
        sys.exit(f"a step has more than {MOST_LAUNCHES} launches")


if __name__ == "__main__":
    main(sys.argv[1:])
