"""One program serves a workplace through its ordinary edits."""

import io
from random import Random

import pytest

import sspjax
from benchmarks import plan_edits
from sspjax.device.known_shapes import lasting_shape
from sspjax.lagrange.shape import shape_for
from sspjax.problem.split import split


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("SSPJAX_CACHE_DIR", str(tmp_path / "cache"))


def template(kind):
    sspjax.write_template(content := io.BytesIO(), kind, format="xlsx")
    return sspjax.read_plan(content.getvalue())


def shape_taken_by(plan):
    (block,) = split(sspjax.read(plan, on_warning=len)).blocks
    shape = lasting_shape(shape_for([block]), block)
    assert shape.holds(block)
    return shape


@pytest.mark.parametrize("kind", ["shop", "ward"])
def test_a_change_of_staff_or_dates_keeps_the_shape(kind):
    plan = template(kind)
    first = shape_taken_by(plan)
    for edit in (plan_edits.one_person_less, plan_edits.one_person_more, plan_edits.leave, plan_edits.a_later_period):
        assert shape_taken_by(edit(plan, Random(0))) == first, edit.__name__


def test_a_far_simpler_plan_gets_a_quicker_shape():
    plan = template("ward")
    whole = shape_taken_by(plan)
    assert shape_taken_by(plan.changed(rules=[])).step_work < whole.step_work / 2
    assert shape_taken_by(plan) == whole
