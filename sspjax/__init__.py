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
    from sspjax._checking.check import check
    from sspjax._checking.verdict import Verdict
    from sspjax._errors import InputError, NoRosterError, SolverWarning
    from sspjax._formats.reading import read, read_solution
    from sspjax._formats.writing import write
    from sspjax._model.generate import generate
    from sspjax._model.instance import Instance
    from sspjax._model.parts import (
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
    from sspjax._model.progress import Progress
    from sspjax._model.solution import Assignment, Solution
    from sspjax._report.writing import write_solution
    from sspjax._runtime.api import solve, solve_many
else:

    def __getattr__(name: str) -> object:
        """Each name is imported on first use, so that `import sspjax` and `sspjax --help` are quick."""
        match name:
            case "check":
                import sspjax._checking.check as home
            case "Verdict":
                import sspjax._checking.verdict as home
            case "InputError" | "NoRosterError" | "SolverWarning":
                import sspjax._errors as home
            case "read" | "read_solution":
                import sspjax._formats.reading as home
            case "write":
                import sspjax._formats.writing as home
            case "generate":
                import sspjax._model.generate as home
            case "Instance":
                import sspjax._model.instance as home
            case "Activity" | "Break" | "Employee" | "Pin" | "Shift" | "Task":
                import sspjax._model.parts as home
            case "Contract" | "History" | "ShiftType" | "TimeOff" | "Workload":
                import sspjax._model.parts as home
            case "Progress":
                import sspjax._model.progress as home
            case "Assignment" | "Solution":
                import sspjax._model.solution as home
            case "write_solution":
                import sspjax._report.writing as home
            case "solve" | "solve_many":
                import sspjax._runtime.api as home
            case _:
                raise AttributeError(f"module 'sspjax' has no attribute {name!r}")
        return getattr(home, name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
