"""The time grid and the field of a batch of runs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from attofano.arrays import Floats
from attofano.pulses.field import Field
from attofano.tdse.numerics import Numerics

_HALF_RAMP = 4.5  # in σ: the jump that is left at either end is 3e-6
_RAMP_MIDDLES = {1e-3: 0.0, 0.1: 4.0}  # in σ beyond the time at which a pulse has these levels
_NUDGE = 1e-4  # the half step of the difference that gives F = −dA/dt


class Run(NamedTuple):
    """The pump, and the probe `delay` later."""

    pump: Field
    probe: Field
    delay: float

    def window(self, numerics: Numerics) -> tuple[float, float]:
        """Return when the first pulse that can excite begins and the last ends, with the ramps."""
        fields = [field for field in (self.pump, self.probe.moved(self.delay)) if field]
        exciting = [part for field in fields if (part := field.split(numerics.idle_photon)[1])]
        starts, stops = [], []
        for level, middle in _RAMP_MIDDLES.items():
            margin = (middle + _HALF_RAMP) * numerics.ramp
            starts += [field.window(level)[0] - margin for field in exciting or fields]
            stops += [field.window(level)[1] + margin for field in fields]
        return min(starts), max(stops)

    def duration(self, numerics: Numerics) -> float:
        start, stop = self.window(numerics)
        return stop - start


class Drive(NamedTuple):
    """Times, the vector potential A and the electric field F, each of shape (steps, runs)."""

    times: Floats
    potentials: Floats
    fields: Floats


def sample_fields(runs: Sequence[Run], numerics: Numerics, stride: int) -> Drive:
    """Sample the pulses, ramped to zero at both ends so slowly that the ground state follows.

    Each run has its own clock, counted back from the end of its window. A short run just waits
    longer in the ground state, so its result does not depend on the others in its batch.
    """
    step, windows = numerics.step, np.array([run.window(numerics) for run in runs])
    count = stride * int(np.ceil(np.ptp(windows, axis=1).max() / (step * stride)))
    offsets = step * np.arange(count - 1, -1, -1)
    result = Drive(windows[:, 1] - offsets[:, None], *np.zeros((2, count, len(runs))))
    for index, (run, (start, stop)) in enumerate(zip(runs, windows, strict=True)):
        inside = offsets < stop - start
        clock = result.times[inside, index] + np.array([[-_NUDGE], [_NUDGE]])
        ramp = ndtr(np.minimum(clock - start, stop - clock) / numerics.ramp - _HALF_RAMP)
        before, after = ramp * (run.pump + run.probe.moved(run.delay)).vector_potential(clock)
        result.potentials[inside, index] = (before + after) / 2
        result.fields[inside, index] = (before - after) / (clock[1] - clock[0])
    return result
