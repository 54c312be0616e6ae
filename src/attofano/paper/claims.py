"""Every number that the paper prints, beside ours. The printed values appear nowhere else."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import pandas as pd

from attofano.analysis.bands import band_yield
from attofano.analysis.beating import HBAR_EV_FS, beating_frequency
from attofano.analysis.comparison import Results
from attofano.atom.resonances import Resonance
from attofano.atom.species import NAMED_ATOMS
from attofano.model.parameters import ModelAtom
from attofano.spectra import Spectrogram
from attofano.units import HARTREE_EV

_THRESHOLD = NAMED_ATOMS["helium"].threshold()
_OVERLAP_FACTOR = math.sqrt(2) * (2 * math.sqrt(2 * 1.7) / 3.7) ** 3  # two electrons, and ⟨1s|1s'⟩
_FINAL = "2p2_1S"


class Claim(NamedTuple):
    """`rounding` is set for a position, which is judged by its printed digits and not by ratio."""

    claim: str
    paper: float
    model: float
    tdse: float
    unit: str
    note: str = ""
    rounding: float | None = None

    @property
    def verdict(self) -> str:
        """Judge by the ab initio value where there is one."""
        ours = self.model if math.isnan(self.tdse) else self.tdse
        if self.rounding is not None:
            return "reproduced" if abs(ours - self.paper) <= self.rounding else "not reproduced"
        ratio = ours / self.paper
        if abs(ratio - 1) <= 0.1:
            return "reproduced"
        return "roughly reproduced" if 2 / 3 <= ratio <= 3 / 2 else "not reproduced"


def claims_table(
    atom: ModelAtom,
    resonances: Mapping[str, Resonance],
    couplings: Mapping[str, float],
    results: Results,
) -> pd.DataFrame:
    """`atom` is the calibrated paper's form, and `couplings` come from the dipoles themselves."""
    claims = [*_lines(atom, resonances), *_couplings(atom, couplings), *_shifts(results)]
    table = pd.DataFrame(claims).assign(verdict=[claim.verdict for claim in claims])
    return table[["claim", "paper", "model", "tdse", "unit", "verdict", "note"]]


def _lines(atom: ModelAtom, resonances: Mapping[str, Resonance]) -> Iterator[Claim]:
    fitted = {**atom.intermediate_resonances, **atom.final_resonances}
    for name, energy, width in (
        ("sp2+", -0.693, 1.37e-3),
        ("sp3+", -0.564, 3.01e-4),
        (_FINAL, -0.622, 2.16e-4),
    ):
        ours, exact = fitted[name].pole + _THRESHOLD, resonances[name]
        yield Claim(f"{name} energy", energy, ours.real, exact.energy, "hartree", rounding=5e-4)
        yield Claim(f"{name} width", width, -2 * ours.imag, exact.width, "hartree")
    for name, energy, width, q in (("sp2+", -18.86, 0.037, -2.77), ("sp3+", -15.34, 0.0082, -2.58)):
        line, exact = atom.intermediate_resonances[name], resonances[name]
        total_ev = line.energy_ev + _THRESHOLD * HARTREE_EV
        yield Claim(
            f"{name} energy in eV", energy, total_ev, exact.energy * HARTREE_EV, "eV", rounding=0.01
        )
        yield Claim(f"{name} width in eV", width, line.width_ev, exact.width * HARTREE_EV, "eV")
        yield Claim(f"{name} q", q, line.q, exact.q, "")
    model, tdse = fitted["sp2+"].energy_ev, (resonances["sp2+"].energy - _THRESHOLD) * HARTREE_EV
    yield Claim("sp2+ electron energy", 35.55, model, tdse, "eV", "printed as approximate", 0.02)
    photons = ((energy + atom.ionisation_energy_ev) / 41 for energy in (model, tdse))
    note = "the paper also prints 1.466"
    yield Claim(
        "IR photon that puts H41 on sp2+", 1.467, next(photons), next(photons), "eV", note, 5e-4
    )


def _couplings(atom: ModelAtom, exact: Mapping[str, float]) -> Iterator[Claim]:
    scale = atom.intermediate_channels["p"].dipole_au / _OVERLAP_FACTOR
    yield Claim("C as a factor on the plane-wave yield", 1.2, scale**2, math.nan, "")
    yield Claim("C as a divisor of the plane-wave yield", 1.2, scale**-2, math.nan, "")
    modulus = "tdse: from the dipoles, which give the modulus"
    for name, betas, q in (
        ("sp2+", {"s": -0.003, "d": -0.003}, 153),
        ("sp3+", {"s": -0.003, "d": -0.01}, 20),
    ):
        line = atom.intermediate_resonances[name]
        for wave, beta in betas.items():
            note = "complex in truth, so the real value is an effective one"
            yield Claim(f"{name} beta to {wave}", beta, line.beta[wave].real, math.nan, "", note)
        zeta = line.zeta[_FINAL].real
        note = "zeta over beta: only their product is well defined"
        yield Claim(f"q of 2p2 from {name}", q, zeta / line.beta["s"].real, math.nan, "", note)
        direct = math.copysign(exact[f"zeta.{name}"], zeta)
        yield Claim(f"zeta = beta q, {name} to 2p2", betas["s"] * q, zeta, direct, "", modulus)
    beta, gamma = atom.final_resonances[_FINAL].beta.real, atom.bound_states["1s2p"].gamma[_FINAL]
    yield Claim("modulus of beta of 2p2 from 1sEp", 0.003, abs(beta), exact["beta"], "", modulus)
    yield Claim(
        "modulus of gamma of 2p2 through 1s2p", 4255, abs(gamma), exact["gamma"], "a.u.", modulus
    )


def _shift(spectrogram: Spectrogram, order: int) -> float:
    photon = float(spectrogram.ir_photon_energy_ev[0])
    return (
        beating_frequency(spectrogram.delay_fs, band_yield(spectrogram, order)[0], photon)
        - 2 * photon
    )


def _shifts(results: Results) -> Iterator[Claim]:
    for name, spectra in results.items():
        both = spectra["model"], spectra["tdse"]
        if name.startswith("hydrogen_train"):
            model, tdse = (_shift(spectrogram, 26) for spectrogram in both)
            yield Claim(f"H red shift of the model [{name}]", -0.017, model, math.nan, "eV")
            yield Claim(f"H red shift of the TDSE [{name}]", -0.021, model, tdse, "eV")
        elif name.startswith("delay"):
            plain, total = (
                [_shift(spectrogram, order) for spectrogram in both] for order in (38, 40)
            )
            beat = 2 * float(both[0].ir_photon_energy_ev[0])
            periods = [
                2e3 * math.pi * HBAR_EV_FS * (1 / (beat + shifted) - 1 / (beat + base))
                for base, shifted in zip(plain, total, strict=True)
            ]
            yield Claim(f"He SB38 shift [{name}]", -0.038, plain[0], plain[1], "eV")
            yield Claim(f"He SB40 shift [{name}]", -0.073, total[0], total[1], "eV")
            yield Claim(
                f"He resonant shift [{name}]",
                -0.035,
                total[0] - plain[0],
                total[1] - plain[1],
                "eV",
            )
            yield Claim(f"He change of period [{name}]", 17, periods[0], periods[1], "as")
