"""The axis names in `Annotated[..., "unit layer"]` are true.

A profiler hook hands each call's arrays to jaxtyping, so the package itself pays nothing. Within one call, axes of one
name must have one size. A name that begins with an underscore is only counted.
"""

import inspect
import re
import sys
import threading
import typing
from contextlib import contextmanager
from functools import cache
from typing import Annotated

import numpy as np
import pytest
from helpers import with_grammar
from jaxtyping import Shaped, jaxtyped
from strategies import crowded_instance

from sspjax.device.programs import PROGRAMS

pytestmark = pytest.mark.slow


@cache
def axes_of(function):
    hints = getattr(function, "__annotations__", {})
    named = {name: hint.__metadata__[-1] for name, hint in hints.items() if typing.get_origin(hint) is Annotated}
    return {name: re.sub(r"\S+[+*]\S*", "_", axes) for name, axes in named.items() if isinstance(axes, str)}


def mismatches(axes, values):
    with jaxtyped("context"):
        arrays = {name: value for name, value in values.items() if name in axes and hasattr(value, "shape")}
        return [
            f"{name}: {value.shape} is not {axes[name]!r}"
            for name, value in arrays.items()
            if not isinstance(np.broadcast_to(0, value.shape), Shaped[np.ndarray, axes[name]])
        ]


def annotated_functions():
    """But for `device`, where every array has one more axis, for the rows of a batch."""
    for module in [module for name, module in sys.modules.items() if name.startswith("sspjax.")]:
        for thing in list(vars(module).values()):
            for member in list(vars(thing).values()) if inspect.isclass(thing) else [thing]:
                function = getattr(member, "__wrapped__", None) or getattr(member, "func", None) or member
                if inspect.isfunction(function) and re.match(r"sspjax\.(?!device)", function.__module__):
                    yield function


@contextmanager
def axes_checked():
    functions = {own.__code__: own for own in annotated_functions()}
    arguments, problems, checked = {}, set(), set()

    def hook(frame, event, result):
        if (function := functions.get(frame.f_code)) is None:
            return
        if event == "call":
            arguments[frame] = dict(frame.f_locals)
        elif event == "return":
            values = {**arguments.pop(frame, {}), "return": result}
            found = mismatches(axes_of(function), values)
            for record in (value for value in values.values() if type(value).__module__.startswith("sspjax.")):
                own = axes_of(type(record))
                found += mismatches(own, {name: getattr(record, name, None) for name in own})
            checked.add(function)
            problems.update(f"{function.__module__}.{function.__qualname__}, {problem}" for problem in found)

    threading.setprofile(hook)
    sys.setprofile(hook)
    try:
        yield problems, checked
    finally:
        sys.setprofile(None)
        threading.setprofile(None)


def test_a_wrong_axis_is_noticed():
    assert mismatches({"a": "unit layer", "b": "layer"}, {"a": np.zeros((2, 3)), "b": np.zeros(2)})


@pytest.mark.filterwarnings("ignore:task")
def test_named_axes_hold_throughout_a_solve(in_tmp, monkeypatch):
    import sspjax.problem.tasks.relaxed
    import sspjax.runtime.scheduler

    monkeypatch.setenv("SSPJAX_CACHE_DIR", str(in_tmp))  # so that the kernels are traced
    monkeypatch.setattr(PROGRAMS, "_entry", type(PROGRAMS)()._entry)
    with axes_checked() as (problems, checked):
        for instance in (sspjax.generate(2, 12, 3, 4, tasks=5, team_tasks=2, flexible=0.3), with_grammar()):
            sspjax.solve(instance, rounds=2)
        sspjax.solve(crowded_instance(50), rounds=1)
    assert not problems, "\n".join(sorted(problems))
    assert len(checked) > 200
