"""A bounded queue of solves, and the warm process that takes them in turn."""

import json
import logging
import subprocess
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from sspjax.web.upload import child

MOST_WAITING = 8
_CRASH = {"state": "failed", "problems": [{"message": "the solver's process ended; the best roster so far is kept"}]}


class Solver:
    """`hear` gets each piece of news with its plan's id, on the solver's own thread. The last has a `state`."""

    def __init__(self, hear: Callable[[str, dict[str, Any]], None]) -> None:
        self._hear, self._changed = hear, threading.Condition()
        self._waiting: dict[str, dict[str, Any]] = {}
        self._running: str | None = None
        self._is_closed = False
        self._process = self._started()
        self._thread = threading.Thread(target=self._work, name="sspjax-solver", daemon=True)
        self._thread.start()

    @staticmethod
    def _started() -> subprocess.Popen:
        return subprocess.Popen(**child("sspjax.web.worker"), stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    @property
    def is_full(self) -> bool:
        return len(self._waiting) >= MOST_WAITING

    def is_waiting(self, plan: str) -> bool:
        return plan in self._waiting

    def submit(self, plan: str, job: dict[str, Any]) -> None:
        with self._changed:
            self._waiting[plan] = job
            self._changed.notify()

    def rehearse(self, job: dict[str, Any]) -> None:
        """A solve that sends no news, and gives way to the next job. It is dropped unless the process is idle."""
        with self._changed:
            if not (self._running or self._waiting):
                self._send(job | {"is_rehearsal": True})

    def stop(self, plan: str) -> bool:
        """Returns whether it had not begun, in which case no news will come."""
        with self._changed:
            if plan == self._running:
                self._send({"stop": True})
            return self._waiting.pop(plan, None) is not None

    def close(self) -> None:
        with self._changed:
            self._is_closed = True
            self._process.kill()
            self._changed.notify()
        self._thread.join()

    def _send(self, message: dict[str, Any]) -> None:
        assert self._process.stdin
        with suppress(OSError):  # its end is noticed where its news is read
            self._process.stdin.write(json.dumps(message) + "\n")
            self._process.stdin.flush()

    def _next(self) -> str | None:
        with self._changed:
            self._running = None
            if self._process.poll() is not None and not self._is_closed:
                self._process = self._started()
            self._changed.wait_for(lambda: self._waiting or self._is_closed)
            if self._is_closed:
                return None
            if self._process.poll() is not None:
                self._process = self._started()
            self._running = next(iter(self._waiting))
            self._send(self._waiting.pop(self._running))
            return self._running

    def _work(self) -> None:
        while plan := self._next():
            news: dict[str, Any] = {}
            while "state" not in news:
                assert self._process.stdout
                if (line := self._process.stdout.readline()).endswith("\n"):
                    news = json.loads(line)
                else:
                    self._process.wait()
                    news = _CRASH
                try:
                    self._hear(plan, news)
                except Exception:  # one fault must not end all later solves
                    logging.getLogger(__name__).exception("news of a solve was lost")
