"""An axis of a scan: a number, a list or a range."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Discriminator, Tag, model_validator

from attofano.arrays import Floats
from attofano.config.base import Real
from attofano.errors import KeyFault
from attofano.schema import Section

_MOST_STEPS = 2**53  # beyond this, floats cannot tell the values apart


class Range(Section):
    """start, start + step, ... up to and including stop."""

    start: Real
    stop: Real
    step: float

    @model_validator(mode="after")
    def _not_empty(self) -> Self:
        if self.step == 0:
            raise KeyFault("step", "cannot be zero")
        if abs((self.stop - self.start) / self.step) > _MOST_STEPS:
            raise KeyFault("step", "is too small for this range")
        if size(self) < 1:
            raise ValueError(
                f"the range is empty: steps of {self.step:g} lead from {self.start:g} "
                f"away from {self.stop:g}"
            )
        return self


def _as_list(data: Any) -> Any:
    if isinstance(data, np.ndarray):
        data = data.tolist()
    listed = list(data) if isinstance(data, list | tuple | range) else [data]
    if not listed:
        raise ValueError("the list is empty")
    if any(isinstance(value, bool) for value in listed):
        raise ValueError("expected numbers, not true or false")
    return listed


Axis = Annotated[
    Annotated[Range, Tag("range")]
    | Annotated[tuple[Real, ...], BeforeValidator(_as_list), Tag("list")],
    Discriminator(lambda data: "range" if isinstance(data, Mapping | Range) else "list"),
]


def size(axis: Range | tuple[float, ...]) -> int:
    """Count the values without making them."""
    if isinstance(axis, Range):
        return math.floor((axis.stop - axis.start) / axis.step + 1e-9) + 1
    return len(axis)


def bounds(axis: Range | tuple[float, ...]) -> tuple[float, float]:
    """Return the least and the greatest value without making them all."""
    if isinstance(axis, Range):
        axis = (axis.start, axis.start + axis.step * (size(axis) - 1))
    return min(axis), max(axis)


def values(axis: Range | tuple[float, ...]) -> Floats:
    """Return the values. A range is rounded, so that widening it repeats the old ones exactly."""
    if isinstance(axis, Range):
        digits = min(9 - math.floor(math.log10(abs(axis.step))), 100)
        return (
            np.round(axis.start + axis.step * np.arange(size(axis), dtype=np.float64), digits) + 0.0
        )
    return np.array(axis, dtype=np.float64)
