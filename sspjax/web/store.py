"""Plans and their versions, in one SQLite file. Every change is one transaction, so a crash loses none of it."""

import hashlib
import json
import secrets
import sqlite3
import threading
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from sspjax import InputError
from sspjax.web.migrations import MIGRATIONS


@dataclass(frozen=True)
class Plan:
    id: str
    name: str
    created: float
    file_name: str
    upload: str  # the keys of files: as it came, and what was understood of it
    understood: str
    revision: int = 0  # it rises with every change, so that a stale page is found out
    version: int = 0  # the present one
    state: str = "ready"
    problems: list[dict[str, Any]] = field(default_factory=list)  # of the last solve
    workplace: str = ""  # in its calendars' ids. A plan from format 1 has none, as its events have none
    was_answered: bool = False  # whether the upload needed answers, which it does not hold
    published: list[int] = field(default_factory=list)  # versions, the latest last. Undo takes none of them back


@dataclass(frozen=True)
class Version:
    """A plan as it stood after one step. Version 0 has no roster."""

    number: int
    label: str
    input: str  # the key of its JSON, with all its rules: a plan, or an instance that came from none; or ""
    parent: int | None = None
    solution: str | None = None  # the key of its JSON
    cost: float | None = None
    lower_bound: float | None = None
    status: str | None = None
    priorities: dict[str, str] = field(default_factory=dict)
    locks: list[tuple[str, int]] = field(default_factory=list)
    open_shifts: list[dict[str, Any]] = field(default_factory=list)  # that sickness has left
    sick_from: int | None = None  # the day on which the latest sickness begins
    tables: str | None = None  # the key of the cells as they were typed. Without any, the input's own stand for them
    is_faulty: bool = False  # whether those cannot be read, so that the input is the last that could
    understood: str | None = None  # the key of its read-back, once that is not the upload's
    is_carried: bool = False  # whether the plan has changed since its roster was stored
    baseline: str | None = None  # after a solve: the key of the roster that it was to stay close to
    search: str | None = None  # after a solve: how far that got


@dataclass(frozen=True)
class HandedOut:
    """All that a plan's calendars have said. It is no part of a version, since Undo takes back no download."""

    solution: str | None  # the key of the last one's roster
    revision: dict[str, Any]


#: What a full, read-only or failing disk raises.
DISK_FAULTS = (sqlite3.OperationalError, OSError)


def fault_in_words(fault: BaseException) -> str:
    cause = getattr(fault, "strerror", None) or fault
    return f"it could not be saved ({cause}); if the disk is full, make room and try again. Nothing earlier is lost"


class Store:
    def __init__(self, folder: Path) -> None:
        path, self._lock = folder / "plans.sqlite", threading.RLock()
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._db = sqlite3.connect(path, timeout=2, isolation_level=None, check_same_thread=False)
            self._db.executescript(
                "PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; BEGIN EXCLUSIVE; COMMIT"
            )
            (found,) = self._db.execute("PRAGMA user_version").fetchone()
            for number, migrate in enumerate(MIGRATIONS[found:], found + 1):
                with self.transaction():
                    migrate(self._db)
                    self._db.execute(f"PRAGMA user_version = {number}")
        except (OSError, sqlite3.Error) as error:
            cause = "another sspjax serves it; stop that, or choose another folder" if "locked" in str(error) else error
            raise InputError(f"{path}: cannot be opened: {cause}") from None
        if found > len(MIGRATIONS):
            raise InputError(f"{path}: its format {found} is newer than this sspjax reads; upgrade sspjax")

    def close(self) -> None:
        with self._lock:
            self._db.close()

    @contextmanager
    def transaction(self) -> Iterator[None]:
        with self._lock, self._db:
            self._db.execute("BEGIN")
            yield

    def _rows(self, query: str, *values: Any) -> list[Any]:
        with self._lock:
            return [row[0] for row in self._db.execute(query, values).fetchall()]

    def put_file(self, plan: str, content: bytes) -> str:
        """Returns its key."""
        key = hashlib.sha256(plan.encode() + content).hexdigest()
        self._rows("INSERT OR IGNORE INTO files VALUES (?, ?, ?)", key, plan, zlib.compress(content, 1))
        return key

    def file(self, key: str) -> bytes:
        return zlib.decompress(self._rows("SELECT content FROM files WHERE key = ?", key)[0])

    def create(self, upload: bytes, understood: bytes, source: bytes, tables: bytes | None, **fields: Any) -> Plan:
        """`fields` are those of a `Plan`. One that is begun from nothing has `tables`, and no `source` yet."""
        with self.transaction():
            key = secrets.token_hex(8)
            fields |= {"upload": self.put_file(key, upload), "understood": self.put_file(key, understood)}
            fields.setdefault("workplace", key)
            first = Version(0, "As read", self.put_file(key, source) if source else "")
            if tables:
                first = replace(first, label="Begun", tables=self.put_file(key, tables), is_faulty=True)
            self.put_version(key, first)
            return self.put_plan(Plan(id=key, created=time.time(), **fields))

    def put_plan(self, plan: Plan) -> Plan:
        """As its next revision."""
        plan = replace(plan, revision=plan.revision + 1)
        self._rows("INSERT OR REPLACE INTO plans VALUES (?, ?)", plan.id, json.dumps(asdict(plan)))
        return plan

    def put_version(self, plan: str, version: Version) -> None:
        """A roster that it replaces goes too, unless another version has it."""
        old = self._rows("SELECT fields FROM versions WHERE plan = ? AND number = ?", plan, version.number)
        self._rows(
            "INSERT OR REPLACE INTO versions VALUES (?, ?, ?)", plan, version.number, json.dumps(asdict(version))
        )
        for key in (json.loads(fields)["solution"] for fields in old):
            if all(own.solution != key for own in self.versions(plan)):
                self._rows("DELETE FROM files WHERE key = ?", key)

    def plans(self) -> list[Plan]:
        """The newest first."""
        found = (Plan(**json.loads(fields)) for fields in self._rows("SELECT fields FROM plans"))
        return sorted(found, key=lambda plan: -plan.created)

    def plan(self, key: str) -> Plan | None:
        return next((Plan(**json.loads(own)) for own in self._rows("SELECT fields FROM plans WHERE id = ?", key)), None)

    def versions(self, plan: str) -> list[Version]:
        """In order, so that each one's number is its place."""
        rows = self._rows("SELECT fields FROM versions WHERE plan = ? ORDER BY number", plan)
        return [Version(**json.loads(fields)) for fields in rows]

    def version(self, plan: str, number: int) -> Version:
        (fields,) = self._rows("SELECT fields FROM versions WHERE plan = ? AND number = ?", plan, number)
        return Version(**json.loads(fields))

    def calendar(self, plan: str) -> HandedOut | None:
        rows = self._rows("SELECT fields FROM calendars WHERE plan = ?", plan)
        return HandedOut(**json.loads(rows[0])) if rows else None

    def put_calendar(self, plan: str, handed_out: HandedOut) -> None:
        self._rows("INSERT OR REPLACE INTO calendars VALUES (?, ?)", plan, json.dumps(asdict(handed_out)))

    def delete(self, plan: str) -> None:
        with self.transaction():
            for table, column in (("plans", "id"), ("versions", "plan"), ("files", "plan"), ("calendars", "plan")):
                self._rows(f"DELETE FROM {table} WHERE {column} = ?", plan)
