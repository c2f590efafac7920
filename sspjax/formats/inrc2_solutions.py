"""Rosters as the competition's solution files, one for each week."""

import io
import zipfile
from pathlib import Path

from sspjax._errors import InputError, prefixed
from sspjax.formats.inferred import Labels, solution_of
from sspjax.formats.inrc2 import CASE, DAYS, Words
from sspjax.formats.our_files import sealed
from sspjax.model.clock import WEEK
from sspjax.model.derived import calendar_of, reach
from sspjax.model.instance import Instance
from sspjax.model.solution import Assignment, Solution


def files_of(instance: Instance) -> tuple[str, list[str]]:
    """The scenario's name, and that of each week's solution file."""
    if not (found := CASE.fullmatch(instance.name)):
        raise InputError(f"INRC-II's solution files are for its cases alone, and {instance.name!r} is none")
    scenario, weeks = found["scenario"], enumerate(found["weeks"].split("-"))
    return scenario, [f"Sol-{scenario}-{data}-{week}.txt" for week, data in weeks]


def solution_archive(instance: Instance, solution: Solution) -> bytes:
    """A .zip of the files."""
    scenario, names = files_of(instance)
    posts, day_of = {(own.employee, own.start): own.activity for own in solution.assignments}, calendar_of(instance).day
    weeks: list[list[str]] = [[] for _ in names]
    for shift in solution.shifts:
        week, day = divmod(day_of[start := reach(shift)[0]], WEEK)
        weeks[week].append(f"{shift.employee} {DAYS[day]} {shift.type} {posts[shift.employee, start]}")
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for week, (name, lines) in enumerate(zip(names, weeks)):
            head = ["SOLUTION", f"{week} {scenario}", "", f"ASSIGNMENTS = {len(lines)}"]
            archive.writestr(name, "\n".join([*head, *lines, ""]))
    return sealed(content.getvalue())


def solution_in_folder(instance: Instance, folder: Path) -> Solution:
    """With its true cost."""
    scenario, names = files_of(instance)
    people, types, posts = (
        [own.name for own in part] for part in (instance.employees, instance.shift_types, instance.activities)
    )
    runs: list[Assignment] = []
    labels: Labels = {}
    for week, name in enumerate(names):
        with prefixed(name):
            words = Words(folder / name).expect("SOLUTION").expect(str(week)).expect(scenario)
            for _ in range(words.expect("ASSIGNMENTS").number()):  # the competition's rules allow notes after these
                nurse, day = words.one_of("nurse", people), week * WEEK + DAYS.index(words.one_of("day", DAYS))
                start = calendar_of(instance).day.index(day)
                if (nurse, start) in labels:
                    raise InputError(f"line {words.line}: {nurse} has a shift on that day already")
                labels[nurse, start] = str(day), words.one_of("shift type", types)
                runs.append(Assignment(employee=nurse, activity=words.one_of("skill", posts), start=start, length=1))
    return solution_of(instance, runs, labels)
