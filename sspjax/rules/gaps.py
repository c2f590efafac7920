"""Each day's choice as the time that it leaves free before and after its work. Rules on rest read that."""

from typing import Annotated, NamedTuple

import numpy as np

from sspjax._typing import Bools, Ints
from sspjax.rules.match import Choices
from sspjax.rules.rule import Plan

_BASE = 1 << 13  # above twice the periods of any day or shift


class Gaps(NamedTuple):
    """Of one choice, in periods."""

    is_off: int
    mark: int  # a number below 4, of the rule's own
    day: int  # its length
    before: int  # from its midnight to the first start
    after: int  # from the last end to the next midnight; negative for a night

    @classmethod
    def of(cls, letter: int) -> "Gaps":
        letter, after = divmod(letter, _BASE)
        letter, before = divmod(letter, _BASE)
        letter, day = divmod(letter, _BASE)
        return cls(*divmod(letter, 4), day, before, after - _BASE // 2)


def gap_letters(choices: Choices, plan: Plan, marks: Annotated[Ints | Bools, "choice"]) -> Annotated[Ints, "choice"]:
    """As `Gaps.of` reads them."""
    days, place = np.unique(choices.day, return_inverse=True)
    begins, ends = (np.array([plan.midnight(day + own) for day in days.tolist()], int)[place] for own in (0, 1))
    before, after = (np.where(choices.is_off, 0, own) for own in (choices.at - begins, ends - choices.until))
    letters = 4 * choices.is_off.astype(int) + marks
    for digit in (ends - begins, before, after + _BASE // 2):
        letters = letters * _BASE + digit
    return letters
