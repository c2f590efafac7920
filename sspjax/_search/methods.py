"""The methods by name."""

from collections.abc import Callable
from typing import Any

from sspjax._model.options import Method
from sspjax._search import hybrid, maee, mate, mh, mrl, rostering
from sspjax._search.steps import Search, Steps

METHODS: dict[Method, Callable[[Search], Steps[None]]] = {
    "hybrid": lambda search: default_method(search).run(search),
    "mrl": mrl.run,
    "maee": maee.run,
    "mate": mate.run,
    "mh": mh.run,
}


def default_method(search: Search) -> Any:
    """The module with `run`, `assist` and `bound_only` for this block."""
    return rostering if search.block.units.days.any() else hybrid
