"""What a plan's words mean, read a second time: literally, in datetimes, and with no code of sspjax.

A plan is plain data here, as `random_plans` draws it. A roster has each person's shifts. The result is the size of
each miss, by rule and person. Sizes are in days, weekends, people, money or hours.
"""

from collections import Counter
from datetime import UTC, date, datetime, time, timedelta
from itertools import groupby, pairwise
from math import floor
from typing import NamedTuple
from zoneinfo import ZoneInfo

DAY, HOUR = timedelta(1), timedelta(hours=1)
WEEKDAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]


class Shift(NamedTuple):
    day: date
    type: str
    start: datetime  # in UTC
    end: datetime
    pause: datetime | None  # an hour from then
    post: str | None = None

    @property
    def span(self):
        return hours_between(self.start, self.end)

    @property
    def worked(self):
        return self.span - {self.pause}


def hours_between(start, end):
    return {start + HOUR * number for number in range((end - start) // HOUR)}


def dates(first, last):
    return [first + DAY * number for number in range((last - first).days + 1)]


def _is_of_contract(row):
    return row.get("per") == "day" or (row["rule"] == "min rest" and "shifts" not in row)


class Oracle:
    def __init__(self, plan, roster=None):
        self.plan, self.zone = plan, ZoneInfo(plan.get("timezone") or "UTC")
        self.first, self.last = plan["start_date"], plan["end_date"]
        self.days = dates(self.first, self.last)
        self.types = {own["type"]: own for own in plan["shift_types"]}
        self.people = {own["employee"]: own for own in plan["staff"]}
        self.past = {name: [own for own in plan["history"] if own["employee"] == name] for name in self.people}
        self.shifts = {
            name: [self.shift(own["date"], own["shift_type"]) for own in self.past[name] if own.get("shift_type")]
            + (roster or {}).get(name, [])
            for name in self.people
        }

    # Times and names

    def at(self, day, clock):
        return (datetime.combine(day, time(), self.zone) + HOUR * int(clock[:2])).astimezone(UTC)

    def shift(self, day, name):
        kind = self.types[name]
        start, end = self.at(day, kind["start"]), self.at(day + DAY * (kind["end"] <= kind["start"]), kind["end"])
        return Shift(day, name, start, end, start + HOUR * kind["breaks"][0]["after_hours"] if kind["breaks"] else None)

    def is_named(self, day, word):
        if word == "holiday":
            return {"date": day} in self.plan["holidays"]
        named = {"weekends": ["sat", "sun"], "fri-sun": ["fri", "sat", "sun"], "mon-fri": WEEKDAYS[:5]}.get(
            word, [word]
        )
        return WEEKDAYS[day.weekday()] in named or day == word

    def hours_inside(self, shift, word):
        """None for a word that names no times."""
        side, _, clock = word.partition(" ")
        if ":" not in word:
            return None
        first, end = {"before": ("00", clock), "after": (clock, "24")}.get(side) or word.split("-")
        first, end = int(first[:2]), int(end[:2])
        on_clock = (own.astimezone(self.zone).hour for own in shift.span)
        return sum(first <= own < end if first < end else own >= first or own < end for own in on_clock)

    def fits(self, shift, words):
        if not words:
            return True
        if " or " in words:
            return any(self.fits(shift, own) for own in words.split(" or "))
        if " on " in words:
            return all(self.fits(shift, own) for own in words.split(" on "))
        return (
            shift.type in words.split("; ") or self.is_named(shift.day, words) or bool(self.hours_inside(shift, words))
        )

    def who(self, words):
        return [name for name, own in self.people.items() if not words or {name, *own["groups"]} & {*words.split("; ")}]

    def matching(self, name, days, words=None):
        return [own for own in self.shifts[name] if own.day in days and self.fits(own, words)]

    def is_so(self, name, day, words):
        return not self.matching(name, [day]) if words == "OFF" else bool(self.matching(name, [day], words))

    # Windows

    @property
    def week_starts(self):
        keeps_its_own = self.first.weekday() >= 5 and len(self.days) % 7 == 0
        return WEEKDAYS.index(self.plan.get("week_starts") or WEEKDAYS[self.first.weekday() * keeps_its_own])

    def week_of(self, day):
        return day - DAY * ((day.weekday() - self.week_starts) % 7)

    def windows(self, per):
        if not per:
            return [self.days]
        if per.startswith("any"):
            return [dates(day - DAY * (int(per.split()[1]) - 1), day) for day in self.days]
        if per == "month":
            around = dates(self.first - 31 * DAY, self.last + 31 * DAY)
            months = (list(own) for _, own in groupby(around, lambda day: day.month))
            return [own for own in months if set(own) & set(self.days)]
        length = {"day": 1, "week": 7, "2 weeks": 14}[per]
        firsts = dates(self.first if per == "day" else self.week_of(self.first), self.last)[::length]
        return [dates(own, own + DAY * (length - 1)) for own in firsts]

    def known(self, name):
        return dates(min((own["date"] for own in self.past[name]), default=self.first), self.last)

    def is_employed(self, name, day):
        return self.people[name].get("start_date", date.min) <= day <= self.people[name].get("leaving_date", date.max)

    def weekends(self, days, words):
        """As far as they lie in these days."""
        word = "fri-sun" if "fri-sun" in (words or "") else "weekends"
        return [list(own) for is_one, own in groupby(days, lambda day: self.is_named(day, word)) if is_one]

    # Absence

    def is_away(self, name, shift, kinds=("leave", "unavailable", "off")):
        for row in (own for own in self.plan["time_off"] if own["employee"] == name and own["kind"] in kinds):
            for day in (own for own in self.days if self.is_named(own, row["date"])):
                start, end = (
                    self.at(day, row.get("start", "00")),
                    self.at(row.get("end_date", day), row.get("end", "24")),
                )
                if shift.day == day if row["kind"] == "off" else shift.start < end and start < shift.end:
                    return True
        last_day = (shift.end - HOUR).astimezone(self.zone).date()
        return not (self.is_employed(name, shift.day) and self.is_employed(name, last_day))

    def allowed(self, name, day):
        """The shifts of that day that no `must` bars them from."""
        bars = [
            own.get("shifts")
            for own in self.plan["rules"]
            if own["rule"] in ("max shifts", "max days", "max hours", "max in a row")
            if (own["value"], own["priority"]) == (0, "must") and name in self.who(own.get("who"))
        ]
        shifts = (self.shift(day, kind) for kind in self.people[name].get("shift_types", self.types))
        return [
            own for own in shifts if self.posts_for(name, own.type) and not any(self.fits(own, bar) for bar in bars)
        ]

    def posts_for(self, name, kind):
        """A shift without posts has just None."""
        posts = list(dict.fromkeys(own["who"] for own in self.plan["cover"] if own["shift"] == kind and "who" in own))
        return [own for own in posts if own in self.people[name].get("skills", posts)] if posts else [None]

    def may_split(self, name):
        return any(own.get("per") == "day" and name in self.who(own.get("who")) for own in self.plan["rules"])

    def counted_hours(self, shift):
        return self.types[shift.type].get("hours_counted", len(shift.worked))

    def could_work(self, name, day):
        return any(not self.is_away(name, own, ("unavailable", "off")) for own in self.allowed(name, day))

    def weekdays_of(self, name):
        """On which they can work at all. One that the plan does not show counts."""
        shown = [day for day in self.days if self.is_employed(name, day)]
        unseen = {*range(7)} - {day.weekday() for day in shown}
        return unseen | {day.weekday() for day in shown if self.could_work(name, day)}

    def usual_days(self, name):
        return max(1, min(self.people[name].get("max_shifts", 5), len(self.weekdays_of(name))))

    def leave(self, name):
        """The part of each day."""
        weekdays, halves = self.weekdays_of(name), set()
        for row in (own for own in self.plan["time_off"] if (own["employee"], own["kind"]) == (name, "leave")):
            for day in dates(row["date"], min(row.get("end_date", row["date"]), self.last)):
                halves |= {(day, half) for half in ("00:00", "12:00") if row.get("start", half) == half}
        taken = {own["date"]: 1 for own in self.past[name] if own.get("is_leave") and own["date"].weekday() in weekdays}
        for day, count in Counter(day for day, _ in halves).items():
            if self.could_work(name, day) and any(
                self.is_away(name, own, ["leave"]) for own in self.allowed(name, day)
            ):
                taken[day] = count / 2
        return taken

    def shares(self, name, window):
        """Of a window: what is known and within their employment, and what leave takes."""
        present = [day for day in window if day in self.known(name) and self.is_employed(name, day)]
        usual, by_week = self.usual_days(name), Counter()
        for day, part in self.leave(name).items():
            by_week[self.week_of(day)] += part * (day in window)
        return len(present) / len(window), sum(min(own, usual) for own in by_week.values()) / (usual * len(window) / 7)

    # Personal rules. Each gives the size of one person's misses.

    def total(self, name, days, what, words):
        shifts = self.matching(name, days, words)
        if what == "hours":
            inside = (self.hours_inside(own, (words or "").split(" on ")[0]) for own in shifts)
            return sum(min(self.counted_hours(own), hours or 99) for own, hours in zip(shifts, inside))
        if what == "weekends":
            return sum(bool(self.matching(name, own, words)) for own in self.weekends(days, words))
        worked = len({own.day for own in shifts})
        return {"days off": len(days) - worked, "days": worked, "split shifts": len(shifts) - worked}.get(
            what, len(shifts)
        )

    def counted(self, name, row):
        (side, what), words, size = row["rule"].split(" ", 1), row.get("shifts"), 0
        for window in self.windows(row.get("per", "week" if what == "days off" else None)):
            known = [day for day in window if day in self.known(name)]
            total = self.total(name, known, what, words)
            if side == "max":  # what the past alone has broken is excused
                before = self.total(name, [day for day in known if day < self.first], what, words)
                size += max(0, total - max(row["value"], before))
            else:
                present, leave = self.shares(name, window)
                size += max(0, floor(row["value"] * (present - leave * (what != "days off")) + 1e-6) - total)
        return size

    def runs(self, name, words):
        groups = groupby(self.known(name), lambda day: self.is_so(name, day, words))
        return [list(own) for is_so, own in groups if is_so]

    def max_in_a_row(self, name, row):
        return sum(day >= self.first for run in self.runs(name, row.get("shifts")) for day in run[row["value"] :])

    def min_in_a_row(self, name, row):
        """A stretch whose ends are not both known may be longer."""
        size = 0
        for run in self.runs(name, words := row.get("shifts")):
            after = run[-1] + DAY
            is_cut = self.leave(name).get(after) == 1 or after > self.people[name].get("leaving_date", date.max)
            if run[0] > self.known(name)[0] and self.first <= after <= self.last and not (is_cut and words != "OFF"):
                size += max(0, row["value"] - len(run))
        return size

    def min_days_off_in_a_row(self, name, row):
        return self.min_in_a_row(name, row | {"shifts": "OFF"})

    def max_weekends_in_a_row(self, name, row):
        size = streak = 0
        for weekend in self.weekends(self.known(name), row.get("shifts")):
            shifts = self.matching(name, weekend, row.get("shifts"))
            streak = streak + 1 if shifts else 0
            size += streak > row["value"] and shifts[0].day >= self.first
        return size

    def not_followed_by(self, name, row):
        return sum(
            self.is_so(name, day - DAY, row["shifts"]) and self.is_so(name, day, row["value"]) for day in self.days
        )

    def working_days(self, name):
        return [list(own) for _, own in groupby(self.shifts[name], lambda shift: shift.day)]

    def days_off_after(self, name, row):
        size = 0
        for (earlier, *_), later in pairwise(self.working_days(name)):
            between = (later[0].day - earlier.day).days - 1
            goes_on = between == 0 and all(self.fits(own, row["shifts"]) for own in later)
            is_due = self.is_so(name, earlier.day, row["shifts"]) and later[0].day >= self.first
            size += is_due and not goes_on and between < row["value"]
        return size

    def weekly_rest(self, name, row):
        busy = set().union(*(hours_between(own[0].start, own[-1].end) for own in self.working_days(name)))
        size = 0
        for week in (own for own in self.windows("week") if set(own) <= set(self.known(name))):
            hours = sorted(hours_between(self.at(week[0], "00"), self.at(week[-1], "24")))
            size += all(is_busy or len(list(own)) < row["value"] for is_busy, own in groupby(hours, busy.__contains__))
        return size

    def max_average_hours(self, name, row):
        size = 0
        for window in self.windows(None if row.get("per") == "week" else row.get("per")):
            days = sum(self.is_employed(name, day) for day in window) - len(window) * self.shares(name, window)[1]
            before = self.total(name, [day for day in window if day < self.first], "hours", None)
            size += max(0, self.total(name, window, "hours", None) - max(before, floor(row["value"] * days / 7 + 1e-6)))
        return size

    def last_resort(self, name, row):
        return len(self.matching(name, self.days))

    def due_by_rotation(self, name, day):
        """A shift type or OFF, where the rotation says one and nothing overrides it."""
        if "rotation_week" not in self.people[name] or not self.is_employed(name, day):
            return None
        weeks_gone = (self.week_of(day) - self.week_of(self.first)).days // 7
        weeks = max(own["week"] for own in self.plan["rotation"])
        week = (self.people[name]["rotation_week"] - 1 + weeks_gone) % weeks + 1
        for row in (own for own in self.plan["rotation"] if own["week"] == week and self.is_named(day, own["date"])):
            if row["works"] == "OFF":
                return "OFF"
            shift = self.shift(day, row["works"])
            is_away = shift in self.allowed(name, day) and self.is_away(name, shift)
            return None if is_away or not self.need(day, shift.type) else shift.type
        return None

    def rotation(self, name):
        due = {day: self.due_by_rotation(name, day) for day in self.days}
        return sum(not self.is_so(name, day, works) for day, works in due.items() if works)

    def whole_weekends(self, name, row):
        pairs = (pair for own in self.weekends(self.known(name), row.get("shifts")) for pair in pairwise(own))
        return sum(
            self.is_so(name, one, "OFF") != self.is_so(name, two, "OFF") for one, two in pairs if two >= self.first
        )

    def steady_starts(self, name, row):
        size = 0
        for window in self.windows(row["per"]):
            shifts = self.matching(name, set(window) & set(self.days), row.get("shifts"))
            starts = {own.day: own.start.astimezone(self.zone).hour for own in reversed(shifts)}.values()
            size += min(sum(max(band - own, own - band - row["value"], 0) for own in starts) for band in range(-9, 24))
        return size

    def min_rest(self, name, row):
        days, size = self.working_days(name), 0
        for place, today in enumerate(days):
            earlier = [own for own in days[:place] if self.is_so(name, own[0].day, row.get("shifts"))]
            if earlier and today[0].day >= self.first:
                goes_on = (
                    "shifts" in row
                    and self.is_so(name, today[0].day, row["shifts"])
                    and earlier[-1][0].day == today[0].day - DAY
                )
                size += not goes_on and today[0].start - earlier[-1][-1].end < HOUR * max(1, row["value"])
        return size

    def weekly_hours(self, name):
        """Of the contract. Leave lowers the maximum too."""
        person, size = self.people[name], 0
        for week in self.windows("week"):
            (present, leave), hours = self.shares(name, week), self.total(name, week, "hours", None)
            before = self.total(name, [day for day in week if day < self.first], "hours", None)
            if "max_hours" in person:
                size += hours > max(before, floor(person["max_hours"] * (1 - leave) + 1e-6))
            size += hours < floor(person.get("min_hours", 0) * (present - leave) + 1e-6)
        return size

    def contract(self, name):
        person = self.people[name]
        rests = [
            own["value"]
            for own in self.plan["rules"]
            if own["rule"] == "min rest" and _is_of_contract(own) and name in self.who(own.get("who"))
        ]
        return {
            "workload": self.weekly_hours(name),
            "max_shifts": self.counted(
                name, {"rule": "max shifts", "value": person.get("max_shifts", 99), "per": "week"}
            ),
            "min_rest": self.min_rest(name, {"value": max([person.get("min_rest_hours", 0), *rests])}),
            "max_consecutive_days": self.max_in_a_row(name, {"value": person.get("max_consecutive_days", 99)}),
            "the rotation": self.rotation(name),
            "time_off": sum(self.is_away(name, own) for own in self.matching(name, self.days)),
        }

    def request(self, name, row):
        return self.is_so(name, row["date"], row["request"].removeprefix("not ")) == row["request"].startswith("not ")

    def fair_shares(self, row):
        """By person, to the nearest half."""
        words, capacity, weight, worked, weight_before = row.get("shifts"), {}, {}, {}, {}
        for name, person in self.people.items():
            possible = [own for day in self.days for own in self.allowed(name, day) if self.fits(own, words)]
            if possible:
                capacity[name] = self.most_shifts(
                    name, {own.day for own in possible if not self.is_away(name, own)}, words
                )
                before = [day for day in self.known(name) if day < self.first]
                weekly = person["fte"] * 40 if "fte" in person else person.get("min_hours") or person["max_hours"]
                weight[name], weight_before[name] = (
                    weekly * self.weeks_present(name, own) for own in (self.days, before)
                )
                worked |= {name: len(self.matching(name, before, words))} if before else {}
        types = {name: {own.type for day in self.days for own in self.allowed(name, day)} for name in capacity}
        needs = {
            kind: sum(self.need(day, kind) for day in self.days if self.fits(self.shift(day, kind), words))
            for kind in set().union(*types.values())
        }
        shifts = sum(needs.values())  # what nobody may work is nobody's share
        weight = {name: weight[name] * any(needs[kind] for kind in types[name]) for name in capacity}
        low, high = 0, 1e6  # the shifts for each hour of presence
        for _ in range(80):
            middle = (low + high) / 2
            is_enough = sum(min(capacity[own], middle * weight[own]) for own in capacity) >= shifts
            low, high = (low, middle) if is_enough else (middle, high)
        usual = sum(worked.values()) / (sum(weight_before[own] for own in worked) or 1)
        ahead = {name: worked.get(name, 0) - usual * weight_before[name] for name in capacity}
        return {own: min(min(capacity[own], high * weight[own]) - ahead[own], capacity[own]) for own in capacity}

    def weeks_present(self, name, days):
        leave = sum(self.leave(name).get(day, 0) for day in days) / max(1, len(self.weekdays_of(name)))
        return max(0, sum(self.is_employed(name, day) for day in days) / 7 - leave)

    def most_shifts(self, name, days, words):
        caps = [(self.people[name].get("max_shifts", 99), "week")] + [
            (own["value"], own.get("per"))
            for own in self.plan["rules"]
            if (own["rule"], own["priority"]) == ("max shifts", "must") and own.get("shifts") in (None, words)
            if name in self.who(own.get("who"))
        ]
        totals = []
        for cap, per in caps:
            length = int(per.split()[1]) if per and per.startswith("any") else 0
            windows = (
                [self.days[at : at + length] for at in range(0, len(self.days), length)]
                if length
                else self.windows(per)
            )
            totals.append(sum(min(cap, len(days & set(own))) for own in windows))
        return min(totals)

    # Teams

    def need(self, day, kind, post=None):
        """A date replaces a holiday, and that a weekday."""
        rows = [own for own in self.plan["cover"] if own["shift"] == kind and self.is_named(day, own["date"])]
        if not post and any("who" in own for own in rows):
            return sum(self.need(day, kind, own) for own in {own["who"] for own in rows})
        rows = [own for own in rows if own.get("who") == post]
        rows.sort(key=lambda own: (isinstance(own["date"], date), own["date"] == "holiday"))
        return rows[-1]["demand"] if rows else 0

    def on_shift(self, names, day, kind):
        return sum(len(self.matching(name, [day], kind)) for name in names)

    def at_work(self, names):
        return Counter(hour for name in names for own in self.matching(name, self.days) for hour in own.worked)

    def cover(self, kind, post):
        people = Counter(
            own.day for name in self.people for own in self.matching(name, self.days, kind) if own.post == post
        )
        return sum(abs(self.need(day, kind, post) - people[day]) for day in self.days)

    def can_work(self, name, day):
        due = self.due_by_rotation(name, day)
        return any(due in (None, own.type) and not self.is_away(name, own) for own in self.allowed(name, day))

    def always_together(self, row):
        (first, *others), size = self.who(row["who"]), 0
        for day in self.days:
            if all(self.can_work(name, day) for name in (first, *others)):
                size += sum(
                    self.is_so(first, day, kind) != self.is_so(own, day, kind) for own in others for kind in self.types
                )
        return size

    def on_duty(self, row):
        names = self.who(row.get("who"))
        needed = [(day, kind) for day in self.days for kind in self.types if self.need(day, kind)]
        if "shifts" in row:
            needed = [(day, kind) for day, kind in needed if self.fits(self.shift(day, kind), row["shifts"])]
            return sum(max(0, row["value"] - self.on_shift(names, *own)) for own in needed)
        at_work = self.at_work(names)
        return sum(
            max(0, row["value"] - at_work[hour]) for hour in set().union(*(self.shift(*own).span for own in needed))
        )

    def never_together(self, row):
        return sum(people - 1 for people in self.at_work(self.who(row["who"])).values())

    def supervised_by(self, row):
        """Each hour counts once for those who supervise nobody, and once for each of the others."""
        names, seniors = set(self.who(row["who"])), set(self.who(row["value"]))
        teams = [names - seniors, *({name} for name in names & seniors)]
        return sum(len(self.at_work(own).keys() - self.at_work(seniors - own).keys()) for own in teams)

    def wages(self, names, days):
        """Hour by hour."""
        total, plan = 0, self.plan
        for name in names:
            so_far = Counter()
            for shift in self.shifts[name]:
                rates = [self.types[shift.type].get("pay", 1)]
                rates += [
                    plan.get(f"{own}_rate", 0)
                    for own, word in (("sunday", "sun"), ("holiday", "holiday"))
                    if self.is_named(shift.day, word)
                ]
                for _ in range(self.counted_hours(shift)):
                    so_far[self.week_of(shift.day)] += 1
                    on_top = (
                        plan["overtime_rate"] - 1
                        if so_far[self.week_of(shift.day)] > plan.get("overtime_after", 999)
                        else 0
                    )
                    total += self.people[name]["wage"] * (max(rates) + on_top) * (shift.day in days)
        return total

    def wage_budget(self, row):
        names, size = self.who(row.get("who")), 0
        for window in self.windows(row.get("per")):
            before = self.wages(names, [day for day in window if day < self.first])
            size += max(0, self.wages(names, window) - max(row["value"], before))
        return size

    TEAM_WORDS = ("always together", "on duty", "never together", "supervised by", "wage budget")

    def misses(self):
        """By the name of the rule, and the person; for a team that is None."""
        pairs = {(own["shift"], own.get("who")) for own in self.plan["cover"]}
        found = {
            (f"cover of {kind}" + f" by {post}" * bool(post), None): self.cover(kind, post) for kind, post in pairs
        }
        for name in self.people:
            found |= {(rule, name): size for rule, size in self.contract(name).items()}
        for row in self.plan["requests"]:
            found[row["label"], row["employee"]] = self.request(row["employee"], row)
        for row in (own for own in self.plan["rules"] if own["rule"] != "share fairly" and not _is_of_contract(own)):
            size_of = getattr(self, row["rule"].replace(" ", "_"), self.counted)
            if row["rule"] in self.TEAM_WORDS:
                found[row["name"], None] = size_of(row)
            else:
                found |= {(row["name"], name): size_of(name, row) for name in self.who(row.get("who"))}
        return {key: size for key, size in found.items() if size}
