"""Sort units into families."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Annotated

import numpy as np

from sspjax._typing import Bools, Ints
from sspjax.dag.family import Family, envelope
from sspjax.dag.flexible_family import flexible_family
from sspjax.dag.padding import LANES, rounded_up
from sspjax.dag.slices import WIDTH, slices_of
from sspjax.dag.unfold import GrammarDag
from sspjax.dag.units import Units
from sspjax.tours.family import tour_family
from sspjax.tuning.device import PADDING


@dataclass(frozen=True)
class GrammarFamily(Family):
    dag: GrammarDag

    @property
    def kind(self) -> Hashable:
        return self.dag

    @property
    def work(self) -> int:
        return self.units * 2 * WIDTH * slices_of(self.dag).left.size

    def holds(self, units: Units) -> Annotated[Bools, "unit"]:
        return units.by_form(lambda form: form is self.dag)

    def roomy(self, fewest_slots: int) -> Family:
        return self


def families_for(groups: Sequence[Units]) -> tuple[Family, ...]:
    """Families that can hold any one of the groups. That of the tours comes last."""
    families = _fixed_families([group[group.is_fixed] for group in groups if group.is_fixed.any()])
    if flexible := [group[group.is_flexible] for group in groups if group.is_flexible.any()]:
        families.append(flexible_family(flexible))
    counts: dict[GrammarDag, int] = {}
    for dag, members in (pair for group in groups for pair in group.by_grammar()):
        counts[dag] = max(counts.get(dag, 0), len(members))
    for dag, units in counts.items():
        families.append(GrammarFamily(rounded_up(units, PADDING.multiple), dag.length, len(dag.letters), 0, dag))
    if tours := [group[group.is_tour] for group in groups if group.is_tour.any()]:
        families.append(tour_family(tours))
    return tuple(families)


def for_any_few(families: Sequence[Family], units: int) -> tuple[Family, ...]:
    """Families that hold any so many of the units that these hold."""
    roomiest = {family.kind: family for family in families}  # of each kind, that is the last
    return tuple(replace(family, units=units) for family in roomiest.values())


def members_of(families: Sequence[Family], units: Units) -> list[Annotated[Ints, "_member"]] | None:
    """The units in each family, or None where they do not fit."""
    waiting = np.ones(len(units), bool)
    members: list[Ints] = []
    for family in families:
        members.append(np.flatnonzero(waiting & family.holds(units))[: family.units])
        waiting[members[-1]] = False
    return None if waiting.any() else members


def _fixed_families(groups: Sequence[Units]) -> list[Family]:
    """One family, or a second for the shorter or less skilled pieces where that saves enough."""
    if not groups:
        return []
    whole = envelope(groups)
    best, least = [whole], whole.work - max(PADDING.trivial_work, whole.work // 8)
    spans = {rounded_up(span, PADDING.multiple) for group in groups for span in np.unique(group.span)}
    for layers, slots in product(sorted(spans), range(1, whole.slots + 1)):
        large = max(int(((group.span > layers) | (group.slots > slots)).sum()) for group in groups)
        rest = replace(whole, units=rounded_up(large, LANES))
        small = max(len(group) for group in groups) - rest.units
        pair = [Family(rounded_up(small, LANES), layers, slots, min(whole.reach, layers)), rest]
        if small > 0 and (work := sum(family.work for family in pair)) < least:
            best, least = pair, work
    return best
