"""One random plan, written in random mixtures of layouts, headers and spellings."""

import csv
import datetime as dt
import io
import random
import re

import openpyxl
from helpers import EXAMPLES, read_and_told
from hypothesis import given, settings
from strategies import seeds

import sspjax


class Drawn:
    """One random plan, and ways to write it down."""

    def __init__(self, seed):
        rng = self.rng = random.Random(seed)
        self.days = [dt.date(2027, 3, 15) + dt.timedelta(day) for day in range(rng.randint(2, 3))]
        self.jobs, self.people = ["Till", "Floor", "Goods In"][: rng.randint(2, 3)], ["Ann Lee", "Bo Kim", "Çem Öz"]
        self.hours = range(rng.randint(6, 9), rng.randint(14, 19))
        self.need = {(d, h, j): rng.randint(1, 3) for d in self.days for h in self.hours for j in self.jobs}
        self.skills = {
            name: sorted(rng.sample(self.jobs, rng.randint(1, 2)), key=self.jobs.index) for name in self.people
        }
        self.shifts = {
            (n, d): (rng.randint(7, 10), rng.randint(13, 17))
            for n in self.people
            for d in self.days
            if rng.random() < 0.8
        }

    def instance(self):
        def demand(job):
            return [self.need.get((day, period // 2, job), 0) for day in self.days for period in range(48)]

        def shifts(name):
            own = ((48 * self.days.index(day), times) for (who, day), times in self.shifts.items() if who == name)
            return [{"start": at + 2 * start, "length": 2 * (end - start)} for at, (start, end) in own]

        return sspjax.Instance(
            name="drawn",
            periods=48 * len(self.days),
            period_minutes=30,
            start="2027-03-15T00:00",
            activities=[{"name": job, "under_cost": 9, "over_cost": 1.5, "demand": demand(job)} for job in self.jobs],
            employees=[{"name": name, "skills": self.skills[name], "shifts": shifts(name)} for name in self.people],
        )

    def tables(self):
        pick, days, hours, jobs, need = self.rng.choice, self.days, self.hours, self.jobs, self.need
        day = pick(["{:%Y-%m-%d}", "{:%d.%m.%Y}", "{:%m/%d/%y}", "{:%d %b %Y}", "{:%Y%m%d}", "{:%A}"]).format
        spelling = pick(["%H:%M", "%H:%M:%S", "%I:%M %p", "%H.%M"])
        who, on, job = (
            pick(["employee", "Name", "Agent"]),
            pick(["date", "Day", "Shift Date"]),
            pick(["activity", "Queue"]),
        )
        start, end = pick([("start", "end"), ("From", "To"), ("Start Time", "End Time")])

        def at(hour):
            return format(dt.time(hour), spelling)

        def span(first, last):
            return at(first) + pick(["-", " - ", " to "]) + at(last)

        def row(d, h):
            return [need[d, h, j] for j in jobs]

        demand = [
            [["date", "time", *jobs], *([day(d), at(h), *row(d, h)] for d in days for h in hours)],
            [
                ["Day", "Interval", *jobs],
                *([day(d) * (h == hours[0]), span(h, h + 1), *row(d, h)] for d in days for h in hours),
            ],
            [["Timestamp", *jobs], *([f"{d} {h:02}:00", *row(d, h)] for d in days for h in hours)],
            [[on, start, end, job, "Required"], *([day(d), at(h), at(h + 1), j, n] for (d, h, j), n in need.items())],
            [
                ["time", job, *map(day, days)],
                *([at(h), j, *(need[d, h, j] for d in days)] for j in jobs for h in hours),
            ],
            [[on, job, *map(at, hours)], *([day(d), j, *(need[d, h, j] for h in hours)] for d in days for j in jobs)],
        ]
        mark, off, given = pick(["x", "Yes", "1"]), pick(["OFF", "", "-"]), self.shifts
        staff = [
            [
                [who, pick(["skills", "Roles"])],
                *([name, pick(["; ", ", "]).join(own)] for name, own in self.skills.items()),
            ],
            [[who, *jobs], *([name, *(mark * (j in own) for j in jobs)] for name, own in self.skills.items())],
        ]
        shifts = [
            [[who, on, start, end], *([n, day(d), at(s), at(e)] for (n, d), (s, e) in given.items())],
            [
                ["First name", "Surname", on, "Shift"],
                *([*n.split(), day(d), span(*own)] for (n, d), own in given.items()),
            ],
            [
                [who, *map(day, days)],
                *([n, *(span(*given[n, d]) if (n, d) in given else off for d in days)] for n in self.people),
            ],
        ]
        options = {"name": "drawn", "period_minutes": 30, "start_date": days[0], "end_date": days[-1]}
        return {
            "settings": [["setting", "value"], *map(list, options.items())],
            pick(["activities", "Roles"]): [[job, "Under cost", "over_cost"], *([j, 9, 1.5] for j in jobs)],
            pick(["demand", "Forecast"]): pick(demand),
            pick(["staff", "Employees"]): pick(staff),
            pick(["shifts", "Rota"]): pick(shifts),
        }

    def written(self, tables, folder):
        title = self.rng.choice([[], [["Week 11"], []]])
        if self.rng.random() < 0.3:
            book = openpyxl.Workbook()
            for name, rows in tables.items():
                sheet = book.create_sheet(name)
                for row in title + rows:
                    sheet.append(row)
            book.save(folder / "book.xlsx")
            return folder / "book.xlsx"
        for name, rows in tables.items():
            csv.writer(text := io.StringIO(), delimiter=self.rng.choice(",;\t")).writerows(title + rows)
            (folder / f"{name}.csv").write_bytes(text.getvalue().encode(self.rng.choice(["utf-8", "utf-16"])))
        return folder


@settings(max_examples=150 * EXAMPLES)
@given(seeds)
def test_any_mixture_of_layouts_reads_as_the_same_instance(tmp_path_factory, seed):
    drawn = Drawn(seed)
    assert read_and_told(drawn.written(drawn.tables(), tmp_path_factory.mktemp("drawn"))) == (drawn.instance(), "")


@settings(max_examples=200 * EXAMPLES)
@given(seeds)
def test_a_column_or_sheet_renamed_to_nonsense_reads_the_same_or_is_told(tmp_path_factory, seed):
    drawn = Drawn(seed)
    name = drawn.rng.choice(list(tables := drawn.tables()))
    if drawn.rng.random() < 0.2:
        tables["Zqxv"] = tables.pop(name)
    else:
        tables[name][0][drawn.rng.randrange(len(tables[name][0]))] = "Zqxv"
    try:
        understood = sspjax.inspect(drawn.written(tables, tmp_path_factory.mktemp("drawn")))
    except sspjax.InputError as error:
        assert re.search("missing|no column|Zqxv", str(error))
    else:
        assert understood.instance == drawn.instance() or "Zqxv" in str(understood)
