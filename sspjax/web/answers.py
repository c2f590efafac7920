"""What all routes share: how they get the plans and an upload, and how they answer."""

import json
import mimetypes
import re
from collections.abc import Sequence
from typing import Annotated, Any
from urllib.parse import quote

from fastapi import APIRouter, Depends, Request, Response, UploadFile
from pydantic import TypeAdapter, ValidationError

import sspjax
from sspjax.web import bodies
from sspjax.web.plans import Plans, Refusal
from sspjax.web.upload import Read, read_apart

_ERRORS: dict[int | str, Any] = {
    status: {"model": bodies.Errors} for status in (400, 401, 403, 404, 409, 413, 422, 429, 507)
}


def new_router() -> APIRouter:
    return APIRouter(prefix="/api", responses=_ERRORS)


def _plans(request: Request) -> Plans:
    return request.app.state.plans


Shelf = Annotated[Plans, Depends(_plans)]


def as_json(data: Any) -> Response:
    """Without FastAPI's own encoder, which is slow on a large grid."""
    return Response(json.dumps(data, separators=(",", ":")), media_type="application/json")


def as_download(content: bytes, stem: str, extension: str) -> Response:
    """A name is text: nothing in it can leave the folder or the header."""
    name = (re.sub(r"[^\w ()-]+", "_", stem).strip(" _-")[:80] or "plan") + f".{extension}"
    plain = name.encode("ascii", "replace").decode().replace("?", "_")
    disposition = f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(name)}"
    return Response(content, media_type=mimetypes.guess_type(name)[0], headers={"Content-Disposition": disposition})


def status_of(plans: Plans, key: str) -> Any:
    with plans.opened(key) as opened:
        return plans.status(*opened)


def shown(plans: Plans, key: str, number: int | None = None) -> dict[str, Any]:
    """The plan's `status`, and its roster as `grid`."""
    with plans.opened(key, number) as (plan, version):
        grid = plans.draft(version).as_data() if version.solution else None
        return {"status": plans.status(plan, version), "grid": grid}


def read_upload(file: UploadFile, answers: str, earlier: Sequence[Any] = ()) -> tuple[bytes, str, Read]:
    """Its content, its name, and what it says. `answers` are a JSON list, and come on top of the `earlier` ones."""
    try:
        chosen = TypeAdapter(list[dict[str, Any]]).validate_json(answers)
    except ValidationError:
        raise Refusal(422, "`answers` must be a JSON list of those that the questions offer") from None
    last_part = re.split(r"[/\\]", file.filename or "")[-1][-200:]
    content, name = file.file.read(), "".join(filter(str.isprintable, last_part)) or "plan"
    return content, name, read_apart(content, name, [*earlier, *chosen])


def report_of(draft: sspjax.Draft, employee: str | None = None, **changes: Any) -> sspjax.Report:
    solution = draft.solution.model_copy(update=changes)
    return sspjax.Report(draft.instance, solution, employee=employee, allow_breaches=True)
