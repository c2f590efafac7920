"""The devices that JAX can use, in words."""

import platform
from collections.abc import Iterator

import jax

from sspjax import __version__
from sspjax.device.devices import find_devices
from sspjax.device.speed import speeds
from sspjax.device.target import Target


def describe_devices(benchmark: bool = False) -> Iterator[str]:
    """Lines on each kind of device. With `benchmark`, it also tests and times the kernels on each."""
    devices = []
    for kind in ("cpu", "gpu", "tpu"):
        found, advice = find_devices(kind)
        devices += found[:1] if kind == "cpu" else found
        yield f"{kind}: {', '.join(f'{device.device_kind} ({device.id})' for device in found) or 'none; ' + advice}"
    if chosen := find_devices("auto").devices:
        yield f"auto: {chosen[0].platform}{', wherever it is faster than the CPU' * (chosen[0].platform != 'cpu')}"
    if not benchmark:
        return
    yield f"\nsspjax {__version__}, JAX {jax.__version__}, Python {platform.python_version()}"
    yield f"{platform.system()} on {platform.machine()}. Times are in microseconds; a CPU uses one core.\n"
    yield "| Device | Shifts | Kernel | One instance, per step | Rows | Batch, per step and row |\n" + "|---" * 6 + "|"
    for device in devices:
        for case, kernel, alone, rows, together in speeds(Target(device)):
            yield f"| {device.device_kind} | {case} | {kernel} | {alone:.0f} | {rows} | {together:.1f} |"
