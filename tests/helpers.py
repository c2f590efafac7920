import csv
import io
import json
import os
import subprocess
import sys
import time
import warnings
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import jax
import numpy as np
import openpyxl
import pytest
from typer.testing import CliRunner

import sspjax
from sspjax.checking.check import check_roster
from sspjax.device.batch import Ticket, run_to_end
from sspjax.device.target import Target
from sspjax.lagrange.bound import Multipliers
from sspjax.mip.flow import reduced, search_below
from sspjax.mip.request import Effort, SolverFailure
from sspjax.mip.solvers import solver_named
from sspjax.model.stop import Stop
from sspjax.pricing.exact import best_words
from sspjax.problem.assemble import assignments_of, chosen_shifts
from sspjax.problem.rules import repaired
from sspjax.problem.split import split
from sspjax.search.state import BlockState
from sspjax_cli._app import app

ROOT = Path(__file__).parent.parent
SHOP = ROOT / "instances" / "corner-shop.json"
WEEK = ROOT / "instances" / "7_20_5_1.json"
FIXTURES = ROOT / "tests" / "fixtures"
COMMAND = [sys.executable, "-m", "sspjax_cli"]
# More examples for a longer hunt: SSPJAX_EXAMPLES=10 make test
EXAMPLES = int(os.environ.get("SSPJAX_EXAMPLES", 1))
#: For a variation that is slow to compile, and whose kind has another test that always runs.
in_longer_hunts = pytest.mark.skipif(EXAMPLES == 1, reason="set SSPJAX_EXAMPLES above 1")


def reference(name):
    path = Path(os.environ.get("SSPJAX_DATA", ROOT.parent / "shared" / "data")) / name
    if not path.exists():
        pytest.skip("the reference data were not found; set SSPJAX_DATA to their folder")
    return path


def shop_data():
    return json.loads(SHOP.read_text())


def shop(**changes):
    return sspjax.Instance(**{**shop_data(), **changes})


def cli(*arguments):
    """In this process, which is quick."""
    with patch("sspjax_cli._solve.BEGAN", time.monotonic()):
        return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def process(*arguments, **options):
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=200, **options)


def python(script, **environment):
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, env={**os.environ, **environment}
    )
    assert done.returncode == 0, done.stderr
    return done


def keeps_personal_rules(verdict):
    """A first roster may well miss a team's `must`."""
    return verdict.violations == verdict.broken_musts


def workbook(**sheets):
    """The bytes of an .xlsx file. Each sheet is given as lines of cells between commas."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for row in csv.reader(text.strip().splitlines()):
            sheet.append([cell.strip() or None for cell in row])
    book.save(content := io.BytesIO())
    return content.getvalue()


def assert_solved(instance, solution, optimum):
    optimum = float(optimum)
    assert sspjax.check(instance, solution).violations == []
    assert solution.lower_bound == pytest.approx(solution.cost, rel=1e-14)
    assert solution.cost == pytest.approx(optimum, rel=1e-7, abs=1e-9)
    assert solution.status == "optimal"


def with_grammar():
    people = [
        {"name": "G", "shifts": [{"start": 0, "length": 6, "grammar": "g"}]},
        {"name": "P", "shifts": [{"start": 2, "length": 6}]},
    ]
    return shop(employees=people, grammars={"g": 'S -> W rest W\nW -> "till" | "floor" | W W'})


def scaled(instance, factor):
    data = instance.model_dump()
    data["transition_cost"] *= factor
    for activity in data["activities"]:
        activity.update(under_cost=activity["under_cost"] * factor, over_cost=activity["over_cost"] * factor)
    return sspjax.Instance(**data)


class Proven(NamedTuple):
    bound: Fraction
    cost: Fraction
    is_proven: bool


def proofs_from_poor_starts(instance, seed, solver="scip"):
    """No device here. Random multipliers and a poor roster go straight into the bound, the levels and the flow model.

    A good roster would hide a false bound. The result holds the highest bound that anything claimed.
    """
    random, problem = np.random.default_rng(seed), split(instance)
    bound = cost = problem.constant
    for block in problem.blocks:
        state, sizes = BlockState(block), np.concatenate([[20], block.cover.under.ravel(), block.cover.over.ravel()])
        multipliers = jax.tree.map(
            lambda part, sizes=sizes: part + random.normal(0, random.choice(sizes, part.shape)),
            Multipliers.neutral(block),
        )
        for tilt in (0, *state.levels.tilts):
            state.certify(multipliers, tilt)
        words = best_words(block.units, block.units.weights(random.normal(0, 1e13, block.cells)))[1]
        state.offer(repaired(block, words, Stop(deadline=0)))
        claims = [state.bound]
        for most_arcs in (int(random.integers(5, 60)), 10**6, 10**6):
            left = reduced(block, state.relaxation, state.levels.ceiling_below(state.cost), most_arcs)
            try:
                roster, claim = search_below(
                    block, state.relaxation, left, solver_named(solver), Effort(seconds=20), Stop()
                )
            except SolverFailure:  # HiGHS gives up on a few of these models, which proves nothing
                assert solver != "scip"
                roster, claim = None, 0
            state.offer(roster)
            state.raise_bound(claim)
            claims += [claim, state.bound]
        assert state.problems == []
        bound, cost = bound + max(claims), cost + state.cost
    assert bound <= cost
    return Proven(bound, cost, bound == cost)


def every_feature():
    """Given shifts with ranges, pins, preferences and tasks."""
    return sspjax.read(FIXTURES / "v1-instance.json")


def violations_of(instance, block, roster):
    """What the independent check finds in the roster of an instance's only block."""
    rosters = [(block, roster)]
    parts = {"assignments": assignments_of(instance, rosters), "shifts": chosen_shifts(instance, rosters)}
    return check_roster(instance, sspjax.Solution(cost=0, **parts)).violations


def result_of(job):
    """From the best device."""
    run_to_end(Target(jax.local_devices()[0]), ticket := Ticket(job))
    return ticket.result


def watch_jobs(patch, seen):
    """Note each job that the host runs."""

    def watched(target, ticket):
        seen.append(ticket.job)
        run_to_end(target, ticket)

    patch.setattr("sspjax.runtime.scheduler.run_to_end", watched)


def read_and_told(path):
    """The instance, and its warnings as one text."""
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        return sspjax.read(path), "\n".join(str(own.message) for own in told)


def meaning(instance):
    """An instance's data, but for its name, the order of shifts, and how time off is cut into spans."""
    data = instance.model_dump(exclude={"name"})
    for person in data["employees"]:
        spans = person["time_off"]
        person["time_off"] = sorted(
            {(at, own["cost"]) for own in spans for at in range(own["start"], own["start"] + own["length"])}, key=str
        )
        person["shifts"] = sorted(person["shifts"], key=str)
    return data
