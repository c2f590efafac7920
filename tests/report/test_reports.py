import csv
import shutil
from xml.etree import ElementTree

import openpyxl
import pytest
from helpers import FIXTURES, cli

import sspjax
from sspjax._report.view import BUSY, NEITHER, NOBODY, View

NAMES = ["=1+1", "<b>x</b>", "$x$", "Zoë", "$\\nope$"]


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    """The names serve as instance, employees and activities."""
    activities = [
        {"name": name, "under_cost": 9, "over_cost": 1, "demand": ([0] * 32 + [2] * 8 + [0] * 56) * 2} for name in NAMES
    ]
    people = [
        {
            "name": n,
            "skills": [n],
            "shifts": [{"start": 32, "length": 8}, {"start": 128, "length": 8}][: 1 + (n != "Zoë")],
        }
        for n in NAMES
    ]
    instance = sspjax.Instance(
        name=NAMES[1], periods=192, start="2027-01-04T00:00", activities=activities, employees=people
    )
    solution, folder = sspjax.solve(instance, time_limit=0), tmp_path_factory.mktemp("awkward")
    for suffix in ("json", "csv", "xlsx", "html", "png", "svg"):
        sspjax.write_solution(instance, solution, folder / f"roster.{suffix}")
    return instance, folder


def test_names_stay_text(awkward):
    instance, folder = awkward
    listed = {row["employee"] for row in csv.DictReader((folder / "roster.csv").read_text("utf-8-sig").splitlines())}
    assert listed == {"'=1+1", *NAMES[1:]}
    sspjax.write(instance, folder / "instance.xlsx")
    for name in ("roster.xlsx", "instance.xlsx"):
        cells = [cell for sheet in openpyxl.load_workbook(folder / name) for row in sheet.rows for cell in row]
        assert set(NAMES) <= {cell.value for cell in cells}
        assert "f" not in {cell.data_type for cell in cells}
    assert set(NAMES) <= {node.text for node in ElementTree.parse(folder / "roster.svg").iter()}
    assert (folder / "roster.png").read_bytes().startswith(b"\x89PNG")
    assert "<b>x</b>" not in (folder / "roster.html").read_text()
    sspjax.write(instance, folder / "tables")
    assert sspjax.read(folder / "tables") == sspjax.read(folder / "instance.xlsx") == instance


def test_the_page_in_a_browser(awkward):
    if not (browser_path := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed (apt-get install chromium)")
    from playwright.sync_api import sync_playwright

    problems, address = [], (awkward[1] / "roster.html").as_uri()
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=browser_path) as browser:
        page = browser.new_page()
        page.on("console", lambda message: problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(error))
        page.on("request", lambda request: request.url == address or problems.append(request.url))
        page.goto(address)
        people, shortages = page.locator("[data-employee]:visible th"), page.locator("#shortages [data-day]:visible")
        assert (page.inner_text("h1"), people.count(), shortages.count()) == ("<b>x</b>", 9, 10)
        page.select_option("#day", "2027-01-04")
        assert (people.all_inner_texts(), shortages.count()) == (NAMES, 5)
        page.select_option("#employee", label="Zoë")
        assert people.all_inner_texts() == ["Zoë"]
        page.select_option("#day", "2027-01-05")
        assert (people.count(), page.locator(".off:visible").count()) == (0, 1)
    assert problems == []


def test_the_cause_of_each_shortage():
    activities = [
        {"name": "A", "under_cost": 1, "over_cost": 0, "demand": [1, 0, 0]},
        {"name": "B", "under_cost": 1, "over_cost": 0, "demand": [1, 1, 1]},
    ]
    instance = sspjax.Instance(
        periods=3, activities=activities, employees=[{"name": "E", "shifts": [{"start": 0, "length": 2}]}]
    )
    solution = sspjax.Solution(cost=3, assignments=[{"employee": "E", "activity": "A", "start": 0, "length": 2}])
    assert [shortage.cause for shortage in View(instance, solution).shortages] == [BUSY, NEITHER, NOBODY]


def test_the_report_command_draws_tasks_and_flexible_shifts(in_tmp):
    assert (
        cli(
            "report", FIXTURES / "v1-instance.json", FIXTURES / "v1-solution.json", "-o", "r.html", "-o", "r.xlsx"
        ).exit_code
        == 0
    )
    assert "Unload lorry" in (in_tmp / "r.html").read_text()
    book = openpyxl.load_workbook("r.xlsx")
    assert book.sheetnames == ["summary", "2027-01-04", "2027-01-05", "people", "shortages", "week", "sspjax"]
    assert book["2027-01-04"]["B2"].fill.start_color.rgb.endswith("9ecae9")
