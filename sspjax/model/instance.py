"""The typed instance."""

from typing import Self

from pydantic import model_validator

from sspjax.model.consistency import check_consistency
from sspjax.model.parts import InstanceFields


class Instance(InstanceFields):
    """Who is on shift, what each person can do, and how many people each activity needs."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        check_consistency(self)
        return self
