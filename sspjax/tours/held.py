"""The shifts of some tours as units of their own."""

from functools import lru_cache
from typing import Annotated

import numpy as np

from sspjax._typing import Words
from sspjax.dag.outline import Outline, Stage
from sspjax.dag.units import Units
from sspjax.tours.menu import Template
from sspjax.tours.pieces import Pieces
from sspjax.tours.tour import tours_of


def shifts_of(units: Units, words: Annotated[Words, "unit _layer"]) -> tuple[Units, Pieces]:
    """The words' shifts as units of their own, whose breaks and fillings are still free; and where each lies."""
    rows, forms = [], []
    for unit, (tour, word) in enumerate(zip(tours_of(units), words)):
        for option in (own for own in tour.menu.option_of_choice[tour.choices_in(word)] if own >= 0):
            rows.append((unit, tour.menu.start[option], tour.menu.length[option]))
            template = tour.menu.templates[tour.menu.template[option]]
            worked = word[tour.menu.start[option] : tour.menu.end[option]] >= 0
            forms.append(
                _outline(template, template.placement_of[worked.tobytes()] if template.has_stretch_limits else None)
            )
    places = Pieces(*np.array(rows, int).reshape(-1, 3).T)
    return places.as_units(units, forms), places


@lru_cache(maxsize=4096)
def _outline(template: Template, placement: int | None) -> Outline:
    """An outline cannot limit stretches, so a template that does is held to one placement of its breaks."""
    pieces = template.pieces if placement is None else template.pieces[placement, None]
    begin, end = pieces[:, :, 0].T, pieces.sum(2).T
    pauses = [length for _, length in template.breaks(0)] + [0]
    stages = (
        Stage(int(b.min()), int(e.min()), int(e.max()), pause, 0 < index < len(begin) - 1)
        for index, (b, e, pause) in enumerate(zip(begin, end, pauses))
    )
    return Outline(1, tuple(stages))
