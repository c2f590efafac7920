"""The fused kernels' own source, run on the CPU, gives the plain kernels' values and words."""

import tomllib
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import jax
import numpy as np
import pytest
import warp as wp
from helpers import EXAMPLES, ROOT, shop
from hypothesis import assume, given, settings
from packaging.requirements import Requirement
from packaging.version import Version
from strategies import grammar_instance, seeds, small_instance

import sspjax
from sspjax.dag.fused.variants import declared
from sspjax.dag.hints import traced_with
from sspjax.device.compiling import Chunk
from sspjax.lagrange.bound import Multipliers
from sspjax.lagrange.jobs import ascent_job
from sspjax.lagrange.shape import shape_for
from sspjax.lagrange.tensors import Packed
from sspjax.pricing.exact import least_values
from sspjax.pricing.families import members_of
from sspjax.pricing.layers import cheapest_words, layers_of
from sspjax.problem.split import split
from sspjax.search.step_rules import profile

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:task")]
both_widths = pytest.mark.parametrize("integer", [np.int32, np.int64])
ROWS = 2


@pytest.fixture(autouse=True)
def whole_teams(monkeypatch):
    """Warp then emulates a block's threads, so a missing barrier shows."""
    monkeypatch.setattr(wp.config, "enable_cpu_blocks", True)


def words(layers, weights):
    return cheapest_words(layers, weights)


@cache
def compiled(function, fused):
    def rows(*arguments):
        with traced_with(fused=fused):
            return jax.vmap(function)(*arguments)

    return jax.jit(rows)


def both(function, integer, layers, *per_row):
    with jax.enable_x64(integer is np.int64):
        rows = jax.tree.map(lambda leaf: np.stack([leaf] * ROWS), layers)
        return [jax.device_get(compiled(function, fused)(rows, *per_row)) for fused in (False, True)]


def families_of(instance):
    for block in split(instance).blocks:
        assume(np.isfinite(least_values(block.units, block.units.cost)).all())
        families = shape_for([block]).families
        yield from ((family, block.units[own]) for family, own in zip(families, members_of(families, block.units)))


def assert_same_words(instance, seed, integer):
    """Weights from a short range make many ties, and every family here has padding."""
    for family, units in families_of(instance):
        weights = np.random.default_rng(seed).integers(-2, 3, (ROWS, family.layers, family.slots, family.units))
        scale = 1 if integer is np.int32 else 10**10
        layers = layers_of(family, units, 15 / scale, integer, True, 100)
        plain, fused = both(words, integer, layers, (weights * scale).astype(integer))
        assert [own.tolist() for own in fused] == [own.tolist() for own in plain]


@both_widths
@pytest.mark.parametrize("flexible", [0.0, 1.0])
@settings(max_examples=2 * EXAMPLES)
@given(seeds)
def test_fixed_and_flexible_shifts(integer, flexible, seed):
    instance = small_instance(seed, (2, 4), longest=7, whole=True, flexible=flexible, tasks=2, pins=True)
    assert_same_words(instance, seed, integer)


@both_widths
@settings(max_examples=4 * EXAMPLES)
@given(seeds)
def test_grammar_shifts(integer, seed):
    assert_same_words(grammar_instance(seed), seed, integer)


def traced(instance, wide):
    """The text of a fused program, and Warp's kernels in it."""
    block = split(instance).blocks[0]
    job = ascent_job(
        Packed(block, shape_for([block])._replace(wide=wide)), Multipliers.neutral(block), profile(block).ascent
    )
    lowered, launches = Chunk(job, jax.local_devices()[0], fused=True, rows=2).lowered()
    return lowered.as_text(), {declared(launch.variant).kernel for launch in launches}


def test_a_loaded_kernel_stays_loaded_when_the_other_width_comes():
    """A CUDA graph points into the loaded module, and Warp unloads one that it replaces."""
    (kernel,) = traced(shop(), wide=False)[1]
    loaded = dict(kernel.module.execs)
    traced(shop(), wide=True)
    traced(shop(), wide=False)
    assert loaded and kernel.module.execs == loaded


def test_the_text_of_a_program_does_not_depend_on_what_else_is_traced():
    instances = [shop(), sspjax.generate(1, 20, 3)]
    expected = [traced(instance, wide=False)[0] for instance in instances]
    with ThreadPoolExecutor(4) as pool:
        assert (
            list(pool.map(lambda instance: traced(instance, wide=False)[0], instances[::-1] * 2)) == expected[::-1] * 2
        )


def test_only_the_tested_minor_version_of_warp_is_allowed():
    (line,) = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]["fused"]
    allowed, (major, minor, *_) = Requirement(line).specifier, Version(wp.__version__).release
    assert [f"{major}.{minor + step}" in allowed for step in (-1, 0, 1)] == [False, True, False]
