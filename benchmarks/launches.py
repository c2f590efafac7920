"""Compile every device program for a GPU that is not there, and count the launches, graphs and threads of one step.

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
from math import ceil, prod
from pathlib import Path

os.environ["JAX_PLATFORMS"] = "cpu"

import jax
from jax.experimental import topologies

import sspjax
from benchmarks.gpu_work import work_of
from benchmarks.measure import OUT, ROOT, Skip, reference, table
from sspjax.dag.fused.variants import Launch, declared
from sspjax.device.compiling import GPU_OPTIONS, Chunk
from sspjax.device.samples import ascent_of, published_of
from sspjax.lagrange.jobs import Job

MOST_LAUNCHES = 60
ROWS = 64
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
    "driver_version": '"13.0.0"',  # without these, XLA makes no CUDA graphs
    "runtime_version": '"13.0.0"',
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
    "nurses": lambda: ascent_of(_published("nurses/Instance13.txt"), side_by_side=True),
    "store_1_100_8_1": lambda: ascent_of(_published("stores/store_1_100_8_1*"), side_by_side=True),
}
SPREAD_CASES = ("store_1_100_8_1", "7_100_15_1", "nurses")


def stand_in() -> jax.Device:
    fields = " ".join(f"{name}: {value}" for name, value in _DEVICE.items())
    target = f"gpu_device_info {{ {fields} cuda_compute_capability {{ major: 8 }} }} dnn_version_info {{ major: 9 }}"
    target += " runtime_version { major: 13 }"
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


def compiled(job: Job, rows: int) -> tuple[str, str, list[Launch]]:
    """The fused program, what its runtime would execute, and its launches of fused kernels."""
    lowered, launches = Chunk(job, stand_in(), True, rows).lowered()
    with tempfile.TemporaryDirectory() as folder:
        program = lowered.compile(GPU_OPTIONS | {"xla_dump_to": folder}).as_text()
        (thunks,) = Path(folder).glob("*thunk_sequence_after_thunk_passes*")
        most_turns = {
            launch.kernel: max(own.grid[0] for own in launches if own.kernel is launch.kernel) for launch in launches
        }
        batched = [launch for launch in dict.fromkeys(launches) if launch.grid[0] == most_turns[launch.kernel]]
        return program, thunks.read_text(), batched


def graphs_per_step(thunks: str) -> str:
    """What the host launches in the body of the chunk's loop."""
    body = re.search(r"(?s)\n  body:\n(.*?)(?=\n\d|$)", thunks)[1]
    kinds = re.findall(r"(?m)^    \d+: (\w+)", body)
    graphs = kinds.count("kCommandBuffer")
    return f"{graphs}" + f", and {len(kinds) - graphs} outside" * (len(kinds) > graphs)


def spread(name: str, job: Job, rows: int, launches: list[Launch]) -> list[list[object]]:
    """For each of the job's launches."""
    pairs = zip(job.packed.shape.families, job.given.tensors.families)
    work = [own for family, tensors in pairs for own in work_of(family, tensors.layers)]
    in_all, of_kernel = sum(own.in_all for own in work), defaultdict(list)
    for launch in launches:
        of_kernel[launch.kernel.__name__].append(prod(launch.grid) * (launch.team or 1))
    return [
        [name, rows, f"`{kernel}`", f"{candidates / in_all:.0%}", f"{of_kernel[kernel].pop(0):,}", f"{in_a_row:,}"]
        for kernel, candidates, in_a_row in work
    ]


def registers(launches: list[Launch]) -> str:
    """Of each kernel, in its variant with the largest team, which leaves a thread the fewest."""
    import warp as wp

    tool = next(Path(entry) for own in sys.path for entry in Path(own).glob("nvidia/*/bin/ptxas"))
    rows = []
    largest = {own.kernel.__name__: own.variant for own in sorted(launches, key=lambda launch: launch.team or 0)}
    for name, variant in sorted(largest.items()):
        module = declared(variant).kernel.module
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
    counts, steps, kernels, launched = {}, [], [], []
    for name in names or CASES:
        with suppress(Skip):
            job, rows = CASES[name](), ROWS
            program, thunks, launches = compiled(job, rows)
            launched += launches
            batches = job.packed.tour_family.batches if job.packed.shape.has_tours else 1
            counts[name] = ceil(launches_per_step(program) / batches)
            steps.append([name, counts[name], graphs_per_step(thunks)])
            kernels += spread(name, job, rows, launches) if name in SPREAD_CASES else []
    tables = [table(["Case", "Launches per step", "CUDA graphs"], steps)]
    tables.append(table(["Case", "Rows", "Kernel", "Of the candidates", "Threads", "Most in a row"], kernels))
    if not names:
        OUT.mkdir(parents=True, exist_ok=True)
        (OUT / "launches.md").write_text("\n\n".join([*tables, registers(launched)]))
    if max(counts.values()) > MOST_LAUNCHES:
        sys.exit(f"a step has more than {MOST_LAUNCHES} launches")


if __name__ == "__main__":
    main(sys.argv[1:])
