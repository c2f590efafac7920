"""Serve the planner's app."""

import os
import socket
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote

import platformdirs

from sspjax import InputError


def serve(
    folder: str | os.PathLike[str] | None = None,
    *,
    port: int = 8765,
    host: str = "127.0.0.1",
    token: str | None = None,
    on_start: Callable[[str], Any] | None = None,
) -> None:
    """Serve the app until the process is interrupted. Plans are kept in the `folder`, or in the user's data folder.

    Any `host` but this machine's own needs a `token`. `on_start` gets the page's address, once that can be opened.
    """
    try:
        import python_multipart  # noqa: F401
        import uvicorn

        from sspjax.web.app import application
        from sspjax.web.guard import is_loopback
        from sspjax.web.plans import Plans
    except ModuleNotFoundError as error:
        raise InputError(f"the app needs {error.name}; install it with `pip install 'sspjax[web]'`") from None
    if not is_loopback(host) and not token:
        raise InputError(f"others could reach {host!r}, so it needs a token (--token)")
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        raise InputError(f"cannot listen on {host}, port {port}: {error.strerror}; choose another (--port)") from None
    with listener, closing(Plans(Path(folder or platformdirs.user_data_path("sspjax")))) as plans:
        name = "localhost" if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
        config = uvicorn.Config(application(plans, token), log_level="warning", timeout_graceful_shutdown=3)
        if on_start:
            on_start(f"http://{name}:{listener.getsockname()[1]}/" + (f"?token={quote(token)}" if token else ""))
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])
