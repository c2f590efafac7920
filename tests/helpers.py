import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

import sspjax
from sspjax_cli._app import app

ROOT = Path(__file__).parent.parent
SHOP = ROOT / "instances" / "corner-shop.json"
WEEK = ROOT / "instances" / "7_20_5_1.json"
FIXTURES = ROOT / "tests" / "fixtures"
COMMAND = [sys.executable, "-m", "sspjax_cli"]
# More examples for a longer hunt: SSPJAX_EXAMPLES=10 make test
EXAMPLES = int(os.environ.get("SSPJAX_EXAMPLES", 1))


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
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def process(*arguments, **options):
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=200, **options)


def python(script, **environment):
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, env={**os.environ, **environment}
    )
    assert done.returncode == 0, done.stderr
    return done


def assert_solved(instance, solution, optimum):
    optimum = float(optimum)
    assert sspjax.check(instance, solution).violations == []
    assert solution.lower_bound <= optimum + 1e-7 * max(optimum, 1e-3)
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
