"""Data flows one way."""

import ast
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import jax
import pytest
from helpers import FIXTURES, ROOT, python

import sspjax
from sspjax.dag.hints import traced_with
from sspjax.device.cache import traced_sources
from sspjax.device.compiling import settings
from sspjax.device.samples import ascent_of

ORDER = [
    "tuning",
    "rules",
    "model",
    "checking",
    "spelling",
    "plan",
    "importing",
    "formats",
    "dag",
    "tours",
    "pricing",
    "report",
    "problem",
    "editing",
]
ORDER += ["lagrange", "device", "mip", "search", "runtime", "web"]
LOOSE = {"__init__", "_errors", "_limits", "_typing", "_exact", "_record"}
# Narrower than the order alone.
ONLY = {
    "rules": set(),
    "checking": {"rules", "model"},
    "spelling": set(),
    "plan": {"rules", "model", "checking", "spelling"},
    "importing": {"rules", "model", "spelling", "plan"},
    "formats": {"rules", "model", "checking", "spelling", "plan", "importing"},
    "dag": {"tuning", "model"},
    "tours": {"tuning", "rules", "model", "dag"},
    "mip": {"tuning", "model", "dag", "tours", "pricing", "problem", "lagrange"},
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
                if node.module == "sspjax" and (alias.name == "__version__" or folder(name) == "web"):
                    continue  # the public face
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
    assert set(TopologicalSorter(graph).static_order()) >= set(FILES)  # it raises on a cycle


def test_no_private_member_is_imported():
    assert [(name, member) for name in FILES for _, member in imported(name) if member.startswith("_")] == []


def needed_by(*modules):
    """With all that they import in turn."""
    needed, waiting = set(), list(modules)
    while waiting:
        needed.add(name := waiting.pop())
        waiting += [module for module, _ in imported(name) if module not in needed]
    return needed


@pytest.mark.parametrize("walk", ["kernel", "pricing", "fused.chain", "fused.filling", "exact", "network", "table"])
def test_no_walk_knows_a_rule(walk):
    """Only the model, whose clock and records some of them use, may list the kinds."""
    through_the_model = {name for name in FILES if folder(name) == "model"}
    importers = needed_by(f"sspjax.tours.{walk}") - through_the_model - {"sspjax.rules.registry"}
    own = [name for name in importers if not name.startswith("sspjax.rules.kinds")]
    assert [(name, module) for name in own for module, _ in imported(name) if ".kinds" in module] == []


def test_what_another_folder_calls_has_a_docstring():
    definitions = {
        (name, node.name): node
        for name, tree in TREES.items()
        for node in tree.body
        if isinstance(node, ast.FunctionDef | ast.ClassDef)
    }
    used = {own for name in FILES for own in imported(name) if own in definitions and folder(own[0]) != folder(name)}
    assert len(used) > 100
    assert sorted(own for own in used if not ast.get_docstring(definitions[own])) == []


@pytest.mark.slow
def test_the_cache_key_covers_every_module_that_tracing_runs():
    called = set()

    def note(frame, event, _):
        called.add(frame.f_code.co_filename)

    for instance in (sspjax.generate(1, 3, 2, tasks=1, flexible=0.5), sspjax.generate(2, 3, 2, contracts=True)):
        job = ascent_of(instance)
        with settings(job.packed.shape.wide), traced_with(hints=True):
            sys.setprofile(note)
            try:
                jax.eval_shape(job.loop.step, job.given, job.state)
            finally:
                sys.setprofile(None)
    traced = set(map(Path, called)) & set(FILES.values())
    assert len(traced) > 15
    assert {path.resolve() for path in traced} <= {path.resolve() for path in traced_sources()}


def test_the_first_roster_comes_before_jax():
    script = f"import sys, sspjax; sspjax.solve(sspjax.read({str(FIXTURES / 'v1-instance.json')!r}), time_limit=0)"
    assert python(script + "; print('jax' in sys.modules)").stdout == "False\n"


@pytest.mark.parametrize(("place", "package"), [("cli", "sspjax_cli"), ("sspjax/web", "sspjax.web")])
def test_the_app_and_the_commands_use_only_public_names(place, package):
    public, used = {*sspjax.__all__, "__version__"}, set()
    for node in (node for path in (ROOT / place).glob("*.py") for node in ast.walk(ast.parse(path.read_text()))):
        if isinstance(node, ast.Import):
            assert not [own.name for own in node.names if own.name.startswith("sspjax.")]
        elif (
            isinstance(node, ast.ImportFrom)
            and node.module.startswith("sspjax")
            and not node.module.startswith(package)
        ):
            assert node.module == "sspjax"
            used |= {own.name for own in node.names}
        elif isinstance(node, ast.Attribute) and getattr(node.value, "id", None) == "sspjax":
            used.add(node.attr)
    assert len(used) > 8
    assert used <= public
