"""What import and compile have to tell beside the plan and the instance."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from sspjax._errors import Problem

_ROWS_SHOWN = 4


@dataclass
class Notes:
    """One cause gives one message, however many rows have it."""

    guesses: list[str] = field(default_factory=list)  # these three are for the read-back alone
    ignored: list[str] = field(default_factory=list)
    adjusted: list[str] = field(default_factory=list)  # limits that leave, or a week that is cut short, has lowered
    _told: dict[tuple[bool, str], tuple[str, list[str]]] = field(default_factory=dict)

    def tell(self, message: str, is_error: bool = False, cause: str | None = None, instead: str = "") -> None:
        """A later message of the same cause is only counted, and named by `instead`."""
        key = is_error, cause or message
        if key not in self._told:
            self._told[key] = message, []
        elif instead and instead not in self._told[key][1][-1:] and message != self._told[key][0]:
            self._told[key][1].append(instead)

    def ask(self, question: Problem, answers: Sequence[dict[str, Any]]) -> None:
        """Nothing is solved until it has one of the answers. Its message shows the row that gives each."""
        ways = []
        for own in answers:
            (table,) = own.keys() - {"says"}
            cells = ", ".join(f"{key} = {cell}" for key, cell in own[table].items())
            ways.append(f"{own['says']}: add to `{table}` the row {cells}")
        self.tell(Problem(question.reworded(f"{question} {'. '.join(ways)}"), answers=tuple(answers)), True)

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
