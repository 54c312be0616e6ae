"""The time grid and the vector potential of a batch of runs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from attofano.arrays import Floats
from attofano.pulses.field import Field

_RAMP = 10.0


class Run(NamedTuple):
    """The pump, and the probe `delay` later."""

    pump: Field
    probe: Field
    delay: float

    def window(self) -> tuple[float, float]:
        """Return when the first pulse begins and the last one ends, with room for a ramp."""
        start, stop = self.pump.window()
        if self.probe:
            first, last = self.probe.window()
            start, stop = min(start, first + self.delay), max(stop, last + self.delay)
        return start - _RAMP, stop + _RAMP

    def duration(self) -> float:
        start, stop = self.window()
        return stop - start


def drive(runs: Sequence[Run], step: float, stride: int) -> tuple[Floats, Floats]:
    """Return times and A(t), both of shape (steps, runs), with A ramped to zero at both ends.

    Each run has its own clock, counted back from the end of its window. A short run just waits
    longer in the ground state, so its result does not depend on the others in its batch.
    """
    windows = np.array([run.window() for run in runs])
    count = stride * int(np.ceil(np.ptp(windows, axis=1).max() / (step * stride)))
    times = windows[:, 1] - step * np.arange(count - 1, -1, -1)[:, None]
    potentials = np.empty_like(times)
    for index, run in enumerate(runs):
        clock = times[:, index]
        potentials[:, index] = run.pump.vector_potential(clock) + run.probe.vector_potential(
            clock - run.delay
        )
    inside = np.minimum(times - windows[:, 0], windows[:, 1] - times)
    return times, potentials * np.sin(np.pi / 2 * np.clip(inside / _RAMP, 0, 1)) ** 2
