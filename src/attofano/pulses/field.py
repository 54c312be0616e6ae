"""The field that every method sees: a sum of pulses."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from attofano.arrays import Complexes, Floats
from attofano.pulses.expansion import Expansion, expand
from attofano.pulses.gaussian import Gaussian
from attofano.pulses.sampled import Sampled


@dataclass(frozen=True)
class Field:
    """A vector potential along z, in atomic units. With no parts it is zero and false."""

    parts: tuple[Gaussian | Sampled, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.parts)

    def absorption(self, times: Floats) -> Complexes:
        """Return the part that oscillates as exp(−iωt). The field is twice its real part."""
        total = np.zeros(np.shape(times), dtype=np.complex128)
        for part in self.parts:
            total += part.absorption(times)
        return total

    def vector_potential(self, times: Floats) -> Floats:
        return 2 * self.absorption(times).real

    def window(self, level: float = 1e-4) -> tuple[float, float]:
        """Return the times outside which every part is below `level` times the strongest."""
        return _union([part.window(level * self._strongest) for part in self.parts])

    def band(self, level: float = 1e-4) -> tuple[float, float]:
        """Return the positive frequencies outside which the spectrum is below about `level`."""
        low, high = _union([part.band(level * self._strongest) for part in self.parts])
        return max(low, 0.0), high

    def spectrum(self, frequencies: Floats, damping: float = 0.0) -> Complexes:
        """Return F(ν + iη) = (2π)^(−1/2) ∫ A(t) exp(iνt − ηt) dt, with η the `damping`."""
        lifted: Complexes = np.asarray(frequencies + 1j * damping, dtype=np.complex128)
        total = np.zeros(len(frequencies), dtype=np.complex128)
        for part in self.parts:
            total += part.spectrum(lifted) + part.spectrum(-lifted.conj()).conj()
        return total

    def excursion(self) -> float:
        """Return Σ A/ω, which bounds the quiver amplitude of a free electron."""
        return sum(abs(part.amplitude / part.frequency) for part in self.parts)

    def gaussians(self, tolerance: float = 1e-3) -> Expansion:
        """Return the field as Gaussian pulses, with the largest error among its parts."""
        expansions = [
            Expansion((part,), 0.0) if isinstance(part, Gaussian) else expand(part, tolerance)
            for part in self.parts
        ]
        return Expansion(
            tuple(pulse for expansion in expansions for pulse in expansion.pulses),
            max((expansion.error for expansion in expansions), default=0.0),
        )

    @cached_property
    def _strongest(self) -> float:
        return max(abs(part.amplitude) for part in self.parts)


def _union(spans: list[tuple[float, float] | None]) -> tuple[float, float]:
    found = [span for span in spans if span is not None]
    if not found:
        return 0.0, 0.0
    return min(span[0] for span in found), max(span[1] for span in found)
