"""Sizes are rounded up, so that few compiled programs serve many inputs."""

from typing import Any

import numpy as np

LANES = 16  # the 32-bit numbers in the widest vector register
USUAL_STAGES = 3  # the pieces of a shift with two breaks; tiny blocks are padded to that


def fitted(array: np.ndarray, shape: tuple[int, ...], fill: float = 0, dtype: Any = None) -> Any:
    """The array cut or padded to a shape."""
    result = np.full(shape, fill, dtype or array.dtype)
    common = tuple(slice(min(sizes)) for sizes in zip(shape, array.shape))
    result[common] = array[common]
    return result


def rounded_up(size: int, multiple: int) -> int:
    """To a multiple, and to at most eight sizes per doubling."""
    multiple = max(multiple, 1 << max(0, int(size).bit_length() - 4))
    return max(1, -(-int(size) // multiple)) * multiple


def power_of_two(size: int, least: int) -> int:
    """The next power of two, and at least `least`; but nothing stays nothing."""
    return max(least, 1 << (size - 1).bit_length()) if size else 0
