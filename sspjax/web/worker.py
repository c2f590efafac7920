"""The process that solves. It reads jobs and writes news, one JSON object to a line, and ends with its input."""

import json
import os
import queue
import sys
import threading
import time
from contextlib import suppress
from math import inf
from typing import Any, TextIO

import sspjax
from sspjax.web.upload import stored_instance

_NEWS_SECONDS = 0.3
_SAVE_SECONDS = 2.0
_SAVING_SHARE = 0.05  # of the time, at most, since making a large roster slows the search


def _listen(jobs: queue.Queue) -> None:
    cancel = threading.Event()
    for line in sys.stdin:
        cancel.set()  # a job only comes once the one before it has ended, or is a rehearsal
        if not (message := json.loads(line)).get("stop"):
            jobs.put((message, cancel := threading.Event()))
    os._exit(0)  # the server is gone


class _News:
    """Sends cost and bound often, and the best roster now and then."""

    def __init__(self, output: TextIO) -> None:
        self._output, self._told, self._next_save, self._saved_cost = output, 0.0, 0.0, inf

    def send(self, **message: Any) -> None:
        self._output.write(json.dumps(message) + "\n")
        self._output.flush()

    def __call__(self, progress: sspjax.Progress) -> None:
        if (now := time.monotonic()) - self._told < _NEWS_SECONDS or progress.cost == inf:
            return
        self._told = now
        self.send(progress=[progress.seconds, progress.cost, progress.lower_bound])
        if now >= self._next_save and progress.cost < self._saved_cost and (solution := progress.solution()):
            self.send(solution=solution.model_dump_json(exclude_none=True))
            self._saved_cost = progress.cost
            self._next_save = now + max(_SAVE_SECONDS, (time.monotonic() - now) / _SAVING_SHARE)


def _instance_of(job: dict[str, Any]) -> sspjax.Instance:
    return sspjax.with_priorities(stored_instance(job["input"].encode()), job["priorities"])


def _solve(job: dict[str, Any], cancel: threading.Event, news: _News) -> None:
    began, problems = time.monotonic(), list[sspjax.Problem]()
    try:
        instance = _instance_of(job)
        previous, start = (job.get(role) and sspjax.read_solution(job[role].encode()) for role in ("previous", "start"))
        live: dict[str, Any] = {"progress": news, "cancel": cancel, "began": began, "on_warning": problems.append}
        solution = sspjax.solve(instance, previous=previous, start=start, **job["options"], **live)
        news.send(solution=solution.model_dump_json(exclude_none=True))
        state = "done"
    except (sspjax.InputError, sspjax.NoRosterError) as error:
        state, problems = "failed", getattr(error, "problems", [sspjax.Problem(str(error))])
    news.send(state=state, problems=[own.as_data() for own in problems])


def _rehearse(job: dict[str, Any], cancel: threading.Event) -> None:
    """Only for the programs that it leaves compiled. The real solve will tell of any fault."""
    with suppress(sspjax.InputError, sspjax.NoRosterError):
        if not cancel.is_set():
            sspjax.solve(_instance_of(job), **job["options"], cancel=cancel, on_warning=len)


def main() -> None:
    output = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # so that nothing a library prints gets among the news
    with suppress(AttributeError, OSError):
        os.nice(5)  # the page comes first
    os.environ.setdefault("XLA_PYTHON_CLIENT_PREALLOCATE", "false")
    sys.setswitchinterval(1e-4)  # the solver's threads hand the interpreter to one another all the time
    jobs: queue.Queue = queue.Queue()
    threading.Thread(target=_listen, args=(jobs,), daemon=True).start()
    list(sspjax.describe_devices())  # loads JAX while nobody is waiting
    while True:
        job, cancel = jobs.get()
        if job.get("is_rehearsal"):
            _rehearse(job, cancel)
        else:
            _solve(job, cancel, _News(output))


if __name__ == "__main__":
    try:
        main()
    except BaseException:
        sys.excepthook(*sys.exc_info())
        os._exit(1)  # without waiting for the solver's threads
