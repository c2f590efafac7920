"""The settings on pay: Sundays, holidays and overtime."""

from datetime import timedelta

from sspjax.plan.scope import Scope
from sspjax.plan.shift_types import Record
from sspjax.plan.windows import Per
from sspjax.rules.match import SUNDAY


def pay_record(days: range, scope: Scope) -> Record | None:
    """The instance's `pay`. `days` are those of the plan and its history."""
    plan, time, rates = scope.plan, scope.time, []
    for day in days:
        when = time.first_day + timedelta(day)
        stated = [plan.sunday_rate] * (when.weekday() == SUNDAY) + [plan.holiday_rate] * (when in time.holidays)
        rates += [(day, max(own))] if (own := [rate for rate in stated if rate is not None]) else []
    if plan.holiday_rate is not None and not time.holidays:
        scope.at.of_setting("holiday_rate").warn("value", "no holidays are listed; give `holidays` or `country`")
    for one, other in (("overtime_after", "overtime_rate"), ("overtime_rate", "overtime_after")):
        if getattr(plan, one) is not None and getattr(plan, other) is None:
            scope.at.of_setting(one).fault("value", f"it needs the setting `{other}` beside it")
    if plan.overtime_after is None or plan.overtime_rate is None:
        return {"day_rates": rates} if rates else None
    with scope.at.of_setting("overtime_after") as spot:
        after = spot.of("value", time.whole_periods, 60 * plan.overtime_after)
        week_starts = Per(unit="week").windows(time, 1)[0].start
        return {
            "day_rates": rates,
            "overtime_after": after,
            "overtime_rate": plan.overtime_rate,
            "week_starts": week_starts,
        }
    return None
