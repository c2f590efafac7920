"""Compare a device's fused kernels with the plain ones."""

from functools import partial
from typing import Any

import jax
import numpy as np

from sspjax.dag.hints import traced_with
from sspjax.dag.layers import cheapest_words
from sspjax.device.programs import settings
from sspjax.lagrange.tensors import FamilyTensors, Packed

_WEIGHTS = 3  # to either side of 0: few, so that there are ties


def _priced(fused: bool, is_long: bool, layers: Any, weights: Any) -> Any:
    with traced_with(fused=fused):
        if is_long:
            return layers.near(0, weights, np.zeros(layers.family.days, np.int32))
        return cheapest_words(layers, weights)


def _require_agreement(packed: Packed, family: FamilyTensors, device: Any) -> None:
    """On one pricing: of all units, or of one tour."""
    shape, dtype = (family.cost.shape[1:], packed.real) if family.is_long else (family.cost.shape, packed.integer)
    weights, results = np.random.default_rng(0).integers(-_WEIGHTS, _WEIGHTS, shape).astype(dtype), []
    for fused, where in ((True, device), (False, device)):
        with jax.default_device(where):
            results.append(jax.device_get(jax.jit(partial(_priced, fused, family.is_long))(family.layers, weights)))
    (values, words, *_), (plain_values, plain_words, *_) = results
    if not np.allclose(values, plain_values, 1e-5 * family.is_long, 0):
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
