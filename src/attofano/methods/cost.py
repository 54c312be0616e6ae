"""Rough time and memory of a calculation. Times are for one core, and good to a factor of two."""

import math
from typing import NamedTuple

FLOPS = 30e9
"""The speed of matrix products that the estimates assume."""
COMPLEX_BYTES, REAL_BYTES = 16, 8
_PYTHON_BYTES = 250e6  # the interpreter with its libraries
_MEMORY_MARGIN, _TIME_MARGIN = 1.3, 4  # a scheduler kills a job that takes more than it asked
_START_MINUTES = 5  # a shared file system can be this slow to load Python


class Cost(NamedTuple):
    seconds: float
    bytes: float

    def __str__(self) -> str:
        return f"{time_in_words(self.seconds)}, {(self.bytes + _PYTHON_BYTES) / 1e9:.1f} GB"

    @property
    def mem_mb(self) -> int:
        """What to ask of a scheduler."""
        return math.ceil(_MEMORY_MARGIN * (self.bytes + _PYTHON_BYTES) / 1e6)

    @property
    def runtime(self) -> int:
        """Minutes to ask of a scheduler."""
        return _START_MINUTES + math.ceil(_TIME_MARGIN * self.seconds / 60)


def time_in_words(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.3g} h"


def output_bytes(points: float, channels: int) -> float:
    """The spectrum, its amplitudes, and the copy of one part that is made in writing them."""
    return points * (REAL_BYTES + (COMPLEX_BYTES + REAL_BYTES) * channels)
