"""Multi-activity shift scheduling with proven bounds.

The names in `__all__` are the whole public interface. Every module and subpackage is internal.
"""

from typing import TYPE_CHECKING as _TYPE_CHECKING

__version__ = "1.3.0"

__all__ = [
    "Activity",
    "Assignment",
    "Break",
    "BudgetRule",
    "Contract",
    "CountRule",
    "Draft",
    "Employee",
    "History",
    "InputError",
    "Instance",
    "Match",
    "NoRosterError",
    "PastShift",
    "Pin",
    "PresenceRule",
    "Problem",
    "Progress",
    "Queue",
    "ReadBack",
    "Report",
    "RequestRule",
    "RunRule",
    "SequenceRule",
    "Shift",
    "ShiftType",
    "Solution",
    "SolverWarning",
    "StaffingRule",
    "SteadyRule",
    "SupervisionRule",
    "Task",
    "TimeOff",
    "Verdict",
    "Workload",
    "check",
    "describe_devices",
    "generate",
    "handed_out",
    "inspect",
    "period_at",
    "read",
    "read_solution",
    "require_writable",
    "serve",
    "solve",
    "solve_each",
    "solve_many",
    "time_at",
    "with_priorities",
    "write",
    "write_solution",
    "write_table",
    "write_template",
]

if _TYPE_CHECKING:
    from sspjax._errors import InputError, NoRosterError, Problem, SolverWarning
    from sspjax.checking.check import check
    from sspjax.checking.verdict import Verdict
    from sspjax.device.description import describe_devices
    from sspjax.editing.draft import Draft
    from sspjax.editing.priorities import with_priorities
    from sspjax.formats.template import write_template
    from sspjax.formats.writing import write, write_table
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
        Queue,
        Shift,
        ShiftType,
        Task,
        TimeOff,
        Workload,
    )
    from sspjax.model.progress import Progress
    from sspjax.model.revisions import handed_out
    from sspjax.model.solution import Assignment, Solution
    from sspjax.model.times import period_at, time_at
    from sspjax.report.readback import ReadBack
    from sspjax.report.writing import Report, require_writable, write_solution
    from sspjax.rules.kinds.budget import BudgetRule
    from sspjax.rules.kinds.count import CountRule
    from sspjax.rules.kinds.presence import PresenceRule
    from sspjax.rules.kinds.request import RequestRule
    from sspjax.rules.kinds.run import RunRule
    from sspjax.rules.kinds.sequence import SequenceRule
    from sspjax.rules.kinds.staffing import StaffingRule
    from sspjax.rules.kinds.steady import SteadyRule
    from sspjax.rules.kinds.supervision import SupervisionRule
    from sspjax.rules.match import Match
    from sspjax.runtime.api import solve, solve_each, solve_many
    from sspjax.runtime.loading import inspect, read, read_solution
    from sspjax.web.server import serve
else:

    def __getattr__(name: str) -> object:
        """Each name is imported on first use, so that `import sspjax` and `sspjax --help` are quick."""
        match name:
            case "InputError" | "NoRosterError" | "Problem" | "SolverWarning":
                import sspjax._errors as home
            case "check":
                import sspjax.checking.check as home
            case "Verdict":
                import sspjax.checking.verdict as home
            case "describe_devices":
                import sspjax.device.description as home
            case "Draft":
                import sspjax.editing.draft as home
            case "with_priorities":
                import sspjax.editing.priorities as home
            case "write_template":
                import sspjax.formats.template as home
            case "write" | "write_table":
                import sspjax.formats.writing as home
            case "generate":
                import sspjax.model.generate as home
            case "Instance":
                import sspjax.model.instance as home
            case "Activity" | "Break" | "Contract" | "Employee" | "History" | "PastShift" | "Pin":
                import sspjax.model.parts as home
            case "Queue" | "Shift" | "ShiftType" | "Task" | "TimeOff" | "Workload":
                import sspjax.model.parts as home
            case "handed_out":
                import sspjax.model.revisions as home
            case "Progress":
                import sspjax.model.progress as home
            case "Assignment" | "Solution":
                import sspjax.model.solution as home
            case "period_at" | "time_at":
                import sspjax.model.times as home
            case "ReadBack":
                import sspjax.report.readback as home
            case "Report" | "require_writable" | "write_solution":
                import sspjax.report.writing as home
            case "BudgetRule":
                import sspjax.rules.kinds.budget as home
            case "CountRule":
                import sspjax.rules.kinds.count as home
            case "PresenceRule":
                import sspjax.rules.kinds.presence as home
            case "RequestRule":
                import sspjax.rules.kinds.request as home
            case "RunRule":
                import sspjax.rules.kinds.run as home
            case "SequenceRule":
                import sspjax.rules.kinds.sequence as home
            case "StaffingRule":
                import sspjax.rules.kinds.staffing as home
            case "SteadyRule":
                import sspjax.rules.kinds.steady as home
            case "SupervisionRule":
                import sspjax.rules.kinds.supervision as home
            case "Match":
                import sspjax.rules.match as home
            case "solve" | "solve_each" | "solve_many":
                import sspjax.runtime.api as home
            case "inspect" | "read" | "read_solution":
                import sspjax.runtime.loading as home
            case "serve":
                import sspjax.web.server as home
            case _:
                raise AttributeError(f"module 'sspjax' has no attribute {name!r}")
        return getattr(home, name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
