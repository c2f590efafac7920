"""Compare a device's fused kernels with the plain ones."""

from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from sspjax.dag.hints import traced_with
from sspjax.device.programs import settings
from sspjax.lagrange.tensors import FamilyTensors, Packed
from sspjax.pricing.layers import cheapest_words
from sspjax.tours.pricing import Terms

_WEIGHTS = 3  # to either side of 0: few, so that there are ties


def _priced(fused: bool, layers: Any, weights: Any) -> tuple[Any, Any]:
    with traced_with(fused=fused):
        if not isinstance(weights, Terms):
            return cheapest_words(layers, weights)
        found, _ = layers.cheapest(np.int32(0), weights, layers.scratch())
        return jnp.where(found.exists, 0, jnp.inf), found.word


def _weights(packed: Packed, family: FamilyTensors) -> Any:
    """For one pricing: of all units, or of one tour."""
    draw = partial(np.random.default_rng(0).integers, -_WEIGHTS, _WEIGHTS)
    if not family.takes_turns:
        return draw(family.cost.shape).astype(packed.integer)
    sizes, resources = packed.tour_family, packed.tour_family.resources + 1
    terms: tuple[Any, ...] = (
        draw(family.cost.shape[1:]) if family.span else None,
        draw((sizes.tallies, sizes.days)),
        draw((resources, sizes.windows + 1)),
        draw(resources),
        np.zeros((resources + sizes.tallies, sizes.days)),
    )
    return jax.tree.map(packed.real, Terms(*terms))


def _require_agreement(packed: Packed, family: FamilyTensors, device: Any) -> None:
    weights = _weights(packed, family)
    with jax.default_device(device):
        results = [jax.device_get(jax.jit(partial(_priced, fused))(family.layers, weights)) for fused in (True, False)]
    (values, words), (plain_values, plain_words) = results
    if not np.array_equal(values, plain_values):
        raise ArithmeticError("its values differ from the plain kernel's")
    if np.isfinite(values).all() and not np.array_equal(words, plain_words):
        raise ArithmeticError("its words differ from the plain kernel's")


def fault_of_fused(packed: Packed, device: Any) -> Exception | None:
    """Why the fused kernels of this block cannot be used, if so."""
    try:
        with settings(packed.shape.wide):
            for family in packed.tensors.families:
                _require_agreement(packed, family, device)
    except Exception as error:  # Warp may be missing, or fail to load, compile or launch
        return error
    return None
