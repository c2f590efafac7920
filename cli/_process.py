"""What belongs to the process: when it began, its signals, and its environment."""

import io
import os
import signal
import sys
import threading
import time

BEGAN = time.monotonic()
CANCEL = threading.Event()
INTERRUPTED = 130

_GRACE_SECONDS = 3
# NumPy gives up the interpreter at each call. While another worker traces a program, it waits this long to get it back.
_SWITCH_SECONDS = 0.0001
_first_signal: float | None = None


def _on_signal(*_: object) -> None:
    """Asks for the best roster so far. A signal that comes after the grace period ends the process outright."""
    global _first_signal
    if _first_signal is None:
        _first_signal = time.monotonic()
        threading.Thread(target=CANCEL.set).start()  # the interrupted code may hold the event's lock
    elif time.monotonic() - _first_signal > _GRACE_SECONDS:
        os._exit(INTERRUPTED)


def prepare(catch_signals: bool) -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _on_signal if catch_signals else signal.default_int_handler)
    os.environ.setdefault("XLA_PYTHON_CLIENT_PREALLOCATE", "false")  # or one process takes 75 % of a GPU
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin on cores that we need
    os.environ.setdefault("FOR_DISABLE_CONSOLE_CTRL_HANDLER", "1")  # or on Windows, Fortran's runtime aborts at Ctrl-C
    sys.setswitchinterval(_SWITCH_SECONDS)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
