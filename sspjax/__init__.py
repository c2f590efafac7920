"""Multi-activity shift scheduling with proven bounds.

The names in `__all__` are the whole public interface. Every module and subpackage is internal.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

__version__ = "1.0.0"

# Imported on first use, so that `import sspjax` and `sspjax --help` are quick.
_HOMES = {
    "_checking._check": ["check"],
    "_checking._verdict": ["Verdict"],
    "_errors": ["InputError", "NoRosterError", "SolverWarning"],
    "_generate": ["generate"],
    "_instance": ["Activity", "Break", "Employee", "Instance", "Pin", "Shift", "Task"],
    "_progress": ["Progress"],
    "_running._many": ["solve_many"],
    "_running._single": ["solve"],
    "_solution": ["Assignment", "Solution"],
    "formats._reading": ["read", "read_solution"],
    "formats._writing": ["write", "write_solution"],
}

__all__ = [
    "Activity",
    "Assignment",
    "Break",
    "Employee",
    "InputError",
    "Instance",
    "NoRosterError",
    "Pin",
    "Progress",
    "Shift",
    "Solution",
    "SolverWarning",
    "Task",
    "Verdict",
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
    from sspjax._checking._check import check
    from sspjax._checking._verdict import Verdict
    from sspjax._errors import InputError, NoRosterError, SolverWarning
    from sspjax._generate import generate
    from sspjax._instance import Activity, Break, Employee, Instance, Pin, Shift, Task
    from sspjax._progress import Progress
    from sspjax._running._many import solve_many
    from sspjax._running._single import solve
    from sspjax._solution import Assignment, Solution
    from sspjax.formats._reading import read, read_solution
    from sspjax.formats._writing import write, write_solution
else:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(_import_module(f"sspjax.{home}"), name)
        raise AttributeError(f"module 'sspjax' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
