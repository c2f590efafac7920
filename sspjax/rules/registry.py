"""The kinds of rule by name, and a field that takes any of them."""

import importlib
import pkgutil
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Annotated, Any

from pydantic import BeforeValidator, SerializeAsAny

from sspjax._errors import suggestion
from sspjax._record import validated
from sspjax.rules import kinds
from sspjax.rules.rule import Rule


@cache
def _import_kinds() -> None:
    for module in pkgutil.iter_modules(kinds.__path__):
        importlib.import_module(f"{kinds.__name__}.{module.name}")


def _descendants(kind: type[Rule]) -> Iterator[type[Rule]]:
    for child in kind.__subclasses__():
        yield child
        yield from _descendants(child)


def rule_kinds() -> dict[str, type[Rule]]:
    """Each class of rule, by the value of its field `rule`."""
    _import_kinds()
    return {kind.kind(): kind for kind in _descendants(Rule) if kind.kind()}


def _of_its_kind(data: Any) -> Rule:
    if isinstance(data, Rule):
        return data
    known = rule_kinds()
    if not isinstance(data, Mapping) or not isinstance(name := data.get("rule"), str):
        raise ValueError(f"expected an object whose `rule` is one of {', '.join(sorted(known))}")
    if name not in known:
        hint = suggestion(name, known) or f"; the kinds are {', '.join(sorted(known))}"
        raise ValueError(f"unknown kind of rule {name!r:.60}{hint}")
    return validated(known[name], dict(data))


AnyRule = Annotated[SerializeAsAny[Rule], BeforeValidator(_of_its_kind)]
