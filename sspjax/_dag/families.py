"""Sort units into families."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Annotated

import numpy as np

from sspjax._dag.family import Family
from sspjax._dag.form import Form
from sspjax._dag.outline import Outline
from sspjax._dag.padding import power_of_two, rounded_up
from sspjax._dag.slices import WIDTH, slices_of
from sspjax._dag.tours.family import tour_family
from sspjax._dag.unfold import GrammarDag
from sspjax._dag.units import Units
from sspjax._tuning.device import PADDING
from sspjax._typing import Bools, Ints


@dataclass(frozen=True)
class FlexibleFamily(Family):
    starts: int
    stages: int
    stage_layers: int

    @property
    def work(self) -> int:
        layers = (self.starts + 1) * self.stages * self.stage_layers
        return self.units * layers * self.slots * (self.reach + PADDING.slot_work)

    def holds(self, units: Units) -> Annotated[Bools, "unit"]:
        def fits(form: Form) -> bool:
            if not isinstance(form, Outline) or form.is_fixed:
                return False
            sizes = form.starts, len(form.stages), form.longest_stage
            return all(need <= have for need, have in zip(sizes, (self.starts, self.stages, self.stage_layers)))

        return units.by_form(fits) & self._has_room(units, self.stage_layers)

    def roomy(self, fewest_slots: int) -> Family:
        plain = super().roomy(fewest_slots)
        starts, stages = power_of_two(self.starts, PADDING.tiny_starts), max(self.stages, PADDING.tiny_stages)
        return FlexibleFamily(self.units, plain.layers, plain.slots, plain.reach, starts, stages, plain.layers)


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
    """Families that can hold any one of the groups."""
    families = _fixed_families([group[group.is_fixed] for group in groups if group.is_fixed.any()])
    if flexible := [group[group.is_flexible] for group in groups if group.is_flexible.any()]:
        families.append(_flexible_family(flexible))
    if tours := [group[group.is_tour] for group in groups if group.is_tour.any()]:
        families.append(tour_family(tours))
    counts: dict[GrammarDag, int] = {}
    for dag, members in (pair for group in groups for pair in group.by_grammar()):
        counts[dag] = max(counts.get(dag, 0), len(members))
    for dag, units in counts.items():
        families.append(GrammarFamily(rounded_up(units, PADDING.small_multiple), dag.length, len(dag.letters), 0, dag))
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


def _envelope(groups: Sequence[Units]) -> Family:
    sizes = [(len(group), group.span.max(), group.slots.max(), group.longest.max()) for group in groups]
    units, layers, slots, reach = np.max(sizes, 0).tolist()
    layers, reach = (rounded_up(size, PADDING.small_multiple) for size in (layers, reach))
    return Family(rounded_up(units, PADDING.lanes), layers, max(slots, 1), reach)


def _flexible_family(groups: Sequence[Units]) -> FlexibleFamily:
    outlines = {outline for group in groups for outline in group.outlines}
    starts, stages, size = np.max([(o.starts, len(o.stages), o.longest_stage) for o in outlines], 0).tolist()
    whole = _envelope(groups)
    return FlexibleFamily(whole.units, whole.layers, whole.slots, min(whole.reach, size), starts, stages, size)


def _fixed_families(groups: Sequence[Units]) -> list[Family]:
    """One family, or a second for the shorter or less skilled pieces where that saves enough."""
    if not groups:
        return []
    whole = _envelope(groups)
    best, least = [whole], whole.work - max(PADDING.family_saving, int(whole.work * PADDING.family_saving_share))
    spans = {rounded_up(span, PADDING.small_multiple) for group in groups for span in np.unique(group.span)}
    for layers, slots in product(sorted(spans), range(1, whole.slots + 1)):
        large = max(int(((group.span > layers) | (group.slots > slots)).sum()) for group in groups)
        rest = replace(whole, units=rounded_up(large, PADDING.lanes))
        small = max(len(group) for group in groups) - rest.units
        pair = [Family(rounded_up(small, PADDING.lanes), layers, slots, min(whole.reach, layers)), rest]
        if small > 0 and (work := sum(family.work for family in pair)) < least:
            best, least = pair, work
    return best
