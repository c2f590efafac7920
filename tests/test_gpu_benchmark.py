"""`make gpu` in its quick form."""

import json
import os
import subprocess
import sys

import pytest
from helpers import ROOT

pytestmark = pytest.mark.slow
PARTS = ["agreement", "throughput", "solves", "kernel_times"]


def without_a_gpu(*arguments):
    environment = {**os.environ, "JAX_PLATFORMS": "cpu"}
    return subprocess.run(
        [sys.executable, *map(str, arguments)], capture_output=True, text=True, cwd=ROOT, env=environment
    )


def test_without_a_gpu_all_parts_run_on_the_cpu_and_nothing_is_published(tmp_path):
    page = (ROOT / "docs" / "benchmarks.md").read_text()
    done = without_a_gpu("-m", "benchmarks.gpu", tmp_path, "--quick")
    assert done.returncode == 0, done.stdout + done.stderr
    assert "There is no GPU" in done.stdout and "Nothing is published" in done.stdout
    assert (ROOT / "docs" / "benchmarks.md").read_text() == page
    parts = json.loads((tmp_path / "gpu.json").read_text())["parts"]
    assert list(parts) == PARTS
    assert [row["Fused against plain"] for row in parts["agreement"]["rows"][:2]] == ["equal", "equal"]
    assert parts["throughput"]["rows"][0]["2 rows"] > 0
    assert parts["solves"]["rows"][0]["Cost"] > 0
    assert parts["kernel_times"]["rows"][0]["µs"] > 0
    assert "| given shifts | fused |" in (tmp_path / "gpu.md").read_text()


def test_a_part_that_fails_is_reported_and_the_next_one_runs(tmp_path):
    script = f"""if True:
        import sys, benchmarks.gpu.__main__ as gpu
        gpu.PARTS = {{"missing": gpu.Part("None", 1), "kernel_times": gpu.PARTS["kernel_times"]}}
        sys.argv[1:] = [{str(tmp_path)!r}, "--quick"]
        gpu.main()
    """
    done = without_a_gpu("-c", script)
    assert (done.returncode, done.stderr.splitlines()[-1]) == (1, "Failed: missing")
    missing, profiled = json.loads((tmp_path / "gpu.json").read_text())["parts"].values()
    assert (missing["rows"], profiled["rows"][0]["µs"] > 0) == ([{"Failed": "exit status 1"}], True)
