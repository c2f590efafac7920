"""The periods in which a shift is worked: as given, as recorded in the solution, or as the assignments show."""

from collections.abc import Sequence

from sspjax.model.derived import breaks_in_order, is_flexible, length_range, offset_range, start_range, working_periods
from sspjax.model.parts import Shift


def choice_problem(shift: Shift, worked: Sequence[int], recorded: Shift | None) -> str | None:
    """Why the worked periods are no legal choice for a flexible shift."""
    if not worked:
        return "it is not worked at all"
    start, length = worked[0], worked[-1] - worked[0] + 1
    if not start_range(shift)[0] <= start <= start_range(shift)[1]:
        return f"it starts at period {start}, outside {list(start_range(shift))}"
    if not length_range(shift)[0] <= length <= length_range(shift)[1]:
        return f"it lasts {length} periods, outside {list(length_range(shift))}"
    idle = sorted(set(range(length)) - {period - start for period in worked})
    if len(idle) != (due := sum(pause.length for pause in shift.breaks)):
        return f"it has {len(idle)} periods off, where its breaks take {due}"
    for pause in breaks_in_order(shift):
        offset, last, idle = idle[0], idle[pause.length - 1], idle[pause.length :]
        if last - offset + 1 != pause.length or not offset_range(pause)[0] <= offset <= offset_range(pause)[1]:
            return f"the time off at offset {offset} is not a break of {pause.length} at {list(offset_range(pause))}"
    if recorded and (is_flexible(recorded) or recorded.length != length or working_periods(recorded) != list(worked)):
        return "the times recorded under `shifts` are not those of the assignments"
    return None
