"""The flags of `solve` and `batch`, checked."""

import re
import warnings
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import Enum
from pathlib import Path

from sspjax._errors import InputError, SolverWarning
from sspjax.formats.notes import Notes
from sspjax.model.derived import clock_of
from sspjax.model.instance import Instance
from sspjax.model.options import Options
from sspjax.model.solution import Solution
from sspjax.runtime.loading import read, read_solution, read_with_notes
from sspjax_cli._flags import SolveFlags


@dataclass(frozen=True)
class Request:
    flags: SolveFlags
    options: Options  # without the freeze, which needs an instance's clock
    previous: Solution | None
    after: Solution | Path | None  # a file that is not JSON can only be read beside the next instance

    @classmethod
    def of(cls, flags: SolveFlags, source: Path | None = None) -> "Request":
        """An earlier roster that is not JSON is read beside the instance in `source`."""
        if flags.previous is None and (flags.freeze_before is not None or flags.change_cost or flags.mend):
            raise InputError("--mend, --freeze-before and --change-cost need --from SOLUTION")
        plain = {name: value.value if isinstance(value, Enum) else value for name, value in flags._asdict().items()}
        previous = None
        if flags.previous:
            with warnings.catch_warnings(action="ignore", category=SolverWarning):  # told when it is read to be solved
                previous = read_solution(
                    flags.previous, read(source) if source and not is_json(flags.previous) else None
                )
        return cls(
            flags,
            Options.among(plain | {"freeze_before": 0}),
            previous,
            read_solution(flags.after) if flags.after and is_json(flags.after) else flags.after,
        )

    def read(self, path: Path) -> tuple[Instance, Notes]:
        return read_with_notes(path, self.flags.ignore_tasks, self.flags.transition_cost, self.after)

    def options_for(self, instance: Instance | None) -> Options:
        """Without an instance, a freeze time is read on the earlier solution's clock."""
        if self.flags.freeze_before is None or self.previous is None:
            return self.options
        times = self.previous.model_dump(include={"start", "period_minutes", "timezone"}, exclude_none=True)
        instance = instance or Instance(periods=1, activities=(), employees=(), **times)
        try:
            return self.options.model_copy(
                update={"freeze_before": period_named(instance, self.flags.freeze_before.strip())}
            )
        except InputError as error:
            raise InputError(f"--freeze-before: {error}") from None

    def stamped(self, solution: Solution, fingerprint: str | None = None) -> Solution:
        """With what a later command must know to read the instance in the same way."""
        facts = {
            "ignored_tasks": self.flags.ignore_tasks,
            "transition_cost": self.flags.transition_cost,
            "fingerprint": fingerprint,
        }
        return solution.model_copy(update={"run": solution.run.model_copy(update=facts)})


def is_json(path: Path) -> bool:
    return path.suffix.lower() not in (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".xml")


def period_named(instance: Instance, text: str) -> int:
    clock = clock_of(instance)
    if text.isdecimal() and len(text) < 8:
        return int(text)
    if match := re.fullmatch(r"(?i)(?:day ?(\d{1,4}),? ?)?(?:(\d\d?):([0-5]\d))?", text):
        since = timedelta(int(match[1] or 1) - 1, hours=int(match[2] or 0), minutes=int(match[3] or 0))
        if not match[1] and clock.day(0) != clock.day(instance.periods - 1):
            raise InputError(f"{text!r} needs a day, such as '{clock.label(0)}'")
        time = datetime.combine(clock.time(0), datetime.min.time()) + since
    else:
        try:
            time = datetime.fromisoformat(text)
        except ValueError:
            raise InputError(f"expected a period or a time such as '{clock.label(0)}', got {text!r}") from None
        if not clock.dated:
            raise InputError("the instance has no dates; give a period, or a time such as 'day 2 08:00'")
    if (period := clock.period(time)) < 0:
        raise InputError(f"{text} is before the first period, {clock.label(0)}")
    return period
