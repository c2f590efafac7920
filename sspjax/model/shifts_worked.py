"""The shifts that a roster holds, for readers whose files list only the work."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

from sspjax.model.derived import counted_by_type, is_flexible, reach
from sspjax.model.parts import Break, InstanceFields, Shift
from sspjax.model.posts import post_of
from sspjax.model.solution import Assignment, Solution


def shift_around(periods: Sequence[int], type_name: str | None = None) -> Shift:
    """From the first of some ascending periods to the last. Each gap is a break."""
    gaps = [(earlier + 1, later) for earlier, later in pairwise(periods) if later > earlier + 1]
    breaks = tuple(Break(offset=first - periods[0], length=end - first) for first, end in gaps)
    return Shift(start=periods[0], length=periods[-1] - periods[0] + 1, breaks=breaks, type=type_name)


def periods_by_employee(assignments: Iterable[Assignment]) -> dict[str, list[int]]:
    """Each person's periods at work, ascending. Anyone else has none."""
    worked = defaultdict[str, set[int]](set)
    for run in assignments:
        worked[run.employee].update(range(run.start, run.start + run.length))
    return defaultdict(list, {name: sorted(periods) for name, periods in worked.items()})


def shifts_in(instance: InstanceFields, solution: Solution) -> dict[str, list[Shift]]:
    """Each person's shifts as worked, in order of time: the given ones, and those that the solution lists."""
    worked, shifts = periods_by_employee(solution.assignments), defaultdict[str, list[Shift]](list)
    for listed in (shift for shift in solution.shifts if shift.type is not None):
        shifts[listed.employee].append(listed)
    for employee in instance.employees:
        chosen, periods = (
            {period for own in shifts[employee.name] for period in range(*reach(own))},
            worked[employee.name],
        )
        for shift in employee.shifts:
            if not is_flexible(shift) and not shift.grammar:
                shifts[employee.name].append(shift)
            elif inside := [
                t
                for t in periods[bisect_left(periods, reach(shift)[0]) : bisect_left(periods, reach(shift)[1])]
                if t not in chosen
            ]:
                shifts[employee.name].append(shift_around(inside, shift.type))
        shifts[employee.name].sort(key=reach)
    return shifts


def _runs_in(shift: Shift, runs: Iterable[Assignment]) -> list[Assignment]:
    start, end = reach(shift)
    return [run for run in runs if run.start < end and start < run.start + run.length]


def post_worked(instance: InstanceFields, shift: Shift, runs: Iterable[Assignment]) -> str | None:
    """`runs` are the person's."""
    kind = next((own for own in instance.shift_types if own.name == shift.type and own.posts), None)
    return post_of(kind, {run.activity for run in _runs_in(shift, runs)}) if kind else None


def periods_counted(instance: InstanceFields, shift: Shift, runs: Iterable[Assignment]) -> int:
    """What the shift adds to its person's hours."""
    start, end = reach(shift)
    worked = sum(min(end, run.start + run.length) - max(start, run.start) for run in _runs_in(shift, runs))
    return counted_by_type(instance).get(shift.type, worked)
