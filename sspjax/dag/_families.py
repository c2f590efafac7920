"""Sort shifts into families of one padded shape each. Shapes are rounded up, so that few programs serve many inputs."""

from collections.abc import Sequence
from typing import Annotated, NamedTuple

import numpy as np

from sspjax._typing import Ints
from sspjax.dag._shifts import Shifts
from sspjax.dag._slices import WIDTH, slices_of
from sspjax.dag._unfold import GrammarDag

_LANES = 16  # int32 values in the widest vector register
_WORTH_SPLITTING = 200_000  # run candidates saved per pricing; a family costs compile time and a pass of its own


class Family(NamedTuple):
    shifts: int
    layers: int
    slots: int
    reach: int = 0  # the longest run
    starts: int = 0  # this and the next two: flexible shifts only
    stages: int = 0
    stage_layers: int = 0
    dag: GrammarDag | None = None

    @property
    def work(self) -> int:
        """Roughly the number of candidates that one pricing compares."""
        if self.dag:
            return self.shifts * 2 * WIDTH * slices_of(self.dag).left.size
        layers = (self.starts + 1) * self.stages * self.stage_layers if self.stages else self.layers
        return self.shifts * layers * self.slots * (self.reach + 12)


def rounded_up(size: int, multiple: int) -> int:
    """To a multiple, and to at most eight sizes per doubling."""
    multiple = max(multiple, 1 << max(0, int(size).bit_length() - 4))
    return max(1, -(-int(size) // multiple)) * multiple


def families_for(groups: Sequence[Shifts]) -> tuple[Family, ...]:
    """Families that can hold any one of the groups."""
    families = _fixed_families([group[group.is_fixed] for group in groups if group.is_fixed.any()])
    if flexible := [part for group in groups if len(part := group[~group.is_fixed & ~group.is_grammar])]:
        outlines = {outline for group in flexible for outline in group.outlines}
        size = max(outline.longest_stage for outline in outlines)
        starts, stages = max(outline.starts for outline in outlines), max(len(outline.stages) for outline in outlines)
        family = _envelope(flexible)
        families.append(family._replace(reach=min(family.reach, size), starts=starts, stages=stages, stage_layers=size))
    counts: dict[GrammarDag, int] = {}
    for dag, members in (pair for group in groups for pair in group.by_grammar()):
        counts[dag] = max(counts.get(dag, 0), len(members))
    families += [Family(rounded_up(n, _LANES), dag.length, len(dag.letters), dag=dag) for dag, n in counts.items()]
    return tuple(families)


def _envelope(groups: Sequence[Shifts]) -> Family:
    sizes = [(len(group), group.span.max(), group.slots.max(), group.longest.max()) for group in groups]
    shifts, layers, slots, reach = np.max(sizes, 0).tolist()
    return Family(rounded_up(shifts, _LANES), rounded_up(layers, 4), max(slots, 1), rounded_up(reach, 4))


def _fixed_families(groups: Sequence[Shifts]) -> list[Family]:
    """One family, or a second for the shorter or less skilled pieces where that saves enough."""
    if not groups:
        return []
    whole = _envelope(groups)
    best, least = [whole], whole.work - max(_WORTH_SPLITTING, whole.work // 8)
    for layers in sorted({rounded_up(span, 4) for group in groups for span in np.unique(group.span)}):
        for slots in range(1, whole.slots + 1):
            large = max(int(((group.span > layers) | (group.slots > slots)).sum()) for group in groups)
            rest = whole._replace(shifts=rounded_up(large, _LANES))
            small = max(len(group) for group in groups) - rest.shifts
            pair = [Family(rounded_up(small, _LANES), layers, slots, min(whole.reach, layers)), rest]
            if small > 0 and (work := sum(family.work for family in pair)) < least:
                best, least = pair, work
    return best


def members_of(families: Sequence[Family], shifts: Shifts) -> list[Annotated[Ints, "member"]] | None:
    """The shifts in each family, or None where they do not fit."""
    waiting = np.ones(len(shifts), bool)
    members: list[Ints] = []
    for family in families:
        of_form = [
            form is family.dag
            if isinstance(form, GrammarDag) or family.dag
            else (form.is_fixed and not family.stages)
            or (
                not form.is_fixed
                and form.starts <= family.starts
                and len(form.stages) <= family.stages
                and form.longest_stage <= family.stage_layers
            )
            for form in shifts.forms
        ]
        fits = waiting & np.array(of_form)[shifts.form]
        if not family.dag:
            reach = np.minimum(shifts.longest.max(1), family.stage_layers or family.layers)
            fits &= (shifts.span <= family.layers) & (shifts.slots <= family.slots) & (reach <= family.reach)
        members.append(np.flatnonzero(fits)[: family.shifts])
        waiting[members[-1]] = False
    return None if waiting.any() else members
