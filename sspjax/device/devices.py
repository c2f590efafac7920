"""Find the devices to run on."""

import logging
import os
from typing import Any, NamedTuple

import jax

from sspjax._errors import InputError, warn
from sspjax.device.target import Target

ADVICE = {
    "gpu": "install sspjax with its `cuda13` extra (`cuda12` for older drivers), and an NVIDIA driver",
    "tpu": "install `jax[tpu]` on a TPU machine",
}


class Found(NamedTuple):
    devices: list[Any]
    advice: str  # where there are none: why, or what to do


_START_UP_FAILURES: list[str] = []  # JAX logs them once per process


def _kept_back(record: logging.LogRecord) -> bool:
    """JAX's lines about its back ends go to our log, since they would repeat our own warning."""
    logging.getLogger(__name__).info("JAX: %s", record.getMessage(), exc_info=record.exc_info)
    if record.levelno >= logging.ERROR or record.exc_info:
        _START_UP_FAILURES.append(str(record.exc_info[1]) if record.exc_info else record.getMessage())
    return False


def find_devices(kind: str) -> Found:
    logger = logging.getLogger("jax._src.xla_bridge")
    logger.addFilter(_kept_back)
    try:
        return Found(jax.local_devices(backend=None if kind == "auto" else kind), "")
    except (RuntimeError, AssertionError) as error:  # the latter where JAX_PLATFORMS leaves no back end
        logging.getLogger(__name__).info("no %s", kind, exc_info=error)
        if kind == "gpu" and _START_UP_FAILURES:
            return Found([], f"it failed to start: {' '.join(_START_UP_FAILURES[0].split()):.400}")
        is_absent = "Unknown backend" in str(error) or "libtpu.so" in str(error)
        if is_absent and kind in ADVICE and not os.environ.get("JAX_PLATFORMS"):
            return Found([], ADVICE[kind])
        said = f"JAX says: {' '.join(str(error).split()) or 'no back end':.400}"
        return Found([], f"{said} (check JAX_PLATFORMS{', or ' + ADVICE[kind] if kind in ADVICE else ''})")
    finally:
        logger.removeFilter(_kept_back)


def targets_for(kind: str, required: bool) -> tuple[Target, list[Target]]:
    """The host, and the accelerators. Where JAX is kept from the CPU, the first accelerator serves as both."""
    devices = _chosen_devices(kind, required)
    host = (find_devices("cpu").devices or devices)[0]
    return Target(host), [Target(device) for device in devices if device.platform != "cpu"]


def _chosen_devices(kind: str, required: bool) -> list[Any]:
    """Those of the kind, or else the CPU with a warning."""
    devices, advice = find_devices(kind)
    if devices:
        if kind == "auto" and devices[0].platform == "cpu" and _START_UP_FAILURES:
            message = f"no usable GPU was found; {find_devices('gpu').advice}. Running on the CPU."
            warn(message)
        return devices
    problem = f"no usable {'device' if kind == 'auto' else kind.upper()} was found; {advice}"
    if required or kind == "cpu" or not (devices := find_devices("cpu").devices):
        raise InputError(problem)
    warn(f"{problem}. Running on the CPU.")
    return devices
