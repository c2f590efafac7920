"""A pool of fixed size that keeps each unit's latest distinct words."""

from typing import Annotated, Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from sspjax.dag.family import Family
from sspjax.dag.hints import HINTS, at, native, put


class Pool(NamedTuple):
    words: Annotated[Array, "unit place layer"]
    keys: Annotated[Array, "place unit"]  # 0 in an empty place
    added: Annotated[Array, "unit"]

    @classmethod
    def empty(cls, family: Family, places: int) -> "Pool":
        arrays: tuple[Any, ...] = (
            np.zeros((family.units, places, family.word_length), family.word_type),
            np.zeros((places, family.units), np.uint32),
            np.zeros(family.units, np.int32),
        )
        return cls(*arrays)


def collect(pool: Pool, words: Annotated[Array, "layer unit"], wanted: Array) -> Pool:
    """Equal words have equal keys, so none is kept twice. A full pool forgets its oldest word."""
    if not len(pool.keys):
        return pool
    keys, added, place = _admit(pool.keys, pool.added, words, wanted)
    rows = words.T.astype(pool.words.dtype)
    if HINTS.get():
        return Pool(_stored(pool.words, rows, place), keys, added)
    return Pool(pool.words.at[jnp.arange(len(place)), place].set(rows, mode="drop", unique_indices=True), keys, added)


@native
def _admit(keys: Array, added: Array, words: Array, wanted: Array) -> tuple[Array, Array, Annotated[Array, "unit"]]:
    places = len(keys)
    salt = np.random.default_rng(0).integers(2**32, size=(len(words), 1), dtype=np.uint32)
    key = (words.astype(jnp.uint32) * salt).sum(0, jnp.uint32) | 1
    new = wanted & (keys != key).all(0)
    place = jnp.where(new, added % places, places)
    return jnp.where(jnp.arange(places)[:, None] == place, key, keys), added + new, place


@native
def _stored(kept: Array, rows: Annotated[Array, "unit layer"], place: Annotated[Array, "unit"]) -> Array:
    """Without a scatter, and without touching the units that have nothing new."""

    def store(unit: Array, kept: Array) -> Array:
        def once(zero: Array, kept: Array) -> Array:
            return put(kept, at(rows, unit + zero)[None, None], (unit, at(place, unit), 0))

        return lax.fori_loop(np.int32(0), (at(place, unit) < kept.shape[1]).astype(jnp.int32), once, kept)

    return lax.fori_loop(np.int32(0), np.int32(len(rows)), store, kept)
