"""Find the devices to run on."""

import logging
import warnings
from typing import Any

import jax

from sspjax._errors import InputError, SolverWarning

ADVICE = {
    "gpu": "install sspjax with its `cuda13` extra (`cuda12` for older drivers), and an NVIDIA driver",
    "tpu": "install `jax[tpu]` on a TPU machine",
}


def local_devices(kind: str) -> list[Any]:
    """Empty where JAX has none of the kind."""
    logger, quiet = logging.getLogger("jax._src.xla_bridge"), lambda _: False
    logger.addFilter(quiet)  # its line about falling back would repeat our own warning
    try:
        return jax.local_devices(backend=None if kind == "auto" else kind)
    except RuntimeError:
        return []
    finally:
        logger.removeFilter(quiet)


def choose_devices(kind: str, required: bool) -> list[Any]:
    if devices := local_devices(kind):
        return devices
    problem = f"no usable {kind.upper()} was found; {ADVICE.get(kind, 'check JAX_PLATFORMS')}"
    if required or not (devices := local_devices("cpu")):
        raise InputError(problem)
    warnings.warn(f"{problem}. Running on the CPU.", SolverWarning, stacklevel=2)
    return devices
