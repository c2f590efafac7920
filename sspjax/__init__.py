"""Multi-activity shift scheduling with proven bounds.

The names in `__all__` are the whole public interface. Every module and subpackage is internal.
"""

from typing import TYPE_CHECKING as _TYPE_CHECKING

__version__ = "1.1.0"

__all__ = [
    "Activity",
    "Assignment",
    "Break",
    "Contract",
    "CountRule",
    "Employee",
    "History",
    "InputError",
    "Instance",
    "Match",
    "NoRosterError",
    "PastShift",
    "Pin",
    "Progress",
    "RequestRule",
    "RunRule",
    "SequenceRule",
    "Shift",
    "ShiftType",
    "Solution",
    "SolverWarning",
    "StaffingRule",
    "Task",
    "TimeOff",
    "Verdict",
    "Workload",
    "check",
    "generate",
    "read",
    "read_solution",
    "solve",
    "solve_many",
    "write",
    "write_solution",
]

if _TYPE_CHECKING:
    from sspjax._errors import InputError, NoRosterError, SolverWarning
    from sspjax.checking.check import check
    from sspjax.checking.verdict import Verdict
    from sspjax.formats.writing import write
    from sspjax.model.generate import generate
    from sspjax.model.instance import Instance
    from sspjax.model.parts import (
        Activity,
        Break,
        Contract,
        Employee,
        History,
        PastShift,
        Pin,
        Shift,
        ShiftType,
        Task,
        TimeOff,
        Workload,
    )
    from sspjax.model.progress import Progress
    from sspjax.model.solution import Assignment, Solution
    from sspjax.report.writing import write_solution
    from sspjax.rules.kinds.count import CountRule
    from sspjax.rules.kinds.request import RequestRule
    from sspjax.rules.kinds.run import RunRule
    from sspjax.rules.kinds.sequence import SequenceRule
    from sspjax.rules.kinds.staffing import StaffingRule
    from sspjax.rules.match import Match
    from sspjax.runtime.api import solve, solve_many
    from sspjax.runtime.loading import read, read_solution
else:

    def __getattr__(name: str) -> object:
        """Each name is imported on first use, so that `import sspjax` and `sspjax --help` are quick."""
        match name:
            case "check":
                import sspjax.checking.check as home
            case "Verdict":
                import sspjax.checking.verdict as home
            case "InputError" | "NoRosterError" | "SolverWarning":
                import sspjax._errors as home
            case "read" | "read_solution":
                import sspjax.runtime.loading as home
            case "write":
                import sspjax.formats.writing as home
            case "generate":
                import sspjax.model.generate as home
            case "Instance":
                import sspjax.model.instance as home
            case "Activity" | "Break" | "Employee" | "Pin" | "Shift" | "Task":
                import sspjax.model.parts as home
            case "Contract" | "History" | "PastShift" | "ShiftType" | "TimeOff" | "Workload":
                import sspjax.model.parts as home
            case "Progress":
                import sspjax.model.progress as home
            case "Assignment" | "Solution":
                import sspjax.model.solution as home
            case "CountRule":
                import sspjax.rules.kinds.count as home
            case "Match":
                import sspjax.rules.match as home
            case "RequestRule":
                import sspjax.rules.kinds.request as home
            case "RunRule":
                import sspjax.rules.kinds.run as home
            case "SequenceRule":
                import sspjax.rules.kinds.sequence as home
            case "StaffingRule":
                import sspjax.rules.kinds.staffing as home
            case "write_solution":
                import sspjax.report.writing as home
            case "solve" | "solve_many":
                import sspjax.runtime.api as home
            case _:
                raise AttributeError(f"module 'sspjax' has no attribute {name!r}")
        return getattr(home, name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
