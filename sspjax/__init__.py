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
    "Employee",
    "History",
    "InputError",
    "Instance",
    "NoRosterError",
    "Pin",
    "Progress",
    "Shift",
    "ShiftType",
    "Solution",
    "SolverWarning",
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
    from sspjax.checking.check import check
    from sspjax.checking.verdict import Verdict
    from sspjax._errors import InputError, NoRosterError, SolverWarning
    from sspjax.formats.reading import read, read_solution
    from sspjax.formats.writing import write
    from sspjax.model.generate import generate
    from sspjax.model.instance import Instance
    from sspjax.model.parts import (
        Activity,
        Break,
        Contract,
        Employee,
        History,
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
    from sspjax.runtime.api import solve, solve_many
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
                import sspjax.formats.reading as home
            case "write":
                import sspjax.formats.writing as home
            case "generate":
                import sspjax.model.generate as home
            case "Instance":
                import sspjax.model.instance as home
            case "Activity" | "Break" | "Employee" | "Pin" | "Shift" | "Task":
                import sspjax.model.parts as home
            case "Contract" | "History" | "ShiftType" | "TimeOff" | "Workload":
                import sspjax.model.parts as home
            case "Progress":
                import sspjax.model.progress as home
            case "Assignment" | "Solution":
                import sspjax.model.solution as home
            case "write_solution":
                import sspjax.report.writing as home
            case "solve" | "solve_many":
                import sspjax.runtime.api as home
            case _:
                raise AttributeError(f"module 'sspjax' has no attribute {name!r}")
        return getattr(home, name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
