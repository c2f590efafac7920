"""The flags of `solve` and `batch`, as arguments of the library."""

from dataclasses import dataclass
from enum import Enum
from pathlib import Path
from typing import Any

import sspjax
from sspjax import InputError, Solution
from sspjax_cli._flags import SolveFlags

_PASSED_ON = ("device", "require_device", "time_limit", "gap", "rounds", "seed", "method", "mip_solver")
_PASSED_ON += ("change_cost", "mend", "threads")  # type: ignore[assignment]


@dataclass(frozen=True)
class Request:
    flags: SolveFlags
    previous: Solution | None
    after: Solution | Path | None  # a file that is not JSON can only be read beside the next instance

    @classmethod
    def of(cls, flags: SolveFlags, source: Path | None = None) -> "Request":
        """An earlier roster that is not JSON is read beside the instance in `source`."""
        if flags.previous is None and (flags.freeze_before is not None or flags.change_cost or flags.mend):
            raise InputError("--mend, --freeze-before and --change-cost need --from SOLUTION")
        previous = None
        if flags.previous:
            # Its warnings are told when it is read to be solved.
            needs_clock = source and not is_json(flags.previous)
            beside = sspjax.read(source, on_warning=len, with_conflicts=True) if source and needs_clock else None
            previous = sspjax.read_solution(flags.previous, beside)
        after = sspjax.read_solution(flags.after) if flags.after and is_json(flags.after) else flags.after
        return cls(flags, previous, after)

    @property
    def reading(self) -> dict[str, Any]:
        return {
            "ignore_tasks": self.flags.ignore_tasks,
            "transition_cost": self.flags.transition_cost,
            "after": self.after,
            "with_conflicts": self.previous is not None,  # what is frozen may settle them
        }

    @property
    def options(self) -> dict[str, Any]:
        """Without the freeze, which needs a clock."""
        values = {name: getattr(self.flags, name) for name in _PASSED_ON}
        return {name: value.value if isinstance(value, Enum) else value for name, value in values.items()}

    def stamped(self, solution: Solution, fingerprint: str | None = None) -> Solution:
        """With what a later command must know to read the instance in the same way."""
        facts = {
            "ignored_tasks": self.flags.ignore_tasks,
            "transition_cost": self.flags.transition_cost,
            "fingerprint": fingerprint,
        }
        return solution.model_copy(update={"run": solution.run.model_copy(update=facts)})


def is_json(path: Path) -> bool:
    return not path.is_dir() and path.suffix.lower() not in (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".xml")
