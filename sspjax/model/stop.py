"""The signal that ends work: a deadline, or a request from another thread."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from math import inf


class Stopped(Exception):
    """Unwinds a search whose time is up."""


class Stop:
    """Tells running work to end: at a deadline, or when asked."""

    def __init__(self, deadline: float = inf) -> None:
        self.deadline = deadline  # on time.monotonic's clock
        self._requested = False
        self._listeners: set[Callable[[], None]] = set()

    @property
    def seconds_left(self) -> float:
        return 0.0 if self._requested else max(0.0, self.deadline - time.monotonic())

    def charge(self, worker: object, share: float) -> None:
        """A worker now spends this share of the machine on the instance. A deadline takes no notice."""

    def check(self) -> None:
        if not self.seconds_left:
            raise Stopped

    def request(self) -> None:
        self._requested = True
        for listener in list(self._listeners):
            listener()

    @contextmanager
    def calling(self, listener: Callable[[], None]) -> Iterator[None]:
        """For native code that cannot poll."""
        self._listeners.add(listener)
        try:
            self.check()
            yield
        finally:
            self._listeners.discard(listener)


#: The stop of the search that this thread is at work on.
STOP = ContextVar[Stop | None]("stop", default=None)


def give_way() -> None:
    """Raises `Stopped` once this thread's search has ended, so that long work on the host ends with it."""
    if stop := STOP.get():
        stop.check()


class Budget(Stop):
    """A time limit that runs only while the instance has the machine, for instances that share it."""

    def __init__(self, seconds: float) -> None:
        super().__init__()
        self.seconds = seconds
        self._lock = threading.Lock()
        self._shares: dict[object, float] = {}
        self._used, self._since = 0.0, time.monotonic()

    @property
    def used(self) -> float:
        with self._lock:
            now = time.monotonic()
            self._used, self._since = self._used + (now - self._since) * sum(self._shares.values()), now
            return self._used

    @property
    def seconds_left(self) -> float:
        return min(super().seconds_left, max(0.0, self.seconds - self.used))

    def charge(self, worker: object, share: float) -> None:
        _ = self.used
        with self._lock:
            self._shares = {who: part for who, part in {**self._shares, worker: share}.items() if part}
