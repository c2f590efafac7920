"""The `devices` command."""

import platform

import jax

import sspjax
from sspjax.device.devices import find_devices
from sspjax.device.speed import speeds
from sspjax.device.target import Target


def run(benchmark: bool) -> None:
    devices = []
    for kind in ("cpu", "gpu", "tpu"):
        found, advice = find_devices(kind)
        devices += found[:1] if kind == "cpu" else found
        print(f"{kind}: {', '.join(f'{device.device_kind} ({device.id})' for device in found) or 'none; ' + advice}")
    if chosen := find_devices("auto").devices:
        print(f"auto: {chosen[0].platform}{', wherever it is faster than the CPU' * (chosen[0].platform != 'cpu')}")
    if not benchmark:
        return
    print(f"\nsspjax {sspjax.__version__}, JAX {jax.__version__}, Python {platform.python_version()}")
    print(f"{platform.system()} on {platform.machine()}. Times are in microseconds; a CPU uses one core.\n")
    print("| Device | Shifts | Kernel | One instance, per step | Rows | Batch, per step and row |\n" + "|---" * 6 + "|")
    for device in devices:
        for case, kernel, alone, rows, together in speeds(Target(device)):
            print(f"| {device.device_kind} | {case} | {kernel} | {alone:.0f} | {rows} | {together:.1f} |", flush=True)
