"""Overtime, in the wages that a tour adds to a budget.

It depends on a whole week, so no price on a single choice can hold it. The walks leave it out, which keeps their bound
true. The cost of a roster and the set cover have it.
"""

from typing import Annotated, NamedTuple

import numpy as np

from sspjax._typing import Ints


class Overtime(NamedTuple):
    periods: Annotated[Ints, "choice"]
    week: Annotated[Ints, "day"]  # counted from 0
    after: int
    before: int  # worked in the first week, before the plan
    coins: Annotated[Ints, "tally"]  # for each period of it

    def along(self, choices: Annotated[Ints, "day"]) -> Annotated[Ints, "day tally"]:
        periods = self.periods[choices]
        so_far = periods.cumsum()
        so_far += self.before * (self.week == 0) - (so_far - periods)[self.week.searchsorted(self.week)]
        return np.outer(np.clip(so_far - self.after, 0, periods), self.coins)
