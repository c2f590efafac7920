"""What all classes of parameters share: they are frozen, take their values by name, and check them."""

from dataclasses import field
from typing import Annotated, TypeVar, dataclass_transform

import pydantic
from pydantic import Field

T = TypeVar("T")

Share = Annotated[float, Field(ge=0, le=1)]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]
Weight = Annotated[float, Field(ge=0, allow_inf_nan=False)]
Whole = Annotated[int, Field(ge=1)]


@dataclass_transform(frozen_default=True, kw_only_default=True, field_specifiers=(field,))
def params(kind: type[T]) -> type[T]:
    """Makes a class of parameters."""
    config = pydantic.ConfigDict(validate_default=True, extra="forbid")
    return pydantic.dataclasses.dataclass(frozen=True, kw_only=True, config=config)(kind)  # type: ignore[return-value]


@params
class Allowance:
    """So many steps, but no more than fit into this share of the block's remaining time."""

    steps: Positive
    share: Share

    def times(self, factor: float) -> "Allowance":
        return Allowance(steps=self.steps * factor, share=self.share)
