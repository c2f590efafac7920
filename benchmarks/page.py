"""How soon an edit shows in a real browser. The suite returns Markdown."""

import io
import shutil
import subprocess
import sys
import tempfile
import time
from statistics import median
from typing import Any

import sspjax
from benchmarks.measure import Skip, table

_PEOPLE, _EDITS = 100, 15
#: Presses a key in an element. Gives the milliseconds until the next paint, and until that of the server's answer.
_TIMED_KEY = """async (element, key) => {
  const painted = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  const undo = document.getElementById("undo");
  const answered = new Promise((done) => new MutationObserver(done).observe(undo, { attributeFilter: ["title"] }));
  const began = performance.now();
  element.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true, cancelable: true }));
  const shown = painted().then(() => performance.now() - began);
  await answered.then(painted);
  return [await shown, performance.now() - began];
}"""


def _large_ward() -> sspjax.Plan:
    """The ward template's people, with their requests and history, over and over."""
    sspjax.write_template(content := io.BytesIO(), "ward", format="xlsx")
    ward = sspjax.read_plan(content.getvalue())
    copies = [(f"Nurse {number}", ward.staff[number % len(ward.staff)].employee) for number in range(_PEOPLE)]
    tables = {
        name: [
            dict(row) | {"id": "", "employee": new}
            for new, old in copies
            for row in getattr(ward, name)
            if row.employee == old
        ]
        for name in ("staff", "time_off", "requests", "history")
    }
    cover = [dict(row) | {"demand": round(row.demand * _PEOPLE / len(ward.staff))} for row in ward.cover]
    return ward.changed(**tables, cover=cover, origins={})


def _timings(page: Any, address: str) -> list[list[object]]:
    sspjax.write(_large_ward(), content := io.BytesIO(), format="xlsx")
    page.goto(address)
    page.locator("input[type=file]").set_input_files(
        {"name": "ward.xlsx", "mimeType": "", "buffer": content.getvalue()}
    )
    page.locator("#solve").click()
    page.locator("#search").wait_for(timeout=90_000)
    time.sleep(10)  # until the solver's process is at rest
    of_shifts, of_cells = [], []
    for row in range(_EDITS):
        cell = page.locator(f"[id^=cell-{row}-][draggable=true]").first
        of_shifts.append(cell.evaluate(_TIMED_KEY, "Delete")[1])
    page.get_by_role("link", name="Plan", exact=True).click()
    for row in range(_EDITS):
        (cell := page.locator(f"#staff-{row}-target_hours")).fill(str(20 + row))
        of_cells.append(cell.evaluate(_TIMED_KEY, "Enter"))
    shown, judged = zip(*of_cells)
    cases = {
        "A shift is removed: saved, with cover and broken rules": of_shifts,
        "A cell of the plan is entered": shown,
        "The same: saved, the plan read again, and the roster checked against it": judged,
    }
    return [[title, f"{median(times):.0f}", f"{max(times):.0f}"] for title, times in cases.items()]


def page() -> str:
    from playwright.sync_api import sync_playwright

    if not (chromium := shutil.which("chromium")):
        raise Skip("Chromium is not installed")
    serve = [sys.executable, "-m", "sspjax_cli", "serve", "--port", "0", "--no-browser", "--folder"]
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen([*serve, folder], stdout=subprocess.PIPE, text=True) as server,
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=chromium) as browser,
    ):
        try:
            rows = _timings(browser.new_page(viewport={"width": 1400, "height": 900}), server.stdout.readline().strip())
        finally:
            server.kill()
    return table(["From the key to the paint", "Median, ms", "Slowest, ms"], rows)
