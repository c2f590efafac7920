"""Turn a plan into an instance. With `words`, this is the one place where what a planner said gets its meaning.

The steps build on one another: need and given shifts fix the periods; people, the first instance; cover, when the
place is open; the rules that bar shifts, the days on which leave counts; and that, the hours and the other rules.
"""

from collections import defaultdict
from itertools import chain
from typing import NamedTuple

from sspjax import _limits
from sspjax._errors import InputError, refuse
from sspjax._record import validated
from sspjax.model.consistency import check_consistency
from sspjax.model.derived import ends_of, plan_of, skills_of
from sspjax.model.instance import Instance
from sspjax.plan import rows
from sspjax.plan.attendance import Attendance
from sspjax.plan.cover import cover_rules
from sspjax.plan.demand import activity_record, stated_in
from sspjax.plan.document import Plan
from sspjax.plan.excuses import with_excuses
from sspjax.plan.given import Given, given_shifts
from sspjax.plan.groups import Groups
from sspjax.plan.history import Past, histories
from sspjax.plan.hours import stated_workloads, workloads
from sspjax.plan.notes import Notes
from sspjax.plan.opening import Opening
from sspjax.plan.pay import pay_record
from sspjax.plan.people import Staff, skills_by_person, staff_records, with_target
from sspjax.plan.posts import add_posts, can_have_posts, with_plain_work
from sspjax.plan.prices import TRANSITION
from sspjax.plan.requests import days_off_rules, request_rules
from sspjax.plan.rotation import rotation_rules
from sspjax.plan.rules import rows_with_words, said_in, worded_rules
from sspjax.plan.scope import Scope
from sspjax.plan.selection import Selector
from sspjax.plan.shift_types import Record, type_records
from sspjax.plan.source import Source
from sspjax.plan.tasks import task_records
from sspjax.plan.volumes import sized_volumes
from sspjax.plan.word import Said, Terms, Word
from sspjax.plan.workplace import Workplace
from sspjax.rules.kinds.count import CountRule
from sspjax.rules.match import Match
from sspjax.spelling.cells import key_of


class Compiled(NamedTuple):
    instance: Instance
    source: Source


def compiled(plan: Plan, notes: Notes) -> Compiled:
    """All problems and questions are raised together. Warnings and guesses go to the notes."""
    return _Compiler(plan, notes).compiled()


class _Compiler:
    def __init__(self, plan: Plan, notes: Notes) -> None:
        self._plan, self._notes, self._scope = plan, notes, Scope(plan, notes)
        scope = self._scope
        self._source, self._rows = Source(scope), rows_with_words(scope)
        self._skills = skills_by_person(scope)
        able = {
            work: [name for name, own in self._skills.items() if own is None or work in own]
            for work in scope.activities.all
        }
        self._groups = Groups(plan.staff, able)
        self._terms = Terms(scope.time, list(type_records(scope)), {}, set())
        self._said: dict[int, tuple[Said, Word]] = {}  # by the row's place
        self._opening: Opening | None = None
        self._duties: dict[str, list[float]] = {}

    def compiled(self) -> Compiled:
        scope, plan = self._scope, self._plan
        early = Selector(scope, len(scope.time.dates), 0, self._edge)
        for said, word in sorted(self._understand(early, changes=True), key=lambda pair: pair[1].comes_last):
            with said.spot:
                said.spot.of("value", word.change, said, self._terms)  # type: ignore[arg-type]
        add_posts(self._terms.kinds, early, scope)
        pasts, stated = histories(scope, self._terms.kinds), stated_workloads(scope)
        instance, staff = self._first_instance(pasts, set(stated))

        days, since = plan_of(instance).days, min((own.since for own in pasts.values()), default=0)
        select, self._opening = Selector(scope, days, since, self._edge), Opening(instance)
        self._understand(select, changes=False)
        worded = [self._said[number] for number in sorted(self._said)]
        shared = [said.match for said, word in worded if word.name == "share fairly"]
        cover = tuple(cover_rules(instance, self._groups, select, shared, scope, self._source))
        instance = instance.model_copy(update={"rules": cover})
        opening = self._opening = Opening(instance)

        bars, people = self._bars(instance), {}
        last_resort = {name for said, word in worded if word.name == "last resort" for name in said.who or ()}
        for row, own in zip(plan.staff, instance.employees, strict=True):
            person = with_target(row, own.name in last_resort, scope)
            facts = staff.away[own.name], pasts.get(own.name) if own.contract else None, bars[own.name]
            people[own.name] = Attendance(person, own, *facts, instance, opening, scope.time)
        place = Workplace(scope, instance, opening, people, self._duties, days, [own for own, _ in worded], last_resort)
        usual = next((own.priority for own, word in reversed(worded) if word.name == "requests"), "normal")
        rules = [
            *cover,
            *rotation_rules(place, select, self._source),
            *worded_rules(worded, place, self._source),
            *request_rules(usual, place, select, self._source),
            *days_off_rules(staff.days_off, place, self._source),
        ]
        last_day = scope.time.clock.day_number(instance.periods - 1)
        employees = []
        for name, who in people.items():
            loads = workloads(who, [own for own in stated.get(name, ()) if own[1]["days"][0] <= last_day], scope)
            contract = who.employee.contract and who.employee.contract.model_copy(update={"workload": loads})
            employees.append(who.employee.model_copy(update={"contract": contract}))
        self._tell_of_unused()
        refuse(self._notes.problems)
        _limits.require(len(rules), _limits.RULES, "rules")
        instance = instance.model_copy(update={"employees": tuple(employees), "rules": tuple(rules)})
        if not rules:  # then the days of the shift types say as much
            instance = instance.model_copy(update={"last_day": None})
        check_consistency(instance)
        return Compiled(self._with_excuses(instance, people), self._source)

    def _edge(self, which: str) -> Match:
        if self._opening is None:
            raise InputError("it takes only shift types")
        return self._opening.edge(which)

    def _understand(self, select: Selector, changes: bool) -> list[tuple[Said, Word]]:
        """The rows whose words change contracts and shift types, or else all others."""
        found = {}
        for number, (row, spot, word) in enumerate(self._rows):
            with spot:
                if word.is_change(row) == changes:
                    found[number] = said_in(row, spot, word, self._groups, select), word
        self._said |= found
        return list(found.values())

    def _first_instance(self, pasts: dict[str, Past], with_workloads: set[str]) -> tuple[Instance, Staff]:
        """Without rules and weekly hours."""
        scope, plan, kinds = self._scope, self._plan, self._terms.kinds
        least, most, queues = self._need()
        shifts = given_shifts(scope)
        periods, days = _extent([*least.values(), *most.values()], list(chain(*shifts.values())), kinds, scope)
        _limits.require(periods * len(scope.activity_rows), _limits.DEMAND_CELLS, "periods × activities")
        _doubt_idle_shifts(
            shifts, {period for own in least.values() for period, people in own.items() if people}, scope
        )
        activities = [
            activity_record(row, least[row.activity], most[row.activity], periods, scope)
            | {"queue": queues[row.activity].queue(periods) if row.activity in queues else None}
            for row in scope.activity_rows
        ]
        skills, has_posts = self._take_duties(activities), any(kind.get("posts") for kind in kinds)
        activities = with_plain_work(activities, skills, kinds) if has_posts else activities
        since = min((own.since for own in pasts.values()), default=0)
        staff = staff_records(scope, self._terms, skills, shifts, pasts, with_workloads, periods)
        has_costs = any(own.under_cost is not None for own in plan.activities)
        transition_cost = TRANSITION * (not has_costs) if plan.transition_cost is None else plan.transition_cost
        data = {
            "name": plan.name,
            "workplace": plan.id,
            "periods": periods,
            "period_minutes": plan.period_minutes,
            "start": scope.time.start,
            "timezone": plan.timezone,
            "last_day": days - 1 if scope.time.clock.day_number(periods - 1) >= days else None,
            "transition_cost": 0 if has_posts else transition_cost,
            "pay": pay_record(range(since, days), scope),
            "activities": [own for own in activities if own["name"] not in self._duties],
            "employees": staff.records,
            "tasks": task_records(scope, skills),
            "shift_types": kinds,
        }
        scope.time.tell_of_grid()
        refuse(self._notes.problems)
        return validated(Instance, data), staff

    def _need(self) -> tuple[dict[str, dict[int, float]], dict[str, dict[int, float]], dict]:
        """By activity and period: the least and the most people; and the queues. `demand` overrides volumes."""
        scope, plan = self._scope, self._plan
        least, most = (
            defaultdict(
                dict,
                {
                    name: {at: own.value for at, own in by_period.items()}
                    for name, by_period in stated_in(plan.demand, column, scope).items()
                },
            )
            for column in ("demand", "max_demand")
        )
        queues = sized_volumes(scope)
        for name, sized in queues.items():
            if any(sized.people.get(period, people) != people for period, people in least[name].items()):
                self._notes.guesses.append(f"where both give the demand of {name!r}, `demand` overrides the volumes")
            least[name] = sized.people | least[name]
        if not (any(any(own.values()) for own in least.values()) or plan.cover or self._notes.problems):
            self._notes.tell("the plan holds no demand, so everyone at work is too many")
        return least, most, queues

    def _take_duties(self, activities: list[Record]) -> dict[str, list[str] | None]:
        """A column of demand that an `on duty` rule names is no work of its own: a key-holder may also work a till.

        Returns each person's other skills.
        """
        named = {key_of(row.who) for row, _, word in self._rows if word.name == "on duty" and not self._plan.activities}
        duties = {own["name"]: own["demand"] for own in activities if key_of(own["name"]) in named}
        self._duties = duties if len(duties) < len(activities) else {}
        self._notes.guesses += [
            f"the demand for {name!r} counts people on duty, whatever their work" for name in self._duties
        ]
        return {name: own and [work for work in own if work not in self._duties] for name, own in self._skills.items()}

    def _bars(self, instance: Instance) -> dict[str, list[Match]]:
        """By person: the shifts that a hard rule keeps them from."""
        barred = [(own.employees, own.match) for own in instance.rules if isinstance(own, CountRule)]
        for kind in (own for own in instance.shift_types if own.posts):
            unskilled = (own.name for own in instance.employees if {*kind.posts}.isdisjoint(skills_of(instance, own)))
            barred.append((tuple(unskilled), Match(types=(kind.name,))))
        for said, word in self._said.values():
            barred += [(said.who, said.match)] * (word.bars and said.value == 0 and said.priority == "must")
        bars = defaultdict(list)
        for who, match in barred:
            for name in self._scope.staff.all if who is None else who:
                bars[name].append(match)
        return bars

    def _tell_of_unused(self) -> None:
        scope, plan = self._scope, self._plan
        for column in (own for own in self._groups.columns if own not in self._groups.used):
            self._notes.guesses.append(f"no rule names a group of the column {column!r}")
        for cover in (own for own in plan.cover if scope.activities.knows(own.who) and not can_have_posts(scope)):
            words = "beside demand by the hour, tasks or pins, it counts those who have the skill, whatever their work"
            scope.at(cover).warn("who", words)
        labels = {own.label.casefold() for own in self._source.told}
        for row in plan.balances:
            with scope.at(row) as spot:
                spot.of("employee", scope.staff.one, row.employee)
                if row.rule.casefold() not in labels:
                    spot.warn("rule", f"no rule is called {row.rule!r}, so this balance is not used")
        needs: list[rows.Cover | rows.Interval] = [*plan.cover, *plan.demand, *plan.volumes]
        for need in needs if not scope.time.holidays else ():
            if "holiday" in need.date:
                scope.at(need).warn(
                    "date", "no holidays are listed; give their dates in a table `holidays`, or set `country`"
                )

    def _with_excuses(self, instance: Instance, people: dict[str, Attendance]) -> Instance:
        """For the misses that lie wholly on days on which the solver has no choice."""
        free = {name: own.free_days(Match()) for name, own in people.items() if own.given_days or own.since}

        def is_forced(name: str, days: range) -> bool:
            return not free[name][max(days.start, 0) : days.stop].any()

        # With a history alone, only a day that they cannot work could force a miss.
        names = {name for name, own in free.items() if people[name].given_days or not own[:1].all()}
        return with_excuses(instance, names, is_forced, self._source.tell_of_excuse)


def _extent(need: list[dict[int, float]], given: list[Given], kinds: list[Record], scope: Scope) -> tuple[int, int]:
    """The periods, and the days on which shifts may start. A last night adds periods, but no day of work.

    The types are held to those days.
    """
    plan, time, clock = scope.plan, scope.time, scope.time.clock
    is_dated = any(
        not isinstance(day, str)
        for table in (plan.demand, plan.volumes, plan.shifts)
        for row in table
        for day in row.date
    )
    recurs = any(isinstance(day, str) for table in (plan.demand, plan.volumes) for row in table for day in row.date)
    reaches_last_day = bool(plan.end_date or plan.cover or (kinds and (not is_dated or (recurs and not given))))
    ends = [0, *(max(own, default=0) for own in need), *(shift.reach - 1 for shift in given)]
    ends += [time.whole_days(time.last_day, time.last_day).stop - 1] * reaches_last_day
    periods = time.end_of_day(max(ends))
    days = max([time.number(time.last_day), *(clock.day_number(own.start) for own in given)]) + 1
    is_needed_last = plan.cover or any(own.get(periods - 1) for own in need)
    has_nights = any(ends_of(kind["start"])[0] + ends_of(kind["length"])[0] > time.day_length for kind in kinds)
    if reaches_last_day and is_needed_last and has_nights and clock.day_number(periods - 1) < days:
        periods = time.end_of_day(periods)
    if clock.day_number(periods - 1) >= days:
        for kind in kinds:
            kind["days"] = [day for day in (range(days) if kind["days"] is None else kind["days"]) if day < days]
    return periods, min(days, clock.day_number(periods - 1) + 1)


def _doubt_idle_shifts(shifts: dict[str, list[Given]], wanted: set[int], scope: Scope) -> None:
    for shift in chain(*shifts.values()) if wanted else ():
        if wanted.isdisjoint(range(shift.start, shift.reach)):
            when = scope.time.clock.stretch(shift.start, shift.end)
            shift.spot.warn("start", f"the shift {when} meets no demand; check its date and times")
