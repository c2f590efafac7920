"""Hand kernels to Warp so that a compiled program can rely on them, in this process and in later ones.

Warp reloads a module that gains an overload, while CUDA graphs still point into the old one. So each *variant* of a
kernel, with its types and its team, is a module of its own that never changes.

A program names each launch by a target and a number, both of which Warp counts up in the order of tracing. Here they
follow from what is launched. That leans on Warp's `launch_id`, hence the narrow range of versions in `pyproject.toml`.
"""

import hashlib
import inspect
import threading
from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Any, NamedTuple

import jax
import warp as wp
from jax import Array

if wp.config.log_level == wp.LOG_INFO:  # its banner, and a line for each module
    wp.config.log_level = wp.LOG_WARNING

_DECLARING = threading.Lock()


def _digest(description: object) -> int:
    """The same in every process. It fits an int64."""
    return int.from_bytes(hashlib.sha256(repr(description).encode()).digest()[:7])


class ArrayType(NamedTuple):
    """An argument of a launch, without its content."""

    shape: tuple[int, ...]
    dtype: str  # as Warp names it


class Variant(NamedTuple):
    """A kernel as it is compiled: for one team size, and with one type for each parameter."""

    kernel: Callable[..., None]
    types: tuple[tuple[str, int], ...]  # an array's element and its number of axes; 0 axes for a whole number
    outputs: int  # so many of the last parameters
    team: int | None

    @property
    def name(self) -> str:
        return f"{self.kernel.__name__}_{_digest((self.kernel.__module__, *self[1:])):014x}"


class Declared(NamedTuple):
    """A variant that Warp knows."""

    kernel: Any  # Warp's
    from_jax: Any
    lock: threading.Lock  # for the number of its next launch


@cache
def _declared(variant: Variant) -> Declared:
    wp.init()
    source: Any = variant.kernel
    typed = FunctionType(source.__code__, source.__globals__)
    typed.__qualname__ = variant.name
    types = (wp.array(dtype=getattr(wp, own), ndim=axes) if axes else int for own, axes in variant.types)
    typed.__annotations__ = dict(zip(inspect.signature(source).parameters, types, strict=True))
    kernel = wp.kernel(typed, module="unique", enable_backward=False, grid_stride=False, launch_bounds=variant.team)
    return Declared(kernel, wp.jax_kernel(kernel, variant.outputs, block_dim=variant.team), threading.Lock())


def declared(variant: Variant) -> Declared:
    """Once in a process, however many threads ask."""
    with _DECLARING:
        return _declared(variant)


class Launch(NamedTuple):
    """One call of a kernel, as far as it is known before the program runs."""

    kernel: Callable[..., None]
    inputs: tuple[ArrayType, ...]
    numbers: tuple[int, ...]
    outputs: tuple[ArrayType, ...]
    grid: tuple[int, ...]  # of threads; or with a team, of blocks
    team: int | None

    @property
    def variant(self) -> Variant:
        inputs, outputs = ([(own.dtype, len(own.shape)) for own in group] for group in (self.inputs, self.outputs))
        return Variant(self.kernel, (*inputs, *[("int32", 0)] * len(self.numbers), *outputs), len(outputs), self.team)

    def traced(self, *inputs: Array) -> list[Array]:
        """The call itself. It also has the kernel compiled and loaded for JAX's default device."""
        known = declared(self.variant)
        names = list(inspect.signature(self.kernel).parameters)[-len(self.outputs) :]
        with known.lock:
            known.from_jax.launch_id = _digest((self.numbers, self.grid))
            return known.from_jax(
                *inputs,
                *self.numbers,
                launch_dims=(*self.grid, self.team) if self.team else self.grid,
                output_dims={name: own.shape for name, own in zip(names, self.outputs)},
            )

    def prepare(self) -> None:
        """Let a program that another process has traced make this launch."""
        jax.eval_shape(lambda *inputs: self.traced(*inputs), *(jax.ShapeDtypeStruct(*own) for own in self.inputs))
