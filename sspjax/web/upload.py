"""Read an upload in a process of its own, with bounded memory and time, so that no file can end the server."""

import io
import json
import os
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import sspjax
from sspjax import InputError, Problem

_MOST_BYTES = 3 * 10**9
_MOST_SECONDS = 300
_ONE_AT_A_TIME = threading.Lock()


class Read(NamedTuple):
    name: str
    understood: str  # JSON, as `inspect` gives it
    input: str  # JSON: the plan, or else an instance that came from none
    was_answered: bool


def json_of(source: sspjax.Plan | sspjax.Instance) -> bytes:
    sspjax.write(source, content := io.BytesIO(), format="json")
    return content.getvalue()


def stored_instance(content: bytes) -> sspjax.Instance:
    """Of an input that was accepted once. It opens whatever has come to conflict in it."""
    return sspjax.read(content, on_warning=len, with_conflicts=True)


def child(module: str) -> dict[str, Any]:
    """The arguments of `subprocess` that run one of our modules. Ctrl-C reaches the server alone."""
    settings = {"OPENBLAS_NUM_THREADS": "1", "FOR_DISABLE_CONSOLE_CTRL_HANDLER": "1"}
    return {"args": [sys.executable, "-P", "-m", module], "env": settings | dict(os.environ), "start_new_session": True}


def read_here(content: bytes, file_name: str, answers: Sequence[Any] = (), with_conflicts: bool = False) -> Read:
    """For a file of our own."""
    understood = sspjax.inspect(
        content, name=file_name, answers=answers, on_warning=len, with_conflicts=with_conflicts
    )  # it lists the warnings itself
    return Read(
        understood.name,
        json.dumps(understood.as_data()),
        json_of(understood.plan or understood.instance).decode(),
        bool(answers),
    )


def read_apart(content: bytes, file_name: str, answers: Sequence[Any] = ()) -> Read:
    """For anyone's file."""
    request = json.dumps([file_name, answers]).encode() + b"\n" + content
    try:
        with _ONE_AT_A_TIME:
            done = subprocess.run(**child(__name__), input=request, stdout=subprocess.PIPE, timeout=_MOST_SECONDS)
    except subprocess.TimeoutExpired:
        raise InputError(f"{file_name}: it was not read in {_MOST_SECONDS} s") from None
    if done.returncode:
        raise InputError(f"{file_name}: reading it failed; it is damaged, or needs too much memory")
    answer = json.loads(done.stdout)
    if "problems" in answer:
        raise InputError(problems=[Problem(own.pop("message"), **own) for own in answer["problems"]])
    return Read(**answer)


def _main() -> None:
    with suppress(ImportError, ValueError):  # Windows has no such limit, and a lower one may be in force
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (_MOST_BYTES, _MOST_BYTES))
    file_name, answers = json.loads(sys.stdin.buffer.readline())
    try:
        answer: dict[str, Any] = read_here(sys.stdin.buffer.read(), file_name, answers)._asdict()
    except InputError as error:
        answer = {"problems": [own.as_data() for own in error.problems]}
    json.dump(answer, sys.stdout)


if __name__ == "__main__":
    _main()
