"""The FastAPI application: the routes, the page, and how errors are told."""

import json
import mimetypes
from pathlib import Path
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException

import sspjax
from sspjax.web import download_routes, plan_routes, routes
from sspjax.web.guard import Guard, refusal
from sspjax.web.plans import Plans, Refusal
from sspjax.web.store import DISK_FAULTS, fault_in_words

_STATIC = Path(__file__).parent / "static"
# Python takes these from the system, and Windows's registry may call a script plain text, which no browser runs.
_MEDIA_TYPES = {
    ".js": "text/javascript",
    ".css": "text/css",
    ".html": "text/html",
    ".json": "application/json",
    ".csv": "text/csv",
    ".ics": "text/calendar",
    ".xml": "application/xml",
    ".png": "image/png",
    ".svg": "image/svg+xml",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def _errors(status: int, errors: list[dict[str, Any]]) -> Response:
    return Response(json.dumps({"errors": errors}), status, media_type="application/json")


def application(plans: Plans, token: str | None) -> FastAPI:
    """FastAPI's own pages of documentation are off, since they load from a network."""
    for extension, media_type in _MEDIA_TYPES.items():
        mimetypes.add_type(media_type, extension)
    app = FastAPI(title="sspjax", version=sspjax.__version__, docs_url=None, redoc_url=None)
    app.state.plans = plans
    for module in (routes, plan_routes, download_routes):
        app.include_router(module.router)
    app.mount("/static", StaticFiles(directory=_STATIC))
    app.add_middleware(Guard, token=token)

    @app.get("/", include_in_schema=False)
    def page() -> FileResponse:
        return FileResponse(_STATIC / "index.html")

    @app.exception_handler(sspjax.InputError)
    def bad_input(_: Request, error: sspjax.InputError) -> Response:
        return _errors(422, [own.as_data() for own in error.problems])

    @app.exception_handler(RequestValidationError)
    def bad_request(_: Request, error: RequestValidationError) -> Response:
        return _errors(422, [{"message": f"{'.'.join(map(str, own['loc']))}: {own['msg']}"} for own in error.errors()])

    @app.exception_handler(Refusal)
    def refused(_: Request, error: Refusal) -> Response:
        return refusal(error.status, str(error))

    def no_room(_: Request, fault: Exception) -> Response:
        return refusal(507, fault_in_words(fault))

    for kind in DISK_FAULTS:
        app.add_exception_handler(kind, no_room)

    @app.exception_handler(HTTPException)
    def other(request: Request, error: HTTPException) -> Response:
        if isinstance(error.__cause__, OSError):  # a large upload waits in a temporary file
            return no_room(request, error.__cause__)
        answer = refusal(error.status_code, error.detail)
        answer.headers.update(error.headers or {})
        return answer

    return app
