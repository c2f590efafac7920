"""The tuning stays small, and refuses values that make no sense."""

import importlib
import pkgutil
from dataclasses import replace

import pytest
from pydantic import ValidationError

import sspjax.tuning
from sspjax.tuning.search import MIP, MipParams
from sspjax.tuning.steps import FIXED_HEAD_COUNT


def test_there_are_at_most_130_fields():
    modules = [
        importlib.import_module(f"sspjax.tuning.{own.name}") for own in pkgutil.iter_modules(sspjax.tuning.__path__)
    ]
    kinds = {kind for module in modules for kind in vars(module).values() if isinstance(kind, type)}
    fields = [name for kind in kinds if kind.__module__.startswith("sspjax.tuning") for name in kind.__annotations__]
    assert 50 < len(fields) <= 130


@pytest.mark.parametrize(
    "make",
    [
        lambda: replace(MIP, share=1.5),
        lambda: MipParams(10),
        lambda: MipParams(small_unit=10),
        lambda: replace(FIXED_HEAD_COUNT, ascent=FIXED_HEAD_COUNT.ascent._replace(momentum=2)),
    ],
)
def test_values_are_checked_and_passed_by_name(make):
    with pytest.raises(ValidationError):
        make()
