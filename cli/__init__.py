"""The `sspjax` command. Nothing here is a public Python interface."""

import gc
import os
import sys
from contextlib import suppress

from sspjax_cli import _process


def main() -> None:
    _process.prepare(catch_signals=sys.argv[1:2] in (["solve"], ["batch"]))
    gc.set_threshold(100_000)  # importing JAX makes many objects and little garbage
    from sspjax_cli._app import app

    status: object = 0
    try:
        app(prog_name="sspjax")
    except SystemExit as done:
        status = done.code or 0
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError):
            stream.flush()
    # A worker may still be inside a compiler or an LP, and a normal exit would wait for it.
    os._exit(status if isinstance(status, int) else 1)
