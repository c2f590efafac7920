"""Send groups of instances to a Dask cluster. Instances and solutions travel in messages, so no disk is shared."""

import logging
import os
import secrets
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from itertools import islice
from math import inf
from typing import Any

from sspjax._errors import InputError, NoRosterError, refuse, warn, warnings_to
from sspjax.model.instance import Instance
from sspjax.model.options import Options
from sspjax.model.solution import Solution
from sspjax.runtime.driver import Key, Result, results_of
from sspjax.tuning.device import MEMORY

_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.05
_WORKER_CHECK_SECONDS = 1.0
_WIND_DOWN_SECONDS = 2.0  # for the best rosters of an interrupted run to come back

# On a worker:
_ONE_GROUP_AT_A_TIME = threading.Lock()  # a group uses all of its worker's cores and devices
_CANCELS: dict[str, threading.Event] = {}  # by batch


def _solve_group(
    batch: str, instances: list[Instance], options: Options, previous: Solution | None
) -> tuple[dict[int, Result], list[str]]:
    """On a worker. After an interrupt, the instances that were not begun have no result."""
    os.environ.setdefault("XLA_PYTHON_CLIENT_PREALLOCATE", "false")  # or one process takes 75 % of a GPU
    cancel = _CANCELS.setdefault(batch, threading.Event())
    caught: list[str] = []
    with _ONE_GROUP_AT_A_TIME, warnings_to(caught.append):
        results = dict(results_of(enumerate(instances), options, previous, cancel))
    return results, list(map(str, caught))


def _cancel_batch(batch: str) -> None:
    """On a worker."""
    _CANCELS.setdefault(batch, threading.Event()).set()


def cluster_results(
    address: str,
    waiting: Iterator[tuple[Key, Instance]],
    options: Options,
    previous: Solution | None,
    cancel: threading.Event,
) -> Iterator[tuple[Key, Result]]:
    """Dask runs a lost worker's groups again elsewhere. Groups start small, so that a few instances spread out."""
    with closing(_Cluster(address)) as cluster:
        sent = 0
        while not cancel.is_set():
            room = 2 * max(1, len(cluster.workers()))
            while len(cluster.running) < room and (
                group := list(islice(waiting, min(MEMORY.open_per_core, 1 + sent // room)))
            ):
                cluster.send(group, options, previous)
                sent += len(group)
            if not cluster.running:
                return
            cancel.wait(_POLL_SECONDS)
            yield from cluster.finished()
        cluster.cancel()
        deadline = time.monotonic() + _WIND_DOWN_SECONDS
        while cluster.running and time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS)
            yield from cluster.finished()


class _Cluster:
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("a scheduler needs Dask: install sspjax with its `cluster` extra") from None
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach the Dask scheduler at {address}: {error}") from None
        self._address, self._batch = address, secrets.token_hex()
        self._workers: set[str] = set()
        self._checked = -inf
        self.running: dict[Any, list] = {}  # the keys of each future's instances

    @contextmanager
    def _connected(self) -> Iterator[None]:
        try:
            if self._client.status != "running":
                raise ConnectionError(f"the connection is {self._client.status}")
            yield
        except Exception as error:
            if not isinstance(error, OSError) and self._client.status == "running":
                raise
            logging.getLogger(__name__).warning("lost the scheduler", exc_info=error)
            raise NoRosterError(
                f"lost the Dask scheduler at {self._address} ({error}); finished results are kept"
            ) from None

    def workers(self) -> set[str]:
        """Each new one is asked for its version, by a function that needs nothing of ours on the other side."""

        def version() -> str:
            try:
                import sspjax as theirs
            except ImportError:
                return "no sspjax"
            return f"sspjax {theirs.__version__}"

        if time.monotonic() - self._checked < _WORKER_CHECK_SECONDS:
            return self._workers
        with self._connected():
            present = set(self._client.nthreads())
            new = list(present - self._workers)
            versions = self._client.run(version, workers=new, on_error="ignore") if new else {}
        if not present and self._checked == -inf:
            warn(f"the scheduler at {self._address} has no worker yet; waiting for one")
        ours = version()
        refuse([f"the worker {name} has {own}, but this is {ours}" for name, own in versions.items() if own != ours])
        self._workers, self._checked = present & {*self._workers, *versions}, time.monotonic()
        return self._workers

    def send(self, group: list[tuple[Any, Instance]], options: Options, previous: Solution | None) -> None:
        keys, instances = map(list, zip(*group))
        with self._connected():
            future = self._client.submit(_solve_group, self._batch, instances, options, previous, pure=False)
        self.running[future] = keys

    def finished(self) -> Iterator[tuple[Any, Result]]:
        for future in [future for future in self.running if future.done()]:
            self._checked = min(self._checked, time.monotonic() - _WORKER_CHECK_SECONDS)
            self.workers()  # no result counts before its worker's version is known
            keys = self.running.pop(future)
            try:
                results, told = future.result()
            except Exception as error:
                logging.getLogger(__name__).warning("a group failed", exc_info=error)
                failure = (
                    error
                    if isinstance(error, InputError)
                    else NoRosterError(f"the cluster failed on this group: {error!r}")
                )
                results, told = dict.fromkeys(range(len(keys)), failure), []
            for message in told:
                warn(message)
            yield from ((keys[index], result) for index, result in results.items())

    def cancel(self) -> None:
        """Dask itself cannot stop a job that has begun."""
        with suppress(NoRosterError), self._connected():
            self._client.run(_cancel_batch, self._batch, on_error="ignore")

    def close(self) -> None:
        if self.running:
            self.cancel()
        with suppress(OSError):
            self._client.close(timeout=_WIND_DOWN_SECONDS)
