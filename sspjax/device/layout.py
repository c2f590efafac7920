"""A tree of arrays as one vector for each type. A job has a hundred arrays, and each transfer takes time."""

from collections.abc import Sequence
from math import prod
from typing import Annotated, Any

import jax
import numpy as np

Vectors = list[Annotated[Any, "*row element"]]


class Layout:
    """Where each leaf of a tree lies in the vectors."""

    def __init__(self, example: Any) -> None:
        leaves, self._tree = jax.tree.flatten(example)
        self._leaves = [(leaf.dtype.name, leaf.shape) for leaf in leaves]
        self.sizes: dict[str, int] = {}  # of each type's vector
        self._offsets: list[int] = []
        for dtype, shape in self._leaves:
            self._offsets.append(self.sizes.get(dtype, 0))
            self.sizes[dtype] = self._offsets[-1] + prod(shape)

    def packed(self, tree: Any, numbers: Any = np) -> Vectors:
        """Of one tree like the example. `numbers` is NumPy, or JAX's."""
        pairs = list(zip(self._leaves, jax.tree.leaves(tree), strict=True))
        return [numbers.concatenate([leaf.ravel() for (own, _), leaf in pairs if own == dtype]) for dtype in self.sizes]

    def unpacked(self, vectors: Sequence[Any]) -> Any:
        """The tree in one row's vectors."""
        by_type = dict(zip(self.sizes, vectors, strict=True))
        places = zip(self._leaves, self._offsets)
        leaves = [by_type[dtype][at : at + prod(shape)].reshape(shape) for (dtype, shape), at in places]
        return jax.tree.unflatten(self._tree, leaves)

    def shapes(self, rows: int) -> Vectors:
        """Of the vectors of so many rows."""
        return [jax.ShapeDtypeStruct((rows, size), dtype) for dtype, size in self.sizes.items()]
