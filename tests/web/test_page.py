"""A planner's week in a real browser."""

import json
import os
import re
from pathlib import Path

import pytest
from browsing import app, downloaded, go, plan_of, upload
from helpers import ROOT, cli, shop_data
from playwright.sync_api import expect
from workplaces import with_wishes

import sspjax

pytestmark = pytest.mark.slow


def solve_briefly(page, client):
    """The host's own roster will do, and needs no compiling."""
    plan_of(page, client).solve(time_limit=3)
    page.reload()
    go(page, "Roster")


def ward_workbook(folder):
    """The reference ward's own where it is at hand, and else ours."""
    path = Path(os.environ.get("SSPJAX_DATA", ROOT.parent / "shared" / "data")) / "workplaces" / "ward.xlsx"
    if path.exists():
        return with_wishes(path)
    sspjax.write_template(folder / "ward.xlsx", "ward")
    return (folder / "ward.xlsx").read_bytes()


def test_from_the_wards_workbook_to_a_checked_download(tmp_path):
    with app(tmp_path / "plans") as (page, client):
        upload(page, "ward.xlsx", ward_workbook(tmp_path))
        expect(page.locator("main")).to_contain_text("L shifts are not followed by E shifts: for everyone; a must")
        solve_briefly(page, client)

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
        plan_of(page, client).solve(time_limit=0)
        page.reload()
        expect(page.locator("#undo")).to_have_attribute("title", "Undo: Solved around the locks")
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

        go(page, "Versions")
        page.get_by_label("Compare with version 1").click()
        expect(page.locator("#comparison")).to_contain_text("Days that differ")

        go(page, "Publish")
        (tmp_path / "roster.xlsx").write_bytes(downloaded(page, "Workbook"))
        go(page, "Files")
        (tmp_path / "changed.xlsx").write_bytes(downloaded(page, "Plan as a workbook"))
    violations = json.loads(cli("check", tmp_path / "changed.xlsx", tmp_path / "roster.xlsx", "--json").stdout)[
        "violations"
    ]
    assert (len(violations), all("Senior" in own for own in violations)) == (int(broken.split()[0]), True)


def test_names_stay_text_on_every_screen(tmp_path):
    name, data = "<img src=x onerror=alert(1)>", shop_data()
    data["name"] = data["employees"][0]["name"] = name
    with app(tmp_path) as (page, _):
        upload(page, f"{name}.json", b"{")
        expect(page.locator(".errors")).to_contain_text(name)
        upload(page, "shop.json", json.dumps(data).encode())
        page.locator("#solve").click()
        expect(page.locator("#search")).to_contain_text("No better roster exists")
        for tab in page.locator("header nav a").all_inner_texts():
            go(page, tab)
            expect(page.locator("main")).not_to_contain_text("Loading")
            assert (page.locator("img").count(), page.locator("h1").inner_text()) == (0, name)
