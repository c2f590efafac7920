"""No command replaces a file of the user's."""

import json
import shutil
from pathlib import Path

import openpyxl
import pytest
from helpers import FIXTURES, SHOP, cli, shop_data, workbook

import sspjax

pytestmark = pytest.mark.usefixtures("in_tmp")
SOLVE = "solve", SHOP, "--time-limit", 0
GENERATE = "generate", "--days", 1, "--employees", 2, "--activities", 2, "-o"
MINE = {
    "xlsx": workbook(people="employee,phone\nAna,123"),
    "json": json.dumps(shop_data(), indent=2).encode(),
    "csv": b"employee,date,start,end\nAna,2027-01-04,09:00,17:00\n",
    "html": b"<!doctype html><title>Roster: mine</title>",
    "ics": b"BEGIN:VCALENDAR\r\nPRODID:-//mine//EN\r\nEND:VCALENDAR\r\n",
    "xml": b"<Solution/>",
    "svg": b"<svg/>",
    "png": b"\x89PNG mine",
}


def assert_needs_force(path, *command):
    before, refused = Path(path).read_bytes(), cli(*command)
    assert (refused.exit_code, "--force" in refused.stderr, Path(path).read_bytes()) == (2, True, before)
    assert cli(*command, "--force").exit_code == 0
    assert Path(path).read_bytes() != before


@pytest.mark.parametrize("suffix", MINE)
def test_a_roster_replaces_only_a_roster(suffix):
    (mine := Path(f"mine.{suffix}")).write_bytes(MINE[suffix])
    assert_needs_force(mine, *SOLVE, "-o", mine)
    assert cli(*SOLVE, "-o", mine).exit_code == 0


@pytest.mark.parametrize("flag", ["-o", "--report"])
def test_the_report_command_keeps_a_workbook(flag):
    cli(*SOLVE, "-o", "roster.json")
    Path("mine.xlsx").write_bytes(MINE["xlsx"])
    assert_needs_force("mine.xlsx", "report", SHOP, "roster.json", flag, "mine.xlsx")


@pytest.mark.parametrize("command", [("convert", SHOP), GENERATE, ("template",)])
@pytest.mark.parametrize("name", ["mine.xlsx", "mine.json", "mine/staff.csv"])
def test_an_instance_replaces_no_file_of_the_users(command, name):
    (mine := Path(name)).parent.mkdir(exist_ok=True)
    mine.write_bytes(MINE[mine.suffix[1:]])
    assert_needs_force(mine, *command, mine.parts[0])


def test_an_output_is_replaced_only_by_its_own_kind():
    assert [cli(*GENERATE, "day.json").exit_code for _ in range(2)] == [0, 0]
    assert_needs_force("day.json", *SOLVE, "-o", "day.json")
    assert_needs_force("day.json", *GENERATE, "day.json")
    cli("template", "plan.xlsx")
    assert_needs_force("plan.xlsx", "convert", SHOP, "plan.xlsx")
    assert_needs_force("plan.xlsx", *SOLVE, "-o", "plan.xlsx")


def test_a_roster_that_was_edited_is_kept_and_a_released_one_is_replaced():
    shutil.copy(FIXTURES / "80b4fce" / "roster.xlsx", "roster.xlsx")
    assert cli(*SOLVE, "-o", "roster.xlsx").exit_code == 0
    book = openpyxl.load_workbook("roster.xlsx")
    book["week"]["B2"] = "OFF"
    book.save("roster.xlsx")
    assert_needs_force("roster.xlsx", *SOLVE, "-o", "roster.xlsx")


@pytest.mark.parametrize("name", ["summary.csv", "corner-shop.json"])
def test_a_batch_keeps_the_files_in_its_folder(name):
    (mine := Path("results", name)).parent.mkdir()
    mine.write_bytes(MINE[mine.suffix[1:]])
    assert_needs_force(mine, "batch", SHOP, "--time-limit", 0, "-o", "results")
    assert cli("batch", SHOP, "--time-limit", 0, "-o", "results").exit_code == 0


def test_a_file_that_appears_during_the_solve_is_kept(monkeypatch):
    def solve(*arguments, real=sspjax.solve, **options):
        Path("mine.xlsx").write_bytes(MINE["xlsx"])
        return real(*arguments, **options)

    monkeypatch.setattr(sspjax, "solve", solve, raising=False)
    done = cli(*SOLVE, "-o", "mine.xlsx", "-o", "roster.json")
    assert (done.exit_code, Path("mine.xlsx").read_bytes(), Path("roster.json").exists()) == (2, MINE["xlsx"], True)


def test_force_replaces_no_input_and_no_roster_with_a_report():
    shutil.copy(SHOP, "shop.json")
    assert "is an input" in cli("solve", "shop.json", "-o", "shop.json", "--force").stderr
    assert "for both" in cli(*SOLVE, "-o", "a.html", "--report", "./a.html", "--force").stderr
