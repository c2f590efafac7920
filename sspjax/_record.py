"""The base of the public data classes: immutable, closed to unknown keys, and raising InputError."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import date, timedelta
from functools import cache
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
    ValidationError,
    WrapValidator,
    model_validator,
)

from sspjax import _limits
from sspjax._errors import InputError, Problem, refuse, suggestion

_MOST_UNKNOWN = 20  # keys that are told, of one object
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def _plain(value: Any) -> Any:
    """Turn NumPy values into Python's, and refuse what pydantic would silently read as a number."""
    if type(value) is int:
        return value
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, bool | str):
        raise ValueError(f"expected a number, got {value!r:.40}")
    return value


def _printable(text: str) -> str:
    if _UNPRINTABLE.search(text):
        raise ValueError(f"{text!r} holds a control character")
    return text


def _known_version(version: Any) -> Any:
    if type(version) is int and version > 1:
        raise ValueError(f"format version {version} is newer than this sspjax reads (1); upgrade sspjax")
    return version


def _one_or_many(value: Any) -> str:
    return "<many>" if isinstance(value, list | tuple | Mapping) else "<one>"


def _ordered(pair: tuple[int, int]) -> tuple[int, int]:
    if pair[0] > pair[1]:
        raise ValueError(f"{list(pair)} ends before it begins")
    return pair


_Entry = TypeVar("_Entry")
#: A list that may be long. Only its first bad entry is told, since millions of errors would fill the memory.
Many = Annotated[tuple[_Entry, ...], Field(fail_fast=True)]
Numeric = BeforeValidator(_plain)
KnownVersion = BeforeValidator(_known_version)
Count = Annotated[int, Field(ge=0, le=10**9), Numeric]
Length = Annotated[int, Field(ge=1, le=10**9), Numeric]
Finite = Annotated[float, Field(allow_inf_nan=False), Numeric]
Amount = Annotated[float, Field(ge=0, le=_limits.NUMBER, allow_inf_nan=False), Numeric]
Name = Annotated[str, Field(min_length=1, max_length=_limits.NAME_LENGTH), AfterValidator(_printable)]
Signed = Annotated[int, Field(ge=-(10**9), le=10**9), Numeric]
Pair = Annotated[tuple[Count, Count], AfterValidator(_ordered)]


def _or_times(kind: type) -> WrapValidator:
    """Lets one or two values of this kind pass. An `Instance` turns them into periods, once it knows its clock."""

    def validate(value: Any, as_periods: Callable[[Any], Any]) -> Any:
        if isinstance(value, list | tuple) and len(value) == 2 and all(isinstance(own, kind) for own in value):
            return tuple(value)
        return value if isinstance(value, kind) else as_periods(value)

    return WrapValidator(validate)


OrDatetime, OrTimedelta = _or_times(date), _or_times(timedelta)
Either = Discriminator(_one_or_many)
Amounts = Annotated[Many[Amount], Field(max_length=_limits.PERIODS), Numeric]
OneOrMany = Annotated[Annotated[Amount, Tag("<one>")] | Annotated[Amounts, Tag("<many>")], Either, Numeric]


if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass
else:
    ModelMetaclass = type(BaseModel)


class _RaisesInputError(ModelMetaclass):
    # A metaclass, because pydantic would call an overridden __init__ for nested records too and lose their place.
    def __call__(cls, *args: Any, **fields: Any) -> Any:
        try:
            return super().__call__(*args, **fields)
        except ValidationError as error:
            raise _explained(error, fields) from None


class Record(BaseModel, metaclass=_RaisesInputError):
    """An immutable model that refuses unknown fields, and explains bad input with an `InputError`."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if isinstance(data, Mapping):
            fields = cls.__pydantic_fields__
            if "version" in fields:
                _known_version(data.get("version"))
            if unknown := [str(key) for key in data if key not in fields]:
                refuse([f"unknown key {key!r:.60}{suggestion(key, fields)}" for key in unknown[:_MOST_UNKNOWN]])
            for key, most in _most_entries(cls):
                if isinstance(entries := data.get(key), list | dict) and len(entries) > most:
                    raise ValueError(f"{key}: has {len(entries)} entries, but may have at most {most}")
        return data


@cache
def _most_entries(kind: type[Record]) -> list[tuple[str, int]]:
    """Of each field that has a limit. Pydantic would look at every entry before it counts them."""
    limits = ((key, own) for key, field in kind.__pydantic_fields__.items() for own in field.metadata)
    return [(key, limit.max_length) for key, limit in limits if hasattr(limit, "max_length")]


R = TypeVar("R", bound=Record)


def validated(kind: type[R], data: Any) -> R:
    """A record from plain data, such as parsed JSON."""
    try:
        return kind.model_validate(data)
    except ValidationError as error:
        raise _explained(error, data) from None


def _explained(error: ValidationError, data: Any) -> InputError:
    lines: list[str] = []
    for problem in error.errors(include_url=False):
        if problem["type"] == "value_error":
            cause = str(problem["ctx"]["error"])
        elif problem["type"] == "too_long":
            cause = (
                f"has {problem['ctx']['actual_length']} entries, but may have at most {problem['ctx']['max_length']}"
            )
        elif problem["type"] == "missing":
            cause = "is missing"
        else:
            expected = problem["msg"].removeprefix("Input ").replace("valid tuple", "list")
            cause = f"{expected.partition(' or instance of')[0]}, got {problem['input']!r:.40}"
        place = _place(problem["loc"], data)
        known = _named_in(problem["loc"], data)
        lines += [Problem(f"{place}: {line}" if place else line, **known) for line in cause.splitlines()]
    try:
        refuse(lines)
    except InputError as explained:
        return explained
    return InputError(str(error))


def _named_in(path: tuple[int | str, ...], data: Any) -> dict[str, Any]:
    """The person or the rule that the path lies in, as a field of a `Problem`."""
    with suppress(LookupError, TypeError):
        return {{"employees": "employee", "rules": "rule"}[str(path[0])]: str(data[path[0]][path[1]]["name"])}
    return {}


def _place(path: tuple[int | str, ...], data: Any) -> str:
    """A path such as `employees[3] (Ann).shifts[0].start`."""
    place = ""
    for step in path:
        if isinstance(step, str) and step.startswith(("<", "[key]")):  # the tag of a union's branch
            continue
        place += f"[{step}]" if isinstance(step, int) else f".{step}"
        try:
            data = data[step]
        except (LookupError, TypeError):
            data = None
        if (
            isinstance(step, int)
            and isinstance(data, Mapping)
            and isinstance(name := data.get("name"), str)
            and name.isprintable()
        ):
            place += f" ({name:.40})"
    return place.removeprefix(".")
