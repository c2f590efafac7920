"""The store's formats. Step n of `MIGRATIONS` brings format n to n + 1. A released step never changes."""

import json
import sqlite3
import zlib
from collections.abc import Callable

import sspjax


def _first_tables(db: sqlite3.Connection) -> None:
    db.execute("CREATE TABLE files (key TEXT PRIMARY KEY, plan TEXT NOT NULL, content BLOB NOT NULL)")
    db.execute("CREATE TABLE plans (id TEXT PRIMARY KEY, fields TEXT NOT NULL)")
    db.execute("CREATE TABLE versions (plan TEXT, number INTEGER, fields TEXT NOT NULL, PRIMARY KEY (plan, number))")


def _calendars_and_musts(db: sqlite3.Connection) -> None:
    """In format 1, all that a team's `must` kept from the workbook was its price."""
    db.execute("CREATE TABLE calendars (plan TEXT PRIMARY KEY, fields TEXT NOT NULL)")
    for plan, fields in db.execute("SELECT id, fields FROM plans").fetchall():
        if json.loads(fields)["file_name"].lower().endswith((".json", ".txt")):
            continue
        versions = db.execute("SELECT fields FROM versions WHERE plan = ?", [plan])
        for key in {json.loads(version)["instance"] for (version,) in versions}:
            (stored,) = db.execute("SELECT content FROM files WHERE key = ?", [key]).fetchone()
            db.execute(
                "UPDATE files SET content = ? WHERE key = ?", [zlib.compress(_with_musts(zlib.decompress(stored))), key]
            )


def _with_musts(content: bytes) -> bytes:
    data, instance = json.loads(content), sspjax.read(content, on_warning=len)
    as_musts = sspjax.with_priorities(instance, {rule.label: "must" for rule in instance.rules})
    for record, rule, as_must in zip(data.get("rules", ()), instance.rules, as_musts.rules, strict=True):
        if hasattr(rule, "must") and rule.model_dump(exclude={"must"}) == as_must.model_dump(exclude={"must"}):
            record["must"] = True
    return json.dumps(data).encode()


MIGRATIONS: list[Callable[[sqlite3.Connection], None]] = [_first_tables, _calendars_and_musts]
