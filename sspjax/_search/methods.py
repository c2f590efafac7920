"""The methods by name."""

from collections.abc import Callable

from sspjax._model.options import Method
from sspjax._search import hybrid, maee, mate, mh, mrl
from sspjax._search.steps import Search, Steps

METHODS: dict[Method, Callable[[Search], Steps[None]]] = {
    "hybrid": hybrid.run,
    "mrl": mrl.run,
    "maee": maee.run,
    "mate": mate.run,
    "mh": mh.run,
}
