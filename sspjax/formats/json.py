"""Instances and solutions as JSON."""

import json
import re
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel

from sspjax import _limits
from sspjax._errors import InputError
from sspjax.spelling.text import read_bytes

_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?')


def parse_json(text: str) -> dict[str, Any]:
    if not text.strip():
        raise InputError("the file is empty")
    _limits.require(text.count("{") + text.count("["), _limits.JSON_CONTAINERS, "the number of objects and lists")
    _limits.require(text.count(","), _limits.JSON_VALUES, "the number of values")
    brackets = np.frombuffer(re.sub(r"[^\[\]{}]+", "", _STRING.sub("", text)).encode(), np.uint8)
    depth = np.where(np.isin(brackets, list(b"[{")), np.int8(1), np.int8(-1)).cumsum(dtype=np.int32)
    _limits.require(depth.max(initial=0), _limits.NESTING, "the depth of nested lists and objects")
    try:
        data = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        cause = "the file ends too early" if not text[error.pos :].strip() else error.msg.removesuffix(" at")
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {cause}") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number has thousands of digits") from None
    if not isinstance(data, dict):
        raise InputError("expected a JSON object at the top, in { }")
    return data


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data = dict(pairs)
    if len(data) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        owner = f"named {data['name']!r:.40}" if "name" in data else f"with the keys {list(data)[:5]}"
        raise InputError(f"the key {key!r:.60} appears twice in the object {owner}")
    return data


def instance_json(instance: BaseModel) -> str:
    data = instance.model_dump(mode="json", exclude_defaults=True)
    return _layout({"version": 1, "name": getattr(instance, "name"), **data})  # noqa: B009


def is_as_we_write_it(path: Path) -> bool:
    """Whether the file is an instance in the very layout of `instance_json`, which an editor would hardly keep."""
    try:
        text = read_bytes(path).decode()
        data = parse_json(text)
        return bool({"periods", "staff"} & data.keys()) and _layout(data) == text
    except ValueError:
        return False


def solution_json(solution: BaseModel) -> str:
    """The text of a solution file."""
    data = solution.model_dump(mode="json", exclude_none=True)
    if not data["shifts"]:
        del data["shifts"]
    return _layout(data)


def _layout(data: dict[str, Any]) -> str:
    """One line per activity, employee or assignment: short, and easy to compare."""

    def line(value: Any) -> str:
        return json.dumps(_whole(value), ensure_ascii=False, allow_nan=False)

    def entry(value: Any) -> str:
        return (
            "[\n    " + ",\n    ".join(map(line, value)) + "\n  ]" if isinstance(value, list) and value else line(value)
        )

    return "{\n" + ",\n".join(f'  "{key}": {entry(value)}' for key, value in data.items()) + "\n}\n"


def _whole(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _whole(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_whole(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 2**53 else value
