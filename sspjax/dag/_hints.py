"""Hints to XLA's CPU compiler. They change no result, and are not a stable part of XLA, so they can be left off."""

from collections.abc import Callable
from contextvars import ContextVar
from functools import wraps
from typing import Any

import jax
from jax.experimental.xla_metadata import set_xla_metadata

HINTS = ContextVar("hints", default=False)  # read while tracing
COMPILER_OPTIONS = {
    "xla_cpu_prefer_vector_width": 512,
    "xla_disable_hlo_passes": "cpu-parallel-task-assigner",  # one core per program: sspjax runs several at once
    "xla_cpu_experimental_ynn_fusion_type": "",  # library calls cannot be part of a native routine
}


def native(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile the function, which must hold no scatter, sort or other such function, into one routine.

    By default each operation of a scan is dispatched on its own, which costs more than a layer's arithmetic.
    """
    call = jax.jit(function)

    @wraps(function)
    def run(*args: Any) -> Any:
        result = call(*args)
        return set_xla_metadata(result, inlineable="false", xla_cpu_small_call="true") if HINTS.get() else result

    return run
