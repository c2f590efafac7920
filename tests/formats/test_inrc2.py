"""The files of INRC-II, held against the official validator's report."""

import shutil
import zipfile

import pytest
from driving import ascended
from helpers import cli, reference

import sspjax

CASE, ROSTER = "n005w4_0_1-2-3-3", "Solution_H_0-WD_1-2-3-3"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(reference("inrc2/n005w4"), tmp_path / "n005w4", copy_function=shutil.copyfile)


def test_the_published_roster_costs_what_the_validator_says(folder):
    instance = sspjax.read(folder / CASE)
    verdict = sspjax.check(instance, sspjax.read_solution(folder / ROSTER, instance))
    names = ("shifts in all", "days off in a row", "wishes", "weekends", "whole weekends")
    assert (verdict.ok, verdict.cost) == (True, 1695)
    assert [verdict.costs_by_rule[name] for name in names] == [320, 330, 70, 210, 60]


def test_one_ascent_comes_near_the_root_of_branch_and_price():
    """That is 1809.2. Bands that are too narrow for the count of shifts trap the ascent below 1700."""
    _, state = ascended(sspjax.read(reference("inrc2/n030w4") / "n030w4_1_6-7-5-3"))
    assert 1800 <= state.bound <= 1810


def test_solution_files_are_written_as_they_are_read(folder, in_tmp):
    for _ in range(2):  # it may replace its own output
        assert cli("report", folder / CASE, folder / ROSTER, "-o", "roster.zip").exit_code == 0
    with zipfile.ZipFile("roster.zip") as archive:
        ours = {name: sorted(archive.read(name).split(b"\n")) for name in archive.namelist()}
    theirs = {own.name: own.read_bytes().splitlines() for own in (folder / ROSTER).glob("Sol-*")}
    assert ours.keys() == theirs.keys()
    assert all({line.strip() for line in theirs[name]} >= set(ours[name]) for name in ours)
    assert sum(map(len, ours.values())) > 100


@pytest.mark.parametrize(
    ("file", "old", "new", "words"),
    [
        ("Sc-n005w4.txt", "Sara PartTime", "Sara Part", "Sc-n005w4.txt: line 27: unknown contract 'Part'"),
        ("Sc-n005w4.txt", "NURSES = 5", "NURSES = 4", "a count may be too low"),
        ("Sc-n005w4.txt", "Late (2,3)", "Late (3,2)", "its larger number first"),
        ("H0-n005w4-0.txt", "Night 1 4", "Night 5 4", "line 5: the last shift and the days in a row contradict"),
        ("WD-n005w4-1.txt", "Early Nurse", "Early HeadNurse", "line 6: that shift type and skill are listed twice"),
        ("WD-n005w4-1.txt", "REQUESTS = 5", "REQUESTS = 6", "WD-n005w4-1.txt: ends too soon"),
    ],
)
def test_a_fault_is_told_with_its_place(folder, file, old, new, words):
    (folder / file).write_text((folder / file).read_text().replace(old, new))
    with pytest.raises(sspjax.InputError, match=words):
        sspjax.read(folder / CASE)


def test_other_instances_have_no_such_solution_files(in_tmp):
    sspjax.write(sspjax.generate(1, 2, 2), "day.json")
    assert "for its cases alone" in cli("solve", "day.json", "-o", "roster.zip").stderr
