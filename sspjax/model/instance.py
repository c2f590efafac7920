"""The typed instance."""

from typing import Self

from pydantic import model_validator

from sspjax.model.consistency import check_consistency
from sspjax.model.parts import InstanceFields
from sspjax.model.times import in_periods


class Instance(InstanceFields):
    """Who is on shift, what each person can do, and how many people each activity needs."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        vars(self).update(in_periods(self))
        check_consistency(self)
        return self
