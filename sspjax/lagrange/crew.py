"""The tours of a job, as the host hands them to the device and takes them back."""

from collections.abc import Sequence
from math import ceil
from typing import Annotated, Any, cast

import numpy as np

from sspjax._typing import Floats
from sspjax.dag.padding import fitted
from sspjax.lagrange.tensors import Packed, Tensors
from sspjax.lagrange.turns import NOISE_SHIFTS, Crew, Turns
from sspjax.pricing.exact import word_costs
from sspjax.problem.block import Roster
from sspjax.tours.bands import Tracking
from sspjax.tours.layers import device_words
from sspjax.tours.tensors import Person

_ORDERS = 8  # of the people, before they repeat


def turns_of(packed: Packed, random: np.random.Generator, heeds_spreads: bool) -> Turns:
    """Each round is filled up to whole batches with its own first people, so that no batch has anyone twice."""
    family, people = packed.tour_family, len(packed.tours)
    at_once = family.at_once
    rounds = [np.resize(random.permutation(people), ceil(people / at_once) * at_once) for _ in range(_ORDERS)]
    order = np.concatenate(rounds)
    noise = (
        random.random((max(family.slots, family.tallies), max(family.spelt_layers, family.days) + NOISE_SHIFTS)) - 0.5
    )
    longest = _ORDERS * (family.units + at_once)
    padded = fitted(order, (longest,), 0, np.int32)
    return Turns(padded, np.int32(len(order)), noise.astype(packed.real), np.bool_(heeds_spreads))


def crew_of(
    packed: Packed, roster: Roster, own_prices: Annotated[Floats, "unit resource window"], memory: float
) -> tuple[Crew, Annotated[Any, "_cell"]]:
    """The crew at this roster's tours, and its usage. `memory` is how far those count as their recent ones, up to 1."""
    family, layers, real = packed.tour_family, packed.tour_tensors.layers, packed.real
    units, words = packed.block.units[packed.tours], roster[packed.tours]
    word, people = device_words(family, units, words), len(units)
    amounts = layers.amounts[layers.people.amounts, :, word[:, family.spelt_layers :]].transpose(0, 2, 1)  # type: ignore[union-attr]
    amounts[people:] = 0
    paid = None
    if family.spelt_layers:
        paid = packed.laid_out(family, units.slots_of(words) & units.charged(words)[:, :, None]) * real(memory)
    prices = fitted(packed.scaled(own_prices[packed.tours]), (family.units, family.resources + 1, family.windows + 1))
    crew = Crew(
        word=word,
        amounts=amounts,
        own_cost=fitted(packed.scaled(np.minimum(word_costs(units, words), packed.quantum * 1e30)), (family.units,)),
        recent=(paid, amounts[:, family.resources + 1 :] * real(memory)),
        own_prices=prices,
        own_square=0 * prices,
        missed_at=-1 / (1 + np.abs(prices).max(2)),  # before any turn, the dearer resources are the more urgent
    )
    return crew, packed.flat_cells(units.usage(words, packed.block.cells))


def held_but_for(days: Sequence[int], tensors: Tensors, crew: Crew) -> Tensors:
    """With every choice barred on the other days, but for each person's present one. It needs no other program."""
    layers: Any = tensors.families[-1].layers
    family, people = layers.family, layers.people
    is_present = np.arange(family.moves) == crew.word[:, family.spelt_layers :, None]
    is_free = is_present | np.isin(np.arange(family.days), days)[:, None]
    return _with_people(tensors, people._replace(fee=np.where(is_free, people.fee, np.inf).astype(people.fee.dtype)))


def with_tracking(tracking: Tracking, tensors: Tensors) -> Tensors:
    """With the resources of the other bands priced. It needs no other program."""
    if tracking == "all":
        return tensors
    people: Any = cast(Any, tensors.families[-1].layers).people
    none = np.full_like(people.wide, people.may_be_narrow.shape[1] - 1)
    wide = people.wide if tracking == "wide" else none
    return _with_people(tensors, people._replace(wide=wide, may_be_narrow=np.zeros_like(people.may_be_narrow)))


def _with_people(tensors: Tensors, people: Person) -> Tensors:
    *others, tours = tensors.families
    layers: Any = tours.layers
    return tensors._replace(families=(*others, tours._replace(layers=layers._replace(people=people))))
