"""The app's routes, on a real server."""

import io
import json
import os
import random
import shutil
import signal
import socket
import sqlite3
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from helpers import EXAMPLES, FIXTURES, SHOP, cli, in_longer_hunts, keeps_personal_rules, shop_data
from serving import server, solved, until

import sspjax
from sspjax import _limits
from sspjax.web.guard import MOST_UPLOAD_BYTES
from sspjax.web.solver import MOST_WAITING
from sspjax.web.store import Store


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with server(tmp_path_factory.mktemp("plans")) as (_, own):
        yield own


def test_from_an_upload_to_every_format(client):
    plan = client.post("/api/plans", files={"file": ("shop.json", SHOP.read_bytes())}).json()
    assert (plan["state"], client.get(f"/api/plans/{plan['id']}/roster.json").status_code) == ("ready", 409)
    client.post(f"/api/plans/{plan['id']}/solve", json={"time_limit": 50})
    status = until(client, plan["id"], lambda own: own["state"] == "done")
    solution = sspjax.read_solution(client.get(f"/api/plans/{plan['id']}/roster.json").content)
    assert (status["cost"], status["lower_bound"], sspjax.check(sspjax.read(SHOP), solution).ok) == (30, 30, True)
    for extension in ("csv", "xlsx", "html", "svg", "png", "ics", "xml"):
        assert len(client.get(f"/api/plans/{plan['id']}/roster.{extension}").raise_for_status().content) > 100


def test_errors_come_with_their_cells(client):
    book = openpyxl.load_workbook(io.BytesIO(client.get("/api/templates/ward.xlsx").content))
    book["rules"]["A3"] = "max in a rwo"
    book.save(content := io.BytesIO())
    answer = client.post("/api/plans", files={"file": ("ward.xlsx", content.getvalue())})
    (error,) = answer.json()["errors"]
    assert (answer.status_code, error["sheet"], error["cell"]) == (422, "rules", "A3")


def test_two_tabs_cannot_overwrite_each_other(client):
    status = solved(client)
    edit = {"revision": status["revision"], "employee": "Gil", "day": 9}
    first, second = (client.post(f"/api/plans/{status['id']}/shift", json=edit | {"type": own}) for own in "LN")
    assert (first.status_code, second.status_code) == (200, 409)
    assert client.get(f"/api/plans/{status['id']}/grid").json() == first.json()


def test_a_rule_is_switched_off_and_on_again(client):
    status, rule = solved(client), "a fair share of N shifts"
    path = f"/api/plans/{status['id']}"
    off = client.post(f"{path}/priority", json={"revision": status["revision"], "rule": rule, "priority": "off"}).json()
    assert (rule in off["grid"]["costs"], off["status"]["cost"] < status["cost"], off["status"]["lower_bound"]) == (
        False,
        True,
        0,
    )
    changed = sspjax.read(client.get(f"{path}/instance.xlsx").content, on_warning=len)
    assert keeps_personal_rules(sspjax.check(changed, sspjax.read_solution(client.get(f"{path}/roster.json").content)))
    on = client.post(
        f"{path}/priority", json={"revision": off["status"]["revision"], "rule": rule, "priority": None}
    ).json()
    assert on["status"]["cost"] == status["cost"]


@pytest.mark.parametrize("headers", [{"Host": "shop.example"}, {"Origin": "http://shop.example"}, {"Origin": "null"}])
def test_a_foreign_host_or_origin_is_refused(client, headers):
    assert [client.request(method, "/api/plans", headers=headers).status_code for method in ("GET", "POST")] == [
        403
    ] * 2


def test_a_large_upload_is_refused_before_it_is_read(client):
    assert 0 < MOST_UPLOAD_BYTES - _limits.FILE_BYTES < 10**5
    with socket.create_connection((client.base_url.host, client.base_url.port), timeout=20) as own:
        own.sendall(b"POST /api/plans HTTP/1.1\r\nHost: localhost\r\nContent-Length: 999000000\r\n\r\n")
        assert own.recv(12) == b"HTTP/1.1 413"
    chunks = (b" " * 10**6 for _ in range(3))
    assert (
        client.post("/api/plans/x/solve", content=chunks, headers={"Content-Type": "application/json"}).status_code
        == 413
    )


def test_names_stay_text_in_file_names(client):
    content = json.dumps(shop_data() | {"name": '../"a";<b>é'}).encode()
    plan = client.post("/api/plans", files={"file": ("../../x.json", content)}).json()["id"]
    named = client.get(f"/api/plans/{plan}/instance.json").headers["Content-Disposition"]
    assert named == "attachment; filename=\"a_b__.json\"; filename*=UTF-8''a_b_%C3%A9.json"


def test_another_address_needs_a_token(tmp_path):
    refused = cli("serve", "--host", "0.0.0.0", "--folder", tmp_path)
    assert (refused.exit_code, "needs a token" in refused.stderr) == (2, True)
    with server(tmp_path, "--token", "s3cret word") as (_, client):
        assert [client.get(path).status_code for path in ("/", "/api/plans", "/?token=wrong")] == [401] * 3
        assert client.get("/api/plans", headers={"Authorization": "Bearer s3cret word"}).json() == []
        assert client.get("/", params={"token": "s3cret word"}, follow_redirects=True).status_code == 200


def _worker_of(process):
    tasks = Path(f"/proc/{process.pid}/task")
    if not tasks.exists():
        pytest.skip("the server's worker is found through /proc")
    stats = {path.parent.name: path for path in Path("/proc").glob("[0-9]*/stat")}
    (child,) = (
        int(pid)
        for pid, path in stats.items()
        if path.exists() and path.read_text().rpartition(")")[2].split()[1] == str(process.pid)
    )
    return child


@pytest.mark.slow
def test_preparing_compiles_and_changes_nothing(tmp_path, monkeypatch):
    monkeypatch.setenv("SSPJAX_CACHE_DIR", str(cache := tmp_path / "cache"))
    with server(tmp_path / "plans") as (_, client):
        before = client.post("/api/templates/restaurant").json()
        assert client.post(f"/api/plans/{before['id']}/prepare").status_code == 204
        assert until(client, before["id"], lambda _: any(cache.glob("*.program"))) == before
        client.post(f"/api/plans/{before['id']}/solve", json={"time_limit": 0})
        assert until(client, before["id"], lambda own: own["state"] == "done")["version"] == 1


@pytest.mark.slow
def test_ending_the_worker_or_the_server_in_mid_solve_loses_nothing(tmp_path):
    with server(tmp_path) as (process, client):
        plan = client.post("/api/templates/shop").json()["id"]
        client.post(f"/api/plans/{plan}/solve", json={"time_limit": 600})
        until(client, plan, lambda own: own["has_roster"])
        os.kill(_worker_of(process), signal.SIGKILL)
        assert "process ended" in until(client, plan, lambda own: own["state"] == "failed")["problems"][0]["message"]
        first = client.get(f"/api/plans/{plan}/roster.json").content

        client.post(f"/api/plans/{plan}/solve", json={"time_limit": 600})
        until(client, plan, lambda own: own["version"] == 2)
        others = [client.post("/api/templates/basic").json()["id"] for _ in range(MOST_WAITING + 1)]
        assert [client.post(f"/api/plans/{own}/solve").status_code for own in others] == [200] * MOST_WAITING + [429]
        assert client.post(f"/api/plans/{others[0]}/stop").json()["state"] == "ready"
    with server(tmp_path) as (_, client):
        status = client.get(f"/api/plans/{plan}").json()
        assert (status["state"], len(client.get("/api/plans").json())) == ("failed", 1 + len(others))
        instance = sspjax.read(client.get(f"/api/plans/{plan}/instance.json").content)
        roster = sspjax.read_solution(client.get(f"/api/plans/{plan}/roster.json").content)
        assert keeps_personal_rules(sspjax.check(instance, roster))
        client.post(f"/api/plans/{plan}/version", json={"revision": status["revision"]})
        assert client.get(f"/api/plans/{plan}/roster.json").content == first


def test_a_store_of_format_1_opens_whole_and_a_newer_one_is_refused(tmp_path):
    shutil.copy(FIXTURES / "v1-plans.sqlite", tmp_path / "plans.sqlite")
    with server(tmp_path) as (_, client):
        (plan,) = client.get("/api/plans").json()
        shown = client.get(f"/api/plans/{plan['id']}/grid").json()
        assert (shown["status"]["locks"], shown["status"]["cost"]) == ([["Chloe", 0]], shown["grid"]["cost"])
        assert [own["parent"] for own in client.get(f"/api/plans/{plan['id']}/versions").json()] == [None, 0, 1, 2, 3]
        with pytest.raises(sspjax.InputError, match="another sspjax serves it"):
            Store(tmp_path)
    with sqlite3.connect(tmp_path / "plans.sqlite") as newer:
        newer.execute("PRAGMA user_version = 99")
    newer.close()
    with pytest.raises(sspjax.InputError, match="upgrade sspjax"):
        Store(tmp_path)


@pytest.mark.slow
def test_schemathesis_finds_no_server_error(tmp_path):
    """With a plan that exists, or nearly every request would end at 404."""
    with server(tmp_path / "plans") as (_, client):
        status = solved(client, "basic")
        (tmp_path / "schemathesis.toml").write_text(f'[parameters]\n"path.id" = "{status["id"]}"\n')
        flags = "--checks not_a_server_error --seed 1 --phases fuzzing --generation-database none"
        flags += f" --max-examples {3 * EXAMPLES}"
        command = [
            Path(sys.executable).with_name("schemathesis"),
            "run",
            f"{client.base_url}openapi.json",
            *flags.split(),
        ]
        for part in (
            ["--exclude-path-regex", "solve$"],
            ["--include-path-regex", "solve$"],
        ):  # a solve bars all changes
            done = subprocess.run(
                [*command, *part], cwd=tmp_path, capture_output=True, text=True, env=os.environ | {"NO_PROXY": "*"}
            )
            assert done.returncode == 0, done.stdout[-4000:]


@pytest.mark.slow
@pytest.mark.parametrize("kind", [pytest.param("basic", marks=in_longer_hunts), "ward"])
def test_odd_changes_to_the_present_revision_give_no_server_error(client, kind):
    """Schemathesis cannot guess the revision, and so does not get this far."""
    rng, status = random.Random(0), solved(client, kind)
    path, answers = f"/api/plans/{status['id']}", set()
    grid = client.get(f"{path}/grid").json()["grid"]
    names, types = (
        [*(own["name"] for own in grid["people"][:4]), "?"],
        [own["name"] for own in grid["types"]] + [None, "?"],
    )
    for _ in range(20 * EXAMPLES):
        cells = [{"employee": rng.choice(names), "day": rng.choice([0, 1, 2, 6, 27, 28])} for _ in range(2)]
        start, end = (
            rng.choice([None, "00:00", "09:00", "09:07", "10:00", "14:00", "23:30", "09:00+02:00"]) for _ in range(2)
        )
        route, body = rng.choice([
            *[("shift", cells[0] | {"type": rng.choice(types), "start": start, "end": end})] * 3,
            ("swap", {"first": cells[0], "second": cells[1]}),
            ("locks", {"cells": cells[:1], "locked": rng.random() < 0.3}),
            ("sickness", {"employee": cells[0]["employee"], "first_day": cells[0]["day"], "last_day": cells[1]["day"]}),
            ("stand-ins", {"open_shift": 0, "employee": rng.choice(names)}),
            ("version", {"version": rng.choice([None, 1, -1, 99])}),
        ])  # fmt: skip
        answers.add(
            client.post(f"{path}/{route}", json=body | {"revision": client.get(path).json()["revision"]}).status_code
        )
        answers.add(
            client.get(f"{path}/{rng.choice(['stand-ins?open_shift=0', 'roster.csv', 'findings', 'grid'])}").status_code
        )
    assert {200, 422} <= answers <= {200, 404, 409, 422}
