"""Solutions in the XML of Qu and Curtois's benchmark. Its days count from 0 at the plan's first date."""

import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta
from xml.etree import ElementTree

from sspjax._errors import InputError, prefixed, refuse
from sspjax._record import validated
from sspjax.model.derived import clock_of
from sspjax.model.instance import Instance
from sspjax.model.solution import Assignment, Solution

_SCHEMA = {"xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance", "xsi:noNamespaceSchemaLocation": "Solution.xsd"}


def solution_xml(instance: Instance, solution: Solution) -> bytes:
    """The format has no breaks, so each piece of a shift is one of its shifts."""
    clock, root, runs = clock_of(instance), ElementTree.Element("Solution", _SCHEMA), defaultdict(list)
    ElementTree.SubElement(root, "ProblemFile").text = f"{instance.name}.ros"
    for run in sorted(solution.assignments, key=lambda run: run.start):
        runs[run.employee].append(run)
    for employee in instance.employees:
        person, end = ElementTree.SubElement(root, "Employee", ID=employee.name), None
        for run in runs[employee.name]:
            if run.start != end:
                shift = ElementTree.SubElement(person, "Shift")
                ElementTree.SubElement(shift, "Day").text = str(clock.day_number(run.start))
                ElementTree.SubElement(shift, "Start").text = f"{clock.time(run.start):%H:%M:%S}"
            minutes, end = str(run.length * clock.minutes), run.start + run.length
            task = ElementTree.SubElement(shift, "Task", WorkLength=minutes)
            ElementTree.SubElement(task, "ID").text = run.activity or run.task
            ElementTree.SubElement(task, "Length").text = minutes
    ElementTree.indent(root, "\t")
    return ElementTree.tostring(root, "utf-8", xml_declaration=True) + b"\n"


def assignments_in_xml(instance: Instance, text: str) -> list[Assignment]:
    if "<!DOCTYPE" in text or "<!ENTITY" in text:
        raise InputError("a solution in XML has no document type or entities")
    try:
        root = ElementTree.fromstring(re.sub(r"^\s*(<\?xml[^>]*>)?", "", text))
    except ElementTree.ParseError as error:
        raise InputError(f"not valid XML: {error}") from None
    if root.tag != "Solution":
        raise InputError(f"expected <Solution> at the top, got <{root.tag:.40}>")
    runs: list[Assignment] = []
    for person in _children(root, "Employee", "ProblemFile"):
        for number, shift in enumerate(_children(person, "Shift"), 1):
            with prefixed(f"employee {person.get('ID')!r}, shift {number}"):
                runs += _runs(instance, person.get("ID", ""), shift)
    return runs


def _children(parent: ElementTree.Element, tag: str, *others: str) -> list[ElementTree.Element]:
    refuse(
        [f"unknown element <{child.tag:.40}> in <{parent.tag}>" for child in parent if child.tag not in (tag, *others)]
    )
    return parent.findall(tag)


def _field(parent: ElementTree.Element, tag: str, pattern: str, example: str) -> re.Match[str]:
    if not (match := re.fullmatch(pattern, text := parent.findtext(tag, "").strip())):
        raise InputError(f"<{tag}>: expected something like {example}, got {text!r:.40}")
    return match


def _runs(instance: Instance, employee: str, shift: ElementTree.Element) -> Iterator[Assignment]:
    clock, activities = clock_of(instance), {activity.name for activity in instance.activities}
    day, at = (
        _field(shift, "Day", r"\d{1,4}", "3"),
        _field(shift, "Start", r"([01]?\d|2[0-3]):([0-5]\d)(:00)?", "06:15:00"),
    )
    midnight = datetime.combine(clock.time(0), datetime.min.time())
    if (start := clock.period(midnight + timedelta(int(day[0]), hours=int(at[1]), minutes=int(at[2])))) < 0:
        raise InputError("it starts before the plan")
    for task in _children(shift, "Task", "Day", "Start"):
        name, minutes = _field(task, "ID", ".+", "1")[0], int(_field(task, "Length", r"[1-9]\d{0,5}", "60")[0])
        if minutes % clock.minutes:
            raise InputError(f"{minutes} minutes is not a whole number of periods")
        kind = "task" if name not in activities and any(own.name == name for own in instance.tasks) else "activity"
        yield validated(
            Assignment, {"employee": employee, kind: name, "start": start, "length": minutes // clock.minutes}
        )
        start += minutes // clock.minutes
