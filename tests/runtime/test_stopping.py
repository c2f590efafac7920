import threading

from helpers import ROOT, SHOP, cli

import sspjax

HARD = ROOT / "instances" / "2_75_12_1.json"


def test_a_time_limit_runs_out_in_the_middle_of_a_search():
    instance = sspjax.read(HARD)
    bounded = sspjax.solve(instance, gap=0.2)  # this also compiles
    solution = sspjax.solve(instance, time_limit=3)
    assert (solution.run.stopped_by, solution.status, solution.run.seconds >= 3) == ("time_limit", "feasible", True)
    assert 0 < solution.lower_bound <= bounded.cost
    assert sspjax.check(instance, solution).ok


def test_cancel_returns_the_best_roster_so_far():
    instance, cancel, seen = sspjax.read(HARD), threading.Event(), []

    def progress(now):
        seen.append(now)
        if now.cost < seen[0].cost:
            cancel.set()

    solution = sspjax.solve(instance, time_limit=600, progress=progress, cancel=cancel)
    assert (solution.run.stopped_by, sspjax.check(instance, solution).ok) == ("interrupt", True)
    assert solution.cost <= seen[-1].cost < seen[0].cost


def test_a_roster_is_checked_once(in_tmp, monkeypatch):
    from sspjax.checking import check as home

    audits, audit = [], home.Audit
    monkeypatch.setattr(home, "Audit", lambda *given: audits.append(given) or audit(*given))
    assert cli("solve", SHOP, "--time-limit", 0, "-o", "a.csv", "-o", "a.html").exit_code == 0
    assert len(audits) == 1
