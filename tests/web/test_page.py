"""A planner's week in a real browser."""

import json
import os
import re
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest
from helpers import ROOT, cli, shop_data
from playwright.sync_api import expect, sync_playwright
from serving import server
from workplaces import with_wishes

import sspjax

pytestmark = pytest.mark.slow
expect.set_options(timeout=90_000)


@contextmanager
def app(folder):
    """Fails on an error in a script, and on a request to anywhere else."""
    if not (browser_path := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed (apt-get install chromium)")
    with (
        server(folder) as (_, client),
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=browser_path) as browser,
    ):
        page, problems, address = browser.new_page(viewport={"width": 1400, "height": 900}), [], str(client.base_url)
        page.on("pageerror", lambda error: problems.append(error))
        page.on("console", lambda message: "Content Security" in message.text and problems.append(message.text))
        page.on("request", lambda request: address in request.url or problems.append(request.url))
        page.goto(address)
        yield page
    assert problems == []


def upload(page, name, content):
    page.locator("input[type=file]").set_input_files(
        {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    )


def solve(page):
    """Until few are missing, and then stop early."""
    page.get_by_label("Time limit").select_option("60")
    page.locator("#solve").click()
    expect(page.locator("#progress")).to_contain_text("solving")
    expect(page.locator("#figures")).to_contain_text("bound")
    expect(page.locator("#figures")).to_contain_text(re.compile(r"(9[5-9](\.\d)?|100) %"))
    page.evaluate("[...document.querySelectorAll('button')].find((own) => own.textContent === 'Stop')?.click()")
    expect(page.locator("#solve")).to_contain_text("Solve")


def ward_workbook(folder):
    """The reference ward's own where it is at hand, and else ours."""
    path = Path(os.environ.get("SSPJAX_DATA", ROOT.parent / "shared" / "data")) / "workplaces" / "ward.xlsx"
    if path.exists():
        return with_wishes(path)
    sspjax.write_template(folder / "ward.xlsx", "ward")
    return (folder / "ward.xlsx").read_bytes()


def test_from_the_wards_workbook_to_a_checked_download(tmp_path):
    with app(tmp_path / "plans") as page:
        upload(page, "ward.xlsx", ward_workbook(tmp_path))
        expect(page.locator("main")).to_contain_text("L shifts are not followed by E shifts: for everyone; a must")
        solve(page)

        def rows():
            return page.locator(".grid tbody tr").evaluate_all(
                "(rows) => rows.map((row) => [...row.querySelectorAll('.cell')]"
                ".map((cell) => cell.querySelector('div')?.textContent ?? ''))"
            )

        before, broken = rows(), page.locator("#broken").text_content()  # the ward's first day can have no senior
        row, day = next(
            (row, day)
            for row, own in enumerate(before)
            for day in range(27)
            if own[day] == "L" and own[day + 1] != "N" and row > 1
        )
        page.locator(f"#cell-{row}-{day}").focus()
        page.keyboard.press("ArrowRight")
        page.keyboard.press("Enter")
        page.locator("dialog select").first.select_option("E")
        page.locator("dialog button.primary").click()
        expect(page.locator("#violations")).to_contain_text("L shifts are not followed by E shifts")
        page.keyboard.press("Control+z")
        expect(page.locator("#broken")).to_have_text(broken)
        assert rows() == before

        other = next(place for place, own in enumerate(before) if not own[day] and own[day - 1] != "N")
        page.locator(f"#cell-{row}-{day}").drag_to(page.locator(f"#cell-{other}-{day}"))
        expect(page.locator(f"#cell-{other}-{day}")).to_contain_text("L")
        page.locator("#undo").click()
        expect(page.locator(f"#cell-{row}-{day}")).to_contain_text("L")

        page.locator("#person-0").click()
        expect(page.locator("#solve")).to_have_text("Solve the rest")
        solve(page)
        assert rows()[0] == before[0]

        broken = page.locator("#broken").text_content()
        early = [(row, day) for row, own in enumerate(rows()) for day in range(8, 28) if own[day] == "E" and row]
        best = page.locator("dialog tbody tr").first
        for row, day in early:  # until someone can step in without breaking a rule
            page.locator(f"#cell-{row}-{day}").press("s")
            page.get_by_role("button", name="Mark sick").click()
            if "none" in best.inner_text():
                break
            page.keyboard.press("Escape")
            page.locator("#undo").click()
            expect(page.locator(f"#cell-{row}-{day}")).to_contain_text("E")
        best.get_by_role("button").click()
        expect(page.locator("#undo")).to_have_attribute("title", re.compile("steps in for"))
        expect(page.locator("#broken")).to_have_text(broken)

        expect(page.locator("#kept")).to_contain_text("Solve keeps the days before")
        page.locator("#afresh").click()
        expect(page.locator("dialog")).to_contain_text("may have been worked already")
        page.keyboard.press("Escape")
        assert page.locator("button[draggable]").count() == 0  # Firefox would not drag it

        page.get_by_role("link", name="Versions").click()
        page.get_by_label("Compare with version 1").click()
        expect(page.locator("#comparison")).to_contain_text("Days that differ")

        page.get_by_role("link", name="Download").click()
        for title, name in (("Workbook", "roster.xlsx"), ("Input workbook", "changed.xlsx")):
            with page.expect_download() as download:
                page.get_by_role("button", name=title, exact=True).click()
            download.value.save_as(tmp_path / name)
    violations = json.loads(cli("check", tmp_path / "changed.xlsx", tmp_path / "roster.xlsx", "--json").stdout)[
        "violations"
    ]
    assert (len(violations), all("Senior" in own for own in violations)) == (int(broken.partition("b")[0]), True)


def test_names_stay_text_on_every_screen(tmp_path):
    name, data = "<img src=x onerror=alert(1)>", shop_data()
    data["name"] = data["employees"][0]["name"] = name
    with app(tmp_path) as page:
        upload(page, f"{name}.json", b"{")
        expect(page.locator(".errors")).to_contain_text(name)
        upload(page, "shop.json", json.dumps(data).encode())
        page.locator("#solve").click()
        expect(page.locator("#figures")).to_contain_text("proven")
        for tab in page.locator("nav a").all_inner_texts():
            page.get_by_role("link", name=tab, exact=True).click()
            expect(page.locator("nav [aria-current]")).to_have_text(tab)
            assert (page.locator("img").count(), page.locator("h1").inner_text()) == (0, name)
