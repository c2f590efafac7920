"""What a reader has to tell beside the instance."""

from collections.abc import Callable
from dataclasses import dataclass, field

from sspjax._errors import Problem

_ROWS_SHOWN = 4


@dataclass
class Notes:
    """One cause gives one message, however many rows have it."""

    guesses: list[str] = field(default_factory=list)  # these two are for the read-back alone
    ignored: list[str] = field(default_factory=list)
    priorities: dict[str, set[str | float]] = field(default_factory=dict)  # of the rows of `rules`, by their name
    is_tables: bool = False
    #: Whether the tables are of a kind that no release opened, so that more of their columns may be given a meaning.
    is_workplace: bool = False
    #: Of tables: warns at a person's row of `staff`, given their name, a column and the cause.
    warn_of_person: Callable[[str, str, str], None] | None = None
    _told: dict[tuple[bool, str], tuple[str, list[str]]] = field(default_factory=dict)

    def tell(self, message: str, is_error: bool = False, cause: str | None = None, instead: str = "") -> None:
        """A later message of the same cause is only counted, and named by `instead`."""
        key = is_error, cause or message
        if key not in self._told:
            self._told[key] = message, []
        elif instead and instead not in self._told[key][1][-1:] and message != self._told[key][0]:
            self._told[key][1].append(instead)

    def _messages(self, errors: bool) -> list[str]:
        def whole(message: str, more: list[str]) -> str:
            others = ", ".join(more[:_ROWS_SHOWN]) + f" and {len(more) - _ROWS_SHOWN} more" * (len(more) > _ROWS_SHOWN)
            first = Problem(message)
            letters, rows = (first.cell or "").rstrip("0123456789"), [own[4:] for own in more if own.startswith("row ")]
            first = Problem(first, likewise=tuple(letters + row for row in rows) * bool(letters))
            return first.reworded(f"{message} (likewise {others})") if more else first

        return [whole(*entry) for (is_error, _), entry in self._told.items() if is_error == errors]

    @property
    def problems(self) -> list[str]:
        return self._messages(True)

    @property
    def warnings(self) -> list[str]:
        return self._messages(False)
