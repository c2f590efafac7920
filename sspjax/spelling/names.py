"""Known names, as people refer to them."""

import re
from collections.abc import Iterable
from typing import Any

from sspjax._errors import InputError, suggestion
from sspjax.spelling.cells import is_among, text_of
from sspjax.spelling.vocabulary import ALL, NOBODY


class Names:
    """Those of one `kind`, such as "employee", in any letter case."""

    def __init__(self, kind: str, names: Iterable[str]) -> None:
        self.kind = kind
        self._by_key = {text_of(name).casefold(): name for name in names}
        self.all = list(self._by_key.values())

    def knows(self, cell: Any) -> bool:
        return text_of(cell).casefold() in self._by_key

    def one(self, cell: Any) -> str:
        if (name := self._by_key.get(text_of(cell).casefold())) is None:
            raise InputError(f"unknown {self.kind} {text_of(cell)!r:.80}{suggestion(text_of(cell), self.all)}")
        return name

    def many(self, cell: Any) -> list[str]:
        """A list of them in one cell, a word for all, or a dash for none."""
        if self.knows(cell):
            return [self.one(cell)]
        if is_among(cell, ALL):
            return list(self.all)
        parts = [] if text_of(cell) == NOBODY else re.split(";" if ";" in str(cell) else r"[,|\n]", str(cell))
        parts = [own for part in parts for own in ([part] if self.knows(part) else re.split(r"[/&+]|\band\b", part))]
        if not any(map(text_of, parts)) and text_of(cell) != NOBODY:
            raise InputError(f"expected names, or {NOBODY} for none, got {text_of(cell)!r:.40}")
        return list(dict.fromkeys(self.one(part) for part in parts if text_of(part)))
