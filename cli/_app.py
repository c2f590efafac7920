"""The commands and their flags. Each imports its work when it runs, so that `--help` is quick."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import sspjax
from sspjax_cli import _flags as flag
from sspjax_cli._console import guarded
from sspjax_cli._outputs import Outputs

app = typer.Typer(
    help="Decide who does what and when, and prove how close that roster is to the cheapest.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _version(wanted: bool) -> None:
    if wanted:
        print(f"sspjax {sspjax.__version__}")
        raise typer.Exit


@app.callback()
def _top(
    version: Annotated[bool, Option("--version", callback=_version, is_eager=True, help="Show the version.")] = False,
) -> None:
    pass


@app.command()
@guarded
@flag.with_solve_flags
def solve(
    source: flag.Input,
    outputs: Annotated[
        list[Path] | None,
        Option(
            "-o", "--output", metavar="FILE", help=".json, .csv, .xlsx, .html, .png, .svg, .ics or .xml; repeatable."
        ),
    ] = None,
    reports: flag.Reports = None,
    employee: flag.Only = None,
    *,
    flags: flag.SolveFlags,
) -> None:
    """Find a roster and a lower bound."""
    from sspjax_cli._request import Request
    from sspjax_cli._solve import run

    files = Outputs(outputs or [], reports or [], employee, flags.force)
    raise typer.Exit(run(source, files, Request.of(flags, source)))


@app.command()
@guarded
@flag.with_solve_flags
def batch(
    sources: Annotated[list[str], Argument(metavar="INPUT...", help="Files, patterns, or folders of instances.")],
    folder: Annotated[Path, Option("-o", "--output", metavar="FOLDER", help="Gets one solution each and summary.csv.")],
    flags: flag.SolveFlags,
    resume: Annotated[bool, Option("--resume", help="Skip results whose input and options are unchanged.")] = False,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Send the work to this Dask scheduler.")] = None,
) -> None:
    """Solve many instances together. The time limit is per instance."""
    from sspjax_cli._batch import run
    from sspjax_cli._request import Request

    raise typer.Exit(run(sources, folder, Request.of(flags), resume, scheduler))


@app.command()
@guarded
def check(
    source: flag.Input,
    solution: flag.SolutionFile,
    ignore_tasks: flag.IgnoreTasks = False,
    transition_cost: flag.TransitionCost = None,
    json: flag.Json = False,
    after: flag.After = None,
    freeze_before: flag.FreezeBefore = None,
) -> None:
    """List every violation in a solution, and its cost by kind."""
    from sspjax_cli._review import Stored, run_check

    raise typer.Exit(run_check(Stored(source, solution, ignore_tasks, after, freeze_before), transition_cost, json))


@app.command()
@guarded
def inspect(source: flag.Input, json: flag.Json = False) -> None:
    """Read back what was understood, what was guessed and what was ignored."""
    from sspjax_cli._review import run_inspect

    run_inspect(source, json)


@app.command()
@guarded
def report(
    source: flag.Input,
    solution: flag.SolutionFile,
    outputs: Annotated[
        list[Path] | None,
        Option("-o", "--output", metavar="FILE", help=".html, .xlsx, .csv, .png, .svg, .ics or .xml."),
    ] = None,
    reports: flag.Reports = None,
    ignore_tasks: flag.IgnoreTasks = False,
    employee: flag.Only = None,
    freeze_before: flag.FreezeBefore = None,
    allow_breaches: flag.AllowBreaches = False,
    after: flag.After = None,
    force: flag.Force = False,
    pay: Annotated[
        bool, Option("--pay", help="Write each person's hours and pay to the .csv, and not the roster.")
    ] = False,
) -> None:
    """Draw or list a stored solution."""
    from sspjax_cli._review import Stored, run_report

    stored = Stored(source, solution, ignore_tasks, after, freeze_before)
    raise typer.Exit(run_report(stored, Outputs(outputs or [], reports or [], employee, force, pay), allow_breaches))


_INSTANCE_OUTPUT = ".json, .xlsx, or no extension for a folder of CSV tables."


@app.command("next")
@guarded
def next_period(
    source: flag.Input,
    solution: flag.SolutionFile,
    output: Annotated[Path, Option("-o", "--output", metavar="FILE", help=_INSTANCE_OUTPUT)],
    after: flag.After = None,
    force: flag.Force = False,
) -> None:
    """Write the plan of the following period, with this roster as its history."""
    from sspjax_cli._review import run_next

    run_next(source, solution, after, output, force)


@app.command()
@guarded
def convert(
    source: flag.Input,
    output: Annotated[Path, Argument(help=_INSTANCE_OUTPUT)],
    ignore_tasks: flag.IgnoreTasks = False,
    transition_cost: flag.TransitionCost = None,
    force: flag.Force = False,
) -> None:
    """Write a plan or an instance in another format. A name that ends in .plan.json gets the plan itself."""
    sspjax.require_writable(output, inputs=[source], roster=False, force=force)
    sspjax.write(sspjax.read(source, ignore_tasks=ignore_tasks, transition_cost=transition_cost), output)


@app.command()
@guarded
def generate(
    days: Annotated[int, Option(metavar="D", help="Days of 96 periods.")],
    employees: Annotated[int, Option(metavar="E", help="Each works five days in seven.")],
    activities: Annotated[int, Option(metavar="A", help="Each employee is skilled in about 40 % of them.")],
    output: Annotated[Path, Option("-o", "--output", metavar="FILE", help=_INSTANCE_OUTPUT)],
    seed: flag.Seed = 0,
    tasks: Annotated[int, Option(metavar="N", help="Tasks for one person.")] = 0,
    team_tasks: Annotated[int, Option(metavar="N", help="Tasks for one or two people.")] = 0,
    flexible: Annotated[
        float, Option(metavar="FRACTION", help="The share of shifts whose start and break may move.")
    ] = 0.0,
    contracts: Annotated[bool, Option("--contracts", help="Give people contracts in place of shifts.")] = False,
    force: flag.Force = False,
) -> None:
    """Write a seeded random instance."""
    sspjax.require_writable(output, roster=False, force=force)
    sspjax.write(
        sspjax.generate(
            days,
            employees,
            activities,
            seed,
            tasks=tasks,
            team_tasks=team_tasks,
            flexible=flexible,
            contracts=contracts,
        ),
        output,
    )


@app.command()
@guarded
def template(
    output: Annotated[Path, Argument(help=_INSTANCE_OUTPUT)],
    kind: Annotated[flag.TemplateKind, Option(help="The kind of workplace.")] = flag.TemplateKind.basic,
    force: flag.Force = False,
) -> None:
    """Write a small filled example to edit."""
    if not force and (output.is_file() or (output.is_dir() and any(output.glob("*.csv")))):
        raise sspjax.InputError(f"{output}: exists already; choose another name, or give --force to replace it")
    sspjax.write_template(output, kind.value)


@app.command()
@guarded
def devices(
    benchmark: Annotated[bool, Option("--benchmark", help="Test and time the kernels on each device.")] = False,
) -> None:
    """List the devices that JAX can use."""
    for line in sspjax.describe_devices(benchmark):
        print(line, flush=True)


@app.command()
@guarded
def serve(
    port: Annotated[int, Option(metavar="N", min=0, max=65535, help="0 takes any that is free.")] = 8765,
    folder: Annotated[
        Path | None, Option("--folder", metavar="FOLDER", help="Where plans are kept; by default in your user data.")
    ] = None,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
    host: Annotated[
        str, Option("--host", metavar="HOST", help="Any but this machine's own needs a token.")
    ] = "127.0.0.1",
    token: Annotated[
        str | None, Option("--token", metavar="TOKEN", envvar="SSPJAX_TOKEN", help="That every request must carry.")
    ] = None,
) -> None:
    """Open the planner's app in the browser."""

    def started(address: str) -> None:
        print(address, flush=True)
        if not no_browser:
            import webbrowser

            webbrowser.open(address)

    sspjax.serve(folder, port=port, host=host, token=token, on_start=started)
