"""Multi-activity shift scheduling with proven bounds.

The names in `__all__` are the whole public interface. Every module and subpackage is internal.
"""

from importlib import import_module as _import_module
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
    "Pay",
    "Pin",
    "Plan",
    "PresenceRule",
    "Problem",
    "Progress",
    "Queue",
    "ReadBack",
    "RecoveryRule",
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
    "Tables",
    "Task",
    "TimeOff",
    "TogetherRule",
    "Verdict",
    "WeeklyRestRule",
    "Workload",
    "check",
    "describe_devices",
    "generate",
    "handed_out",
    "inspect",
    "next_plan",
    "period_at",
    "read",
    "read_plan",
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
    from sspjax.formats.typed_tables import Tables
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
        Pay,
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
    from sspjax.plan.document import Plan
    from sspjax.report.readback import ReadBack
    from sspjax.report.writing import Report, require_writable, write_solution
    from sspjax.rules.kinds.budget import BudgetRule
    from sspjax.rules.kinds.count import CountRule
    from sspjax.rules.kinds.presence import PresenceRule
    from sspjax.rules.kinds.recovery import RecoveryRule
    from sspjax.rules.kinds.request import RequestRule
    from sspjax.rules.kinds.run import RunRule
    from sspjax.rules.kinds.sequence import SequenceRule
    from sspjax.rules.kinds.staffing import StaffingRule
    from sspjax.rules.kinds.steady import SteadyRule
    from sspjax.rules.kinds.supervision import SupervisionRule
    from sspjax.rules.kinds.together import TogetherRule
    from sspjax.rules.kinds.weekly_rest import WeeklyRestRule
    from sspjax.rules.match import Match
    from sspjax.runtime.api import solve, solve_each, solve_many
    from sspjax.runtime.loading import inspect, next_plan, read, read_plan, read_solution
    from sspjax.web.server import serve
else:
    _NAMES_BY_MODULE = {
        "_errors": "InputError NoRosterError Problem SolverWarning",
        "checking.check": "check",
        "checking.verdict": "Verdict",
        "device.description": "describe_devices",
        "editing.draft": "Draft",
        "editing.priorities": "with_priorities",
        "formats.template": "write_template",
        "formats.typed_tables": "Tables",
        "formats.writing": "write write_table",
        "model.generate": "generate",
        "model.instance": "Instance",
        "model.parts": "Activity Break Contract Employee History PastShift Pin Queue Shift ShiftType Task TimeOff "
        "Pay Workload",
        "model.progress": "Progress",
        "model.revisions": "handed_out",
        "model.solution": "Assignment Solution",
        "model.times": "period_at time_at",
        "plan.document": "Plan",
        "report.readback": "ReadBack",
        "report.writing": "Report require_writable write_solution",
        "rules.kinds.budget": "BudgetRule",
        "rules.kinds.count": "CountRule",
        "rules.kinds.presence": "PresenceRule",
        "rules.kinds.request": "RequestRule",
        "rules.kinds.run": "RunRule",
        "rules.kinds.sequence": "SequenceRule",
        "rules.kinds.staffing": "StaffingRule",
        "rules.kinds.steady": "SteadyRule",
        "rules.kinds.supervision": "SupervisionRule",
        "rules.kinds.recovery": "RecoveryRule",
        "rules.kinds.together": "TogetherRule",
        "rules.kinds.weekly_rest": "WeeklyRestRule",
        "rules.match": "Match",
        "runtime.api": "solve solve_each solve_many",
        "runtime.loading": "inspect next_plan read read_plan read_solution",
        "web.server": "serve",
    }

    def __getattr__(name: str) -> object:
        """Each name is imported on first use, so that `import sspjax` and `sspjax --help` are quick."""
        for module in (own for own, names in _NAMES_BY_MODULE.items() if name in names.split()):
            return getattr(_import_module(f"sspjax.{module}"), name)
        raise AttributeError(f"module 'sspjax' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
