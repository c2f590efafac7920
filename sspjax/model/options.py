"""What a caller may set for a solve."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import Field

from sspjax._record import Amount, Count, Length, Name, Numeric, Record

DEFAULT_TIME_LIMIT = 60.0
Device = Literal["auto", "cpu", "gpu", "tpu"]
Method = Literal["hybrid", "mrl", "maee", "mate", "mh"]


class Options(Record):
    """What one solve was asked for, validated."""

    device: Device = "auto"
    require_device: bool = False
    time_limit: Amount | None = None
    gap: Annotated[float, Field(ge=0, le=1), Numeric] = 0.0
    rounds: Length | None = None
    seed: Annotated[int, Field(ge=0, lt=2**64), Numeric] = 0
    method: Method = "hybrid"
    mip_solver: str = "scip"
    freeze_before: Count = 0
    change_cost: Amount = 0.0
    mend: bool = False
    locked: tuple[tuple[Name, Count], ...] = ()
    threads: Length | None = None
    from_tables: bool = Field(False, exclude=True)  # so that messages use the tables' words and units

    @property
    def seconds(self) -> float:
        """A run of so many rounds has no time limit unless one is given, so that it can be repeated."""
        if self.time_limit is not None:
            return self.time_limit
        return DEFAULT_TIME_LIMIT if self.rounds is None else float("inf")

    @property
    def timed(self) -> bool:
        """Whether decisions may read the clock."""
        return self.rounds is None

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> "Options":
        """From a function's arguments, which may hold other things too."""
        return cls(**{name: value for name, value in arguments.items() if name in cls.model_fields})
