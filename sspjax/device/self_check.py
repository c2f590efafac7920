"""Compare a device's fused kernels with the plain ones, called as a real program calls them.

That is in a batch whose rows differ, with several people in a row, and in a loop, whose body a GPU runs as a graph.
"""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Annotated, Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from sspjax.dag.hints import traced_with
from sspjax.device.compiling import Chunk, options_for, settings
from sspjax.lagrange.tensors import FamilyTensors, Packed
from sspjax.pricing.layers import cheapest_words
from sspjax.tours.pricing import Terms

PASSES, ROWS, PEOPLE = 2, 3, 2
_WEIGHTS = 3  # to either side of 0: few, so that there are ties
_AGREED: set[tuple[Any, Any]] = set()  # pairs of a device and a variant of a kernel


class Found(NamedTuple):
    """Of all pricings of one family. A tour's value is 0, or infinite where there is none within its bands."""

    values: Annotated[Any, "_pass _row _unit"]
    words: Annotated[Any, "_pass _row _unit _layer"]


def drawn_weights(packed: Packed, family: FamilyTensors, step: int = 1, seed: int = 0) -> Any:
    """For each pass and row: the weights of all units, or the `Terms` of a few people. They are multiples of `step`."""
    random = np.random.default_rng(seed)
    if not family.takes_turns:
        return (step * random.integers(-_WEIGHTS, _WEIGHTS, (PASSES, ROWS, *family.cost.shape))).astype(packed.integer)

    def draw(*shape: int) -> Any:
        return packed.real(step * random.integers(-_WEIGHTS, _WEIGHTS, (PASSES, ROWS, PEOPLE, *shape)))

    sizes, resources = packed.tour_family, packed.tour_family.resources + 1
    return Terms(
        weights=draw(*family.cost.shape[1:]) if family.span else None,
        tally_weights=draw(sizes.tallies, sizes.days),
        own_prices=draw(resources, sizes.windows + 1),
        urgency=draw(resources),
        present=0 * draw(resources + sizes.tallies, sizes.days),
    )


def _of_a_row(layers: Any, weights: Any) -> Found:
    if not isinstance(weights, Terms):
        values, words = cheapest_words(layers, weights)
        return Found(values, words.T)
    people = jnp.arange(PEOPLE, dtype=jnp.int32) % layers.family.units
    found, _ = jax.vmap(partial(layers.cheapest, scratch=layers.scratch()))(people, weights)
    return Found(jnp.where(found.exists, 0, jnp.inf), jnp.where(found.exists[:, None], found.word, 0))


def priced(packed: Packed, family: FamilyTensors, weights: Any, device: Any, fused: bool) -> Found:
    """The family's cheapest words under `drawn_weights`. Of tours, those of its first people."""

    def passes(layers: Any, weights: Any) -> Array:
        return lax.map(partial(jax.vmap(_of_a_row), layers), weights)

    rows = jax.tree.map(lambda leaf: np.broadcast_to(leaf, (ROWS, *np.shape(leaf))), family.layers)
    with settings(packed.shape.wide), jax.default_device(device), traced_with(fused=fused):
        return jax.device_get(jax.jit(passes, compiler_options=options_for(device))(rows, weights))


def require_equal(fused: Found, plain: Found) -> None:
    """Raises an `ArithmeticError` that says how they differ."""
    if not np.array_equal(fused.values, plain.values):
        raise ArithmeticError("its values differ from the plain kernel's")
    if not np.array_equal(fused.words, plain.words):
        raise ArithmeticError("its words differ from the plain kernel's")


def compiled_and_checked(chunk: Chunk) -> tuple[Any, list[Any]]:
    """A fused program. Raises unless each of its kernels has agreed with the plain one."""
    packed = chunk.job.packed
    lowered, launches = chunk.lowered()
    variants = {(chunk.device, launch.variant) for launch in launches}
    with ThreadPoolExecutor(thread_name_prefix="sspjax-worker") as pool:  # all these programs compile side by side
        pairs = []
        for family in () if variants <= _AGREED else packed.tensors.families:
            price = partial(priced, packed, family, drawn_weights(packed, family), chunk.device)
            pairs.append((pool.submit(price, fused=True), pool.submit(price, fused=False)))
        program = lowered.compile(options_for(chunk.device))
        for fused, plain in pairs:
            require_equal(fused.result(), plain.result())
    _AGREED.update(variants)
    return program, list(dict.fromkeys(launches))
