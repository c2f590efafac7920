"""The `batch` command."""

import hashlib
import json
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import sspjax
from sspjax import InputError, Instance, Solution
from sspjax_cli._console import batch_progress, tell, warnings_shown
from sspjax_cli._inputs import find_inputs
from sspjax_cli._process import CANCEL, INTERRUPTED
from sspjax_cli._request import Request

_COLUMNS = ("input", "output", "status", "cost", "lower_bound", "gap", "seconds", "stopped_by", "error")
_SUMMARY_SECONDS = 1.0


def run(arguments: list[str], folder: Path, request: Request, resume: bool, scheduler: str | None) -> int:
    inputs, options = find_inputs(arguments, folder), request.options
    options |= {"scheduler": scheduler, "previous": request.previous, "freeze_before": request.flags.freeze_before or 0}
    if not inputs:
        raise InputError(f"no instance found in {', '.join(arguments)}")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror or error}") from None
    sspjax.require_writable(folder / "summary.csv", force=request.flags.force)
    sources = {path.resolve() for path in inputs.values()}
    for target in (folder / f"{name}.json" for name in inputs):
        if target.resolve() in sources:
            raise InputError(f"{target}: is an input, and would be overwritten; choose another folder")
        if target.is_file():
            sspjax.require_writable(target, force=request.flags.force)
    with batch_progress(len(inputs), request.flags.quiet) as advance:
        batch = _Batch(inputs, folder, request, advance)
        try:
            for key, result in sspjax.solve_each(batch.instances(resume), cancel=CANCEL, **options):
                batch.finish(*key, result)
        finally:
            batch.write_summary()
    counts = Counter(row["status"] for row in batch.rows.values())
    if request.flags.json:
        print(json.dumps(list(batch.rows.values()), indent=2))
    else:
        print(f"{', '.join(f'{count} {status}' for status, count in counts.items())}. See {folder / 'summary.csv'}")
    failed = counts["error"] or any(row.get("stopped_by") == "error" or row.get("error") for row in batch.rows.values())
    return INTERRUPTED if CANCEL.is_set() else 1 if failed else 0


class _Batch:
    def __init__(self, inputs: dict[str, Path], folder: Path, request: Request, advance: Callable[[str], Any]) -> None:
        self.inputs, self.folder, self.request, self.advance = inputs, folder, request, advance
        self.rows: dict[str, dict[str, Any]] = {
            name: {"input": str(path), "status": "pending"} for name, path in inputs.items()
        }
        self._summarised, self._open = 0.0, dict[str, Instance]()

    def instances(self, resume: bool) -> Iterator[tuple[tuple[str, str], Instance]]:
        for name, path in self.inputs.items():
            if CANCEL.is_set():
                return
            try:
                with warnings_shown(f"{path}: "):
                    instance = sspjax.read(path, **self.request.reading)
            except InputError as error:
                self._fail(name, error)
                continue
            fingerprint = self._fingerprint(instance)
            if resume and (stored := self._stored(name, fingerprint)):
                self._record(name, instance, stored, "kept")
            else:
                self._open[name] = instance
                yield (name, fingerprint), instance

    def _fingerprint(self, instance: Instance) -> str:
        """Without defaults, so that a new optional field changes nothing."""
        parts = [own.model_dump_json(exclude_defaults=True) for own in (instance, self.request.previous) if own]
        options = json.dumps([self.request.options | {"threads": None}, self.request.flags.freeze_before])
        return hashlib.sha256("\n".join([*parts, options]).encode()).hexdigest()[:32]

    def _stored(self, name: str, fingerprint: str) -> Solution | None:
        with suppress(InputError):
            stored = sspjax.read_solution(self.folder / f"{name}.json")
            if stored.run.fingerprint == fingerprint and stored.run.stopped_by not in ("interrupt", "error"):
                return stored
        return None

    def finish(self, name: str, fingerprint: str, result: Solution | Exception) -> None:
        instance = self._open.pop(name)
        if isinstance(result, Exception):
            return self._fail(name, InputError(f"{self.inputs[name]}: {result}"))
        target = self.folder / f"{name}.json"
        try:
            sspjax.require_writable(target, force=self.request.flags.force)
            sspjax.write_solution(instance, self.request.stamped(result, fingerprint), target)
        except InputError as error:
            return self._fail(name, error)
        self._record(name, instance, result, f"{result.run.seconds:.1f} s")

    def _fail(self, name: str, error: Exception) -> None:
        tell("error", error)
        self._update(name, "error", status="error", error=" | ".join(str(error).splitlines()))

    def _record(self, name: str, instance: Instance, solution: Solution, note: str) -> None:
        figures = solution.model_dump(include={"status", "cost", "lower_bound", "gap"}) | solution.run.model_dump(
            include={"seconds", "stopped_by"}
        )
        has_musts = any(getattr(rule, "must", False) for rule in instance.rules)
        if broken := sspjax.check(instance, solution).broken_musts if has_musts else []:
            figures["error"] = f"broken rules: {len(broken)}, the first on {broken[0]}"
            tell("error", f"{self.inputs[name]}: {figures['error']}")
        self._update(name, f"{solution.status}, cost {solution.cost:.10g} ({note})", output=f"{name}.json", **figures)

    def _update(self, name: str, line: str, **fields: Any) -> None:
        self.rows[name].update(fields)
        self.advance(f"{name}: {line}")
        if time.monotonic() - self._summarised > _SUMMARY_SECONDS:
            with suppress(InputError):  # the last write reports it
                self.write_summary()

    def write_summary(self) -> None:
        self._summarised = time.monotonic()
        rows = ([row.get(column) for column in _COLUMNS] for row in self.rows.values())
        sspjax.write_table([_COLUMNS, *rows], self.folder / "summary.csv")
