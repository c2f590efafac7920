import csv
import shutil
from contextlib import contextmanager
from xml.etree import ElementTree

import openpyxl
import pytest
from helpers import FIXTURES, cli
from icalendar import Calendar

import sspjax
from sspjax.report.view import BUSY, NEITHER, NOBODY, View

NAMES = ["=1+1", "<b>x</b>", "$x$", "Zoë", "$\\nope$", "{=A1} &P"]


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
    for suffix in ("json", "csv", "xlsx", "html", "png", "svg", "ics"):
        sspjax.write_solution(instance, solution, folder / f"roster.{suffix}")
    sspjax.Report(instance, solution).write(folder / "report.html", for_planner=True)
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
    events = Calendar.from_ical((folder / "roster.ics").read_bytes()).walk("VEVENT")
    assert {str(event["summary"]) for event in events} == {f"{name}: {name}" for name in NAMES}
    for name in ("roster.csv", "roster.xlsx"):
        assert sspjax.check(instance, sspjax.read_solution(folder / name, instance)).ok
    assert "<b>x</b>" not in (folder / "roster.html").read_text() + (folder / "report.html").read_text()
    sspjax.write(instance, folder / "tables")
    assert sspjax.read(folder / "tables") == sspjax.read(folder / "instance.xlsx") == instance


@contextmanager
def opened(path, width=1366):
    """Fails on any console message or request."""
    if not (browser_path := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed (apt-get install chromium)")
    from playwright.sync_api import sync_playwright

    problems, address = [], path.as_uri()
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=browser_path) as browser:
        page = browser.new_page(viewport={"width": width, "height": 800})
        page.on("console", lambda message: problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(error))
        page.on("request", lambda request: request.url == address or problems.append(request.url))
        page.goto(address)
        yield page
    assert problems == []


# Each line of text, cut to the boxes that clip it; and the pairs of them that overlap.
OVERLAPS = """() => {
  const boxes = [], walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT), range = new Range();
  while (walker.nextNode()) {
    const node = walker.currentNode;
    if (!node.data.trim() || !node.parentElement.checkVisibility()) continue;
    range.selectNode(node);
    for (let {left, right, top, bottom} of range.getClientRects()) {
      for (let outer = node.parentElement; outer; outer = outer.parentElement) {
        if (getComputedStyle(outer).overflowX !== "hidden") continue;
        const clip = outer.getBoundingClientRect();
        [left, right] = [Math.max(left, clip.left), Math.min(right, clip.right)];
      }
      if (right - left > 1) boxes.push({left, right, top, bottom, node, text: node.data});
    }
  }
  const meet = (a, b) => a.node !== b.node && Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1
    && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 2;
  return [boxes.length, boxes.flatMap((a, i) => boxes.slice(0, i).filter(b => meet(a, b)).map(b => [a.text, b.text]))];
}"""


@pytest.fixture(scope="module")
def thirty(tmp_path_factory):
    """With a long name, and a night shift."""
    data = sspjax.generate(7, 29, 5, contracts=True).model_dump() | {"start": "2027-01-04T00:00"}
    night = {"start": 88, "length": 32, "breaks": [{"offset": 14, "length": 2}]}
    data["employees"] += ({"name": "Maria-Magdalena Featherstonehaugh-Cholmondeley", "shifts": [night]},)
    instance, path = sspjax.Instance(**data), tmp_path_factory.mktemp("thirty") / "roster.html"
    report = sspjax.Report(instance, sspjax.solve(instance, time_limit=0))
    report.write(path)
    report.write(path.with_name("report.html"), for_planner=True)
    return path


@pytest.mark.parametrize("width", [390, 1366])
def test_no_text_overlaps_and_nothing_scrolls_sideways(thirty, width):
    with opened(thirty.with_name("report.html"), width) as page:
        count, overlaps = page.evaluate(OVERLAPS)
        assert (count > 1000, overlaps[:5]) == (True, [])
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.evaluate("[...document.querySelectorAll('.person')].every(p => p.scrollWidth <= p.clientWidth)")
        assert "22:00–06:00" in page.inner_text("#person-29 h3")
        page.add_style_tag(content=".axis span { left: 0 !important }")
        assert page.evaluate(OVERLAPS)[1]


def test_the_grid_of_thirty_people_fits_one_printed_page(thirty):
    millimetre = 96 / 25.4
    with opened(thirty, round(279 * millimetre)) as page:
        page.emulate_media(media="print")
        box = page.locator(".week table").bounding_box()
        assert (box["y"] + box["height"] <= 192 * millimetre, box["width"] <= 280 * millimetre) == (True, True)
        assert (page.locator("main section:visible").count(), page.pdf().count(b"/Type /Page\n")) == (1, 1)
        page.evaluate("day.selectedIndex = 1; filter()")
        assert (page.locator(".day:visible").count(), page.locator(".week:visible").count()) == (1, 0)
        assert page.locator(".sheet > thead .legend").is_visible()


def test_the_filters(awkward):
    with opened(awkward[1] / "report.html") as page:
        people, shortages = page.locator("[data-employee]:visible th"), page.locator("#shortages [data-day]:visible")
        assert (page.inner_text("h1"), people.count(), shortages.count()) == ("<b>x</b>", 11, 12)
        page.select_option("#day", "2027-01-04")
        assert (people.all_inner_texts(), shortages.count()) == (NAMES, 6)
        page.select_option("#employee", label="Zoë")
        assert people.all_inner_texts() == ["Zoë"]
        page.select_option("#day", "2027-01-05")
        assert (people.count(), page.locator(".off:visible").count()) == (0, 1)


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
            "report", FIXTURES / "v1-instance.json", FIXTURES / "v1-solution.json", "-o", "r.html", "--report", "r.xlsx"
        ).exit_code
        == 0
    )
    assert "Unload lorry" in (in_tmp / "r.html").read_text()
    book = openpyxl.load_workbook("r.xlsx")
    assert book.sheetnames == ["summary", "2027-01-04", "2027-01-05", "people", "shortages", "week", "why", "sspjax"]
    assert book["2027-01-04"]["B2"].fill.start_color.rgb.endswith("9ECAE9")
