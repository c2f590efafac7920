"""Nothing is lost to a signal, a full disk or a bad cache."""

import errno
import os
import signal
import subprocess
import sys
import time

import pytest
from helpers import COMMAND, ROOT, SHOP, cli, process, python

import sspjax

pytestmark = pytest.mark.slow

HARD = ROOT / "instances" / "2_75_12_1.json"
# Sends the signal from inside the solve, at the stage named.
SIGNAL_AT = """
import os, sys, threading, sspjax_cli
import {module} as home
inner = home.{name}
def signalling(*args, **options):
    result = inner(*args, **options)
    threading.Timer({delay}, os.kill, (os.getpid(), {signal})).start()
    home.{name} = inner
    return result
home.{name} = signalling
sspjax_cli.main()
"""
STAGES = {
    "reading": ("sspjax.formats.reading", "parse_json", 0, signal.SIGINT),
    "compiling": ("sspjax.device.compiling", "alone", 0, signal.SIGTERM),
    "inside SCIP": ("sspjax.mip.scip", "load_into", 0.1, signal.SIGINT),
}


@pytest.mark.parametrize("stage", STAGES)
def test_a_signal_writes_the_best_roster(in_tmp, stage):
    script = SIGNAL_AT.format(
        **dict(zip(("module", "name", "delay", "signal"), (*STAGES[stage][:3], int(STAGES[stage][3]))))
    )
    environment = {**os.environ, "SSPJAX_CACHE_DIR": str(in_tmp)} if stage == "compiling" else None
    done = subprocess.run(
        [sys.executable, "-c", script, "solve", HARD, "-o", "out.json"],
        capture_output=True,
        env=environment,
        timeout=100,
    )
    solution = sspjax.read_solution("out.json")
    assert (done.returncode, solution.run.stopped_by) == (130, "interrupt")
    assert sspjax.check(sspjax.read(HARD), solution).ok
    assert stage != "inside SCIP" or solution.gap < 0.2


def test_an_interrupted_batch_writes_what_it_has(in_tmp):
    child = subprocess.Popen([*COMMAND, "batch", SHOP, HARD, "-o", "out"], stderr=subprocess.DEVNULL)
    while not (in_tmp / "out" / "corner-shop.json").exists() and child.poll() is None:
        time.sleep(0.05)
    child.terminate()
    assert child.wait(30) == 130
    assert sspjax.check(sspjax.read(HARD), sspjax.read_solution(f"out/{HARD.name}")).ok


def test_a_full_disk_leaves_the_earlier_file_whole(in_tmp, monkeypatch):
    def full_once(_):
        monkeypatch.setattr(os, "fsync", real)
        raise OSError(errno.ENOSPC, "No space left on device")

    (in_tmp / "out.json").write_text("earlier")
    real = os.fsync
    monkeypatch.setattr(os, "fsync", full_once)
    result = cli("solve", SHOP, "-o", "out.json", "--time-limit", 0, "--force")
    assert (result.exit_code, "No space left" in result.stderr) == (2, True)
    assert [(path.name, path.read_text()) for path in in_tmp.iterdir()] == [("out.json", "earlier")]
    rescued = result.stderr.split("kept in ")[1].strip()
    assert sspjax.read_solution(rescued).assignments
    os.unlink(rescued)


def test_a_kill_while_writing_leaves_the_earlier_file_whole(in_tmp):
    (in_tmp / "out.json").write_text("earlier")
    script = "import os, sspjax; os.fsync = lambda _: os.kill(os.getpid(), 9)"
    script += "; sspjax.write(sspjax.generate(1, 2, 2), 'out.json')"
    assert subprocess.run([sys.executable, "-c", script]).returncode == -9
    assert (in_tmp / "out.json").read_text() == "earlier"


def test_a_damaged_or_unwritable_cache_costs_a_warning(in_tmp):
    def solve(cache):
        done = process("solve", SHOP, "--rounds", 2, "--quiet", env={**os.environ, "SSPJAX_CACHE_DIR": cache})
        assert (done.returncode, "optimal, cost 30," in done.stdout) == (0, True)
        return done.stderr

    assert solve("cache") == ""
    (program,) = (in_tmp / "cache").iterdir()
    stored = program.stat().st_ino
    assert (solve("cache"), program.stat().st_ino) == ("", stored)
    program.write_bytes(program.read_bytes()[:-100])
    assert "is damaged" in solve("cache")
    assert "cannot write the compilation cache" in solve(f"{program}/below-a-file")


def test_a_compiler_that_refuses_the_hints_costs_only_speed(in_tmp):
    script = f"""
import sspjax, sspjax.dag.hints as hints
hints.COMPILER_OPTIONS["no_such_option"] = 1
print(sspjax.solve(sspjax.read({str(SHOP)!r}), rounds=2).status)
"""
    assert python(script, SSPJAX_CACHE_DIR=str(in_tmp)).stdout == "optimal\n"


def solve_with(cache, **more):
    done = process("solve", SHOP, "--rounds", 2, "--quiet", env={**os.environ, "SSPJAX_CACHE_DIR": str(cache), **more})
    assert (done.returncode, "optimal, cost 30," in done.stdout) == (0, True), done.stderr
    return done.stderr


def test_a_program_from_the_cache_of_jax_is_not_stored_and_a_failing_one_is_replaced(in_tmp, monkeypatch):
    jax_cache = {"JAX_COMPILATION_CACHE_DIR": "jax", "JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS": "0"}
    assert solve_with("first", **jax_cache) == solve_with("second", **jax_cache) == ""
    assert not (in_tmp / "second").exists()
    # Store one all the same, as version 1.0 did.
    script = "import sspjax, sspjax.device.programs as p, jax; jax.monitoring.clear_event_listeners()"
    python(f"{script}; sspjax.solve(sspjax.read({str(SHOP)!r}), rounds=2)", SSPJAX_CACHE_DIR="second", **jax_cache)
    assert "is damaged" in solve_with("second")
    assert solve_with("second") == ""


def test_a_cache_that_others_can_write_to_is_not_loaded(in_tmp):
    solve_with("cache")
    (program,) = (in_tmp / "cache").iterdir()
    os.utime(program, (0, 0))
    (in_tmp / "cache").chmod(0o777)
    assert "others can write to" in solve_with("cache")
    assert program.stat().st_mtime == 0  # loading would have touched it
