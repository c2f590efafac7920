"""A real server in a process of its own, on a free port of this machine."""

import resource
import subprocess
import time
from contextlib import contextmanager

import httpx
from helpers import COMMAND
from model_calendar import shifts_of

import sspjax


@contextmanager
def server(folder, *flags, command=COMMAND):
    """Gives its process and a client."""
    command = [*command, "serve", "--port", "0", "--no-browser", "--folder", str(folder), *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            address = process.stdout.readline().strip().partition("?")[0]
            with httpx.Client(base_url=address, timeout=60, trust_env=False) as client:
                yield process, client
        finally:
            process.kill()


@contextmanager
def full_disk(process):
    """No file of the server's can grow meanwhile."""
    before = resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (1, resource.RLIM_INFINITY))
    try:
        yield
    finally:
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, before)


class OpenPlan:
    """An uploaded plan, whose changes are made to its present revision."""

    def __init__(self, client, content=None, key=None):
        self.client = client
        self.id = (
            key or client.post("/api/plans", files={"file": ("plan.xlsx", content)}).raise_for_status().json()["id"]
        )

    def get(self, route="", **query):
        return self.client.get(f"/api/plans/{self.id}/{route}".rstrip("/"), params=query)

    def post(self, route, **body):
        body["revision"] = self.get().json()["revision"]
        return self.client.post(f"/api/plans/{self.id}/{route}", json=body)

    def solve(self, **options):
        self.post("solve", **options).raise_for_status()
        return until(self.client, self.id, lambda status: status["state"] != "solving")

    def cells(self):
        """By person and day: the shift, with its work."""
        people = self.get("grid").json()["grid"]["people"]
        return {(person["name"], shift["day"]): shift for person in people for shift in person["shifts"]}

    def shifts(self):
        """As a calendar should show them."""
        instance = sspjax.read(self.get("instance.json").content)
        return shifts_of(instance, sspjax.read_solution(self.get("roster.json").content))


def changed(before, after):
    return sorted(cell for cell in {*before, *after} if before.get(cell) != after.get(cell))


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
