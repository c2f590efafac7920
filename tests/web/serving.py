"""A real server in a process of its own, on a free port of this machine."""

import subprocess
import time
from contextlib import contextmanager

import httpx
from helpers import COMMAND


@contextmanager
def server(folder, *flags):
    """Gives its process and a client."""
    command = [*COMMAND, "serve", "--port", "0", "--no-browser", "--folder", str(folder), *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            address = process.stdout.readline().strip().partition("?")[0]
            with httpx.Client(base_url=address, timeout=60, trust_env=False) as client:
                yield process, client
        finally:
            process.kill()


def until(client, plan, condition, seconds=120):
    """The plan's status, once it meets the condition."""
    deadline = time.monotonic() + seconds
    while not condition(status := client.get(f"/api/plans/{plan}").json()):
        assert time.monotonic() < deadline, status
        time.sleep(0.1)
    return status


def solved(client, kind="ward", **options):
    plan = client.post(f"/api/templates/{kind}").json()["id"]
    assert client.post(f"/api/plans/{plan}/solve", json={"time_limit": 0} | options).json()["state"] == "solving"
    return until(client, plan, lambda status: status["state"] == "done")
