"""Send groups of instances to a Dask cluster. Instances and solutions travel in messages, so no disk is shared."""

import threading
import warnings
from collections.abc import Iterator
from itertools import islice
from typing import Any

from sspjax._errors import InputError, NoRosterError, SolverWarning
from sspjax._model.instance import Instance
from sspjax._model.options import Options
from sspjax._model.solution import Solution
from sspjax._runtime.driver import Key, Result, results_of
from sspjax._tuning.device import MEMORY

_CONNECT_SECONDS = 10
_ONE_GROUP_AT_A_TIME = threading.Lock()  # a group uses all of its worker's cores and devices


def _on_worker(instances: list[Instance], options: Options, previous: Solution | None) -> tuple[list, list[str]]:
    with _ONE_GROUP_AT_A_TIME, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", SolverWarning)
        results = dict(results_of(enumerate(instances), options, previous, threading.Event()))
    return [results[index] for index in range(len(instances))], [
        str(warning.message) for warning in caught if warning.category is SolverWarning
    ]


def cluster_results(
    address: str,
    waiting: Iterator[tuple[Key, Instance]],
    options: Options,
    previous: Solution | None,
    cancel: threading.Event,
) -> Iterator[tuple[Key, Result]]:
    """Dask runs a lost worker's groups again elsewhere. Groups start small, so that a few instances spread out."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs Dask: install sspjax with its `cluster` extra") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the Dask scheduler at {address}: {error}") from None
    running: dict[Any, list] = {}
    with client:
        if not client.nthreads():
            warnings.warn(f"the scheduler at {address} has no worker yet; waiting for one", SolverWarning, stacklevel=2)
        sent = 0
        while not cancel.is_set():
            workers = max(1, len(client.nthreads()))
            while len(running) < 2 * workers and (
                group := list(islice(waiting, min(MEMORY.largest_group, 1 + sent // (2 * workers))))
            ):
                running[client.submit(_on_worker, [pair[1] for pair in group], options, previous, pure=False)] = group
                sent += len(group)
            if not running:
                return
            while not (done := [future for future in running if future.done()]) and not cancel.wait(0.05):
                pass
            for future in done:
                keys = [key for key, _ in running.pop(future)]
                yield from zip(keys, _outcome(future, len(keys)))


def _outcome(future: Any, count: int) -> list:
    try:
        results, told = future.result()
    except Exception as error:
        return [
            error if isinstance(error, InputError) else NoRosterError(f"the cluster failed on this group: {error!r}")
        ] * count
    for message in told:
        warnings.warn(message, SolverWarning, stacklevel=2)
    return results
