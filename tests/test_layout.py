"""Data flows one way."""

import ast
import re
from graphlib import TopologicalSorter

import pytest
from helpers import FIXTURES, ROOT, python

from sspjax.device.cache import traced_sources

ORDER = [
    "tuning",
    "model",
    "checking",
    "dag",
    "formats",
    "report",
    "problem",
    "lagrange",
    "device",
    "mip",
    "search",
    "runtime",
]
LOOSE = {"__init__", "_errors", "_limits", "_typing"}
# Narrower than the order alone.
ONLY = {
    "checking": {"model"},
    "dag": {"tuning", "model"},
    "mip": {"tuning", "model", "dag", "problem", "lagrange"},
}
FILES = {".".join(path.relative_to(ROOT).with_suffix("").parts): path for path in (ROOT / "sspjax").rglob("*.py")}
TREES = {name: ast.parse(path.read_text()) for name, path in FILES.items()}


def imported(name):
    """Each module of ours that this one imports, anywhere in it, with the member taken from it."""
    for node in ast.walk(TREES[name]):
        if isinstance(node, ast.Import):
            yield from ((alias.name, "") for alias in node.names if alias.name in FILES)
        elif isinstance(node, ast.ImportFrom) and node.module.startswith("sspjax"):
            for alias in node.names:
                whole = f"{node.module}.{alias.name}"
                yield (whole, "") if whole in FILES else (node.module, alias.name)


def folder(name):
    return name.split(".")[1]


def test_every_module_has_its_place():
    assert {folder(name) for name in FILES} == {*ORDER, *LOOSE}
    assert all(ast.get_docstring(tree) for tree in TREES.values())


@pytest.mark.parametrize("own", ORDER)
def test_a_folder_imports_only_from_those_before_it(own):
    used = {folder(module) for name in FILES if folder(name) == own for module, _ in imported(name)}
    assert used - LOOSE <= {own, *ONLY.get(own, ORDER[: ORDER.index(own)])}


def test_no_import_cycle():
    graph = {name: {module for module, _ in imported(name)} for name in FILES}
    assert len(list(TopologicalSorter(graph).static_order())) == len(FILES)


def test_no_private_member_is_imported_and_nothing_by_string():
    assert [(name, member) for name in FILES for _, member in imported(name) if member.startswith("_")] == []
    assert [name for name, path in FILES.items() if re.search("import_module|__import__", path.read_text())] == []


def test_only_the_dag_asks_for_the_kind_of_a_unit():
    asking = (
        r"\.is_(fixed|grammar|flexible|tour)\b|\b(Outline|GrammarDag|FlexibleFamily|GrammarFamily|Tour|TourFamily)\b"
    )
    assert {folder(name) for name, path in FILES.items() if re.search(asking, path.read_text())} == {"dag"}


def test_the_cache_key_covers_all_that_a_program_is_made_from():
    needed, waiting = set(), ["sspjax.device.programs", "sspjax.problem.rules"]
    while waiting:
        needed.add(name := waiting.pop())
        waiting += [module for module, _ in imported(name) if module not in needed]
    traced = {
        FILES[name] for name in needed if re.search(r"\bjax\b|^[A-Z]+ = \w+Params", FILES[name].read_text(), re.M)
    }
    assert len(traced) > 15
    assert traced <= {path.resolve() for path in traced_sources()}


def test_the_first_roster_comes_before_jax():
    script = f"import sys, sspjax; sspjax.solve(sspjax.read({str(FIXTURES / 'v1-instance.json')!r}), time_limit=0)"
    assert python(script + "; print('jax' in sys.modules)").stdout == "False\n"
