"""The dispatcher on a mock device, and the fused kernels in whole solves."""

from dataclasses import replace
from types import SimpleNamespace

import jax
import pytest
from helpers import assert_solved, cli, python, reference, shop
from mock_device import MockAccelerator, attached
from strategies import contract_instance

import sspjax
from sspjax.dag.fused.runs import cheapest_pieces
from sspjax.device import speed
from sspjax.device.batch import Batch
from sspjax.device.programs import Programs
from sspjax.runtime import accelerators
from sspjax.tuning.device import BATCH

pytestmark = pytest.mark.slow

DAYS = [(1, 5 + seed, 3, seed) for seed in range(7)]


def results(instances, *options, **more):
    return [(own.cost, own.lower_bound, own.assignments) for own in sspjax.solve_many(instances, *options, **more)]


def test_dispatched_jobs_share_batches_and_give_the_results_of_the_host():
    instances, mock = [sspjax.generate(*sizes) for sizes in DAYS], MockAccelerator()
    expected = results(instances, "cpu", rounds=2)
    with attached(mock):
        assert results(instances, "gpu", rounds=2) == expected
    assert max(mock.live_rows) > 1


def test_each_of_several_devices_gets_work():
    script = f"""
import sys; sys.path.append({str(__file__.rpartition("device")[0])!r})
import jax, sspjax
from mock_device import MockAccelerator, attached
with attached(*(mocks := [MockAccelerator(device=own) for own in jax.local_devices(backend="cpu")])):
    solutions = sspjax.solve_many([sspjax.generate(1, 5, 3, seed) for seed in range(6)], "gpu", rounds=1)
print([bool(mock.live_rows) for mock in mocks], {{solution.run.device for solution in solutions}})
"""
    assert python(script, JAX_NUM_CPU_DEVICES="2").stdout == "[True, True] {'gpu'}\n"


def test_spare_rows_are_filled_with_attempts(monkeypatch):
    tickets, admit = [], Batch.admit
    monkeypatch.setattr(Batch, "admit", lambda *given: tickets.append(given[1]) or admit(*given))
    with attached(MockAccelerator()):
        solution = sspjax.solve(instance := sspjax.generate(1, 30, 6, 3), "gpu", gap=0.02)
    assert (sspjax.check(instance, solution).ok, solution.run.device) == (True, "gpu")
    with_room = [ticket for ticket in tickets if ticket.room]
    assert max(ticket.attempts for ticket in with_room if ticket.job.is_rounding) > 1
    assert {ticket.attempts for ticket in with_room if not ticket.job.is_rounding} == {1}


@pytest.mark.parametrize("options", [{}, {"rounds": 1}])
def test_auto_does_not_wait_for_a_device_on_a_small_instance(monkeypatch, options):
    monkeypatch.setattr(accelerators, "BATCH", replace(BATCH, accelerator_delay=1e9))
    with attached(mock := MockAccelerator()):
        solution = sspjax.solve(shop(), **options)
    assert (solution.status, solution.run.device, mock.live_rows) == ("optimal", "cpu", [])


@pytest.mark.parametrize(("device_pace", "sooner", "seeds"), [(0.5, True, True), (3, False, True), (640, False, False)])
def test_auto_follows_the_timings(device_pace, sooner, seeds):
    from sspjax.device.samples import ascent_of
    from sspjax.model.options import Options

    job, both = ascent_of(shop()), accelerators.Accelerators([MockAccelerator()], print, print)
    both.close()
    both.host_seconds_per_step[job.key] = 1
    both.dispatchers[0]._queues[job.key] = SimpleNamespace(rows=64, seconds_per_step=device_pace)
    assert (both.is_sooner(job, Options(), 0, 1), both.is_worth_a_seed(job.key, Options())) == (sooner, seeds)


@pytest.mark.filterwarnings("error::sspjax.SolverWarning")
def test_whole_solves_on_the_fused_kernels(monkeypatch):
    tours = contract_instance(3, {"rest", "hours", "breaks"})
    optimum = sspjax.solve(tours, rounds=3).cost
    monkeypatch.setenv("SSPJAX_KERNELS", "fused")
    assert_solved(tours, sspjax.solve(tours, rounds=3), optimum)
    assert_solved(week := sspjax.read(reference("bank-week.json")), sspjax.solve(week, rounds=30), 21905)


def right_in_one_row_only(layers, weights):
    """As a kernel that forgets its row: it reads the first one's weights."""
    first = jax.custom_batching.custom_vmap(lambda own: own)
    first.def_vmap(lambda size, _, rows: (rows[:1].repeat(size, 0), True))
    return cheapest_pieces(layers, first(weights))


@pytest.mark.parametrize(
    ("broken", "cause"),
    [
        (lambda layers, weights: 1 / 0, "ZeroDivisionError"),
        (lambda own, weights: cheapest_pieces(own, -weights), "values differ"),
        (right_in_one_row_only, "values differ"),
    ],
)
def test_a_fused_kernel_that_fails_or_differs_is_given_up_with_its_cause(monkeypatch, tmp_path, broken, cause):
    monkeypatch.setenv("SSPJAX_CACHE_DIR", str(tmp_path))  # only programs that have passed are kept
    monkeypatch.setattr("sspjax.device.target.PROGRAMS", Programs())
    monkeypatch.setattr("sspjax.device.self_check._AGREED", set())
    monkeypatch.setenv("SSPJAX_KERNELS", "fused")
    monkeypatch.setattr("sspjax.dag.fused.runs.cheapest_pieces", broken)
    with pytest.warns(sspjax.SolverWarning, match=f"{cause}.*using the plain one"):
        assert_solved(shop(), sspjax.solve(shop(), rounds=2), 30)


def test_the_devices_benchmark_prints_a_table_and_warp_prints_nothing(monkeypatch, capfd):
    monkeypatch.setenv("SSPJAX_KERNELS", "fused")
    assert all(sspjax.solve(case(), time_limit=0).assignments for case in speed.CASES.values())
    monkeypatch.setattr(speed, "CASES", {"shop": shop})
    *_, row = cli("devices", "--benchmark").stdout.splitlines()
    assert row.split(" | ")[1:3] == ["shop", "fused, agrees with plain"]
    assert float(row.split(" | ")[3]) > 0
    assert capfd.readouterr().out == ""


def test_the_next_process_loads_a_fused_program_whatever_it_has_traced_before(tmp_path):
    script = """if True:
        import logging, sspjax
        logging.basicConfig()
        logging.getLogger("sspjax").setLevel("INFO")
        print(sorted((people, sspjax.solve(sspjax.generate(1, people, 3, 1), rounds=1).cost) for people in {}))
    """
    environment = {"SSPJAX_KERNELS": "fused", "SSPJAX_CACHE_DIR": str(tmp_path)}
    first, second = (python(script.format(order), **environment) for order in ((8, 20), (20, 8)))
    assert first.stderr.count("compiled a program") == second.stderr.count("loaded a program") == 2
    assert "compiled a program" not in second.stderr
    assert first.stdout == second.stdout
