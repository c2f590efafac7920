"""The problem solved by enumeration, and by a MIP over the enumerated fillings. Nothing here comes from the solver."""

import re
from collections import Counter, defaultdict
from fractions import Fraction
from functools import cache
from itertools import pairwise, product
from math import inf
from types import SimpleNamespace

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp


def number(value):
    """The decimal that was written, exactly."""
    return int(value) if value == int(value) else Fraction(repr(value))


def choices(value):
    return range(value[0], value[1] + 1) if isinstance(value, tuple) else [value]


def patterns(shift):
    """Each way to place the shift and its breaks, as its working periods."""
    for start, length, *offsets in product(
        choices(shift.start), choices(shift.length), *(choices(b.offset) for b in shift.breaks)
    ):
        off = [offset + k for offset, pause in zip(offsets, shift.breaks) for k in range(pause.length)]
        if len(set(off)) == len(off) and all(0 < k < length - 1 for k in off):
            yield tuple(start + k for k in range(length) if k not in off)


def pieces_of(periods):
    pieces = []
    for period in sorted(periods):
        if pieces and pieces[-1][1] == period:
            pieces[-1][1] += 1
        else:
            pieces.append([period, period + 1])
    return pieces


def fillings(instance, employee, start, end, last=None):
    """Runs are (name, start, length, team size); the size of an activity is 0."""
    if start == end:
        yield ()
        return
    skills = [a for a in instance.activities if employee.skills is None or a.name in employee.skills]
    runs = [(a.name, n, 0) for a in skills for n in range(a.min_run, 1 + (end if a.max_run is None else a.max_run))]
    for task in instance.tasks:
        if task.employees is None or employee.name in task.employees:
            teams = task.length if isinstance(task.length, dict) else {1: task.length}
            runs += [(task.name, n, size) for size, n in teams.items() if task.window[0] <= start <= task.window[1] - n]
    for name, length, size in runs:
        if name != last and start + length <= end:
            yield from (
                ((name, start, length, size), *rest) for rest in fillings(instance, employee, start + length, end, name)
            )


def spellings(instance, employee, shift):
    """Every word of a grammar shift. The rules are read here, from text with one alternative or more per line."""
    names, rules = [a.name for a in instance.activities], []
    for line in instance.grammars[shift.grammar].splitlines():
        symbol, shortest, longest, right = re.fullmatch(r"(\w+) ->(?:\[(\d+),(\d+)\])? (.*)", line).groups()
        for parts, _, cost in (alternative.partition("@") for alternative in right.split("|")):
            parts = [-1 if p == "rest" else names.index(p[1:-1]) if p[0] == '"' else p for p in parts.split()]
            rules.append((symbol, tuple(parts), int(shortest or 0), int(longest or 999), number(float(cost or 0))))
    skills = [k for k, name in enumerate(names) if employee.skills is None or name in employee.skills]
    for word in product([-1, *skills], repeat=shift.length):
        if (cost := derivation_cost(rules, word)) < inf:
            runs = tuple((names[k], shift.start + at, 1, 0) for at, k in enumerate(word) if k >= 0)
            yield cost + sum(number(employee.activity_costs.get(run[0], 0)) for run in runs), runs


def options(instance, employee):
    """For each part of the week that is chosen on its own: every (own cost, runs)."""
    yield from (list(spellings(instance, employee, shift)) for shift in employee.shifts if shift.grammar)
    ways = [list(dict.fromkeys(patterns(shift))) for shift in employee.shifts if not shift.grammar]
    fixed = [period for own in ways if len(own) == 1 for period in own[0]]
    parts = [[(0, tuple(range(*piece)))] for piece in pieces_of(fixed)]
    parts += [[(wishes_cost(employee, own[0], own[-1] + 1), own) for own in way] for way in ways if len(way) > 1]
    parts += [
        [(cost, ())] for way in ways if len(way) == 1 and (cost := wishes_cost(employee, way[0][0], way[0][-1] + 1))
    ]
    pinned = {pin.start + k: pin.activity for pin in employee.pins for k in range(pin.length)}
    for part in [list(tours(instance, employee))] if employee.contract else parts:
        reach = [period for _, periods in part for period in periods]
        due = {t: name for t, name in pinned.items() if employee.contract or (reach and min(reach) <= t <= max(reach))}
        found = []
        for fee, periods in part:
            for filled in product(*(fillings(instance, employee, *piece) for piece in pieces_of(periods))):
                runs = sum(filled, ())
                worked = {start + k: name for name, start, length, _ in runs for k in range(length)}
                pay = sum(
                    number(employee.activity_costs.get(name, 0)) * length for name, _, length, size in runs if not size
                )
                if due.items() <= worked.items():
                    found.append((fee + pay + number(instance.transition_cost) * (len(runs) - len(filled)), runs))
        yield found


def all_options(instance):
    return [part for employee in instance.employees for part in options(instance, employee)]


def rate(value, period):
    return number(value[period] if isinstance(value, tuple) else value)


def miss(a, period, cover):
    short, excess = max(0, number(a.demand[period]) - cover), max(0, cover - number((a.max_demand or a.demand)[period]))
    under = short * rate(a.under_cost, period) + short**2 * rate(a.under_squared_cost, period)
    return under + excess * rate(a.over_cost, period) + excess**2 * rate(a.over_squared_cost, period)


def shared_cost(instance, runs):
    teams = Counter(run for run in runs if run[3])
    times = {name: (start, start + length) for name, start, length, _ in teams}
    if len(times) < len(teams) or any(count != run[3] for run, count in teams.items()):
        return inf
    if any(
        t.name in times and times.get(before, (inf, inf))[1] > times[t.name][0]
        for t in instance.tasks
        for before in t.after
    ):
        return inf
    cover = Counter((name, start + k) for name, start, length, size in runs if not size for k in range(length))
    cost = sum(number(task.skip_cost) for task in instance.tasks if task.name not in times)
    for a, period in product(instance.activities, range(instance.periods)):
        cost += miss(a, period, cover[a.name, period])
    return cost


def cost_of(instance, solution):
    """Exactly; and infinite unless each part of the roster is among its options."""
    teams, total, runs = Counter(run.task for run in solution.assignments if run.task), 0, []
    for employee in instance.employees:
        own = {
            (r.activity or r.task, r.start, r.length, teams[r.task])
            for r in solution.assignments
            if r.employee == employee.name
        }
        runs += own
        ways = product(
            *([option for option in part if own.issuperset(option[1])] for part in options(instance, employee))
        )
        total += min((sum(c for c, _ in way) for way in ways if sum(len(r) for _, r in way) == len(own)), default=inf)
    return total + shared_cost(instance, runs)


def roster_count(instance):
    return np.prod([float(len(part)) for part in all_options(instance)])


def brute_force(instance):
    """Infinite where there is no legal roster."""
    rosters = product(*all_options(instance))
    return min(
        (sum(c for c, _ in roster) + shared_cost(instance, sum((r for _, r in roster), ())) for roster in rosters),
        default=inf,
    )


def mip(instance, relaxed=False):
    """Precedences are pairwise conflicts here, unlike in the solver's model."""
    costs, whole, rows, sides = [], [], defaultdict(Counter), {}

    def variable(cost, integer=True):
        costs.append(float(cost))
        whole.append(integer and not relaxed)
        return len(costs) - 1

    parts = all_options(instance)
    if not all(parts):
        return inf
    for index, part in enumerate(parts):
        sides[index] = (1, 1)
        for cost, runs in part:
            rows[index][x := variable(cost)] = 1
            for run in runs:
                for key in [run] if run[3] else [(run[0], run[1] + k) for k in range(run[2])]:
                    rows[key][x] += 1
    skip = {task.name: task.skip_cost for task in instance.tasks}
    done = {run: variable(-skip[run[0]]) for run in list(rows) if isinstance(run, tuple) and len(run) == 4}
    for run, y in done.items():
        rows[run][y], sides[run] = -run[3], (0, 0)
        rows[run[0]][y], sides[run[0]] = 1, (0, 1)
        for before in next(task.after for task in instance.tasks if task.name == run[0]):
            rows[run, before].update(
                {z: 1 for other, z in done.items() if other[0] == before and other[1] + other[2] <= run[1]}
            )
            rows[run, before][y], sides[run, before] = -1, (0, inf)
    for a, period in product(instance.activities, range(instance.periods)):
        if a.max_demand or a.under_squared_cost or a.over_squared_cost:  # one variable for each possible cover
            covers = {variable(miss(a, period, n)): n for n in range(len(instance.employees) + 1)}
            rows[a.name, period].update({x: -n for x, n in covers.items()})
            rows[a.name, period, "one"].update(dict.fromkeys(covers, 1))
            sides[a.name, period], sides[a.name, period, "one"] = (0, 0), (1, 1)
            continue
        rows[a.name, period].update(
            {variable(rate(a.under_cost, period), False): 1, variable(rate(a.over_cost, period), False): -1}
        )
        sides[a.name, period] = (a.demand[period],) * 2
    matrix = np.zeros((len(sides), len(costs)))
    for row, key in enumerate(sides):
        matrix[row, list(rows[key])] = list(rows[key].values())
    result = milp(
        costs,
        integrality=whole,
        bounds=Bounds(0),
        constraints=LinearConstraint(matrix, *zip(*sides.values())),
        options={"mip_rel_gap": 0},
    )
    return inf if result.status == 2 else result.fun + sum(skip.values())


def derivation_cost(rules, word):
    """Rules are (symbol, parts, shortest, longest, cost); a part that is not a string is a letter."""

    @cache
    def cost(part, start, end):
        if not isinstance(part, str):
            return 0 if end == start + 1 and word[start] == part else inf
        ways = (
            price + sum(cost(p, *ends) for p, ends in zip(parts, pairwise((start, *cuts, end))))
            for symbol, parts, shortest, longest, price in rules
            if symbol == part and shortest <= end - start <= longest
            for cuts in product(range(start + 1, end), repeat=len(parts) - 1)
            if all(a < b for a, b in pairwise(cuts))
        )
        return min(ways, default=inf)

    return cost(rules[0][0], 0, len(word))


def tours(instance, employee):
    """Every legal choice of shifts, as (its cost, its working periods). Days have no clock changes here."""
    contract, day_length = employee.contract, 1440 // instance.period_minutes
    days = [[None] for _ in range(-(-instance.periods // day_length))]
    for kind in instance.shift_types:
        if contract.shift_types is None or kind.name in contract.shift_types:
            for day, start, length in product(
                range(len(days)), choices(kind.start)[:: kind.step], choices(kind.length)[:: kind.step]
            ):
                if day * day_length + start + length <= instance.periods and (kind.days is None or day in kind.days):
                    shift = SimpleNamespace(start=day * day_length + start, length=length, breaks=kind.breaks)
                    days[day] += [(number(kind.cost), periods) for periods in patterns(shift)]
    for shift in employee.shifts:
        days[choices(shift.start)[0] // day_length] = [(0, periods) for periods in patterns(shift)]
    for tour in product(*days):
        worked = [(day, own[1][0], own[1][-1] + 1, len(own[1])) for day, own in enumerate(tour) if own]
        if (cost := contract_cost(employee, worked, day_length)) < inf:
            yield cost + sum(own[0] for own in tour if own), tuple(period for own in tour if own for period in own[1])


def wishes_cost(employee, start, end):
    overlaps = (
        (off.cost, len(range(max(start, off.start), min(end, off.start + off.length)))) for off in employee.time_off
    )
    return sum(inf if cost is None else number(cost) * periods for cost, periods in overlaps if periods)


def contract_cost(employee, shifts, day_length):
    """Shifts are (day, start, end, periods worked)."""
    contract, days, ends = employee.contract, [shift[0] for shift in shifts], [-inf, *(shift[2] for shift in shifts)]
    if before := contract.before:
        ends[0], days = before.end, [*(range(-before.days, 0) or [min(-2, (before.end - 1) // day_length)]), *days]
    most = contract.max_consecutive_days
    if (
        any(shift[1] - end < max(1, contract.min_rest) for shift, end in zip(shifts, ends))
        or any(0 < later - earlier - 1 < contract.min_days_off for earlier, later in pairwise(days))
        or (most is not None and any(day >= 0 and set(range(day - most, day)) <= set(days) for day in days))
    ):
        return inf
    cost = sum(wishes_cost(employee, start, end) for _, start, end, _ in shifts)
    for load in contract.workload:
        own = [periods for day, _, _, periods in shifts if load.days[0] <= day <= load.days[1]]
        if (
            sum(own) < load.min
            or (load.max is not None and sum(own) > load.max)
            or (load.max_shifts is not None and len(own) > load.max_shifts)
        ):
            return inf
        cost += number(load.target_cost) * (sum(own) - (load.target or 0)) ** 2
    return cost
