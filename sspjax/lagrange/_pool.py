"""A pool of fixed size that keeps each shift's latest distinct words."""

from typing import Annotated, Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array

from sspjax.dag._families import Family


class Pool(NamedTuple):
    words: Annotated[Array, "shift place layer"]
    keys: Annotated[Array, "place shift"]  # 0 in an empty place
    added: Annotated[Array, "shift"]

    @classmethod
    def empty(cls, family: Family, places: int) -> "Pool":
        words: Any = np.zeros((family.shifts, places, family.layers), np.int8 if family.slots < 128 else np.int16)
        keys: Any = np.zeros((places, family.shifts), np.uint32)
        return cls(words, keys, np.zeros(family.shifts, np.int32))  # type: ignore[arg-type]

    def admit(self, words: Annotated[Array, "layer shift"], wanted: Array) -> tuple["Pool", Annotated[Array, "shift"]]:
        """Note the keys of new words, and say where each goes. Equal words have equal keys, so none is kept twice."""
        places = len(self.keys)
        salt = np.random.default_rng(0).integers(2**32, size=(len(words), 1), dtype=np.uint32)
        key = (words.astype(jnp.uint32) * salt).sum(0, jnp.uint32) | 1
        new = wanted & (self.keys != key).all(0)
        place = jnp.where(new, self.added % places, places)
        keys = jnp.where(jnp.arange(places)[:, None] == place, key, self.keys)
        return Pool(self.words, keys, self.added + new), place

    def store(self, words: Annotated[Array, "layer shift"], place: Annotated[Array, "shift"]) -> "Pool":
        rows = words.T.astype(self.words.dtype)
        return self._replace(words=self.words.at[jnp.arange(len(place)), place].set(rows, mode="drop", unique_indices=True))
