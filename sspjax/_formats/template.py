"""A small filled example that uses every table."""

from datetime import datetime

from sspjax._model.instance import Instance
from sspjax._model.record import validated

_HOUR, _DAY = 4, 96


def _demand(*hourly: int) -> list[int]:
    """The same on two days, hour by hour from 08:00."""
    day = [0] * 8 + list(hourly) + [0] * (16 - len(hourly))
    return [people for people in day for _ in range(_HOUR)] * 2


def _shifts(start: int, hours: int, pause: int | list[int] | None = None, leeway: int = 0) -> list[dict]:
    breaks = [] if pause is None else [{"offset": pause, "length": 2}]
    starts = (day * _DAY + start * _HOUR for day in range(2))
    return [{"start": [at, at + leeway] if leeway else at, "length": hours * _HOUR, "breaks": breaks} for at in starts]


def template() -> Instance:
    rates = {"under_cost": 100, "over_cost": 10}
    return validated(
        Instance,
        {
            "name": "my-shop",
            "periods": 2 * _DAY,
            "start": datetime(2027, 1, 4),
            "transition_cost": 15,
            "activities": [
                {"name": "Till", "min_run": 2, "max_run": 16, **rates, "demand": _demand(1, 1, 1, 2, 2, 2, 1, 1, 1, 1)},
                {
                    "name": "Floor",
                    "min_run": 2,
                    **rates,
                    "under_cost": 60,
                    "demand": _demand(0, 1, 1, 1, 1, 1, 2, 2, 1, 1),
                },
                {
                    "name": "Stock",
                    "min_run": 4,
                    **rates,
                    "under_cost": 40,
                    "demand": _demand(1, 0, 1, 0, 0, 0, 1, 1, 0, 0),
                },
            ],
            "employees": [
                {"name": "Ana", "shifts": _shifts(8, 8, 16), "pins": [{"activity": "Till", "start": 32, "length": 4}]},
                {"name": "Ben", "skills": ["Floor", "Stock"], "shifts": _shifts(8, 8, [14, 18])},
                {
                    "name": "Chloe",
                    "skills": ["Till", "Floor"],
                    "activity_costs": {"Till": 1},
                    "shifts": _shifts(10, 8, 14),
                },
                {"name": "Dev", "shifts": _shifts(11, 6, leeway=4)},
            ],
            "tasks": [
                {"name": "Unload lorry", "length": {1: 4, 2: 2}, "window": [32, 48], "skip_cost": 800},
                {
                    "name": "Fill shelves",
                    "length": 4,
                    "window": [32, 72],
                    "skip_cost": 400,
                    "after": ["Unload lorry"],
                    "employees": ["Ben", "Dev"],
                },
            ],
        },
    )
