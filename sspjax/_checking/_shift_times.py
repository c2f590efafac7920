"""The periods in which a shift is worked: as given, as recorded in the solution, or as the assignments show."""

from collections.abc import Sequence

from sspjax._instance import Shift


def working_periods(shift: Shift) -> list[int]:
    """Of a shift without ranges."""
    start = shift._starts[0]
    off = {pause._offsets[0] + step for pause in shift.breaks for step in range(min(pause.length, shift._lengths[0]))}
    return [start + offset for offset in range(shift._lengths[0]) if offset not in off]


def choice_problem(shift: Shift, worked: Sequence[int], recorded: Shift | None) -> str | None:
    """Why the worked periods are no legal choice for a flexible shift."""
    if not worked:
        return "it is not worked at all"
    start, length = worked[0], worked[-1] - worked[0] + 1
    if not shift._starts[0] <= start <= shift._starts[1]:
        return f"it starts at period {start}, outside {list(shift._starts)}"
    if not shift._lengths[0] <= length <= shift._lengths[1]:
        return f"it lasts {length} periods, outside {list(shift._lengths)}"
    idle = sorted(set(range(length)) - {period - start for period in worked})
    if len(idle) != (due := sum(pause.length for pause in shift.breaks)):
        return f"it has {len(idle)} periods off, where its breaks take {due}"
    for pause in shift._breaks_in_order:
        offset, last, idle = idle[0], idle[pause.length - 1], idle[pause.length :]
        if last - offset + 1 != pause.length or not pause._offsets[0] <= offset <= pause._offsets[1]:
            return f"the time off at offset {offset} is not a break of {pause.length} at {list(pause._offsets)}"
    if recorded and (recorded._flexible or recorded.length != length or working_periods(recorded) != list(worked)):
        return "the times recorded under `shifts` are not those of the assignments"
    return None
