"""Costs on the device are integers with a tag in the low bits, so that a plain minimum also yields its argmin."""

import jax.numpy as jnp
from jax import Array


def infinity(like: Array) -> int:
    """Half the integer range. Sums of real costs stay below half of this, so neither overflows into the other."""
    return 1 << (jnp.iinfo(like.dtype).bits - 2)


def bits_for(count: int) -> int:
    """The bits that hold the numbers up to `count`."""
    return int(count).bit_length()
