"""The app in a real browser, and what a planner does there."""

import re
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright
from serving import OpenPlan, server

expect.set_options(timeout=90_000)


@contextmanager
def browser():
    """Gives a function that opens a tab. It fails on an error in a script, and on a request to anywhere else."""
    if not (path := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed (apt-get install chromium)")
    problems = []
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=path) as chromium:

        def tab(client, place=""):
            page, address = chromium.new_page(viewport={"width": 1400, "height": 900}), str(client.base_url)
            page.on("pageerror", lambda error: problems.append(error))
            page.on("console", lambda message: "Content Security" in message.text and problems.append(message.text))
            page.on("request", lambda request: address in request.url or problems.append(request.url))
            page.goto(address + place)
            return page

        yield tab
    assert problems == []


@contextmanager
def app(folder):
    """Gives the first screen, and a client of its server."""
    with server(folder) as (_, client), browser() as tab:
        yield tab(client), client


def plan_of(page, client):
    expect(page).to_have_url(re.compile(r"#\w+"))
    return OpenPlan(client, key=page.url.partition("#")[2].partition("/")[0])


def upload(page, name, content):
    page.locator("input[type=file]").set_input_files(
        {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    )


def go(page, *titles):
    """Follows the links of the screens, and then of the plan's parts."""
    for title in titles:
        link = page.locator("nav").get_by_role("link", name=re.compile(f"^{title}( ?, with a .*)?$"))
        link.click()
        expect(link).to_have_attribute("aria-current", "page")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def cell(page, label):
    return page.get_by_label(label, exact=True)


def saved(page):
    expect(page.locator("#saving")).to_be_empty()


def type_row(page, first_label, *texts):
    """From one cell on to the right, as with the keyboard alone."""
    cell(page, first_label).focus()
    for text in texts:
        page.keyboard.press("Control+a")
        page.keyboard.type(text)
        page.keyboard.press("Tab")
    saved(page)


def paste(page, label, text):
    cell(page, label).evaluate(
        """(input, text) => {
          const clipboardData = new DataTransfer();
          clipboardData.setData("text/plain", text);
          input.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
        }""",
        text,
    )
    saved(page)


def solve(page, until=None, limit="60"):
    """To its end; or until the header's figures match, and then stop early."""
    page.get_by_label("Time limit").select_option(limit)
    page.locator("#solve").click()
    expect(page.locator("#undo[title*=Solved], #undo[title*=Mended], #progress")).to_be_visible()
    if until:
        expect(page.locator("header")).to_contain_text(re.compile(until))
        page.evaluate("[...document.querySelectorAll('button')].find((own) => own.textContent === 'Stop')?.click()")
    expect(page.locator("#search")).to_be_visible()


def publish(page, button="Publish"):
    go(page, "Publish")
    press(page, button)
    expect(page.locator("#stage")).to_have_text("Published")


def downloaded(page, button):
    with page.expect_download() as download:
        press(page, button)
    return download.value.path().read_bytes()
