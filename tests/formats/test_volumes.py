"""Demand from volumes, against published values and a simulated queue."""

import heapq
import random

import pytest

import sspjax
from sspjax.model.queues import Traffic, fewest_people, service

CALLS = Traffic(100 / 1800, 180)


def test_known_values():
    assert fewest_people(CALLS, 0.8, 20) == 14
    assert service(CALLS, 14, 20)[:2] == pytest.approx((0.174132, 0.888350), abs=1e-6)
    impatient = service(CALLS._replace(patience_seconds=300), 13, 20)
    assert (impatient.must_wait, impatient.hang_up) == (
        pytest.approx(0.2258, abs=5e-5),
        pytest.approx(0.02496, abs=5e-6),
    )


@pytest.mark.parametrize(("people", "patience"), [(13, None), (13, 300), (8, 120)])
def test_a_simulated_queue_agrees(people, patience):
    rng, free, now, counts = random.Random(1), [0.0] * people, 0.0, [0, 0, 0]
    for _ in range(calls := 200_000):
        now += rng.expovariate(CALLS.per_second)
        wait = max(free[0] - now, 0)
        leaves = bool(patience) and rng.expovariate(1 / patience) < wait
        if not leaves:
            heapq.heapreplace(free, now + wait + rng.expovariate(1 / CALLS.handle_seconds))
        counts = [total + own for total, own in zip(counts, (wait > 0, wait <= 20 and not leaves, leaves))]
    expected = service(CALLS._replace(patience_seconds=patience), people, 20)
    assert [count / calls for count in counts] == pytest.approx(expected, abs=0.01)


def test_it_stays_exact_for_thousands_of_calls():
    traffic = Traffic(50_000 / 1800, 360)
    people, blocked = fewest_people(traffic, 0.8, 20), 1.0
    for count in range(1, people + 1):  # Erlang B by its recursion
        blocked = traffic.load * blocked / (count + traffic.load * blocked)
    must_wait = blocked / (1 - traffic.load / people * (1 - blocked))
    assert service(traffic, people, 20).must_wait == pytest.approx(must_wait, rel=1e-9)
    assert service(traffic, people - 1, 20).in_time < 0.8 <= service(traffic, people, 20).in_time
    assert 0.8 * traffic.load < fewest_people(traffic._replace(patience_seconds=60), 0.8, 20) < people


def centre(folder, columns, values, volume="100,180"):
    tables = {
        "activities": f"activity,{columns}\nCalls,{values}",
        "volumes": f"date,time,end,activity,volume,handle_seconds\n2027-03-01,09:00,09:30,Calls,{volume}",
        "staff": "employee\nAna",
        "shift_types": "type,start,end\nday,09:00,17:00",
    }
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text)
    return sspjax.read(folder)


@pytest.mark.parametrize(
    ("columns", "values", "people"),
    [
        ("service_level", "80/20", 14),
        ("service_level,shrinkage", "80/20,0.3", 20),
        ("service_level,shrinkage", "80% in 20s,30%", 20),
        ("service_level,patience_seconds", "80/20,300", 13),
        ("service_level,max_occupancy", "80/20,50", 20),
        ("service_level,min_people", "80/20,17", 17),
        ("per_hour", "30", 7),
        ("per_hour,shrinkage", "30,0.2", 9),
    ],
)
def test_a_table_of_volumes(tmp_path, columns, values, people):
    assert centre(tmp_path, columns, values).activities[0].demand[35:39] == (0, people, people, 0)


@pytest.mark.parametrize(
    ("columns", "values", "volume", "cause"),
    [
        ("note", "x", "100,180", "nothing tells how many people 'Calls' needs"),
        ("service_level", "100/20", "100,180", "column 'service_level': expected a percentage below 100"),
        ("service_level", "80/20", "100,", "column 'handle_seconds': is empty"),
        ("service_level,shrinkage", "80/20,1", "100,180", "column 'shrinkage': expected a share below"),
        ("service_level", "80/20", "1e11,180", "column 'volume': people that the calls keep busy"),
    ],
)
def test_what_cannot_be_sized_is_refused(tmp_path, columns, values, volume, cause):
    with pytest.raises(sspjax.InputError, match=cause):
        centre(tmp_path, columns, values, volume)
