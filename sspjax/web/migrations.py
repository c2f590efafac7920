"""The store's formats. Step n of `MIGRATIONS` brings format n to n + 1. A released step never changes."""

import sqlite3
from collections.abc import Callable

from sspjax.web.format_1 import from_format_1


def _first_tables(db: sqlite3.Connection) -> None:
    db.execute("CREATE TABLE files (key TEXT PRIMARY KEY, plan TEXT NOT NULL, content BLOB NOT NULL)")
    db.execute("CREATE TABLE plans (id TEXT PRIMARY KEY, fields TEXT NOT NULL)")
    db.execute("CREATE TABLE versions (plan TEXT, number INTEGER, fields TEXT NOT NULL, PRIMARY KEY (plan, number))")


def _plans_and_calendars(db: sqlite3.Connection) -> None:
    db.execute("CREATE TABLE calendars (plan TEXT PRIMARY KEY, fields TEXT NOT NULL)")
    for (key,) in db.execute("SELECT id FROM plans").fetchall():
        from_format_1(db, key)


MIGRATIONS: list[Callable[[sqlite3.Connection], None]] = [_first_tables, _plans_and_calendars]
