"""`max average hours`: at most so many hours a week, on average over the plan or over each window."""

from collections.abc import Iterator
from math import floor

from sspjax.plan.counting import counts
from sspjax.plan.shift_types import Record
from sspjax.plan.windows import Per
from sspjax.plan.word import Said, Word
from sspjax.plan.workplace import Workplace


def _over(said: Said) -> Per:
    """One week has no average, so `per week` only names the unit."""
    return Per() if said.per == Per(unit="week") else said.per


def _rules(said: Said, place: Workplace) -> Iterator[Record]:
    weekly = floor(place.time.in_periods(said.value))
    return counts(said._replace(per=_over(said)), place, "periods", is_average=True, max=weekly)


def _label(said: Said) -> str:
    over = _over(said).in_words.replace(" per ", " in each ") or " over the plan"
    return f"at most {round(said.value, 2):g} h a week, on average{over}"


WORD = Word(
    "max average hours",
    "at most {value} a week, on average{per}",
    "hours",
    others="average hours, max avg hours, max average weekly hours",
    meaning="Days of leave are left out of the average",
    own_label=_label,
    rules=_rules,
)
