"""A failing device costs time, never the roster."""

import warnings

import pytest
from helpers import SHOP, cli
from mock_device import MockAccelerator, attached

import sspjax

pytestmark = pytest.mark.slow

DAYS = [(1, 5 + seed, 3, seed) for seed in range(3)]
# A new batch is timed by two calls, so the later ones fail between the jobs of a solve.
moments = pytest.mark.parametrize("moment", ["compiling", 0, 3], ids=["compiling", "first call", "mid-solve"])


def solved(instances, device, **options):
    told = []
    return sspjax.solve_many(instances, device, on_warning=told.append, **options), told


@moments
def test_the_cpu_takes_over_after_one_warning_and_loses_nothing(moment):
    instances = [sspjax.generate(*sizes) for sizes in DAYS]
    expected, _ = solved(instances, "cpu", rounds=2)
    with attached(mock := MockAccelerator(fails_at=moment)):
        solutions, told = solved(instances, "gpu", rounds=2)
    assert len(mock.live_rows) == (0 if moment == "compiling" else moment)
    assert [(own.assignments, own.lower_bound) for own in solutions] == [
        (own.assignments, own.lower_bound) for own in expected
    ]
    assert {(own.run.device, own.run.stopped_by) for own in solutions} == {("cpu", "proof")}
    (warning,) = told
    assert "the GPU failed (JaxRuntimeError: INTERNAL" in warning and warning.endswith("going on on the CPU")


@moments
def test_a_timed_solve_goes_on_to_its_proof(moment):
    instance = sspjax.generate(1, 30, 4, 1)
    with attached(MockAccelerator(fails_at=moment)), warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        solution = sspjax.solve(instance, "gpu")
    assert (sspjax.check(instance, solution).ok, solution.status, solution.run.device) == (True, "optimal", "cpu")
    assert [own.category for own in told] == [sspjax.SolverWarning]


def test_another_accelerator_takes_over():
    with attached(MockAccelerator(fails_at=0), MockAccelerator()):
        solutions, (warning,) = solved([sspjax.generate(*sizes) for sizes in DAYS], "gpu", rounds=2)
    assert {(own.status, own.run.device) for own in solutions} == {("optimal", "gpu")}
    assert warning.endswith("going on without it")


@moments
def test_a_required_device_that_fails_ends_the_search_and_the_roster_is_written(moment, in_tmp):
    with attached(MockAccelerator(fails_at=2 if moment == 3 else moment)):
        done = cli("solve", SHOP, "--device", "gpu", "--require-device", "--rounds", 2, "-o", "roster.json")
    solution = sspjax.read_solution("roster.json")
    assert (done.exit_code, solution.run.stopped_by) == (1, "error")
    assert "the device failed" in done.stderr and "on the CPU" not in done.stderr
    assert sspjax.check(sspjax.read(SHOP), solution).ok
