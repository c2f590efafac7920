"""What a calendar file has told the staff, so that the one that replaces it can go on from there."""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import product
from typing import Any

from icalendar import Calendar

from sspjax.model.revisions import handed_out, workplace_of
from sspjax.model.solution import Revision, Solution
from sspjax.report.calendar import PLAN, WORKPLACE, uid_of
from sspjax.report.view import View

_MOST_SHIFTS = 10  # of one person on one day


def following(view: View, content: bytes) -> Solution:
    """The view's solution, as the successor of that calendar. One of another plan or of other days changes nothing."""
    try:
        calendar: Any = Calendar.from_ical(content)
        plan, workplace = (bytes.fromhex(calendar.get(key, "")).decode() for key in (PLAN, WORKPLACE))
        shifts = sorted(shift for event in calendar.walk("VEVENT") for shift in _shift_of(event, workplace))
        number = max((int(event["sequence"]) for event in calendar.walk("VEVENT")), default=0)
    except (ValueError, KeyError):  # it is not ours, and is replaced by force
        return view.solution
    first = view.clock.time(0).date()
    counts = {(name, (day - first).days): place + 1 for name, day, place in shifts}
    dropped = tuple((name, day, most) for (name, day), most in counts.items() if 0 <= day < view.calendar.days)
    is_same_plan = plan in ("", view.instance.name) and not view.instance.workplace
    if not dropped or not (is_same_plan or workplace == workplace_of(view.instance, view.solution)):
        return view.solution
    solution = view.solution.model_copy(update={"workplace": workplace})
    return handed_out(view.instance, solution, Revision(number=number, dropped=dropped))


def _shift_of(event: Any, workplace: str) -> Iterator[tuple[str, date, int]]:
    """The person, day and number that give the event's id. Its title begins with the name; its start may be in UTC."""
    words = str(event["summary"]).split(": ")
    names = [": ".join(words[:count]) for count in range(1, len(words))]
    start = date.fromordinal(event["dtstart"].dt.toordinal())
    for number, days, name in product(range(_MOST_SHIFTS), (0, -1, 1), names):
        if uid_of(workplace, name, start + timedelta(days), number) == event["uid"]:
            yield name, start + timedelta(days), number
            return
