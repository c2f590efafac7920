"""Month after month in a real browser, with no spreadsheet."""

import io
from collections import Counter
from datetime import date, timedelta
from itertools import groupby

import openpyxl
import pytest
from browsing import app, browser, cell, downloaded, go, paste, plan_of, press, publish, saved, solve, type_row, upload
from fewest_moves import fewest_moves
from helpers import reference
from model_calendar import ModelCalendar
from playwright.sync_api import expect
from serving import OpenPlan, server, until

import sspjax

pytestmark = pytest.mark.slow
CAFE = "Name\tContract hours\r\nAda\t32\r\nBo\t32\r\nCleo\t32\r\nDev\t24\r\nEli\t16\r\n"


def shifts_of(plan):
    people = plan.get("grid").json()["grid"]["people"]
    return {(person["name"], own["day"], own["type"], own.get("post")) for person in people for own in person["shifts"]}


def begin_next(page, client):
    before = page.url
    go(page, "Periods")
    press(page, "Begin the next period")
    expect(page.locator("#stage")).to_have_text("Draft")
    assert page.url != before
    return plan_of(page, client)


def test_a_cafe_gets_a_published_fortnight_from_an_empty_page(tmp_path):
    with app(tmp_path) as (page, client):
        page.get_by_label("Name of the workplace").fill("Corner Café")
        page.get_by_label("First day").fill("2099-03-02")
        press(page, "Begin")
        expect(page.locator("#steps")).to_contain_text("its people, then the shifts")
        paste(page, "Name, row 1", CAFE)
        type_row(page, "Name, row 6", "Fay", "16")
        go(page, "Shifts")
        type_row(page, "Shift, row 1", "Open", "7:00", "3pm")
        type_row(page, "Shift, row 2", "Close", "12:00", "20:00")
        go(page, "Need")
        paste(page, "Shift, row 1", "Open\t\t1\t1\t1\t1\t1\t2\t2\nClose\t\t1\t1\t1\t1\t2\t2\t1")

        cell(page, "Sat, Open").fill("20")  # and it is told before it is saved
        expect(page.locator("#remarks")).to_contain_text("Cover needs")
        cell(page, "Sat, Open").fill("two")
        expect(cell(page, "Sat, Open")).to_have_attribute("aria-invalid", "true")
        page.keyboard.press("Escape")
        expect(page.locator("#remarks")).to_be_empty()

        go(page, "Leave")
        type_row(page, "Name, row 1", "Ada", "5 March 2099", "2099-03-06")
        go(page, "Rules")
        press(page, "Add a rule…")
        page.get_by_label("Kind of rule").select_option("not followed by")
        cell(page, "Which shifts").select_option("Close")
        cell(page, "Which shifts follow").select_option("Open")
        press(page, "Save the rule")
        rule = page.get_by_role("rowheader", name="Close shifts are not followed by Open shifts")
        expect(rule).to_be_visible()
        press(page, "Undo")
        expect(rule).to_have_count(0)
        press(page, "Redo")
        expect(rule).to_be_visible()

        solve(page, "100 %")
        publish(page)
        plan, shifts = plan_of(page, client), shifts_of(plan_of(page, client))
        cover = Counter((day, shift) for _, day, shift, _ in shifts)
        need = {"Open": [1, 1, 1, 1, 1, 2, 2], "Close": [1, 1, 1, 1, 2, 2, 1]}
        assert all(cover[day, shift] >= need[shift][day % 7] for shift in need for day in range(14))
        assert not any((name, day + 1, "Open", None) in shifts for name, day, shift, _ in shifts if shift == "Close")
        assert not any(name == "Ada" and day in (3, 4) for name, day, *_ in shifts)

        go(page, "Roster")
        as_published = plan.shifts()
        for name, *_ in sorted(own for own in shifts if own[1:3] == (2, "Open")):
            page.get_by_label(f"{name}, Wed 4 Mar").press("Delete")
        expect(page.locator("#figures")).to_contain_text("1 shifts short")
        go(page, "Publish")
        expect(page.locator("#affected")).to_contain_text("Wed 4 Mar")
        (phone := ModelCalendar()).take(downloaded(page, "Calendar"))
        assert phone.shifts() == as_published
        go(page, "Why and who")
        page.locator(".shortage button").click()
        expect(page.locator("#figures")).to_contain_text("100 %")

        go(page, "Files")
        book = openpyxl.load_workbook(io.BytesIO(downloaded(page, "Plan as a workbook")))
        assert [row[0] for row in book["staff"].values][-2:] == ["Eli", "Fay"]
        book["staff"].append(["Gus", 8])
        book.save(content := io.BytesIO())
        before = shifts_of(plan)
        upload(page, "café.xlsx", content.getvalue())
        expect(page.locator("dialog tbody")).to_have_text("PeopleaddedName Gus, Contract hours 8")
        press(page, "Take these changes")
        expect(page.locator("#undo")).to_have_attribute("title", "Undo: Read café.xlsx")
        assert (shifts_of(plan), len(plan.get("understood").json()["people"])) == (before, 7)


def test_the_restaurants_four_changes_move_little_and_its_sundays_are_made_up(tmp_path):
    with app(tmp_path) as (page, client):
        upload(page, "restaurant.xlsx", reference("workplaces/restaurant.xlsx").read_bytes())
        plan = plan_of(page, client)
        solve(page, "100 %.*short0 broken.*18 of 18 fair")
        publish(page)
        published = shifts_of(plan)

        go(page, "Plan", "People")
        type_row(page, "Leaving date, Omar Said", "28 March 2027")
        type_row(page, "Name, row 21", "Nina Berg", "35", "", "Floor", "12.5", "30 March 2027", "", "Waiter")
        go(page, "Need")
        press(page, "Add a column…")
        page.get_by_label("A date with a need of its own").fill("2027-04-02")
        press(page, "Add the date")
        row = next(
            at
            for at, own in enumerate(plan.get("tables").json()["cells"]["cover"][1:])
            if own[:2] == ["Dinner", "Floor"]
        )
        page.locator(f"#cover-{row}-2027-04-02").fill(str(int(page.locator(f"#cover-{row}-Fri").input_value()) + 1))
        go(page, "Rules")
        press(page, "Change: At most 3 days with two shifts per week")
        page.get_by_label("How many").fill("2")
        page.get_by_label("It is").select_option("must")  # as the MIP has it
        press(page, "Save the rule")
        saved(page)
        page.get_by_label("First day that may change").select_option("2027-03-29")
        solve(page, "100 %.*short0 broken.*no roster has fewer")

        changed, mended = sspjax.read_plan(plan.get("plan.json").content), shifts_of(plan)
        moved, fewest = published ^ mended, fewest_moves(changed, published, 7)
        print(f"{len(moved)} shifts moved, of at least {fewest}")
        assert (min(day for _, day, *_ in moved) >= 7, len(moved) <= 2 * fewest) == (True, True), (moved, fewest)
        expect(page.locator("#figures")).to_contain_text("100 % of demand covered0 shifts short0 broken rules")
        assert max(Counter(name for name, day, *_ in mended if day >= 7 and _is_split(mended, name, day)).values()) <= 4

        names = sorted({name for name, *_ in moved})
        assert sorted(set(page.locator("#affected tbody th").all_inner_texts())) == names
        publish(page, "Publish these changes")
        letters = downloaded(page, "Save them as text").decode().split("\n\n")
        assert [letter.partition(",")[0] for letter in letters] == names

        following = begin_next(page, client)
        expect(page.locator("#problems")).to_contain_text("Omar Said has left")
        expect(page.locator("#problems")).to_contain_text("2027-04-02 was an exception")
        expect(page.locator("#dates")).to_contain_text("18 Apr 2027")
        solve(page, r"100 %.*short0 broken.*missed(\d+) of \1 fair")
        balances = sspjax.read_plan(following.get("plan.json").content).balances
        assert any(own.amount for own in balances)
        assert all(abs(own.amount) <= 1 for own in sspjax.read_solution(following.get("roster.json").content).surpluses)


def _is_split(shifts, name, day):
    return sum(own[:2] == (name, day) for own in shifts) > 1


def breaches_of_the_ward(days):
    """Its musts, read literally over one person's days, with "-" for a day off."""
    hours = {"E": 7.5, "L": 7.5, "N": 10, "-": 0}
    weeks = [days[first : first + 7] for first in range(0, len(days), 7)]
    stretches = ("".join(run) for is_work, run in groupby(days, lambda day: day != "-") if is_work)
    after_nights = (days[day + 1 : day + 3] for day in range(len(days) - 1) if days[day] == "N" != days[day + 1])
    return [
        *(pattern for pattern in ("LE", "NNNN") if pattern in days),
        *(stretch for stretch in stretches if len(stretch) > 5),
        *(f"N{rest}" for rest in after_nights if rest.strip("-")),
        *(week for week in weeks if sum(map(hours.get, week)) > 48),
    ]


def test_the_ward_goes_through_six_periods_by_the_button(tmp_path):
    with app(tmp_path) as (page, client):
        press(page, "Ward")
        plan, days = plan_of(page, client), Counter()
        staff = sspjax.read_plan(plan.get("plan.json").content).staff
        for period in range(6):
            if period:
                plan = begin_next(page, client)
            if period == 1:
                type_row(page, "Name, row 1", "Gil", "2027-04-19", "2027-05-02")  # into the period after it
            solve(page, "100 %.*short0 broken.*missed" + ("32 of" if period == 5 else r"(2[89]|3\d) of"))
            publish(page)
            days |= Counter({(name, 28 * period + day, shift): 1 for name, day, shift, _ in shifts_of(plan)})
        go(page, "Periods")
        expect(page.locator("main")).to_contain_text("6 periods")
        shown = {
            row[0]: row[1:] for row in (own.split("\t") for own in page.locator("#totals tbody tr").all_inner_texts())
        }

    worked = {person.employee: ["-"] * 168 for person in staff}
    for name, day, shift in days:
        worked[name][day] = shift
    worked = {name: "".join(own) for name, own in worked.items()}
    assert {name: found for name, own in worked.items() if (found := breaches_of_the_ward(own))} == {}
    assert worked["Gil"][(date(2027, 4, 19) - date(2027, 3, 1)) // timedelta(1) :][:14] == "-" * 14
    counts = {
        name: (own.count("N"), sum(own[day : day + 2] != "--" for day in range(5, 168, 7)))
        for name, own in worked.items()
    }
    assert counts == {name: (int(row[1]), int(row[2])) for name, row in shown.items()}
    away = {"Gil": 14, "Dee": 7, "Kit": 7}  # the template gives two of them a week off
    for column in (0, 1):
        full_time = [
            counts[own.employee][column] * 168 / (168 - away.get(own.employee, 0))
            for own in staff
            if own.target_hours == 37.5
        ]
        print(sorted(full_time))
        assert max(full_time) - min(full_time) <= 2, counts


def test_two_tabs_a_reload_and_a_killed_server_lose_no_accepted_change(tmp_path):
    with browser() as tab:
        with server(tmp_path) as (process, client):
            plan = OpenPlan(client, key=client.post("/api/templates/ward").json()["id"])
            plan.solve(time_limit=0)
            first, second = (tab(client, f"#{plan.id}/plan/staff") for _ in range(2))
            cell(second, "Contract hours, Bea").fill("20")  # a tab that is typed in is not swapped
            type_row(first, "Contract hours, Asha", "10")
            second.keyboard.press("Enter")
            expect(second.locator("#message")).to_contain_text("Not saved: 20")
            expect(cell(second, "Contract hours, Asha")).to_have_value("10")
            expect(cell(second, "Contract hours, Bea")).to_have_value("37.5")
            type_row(second, "Contract hours, Bea", "20")
            expect(cell(first, "Contract hours, Bea")).to_have_value("20")
            first.reload()
            type_row(first, "Name, row 3", "Cal")
            type_row(first, "Contract hours, Dee", "lots")  # a mistake is kept too
            until(client, plan.id, lambda status: status["is_faulty"])
            process.kill()
            type_row(first, "Contract hours, Fay", "5")
            expect(first.locator("#message")).to_contain_text("Not saved: 5")
            expect(cell(first, "Contract hours, Fay")).to_have_value("37.5")
        with server(tmp_path) as (_, client):
            page = tab(client, f"#{plan.id}/plan/staff")
            expect(cell(page, "Contract hours, Dee")).to_have_attribute("aria-invalid", "true")
            hours = [
                cell(page, f"Contract hours, {name}").input_value() for name in ("Asha", "Bea", "Cal", "Dee", "Fay")
            ]
            assert hours == ["10", "20", "37.5", "lots", "37.5"]
            assert "Cal" in {name for name, *_ in shifts_of(OpenPlan(client, key=plan.id))}
