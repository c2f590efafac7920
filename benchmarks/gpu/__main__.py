"""Test and time sspjax on this host's GPU. Without one, all parts run at small sizes on the CPU.

It needs no network and no data. Each part has a process of its own, so one that crashes leaves the others.
"""

import argparse
import json
import os
import platform
import signal
import subprocess
import sys
import tempfile
import threading
import time
from importlib.metadata import distributions
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.gpu.cases import SEED
from benchmarks.measure import OUT, ROOT, publish


class Part(NamedTuple):
    title: str
    seconds: int  # after which it is ended. They add up to under eight minutes


PARTS = {
    "agreement": Part("Fused against plain against the float64 twin, and the same seed twice", 70),
    "throughput": Part("Row-steps per second", 110),
    "solves": Part("Whole solves at equal time", 260),
    "kernel_times": Part("One step, by kernel", 30),
}
_PACKAGES = ("jax", "warp-lang", "pyscipopt")


def machine() -> dict[str, Any]:
    import jax

    device = jax.local_devices()[0]
    cpus = Path("/proc/cpuinfo").read_text().splitlines()
    versions = {own.name.lower().replace("_", "-"): own.version for own in distributions()}
    return {
        "gpu": device.device_kind if device.platform == "gpu" else None,
        "cpu": next((line.partition(": ")[2] for line in cpus if line.startswith("model name")), platform.machine()),
        "cores": len(os.sched_getaffinity(0)),
        "software": {"Python": platform.python_version()}
        | {own: versions[own] for own in _PACKAGES if own in versions},
    }


def run(part: str, size: str, seed: int, seconds: float) -> list[dict[str, Any]]:
    """The part's rows, which are printed as they come. If it crashes or runs out of time, the last one says so."""
    command, rows = [sys.executable, "-m", "benchmarks.gpu.part", part, size, str(seed)], []
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=ROOT, start_new_session=True) as process:
        timer = threading.Timer(seconds, os.killpg, (process.pid, signal.SIGKILL))
        timer.start()
        try:
            for line in process.stdout:
                if line.startswith("{"):
                    rows.append(json.loads(line))
                    line = "; ".join(f"{heading}: {cell(value)}" for heading, value in rows[-1].items())
                print(" ", line.rstrip(), flush=True)
        except KeyboardInterrupt:
            os.killpg(process.pid, signal.SIGKILL)
            raise
        finally:
            is_late = timer.finished.is_set()
            timer.cancel()
    if process.returncode:
        rows.append({"Failed": f"not done in {seconds:.0f} s" if is_late else f"exit status {process.returncode}"})
        print("  Failed:", rows[-1]["Failed"], flush=True)
    return rows


def cell(value: object) -> str:
    return f"{value:,}" if isinstance(value, int | float) else str(value)


def page(host: dict[str, Any], results: dict[str, Any]) -> str:
    """The tables, in Markdown."""
    software = ", ".join(f"{name} {version}" for name, version in host["software"].items())
    sections = [f"{host['gpu'] or 'No GPU'}, beside {host['cores']} cores of {host['cpu']}. {software}."]
    for part, result in results.items():
        headings = list(dict.fromkeys(heading for row in result["rows"] for heading in row))
        lines = [
            headings,
            ["---"] * len(headings),
            *([cell(row.get(own, "")) for own in headings] for row in result["rows"]),
        ]
        sections += [f"**{PARTS[part].title}**", "\n".join(f"| {' | '.join(line)} |" for line in lines)]
    return "\n\n".join(sections)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.gpu", description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=OUT, help="for gpu.json and gpu.md")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--quick", action="store_true", help="the least that runs every part")
    parser.add_argument("--seed", type=int, default=SEED, help="of the generated cases; tune on another one")
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    os.environ.setdefault("XLA_PYTHON_CLIENT_PREALLOCATE", "false")

    host, results = machine(), dict[str, Any]()
    size = "quick" if arguments.quick else "full" if host["gpu"] else "small"
    print(f"On {host['gpu']}." if host["gpu"] else "There is no GPU, so this runs small sizes on the CPU.", flush=True)
    with tempfile.TemporaryDirectory() as cache:
        os.environ.setdefault("SSPJAX_CACHE_DIR", cache)
        allowed = 0.0  # a part also gets the time that the earlier ones have left
        for part in arguments.parts:
            print(PARTS[part].title, flush=True)
            began, allowed = time.monotonic(), allowed + PARTS[part].seconds
            rows = run(part, size, arguments.seed, allowed if host["gpu"] else threading.TIMEOUT_MAX)
            results[part] = {"seconds": round(time.monotonic() - began, 1), "rows": rows}
            allowed -= results[part]["seconds"]
            print(f"  ({results[part]['seconds']} s)", flush=True)
            report = {"host": host, "sizes": size, "seed": arguments.seed, "parts": results}
            (arguments.folder / "gpu.json").write_text(json.dumps(report, indent=1))
            (arguments.folder / "gpu.md").write_text(page(host, results))

    failed = [part for part, result in results.items() if any("Failed" in row for row in result["rows"])]
    if size == "full" and arguments.seed == SEED and len(results) == len(PARTS) and not failed:
        publish("gpu", page(host, results))
        print(f"The tables are in docs/benchmarks.md, and in {arguments.folder}.")
    else:
        print(f"Nothing is published. The tables are in {arguments.folder}.")
    if failed:
        sys.exit(f"Failed: {', '.join(failed)}")


if __name__ == "__main__":
    main()
