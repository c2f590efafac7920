"""Where a batch's jobs lie while they run: one on the CPU, or many on an accelerator."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, Any

import jax
import jax.numpy as jnp
import numpy as np

from sspjax._typing import Bools, Floats, Ints
from sspjax.device.layout import Layout, Vectors
from sspjax.lagrange.jobs import Job

_PASSED_BYTES = 65_536  # on a CPU, smaller arrays go along with each call, which is quicker than placing them once


class HostRow:
    """A CPU shares the host's memory, so its program takes the job's arrays as they are."""

    def __init__(self, job: Job, device: Any) -> None:
        def placed(leaf: Any) -> Any:
            own = np.array(leaf)
            return own if own.nbytes <= _PASSED_BYTES else jax.device_put(own, device)

        self._given, self._state = jax.tree.map(placed, (job.given, job.state))

    def run(self, program: Callable, steps: Floats, attempts: Ints) -> tuple[Bools, Floats]:
        """As `DeviceRows.run`. One row has no other to compare its cost with."""
        given = self._given._replace(params=self._given.params._replace(steps=steps[0]))
        leaves, tree = jax.tree.flatten(self._state)
        leaves, finished = program(jax.tree.leaves(given), leaves)
        self._state = jax.tree.unflatten(tree, leaves)
        return np.asarray(finished)[None], np.zeros(1)

    def state_of(self, row: int) -> Any:
        return jax.tree.map(np.asarray, self._state)


@partial(jax.jit, static_argnums=1)
def _repeated(vectors: Vectors, rows: int) -> Vectors:
    return [jnp.broadcast_to(vector, (rows, len(vector))) for vector in vectors]


@partial(jax.jit, donate_argnums=0)
def _filled(tables: Vectors, is_filled: Annotated[Any, "row"], vectors: Vectors) -> Vectors:
    return [jnp.where(is_filled[:, None], vector, table) for table, vector in zip(tables, vectors)]


@partial(jax.jit, donate_argnums=0)
def _beginning_with(tables: Vectors, first: Vectors) -> Vectors:
    return [table.at[: len(own)].set(own) for table, own in zip(tables, first)]


@jax.jit
def _row_of(tables: Vectors, row: int) -> Vectors:
    return [table[row] for table in tables]


class DeviceRows:
    """Each row holds a job's vectors. At first all hold the same job, so that idle ones compute on sane numbers."""

    def __init__(self, job: Job, device: Any, rows: int) -> None:
        self._rows, self._layouts = rows, (Layout(job.given), Layout(job.state))
        self._given, self._state = (_repeated(jax.device_put(own, device), rows) for own in self._packed(job))

    def _packed(self, job: Job) -> list[Vectors]:
        return [layout.packed(tree) for layout, tree in zip(self._layouts, (job.given, job.state))]

    def put(self, job: Job, rows: Annotated[Ints, "_row"]) -> None:
        """One transfer serves all these rows."""
        given, state = self._packed(job)
        tables = _filled(self._given + self._state, np.isin(np.arange(self._rows), rows), given + state)
        self._given, self._state = tables[: len(given)], tables[len(given) :]

    def take_over(self, fewer: "DeviceRows") -> None:
        """Its rows become the first ones here."""
        self._given, self._state = (
            _beginning_with(self._given, fewer._given),
            _beginning_with(self._state, fewer._state),
        )

    def run(
        self, program: Callable, steps: Annotated[Floats, "row"], attempts: Annotated[Ints, "row"]
    ) -> tuple[Annotated[Bools, "row"], Annotated[Floats, "row"]]:
        """One chunk. Only each row's length and attempt go there; whether it is done, and its best cost, come back."""
        self._state, status = program(self._given, self._state, np.stack([steps, attempts.astype(steps.dtype)], 1))
        finished, costs = np.asarray(status).T
        return finished > 0, costs

    def state_of(self, row: int) -> Any:
        return self._layouts[1].unpacked(jax.device_get(_row_of(self._state, row)))
