"""What differs between two plans, and between two rosters, in a planner's words."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from sspjax import Tables

Record = dict[str, str]
#: By table: the columns that tell which row is which. Rows of any other table are only added or removed.
_KEYS = {
    "settings": ("setting",),
    "staff": ("employee",),
    "shift_types": ("type",),
    "activities": ("activity",),
    "cover": ("shift", "who"),
    "rules": ("rule", "who", "shifts"),
    "demand": ("activity", "date", "time"),
    "volumes": ("activity", "date", "time"),
}


def between_tables(before: Tables, after: Tables) -> list[dict[str, str]]:
    """Each with its `table`, its `kind` (added, removed or changed) and its `text`."""
    form = Tables.form()
    titles = {name: setting["title"] for name, setting in form["settings"].items()} | form["titles"]
    return [
        {"table": described["title"], "kind": kind, "text": text}
        for table, described in form["tables"].items()
        for kind, text in _of_table(before.records(table), after.records(table), _KEYS.get(table), titles)
    ]


def _of_table(
    before: list[Record], after: list[Record], key: tuple[str, ...] | None, titles: dict[str, str]
) -> Iterator[tuple[str, str]]:
    was, now = (Counter(tuple(sorted(_said(row).items())) for row in rows) for rows in (before, after))
    in_order = {tuple(sorted(_said(row).items())): _said(row) for row in (*before, *after)}
    removed, added = ([in_order[row] for row in rows.elements() if row] for rows in (was - now, now - was))

    def in_words(row: Record) -> str:
        return ", ".join(f"{titles.get(column, column)} {text}" for column, text in row.items())

    for new in added:
        old = next((row for row in removed if key and all(row.get(part) == new.get(part) for part in key)), None)
        if not (key and old):
            yield "added", in_words(new)
            continue
        removed.remove(old)
        subject = ", ".join(
            titles.get(new[part], new[part]) if part == "setting" else new[part] for part in key if part in new
        )
        cells = (
            f"{titles.get(column, column)} {old.get(column, 'blank')} → {new.get(column, 'blank')}"
            for column in old | new
            if old.get(column) != new.get(column)
        )
        yield "changed", f"{subject}: {'; '.join(cells)}"
    yield from (("removed", in_words(row)) for row in removed)


def _said(row: Record) -> Record:
    return {column: text for column, text in row.items() if column != "row id"}


def between_rosters(before: dict[str, Any], after: dict[str, Any]) -> list[dict[str, Any]]:
    """Of two drafts' data. For each person who is affected: their `days`, each with what it `was` and is `now`."""
    was, now = _days_of(before), _days_of(after)
    titles = {
        _date_of(grid, number): day["title"] for grid in (before, after) for number, day in enumerate(grid["days"])
    }
    changes = defaultdict[str, list[dict[str, Any]]](list)
    for name, day in sorted(was.keys() | now.keys()):
        old, new = (days.get((name, day), {}) for days in (was, now))
        if old.keys() != new.keys():
            in_words = {side: ", ".join(shifts.values()) or "off" for side, shifts in (("was", old), ("now", new))}
            changes[name].append({"date": day, "title": titles[day]} | in_words)
    return [{"employee": name, "days": days} for name, days in changes.items()]


def _date_of(grid: dict[str, Any], day: int) -> str | int:
    return grid["days"][day]["date"] or day


def _days_of(grid: dict[str, Any]) -> dict[tuple[str, Any], dict[tuple, str]]:
    """By person and date: each shift in words, under what its person must know of it. A type's name is not that."""
    days = defaultdict[tuple[str, Any], dict[tuple, str]](dict)
    for person in grid["people"]:
        for shift in (shift for shift in person["shifts"] if shift["day"] < len(grid["days"])):
            times = f"{grid['hours'][shift['start']]}–{grid['hours'][shift['end']]}"
            post = shift.get("post") if shift.get("post") != "work" else None
            words = " ".join(filter(None, [shift["type"], times, post]))
            days[person["name"], _date_of(grid, shift["day"])][times, post] = words
    return days
