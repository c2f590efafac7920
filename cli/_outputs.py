"""The files that `solve` and `report` are asked to write."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import sspjax
from sspjax import InputError


class Outputs(NamedTuple):
    rosters: Sequence[Path]  # for the staff
    reports: Sequence[Path]  # for the planner
    employee: str | None
    force: bool
    pay: bool = False  # in place of each roster

    @property
    def paths(self) -> list[Path]:
        """JSON first, since it is quick and all else can be made from it."""
        return sorted([*self.rosters, *self.reports], key=lambda path: path.suffix.lower() != ".json")

    def require_writable(self, **what: Any) -> None:
        """Takes the `inputs` or the `instance` of the library's function."""
        for path in {*map(os.path.realpath, self.rosters)} & {*map(os.path.realpath, self.reports)}:
            raise InputError(f"{path}: is named for both the roster and the planner's report")
        for other in (own for own in self.rosters if self.pay and own.suffix.lower() != ".csv"):
            raise InputError(f"{other}: --pay writes .csv")
        sspjax.require_writable(*self.rosters, employee=self.employee, force=self.force, **what)
        sspjax.require_writable(*self.reports, for_planner=True, force=self.force, **what)

    def write(self, report: "sspjax.Report", path: Path) -> None:
        sspjax.require_writable(path, force=self.force)  # it may have been saved during the solve
        if self.pay and path in self.rosters:
            return report.write_pay(path)
        return report.write(path, for_planner=path in self.reports)
