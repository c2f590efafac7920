"""Errors, warnings and progress, all on standard error."""

import logging
import sys
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import wraps
from typing import TYPE_CHECKING, Any

import typer

from sspjax import InputError, NoRosterError, SolverWarning

if TYPE_CHECKING:  # it would slow down `--help`
    from sspjax import Progress

_LINE_SECONDS = 1.0
_MUSTS_TOLD = 8


def tell(kind: str, message: object) -> None:
    for line in str(message).splitlines():
        print(f"{kind}: {line}", file=sys.stderr)


def tell_broken(musts: Sequence[str]) -> None:
    """The first few, where there are any."""
    more = [f"and {len(musts) - _MUSTS_TOLD} more"] * (len(musts) > _MUSTS_TOLD)
    tell("broken rule", "\n".join([*musts[:_MUSTS_TOLD], *more]))


@contextmanager
def about(place: object) -> Iterator[None]:
    """Put the place before each line of an error."""
    try:
        yield
    except InputError as error:
        raise InputError("\n".join(f"{place}: {line}" for line in error.problems)) from None


@contextmanager
def warnings_shown(prefix: str = "") -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.simplefilter("default", SolverWarning)
        warnings.showwarning = lambda message, *_, **__: tell("warning", f"{prefix}{message}")
        yield


@contextmanager
def logs_shown(verbose: bool) -> Iterator[None]:
    """Dask's own tracebacks show only then too."""
    ours, dask, handler = logging.getLogger("sspjax"), logging.getLogger("distributed.client"), logging.StreamHandler()
    handler.setFormatter(logging.Formatter("%(relativeCreated)7.0f ms  %(levelname)s  %(message)s"))
    level, dask.disabled = ours.level, not verbose
    if verbose:
        ours.addHandler(handler)
        ours.setLevel(logging.DEBUG)
    try:
        yield
    finally:
        ours.removeHandler(handler)
        ours.setLevel(level)
        dask.disabled = False


def guarded(command: Callable[..., None]) -> Callable[..., None]:
    """Gives failures their message and exit status."""

    @wraps(command)
    def run(*args: Any, **options: Any) -> None:
        try:
            with warnings_shown():
                command(*args, **options)
        except (InputError, NoRosterError, MemoryError) as error:
            tell("error", str(error) or "this machine has too little memory for the input")
            raise typer.Exit(1 if isinstance(error, NoRosterError) else 2) from None

    return run


def _line(progress: "Progress") -> str:
    figures = f"cost {progress.cost:.10g}  bound {progress.lower_bound:.10g}  gap {progress.gap:.2%}"
    return f"{progress.seconds:6.1f} s  {figures}"


@contextmanager
def solve_progress(quiet: bool) -> Iterator[Callable[["Progress"], Any] | None]:
    """One live line on a terminal; in a pipe, a plain line when something has changed."""
    if quiet:
        yield None
    elif sys.stderr.isatty():
        from rich.console import Console

        with Console(stderr=True).status("starting") as status:
            yield lambda progress: status.update(_line(progress))
    else:
        shown, when = None, 0.0

        def show(progress: "Progress") -> None:
            nonlocal shown, when
            if (progress.cost, progress.lower_bound) != shown and time.monotonic() - when >= _LINE_SECONDS:
                shown, when = (progress.cost, progress.lower_bound), time.monotonic()
                print(_line(progress), file=sys.stderr)

        yield show


@contextmanager
def batch_progress(total: int, quiet: bool) -> Iterator[Callable[[str], Any]]:
    """Gives a function to call with a line about each finished input."""
    if quiet:
        yield lambda _: None
    elif sys.stderr.isatty():
        from rich import progress
        from rich.console import Console

        columns = progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeElapsedColumn()
        last = progress.TextColumn("{task.description}", markup=False)
        with progress.Progress(*columns, last, console=Console(stderr=True)) as bar:
            task = bar.add_task("", total=total)
            yield lambda line: bar.update(task, advance=1, description=line[:60])
    else:
        done = iter(range(1, total + 1))
        yield lambda line: print(f"[{next(done)}/{total}] {line}", file=sys.stderr)
