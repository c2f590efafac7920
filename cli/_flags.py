"""The arguments and flags that several commands share."""

import inspect
from collections.abc import Callable
from enum import StrEnum
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from typer import Argument, Option

from sspjax_cli._console import logs_shown


class DeviceName(StrEnum):
    auto = "auto"
    cpu = "cpu"
    gpu = "gpu"
    tpu = "tpu"


class TemplateKind(StrEnum):
    basic = "basic"
    shop = "shop"
    call_centre = "call-centre"
    ward = "ward"
    restaurant = "restaurant"
    on_call = "on-call"


class MethodName(StrEnum):
    hybrid = "hybrid"
    mrl = "mrl"
    maee = "maee"
    mate = "mate"
    mh = "mh"


Input = Annotated[
    Path, Argument(metavar="INPUT", help="Instance JSON, a workbook, a folder of CSV tables, or a benchmark's file.")
]
SolutionFile = Annotated[
    Path, Argument(metavar="SOLUTION", help="Solution JSON, our own CSV or workbook, or the benchmark's XML.")
]
Device = Annotated[DeviceName, Option(help="Where the kernel runs. Falls back to the CPU with a warning.")]
RequireDevice = Annotated[bool, Option("--require-device", help="Fail instead of falling back.")]
TimeLimit = Annotated[float | None, Option(metavar="SECONDS", min=0, help="Default 60, or none with --rounds.")]
Gap = Annotated[float, Option(metavar="FRACTION", min=0, max=1, help="Stop at this gap, such as 0.01.")]
Rounds = Annotated[
    int | None, Option(metavar="N", min=1, help="Stop after so many rounds. The run is then repeatable.")
]
Seed = Annotated[int, Option(metavar="N", min=0, help="Seed of all random choices.")]
Method = Annotated[MethodName, Option(help="The default, or one of the four published methods.")]
MipSolver = Annotated[str, Option(metavar="NAME", help="scip, or another through cvxpy, such as highs.")]
IgnoreTasks = Annotated[bool, Option("--ignore-tasks", help="Leave the instance's tasks out.")]
TransitionCost = Annotated[float | None, Option(metavar="COST", min=0, help="Replace the instance's transition cost.")]
Previous = Annotated[Path | None, Option("--from", metavar="SOLUTION", help="Start from an earlier solution.")]
FreezeBefore = Annotated[
    str | None, Option(metavar="PERIOD_OR_TIME", help="Keep its past, such as '2027-01-06 12:00' or a period.")
]
ChangeCost = Annotated[float, Option(metavar="COST", min=0, help="Charge for each period that differs from it.")]
Mend = Annotated[bool, Option("--mend", help="Only make up for work that can no longer be done; leave the rest.")]
AllowBreaches = Annotated[
    bool, Option("--allow-breaches", help="Publish a roster that breaks rules, with each breach marked.")
]
Threads = Annotated[int | None, Option(metavar="N", min=1, help="Use at most so many cores.")]
Json = Annotated[bool, Option("--json", help="Print JSON alone on standard output.")]
Quiet = Annotated[bool, Option("--quiet", "-q", help="Show no progress.")]
Verbose = Annotated[bool, Option("--verbose", "-v", help="Log what the solver does, and the cause of each failure.")]
After = Annotated[
    Path | None,
    Option(metavar="SOLUTION", help="The roster before this one; rest, days in a row and rules carry over."),
]
Force = Annotated[bool, Option("--force", help="Replace files that are not earlier outputs of the same kind.")]
Reports = Annotated[
    list[Path] | None,
    Option("--report", metavar="FILE", help="The planner's report, with costs and wages: .html, .xlsx, .png or .svg."),
]
Only = Annotated[str | None, Option("--employee", metavar="NAME", help="Write only this person's part.")]


class SolveFlags(NamedTuple):
    """The flags that `solve` and `batch` share."""

    device: Device = DeviceName.auto
    require_device: RequireDevice = False
    time_limit: TimeLimit = None
    gap: Gap = 0.0
    rounds: Rounds = None
    seed: Seed = 0
    method: Method = MethodName.hybrid
    mip_solver: MipSolver = "scip"
    ignore_tasks: IgnoreTasks = False
    transition_cost: TransitionCost = None
    previous: Previous = None
    freeze_before: FreezeBefore = None
    change_cost: ChangeCost = 0.0
    after: After = None
    json: Json = False
    quiet: Quiet = False
    verbose: Verbose = False
    mend: Mend = False
    threads: Threads = None
    force: Force = False


def with_solve_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Shows Typer each of the shared flags, and hands them to the command as its one parameter `flags`."""

    @wraps(command)
    def run(**given: Any) -> None:
        flags = SolveFlags(**{name: given.pop(name) for name in SolveFlags._fields})
        with logs_shown(flags.verbose):
            command(**given, flags=flags)

    parameters = []
    for own in inspect.signature(command).parameters.values():
        meant = inspect.signature(SolveFlags).parameters.values() if own.name == "flags" else [own]
        parameters += [parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY) for parameter in meant]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run
