"""The files of a study, relative to the working directory."""

from collections.abc import Iterator
from pathlib import Path

from attofano.config.tdse import Plan
from attofano.pipeline.paper import is_paper_scan
from attofano.pipeline.work import Work, structure_name
from attofano.storage.parameters import shipped_parameters

PAPER_FIGURES = ("fano_circles", "resonant_phase", "finite_pulse", "continuum_dipole")
"""The paper's figures that need no input."""
_ATOM_TABLES = ("bound_states", "resonances", "cross_section")


class Layout:
    def __init__(self, work: Work) -> None:
        self.work, self.study = work, work.study
        self.root = f"results/{work.study.name}"
        self.calibration_runs = f"{self.root}/calibration/runs.h5"
        self.own_parameters = f"{self.root}/calibration/parameters.yaml"
        plans = [scan.plan for scan in work.scans.values() if scan.atom == self.study.atom]
        self.atom_plan = next((plan for plan in (work.calibration, *plans) if plan), None)
        """The plan whose structure gives the tables of the atom."""

    def structure(self, plan: Plan) -> str:
        return f"{self.root}/structure/{structure_name(plan)}.h5"

    def spectrogram(self, name: str, method: str) -> str:
        return f"{self.root}/spectra/{name}.{method}.h5"

    def spectra(self, *scans: str) -> list[str]:
        return [
            self.spectrogram(scan, method)
            for scan in scans
            for method in self.work.scans[scan].methods
        ]

    def variants(self) -> dict[str, str]:
        """Return the convergence runs' files by the name of their propagation."""
        names = [name for name in self.work.propagations if name.startswith("convergence.")]
        return {name: f"{self.root}/{name.replace('.', '/')}.h5" for name in names}

    def parts(self, name: str) -> list[str]:
        return [
            f"{self.root}/cache/parts/{name}.{job}.h5"
            for job in range(self.work.propagations[name].jobs)
        ]

    def parameters(self, file: Path | None) -> str:
        return self.own_parameters if file is None else str(file)

    def shipped(self) -> Path | None:
        """Return the shipped file that the study uses in place of a calibration, if any."""
        file = shipped_parameters(self.study.atom)
        used = [scan.parameters for scan in self.work.scans.values()] + [self.work.fit_parameters]
        # A user's own file may be this very output, edited, and must not be written over.
        edited = any(
            path and path.resolve() == Path(self.own_parameters).resolve() for path in used
        )
        return file if file and file in used and not self.work.calibration and not edited else None

    def compared(self) -> list[str]:
        """List the scans that have a TDSE result and another."""
        return [
            name
            for name, scan in self.work.scans.items()
            if "tdse" in scan.methods and len(scan.methods) > 1
        ]

    def over_intensity(self) -> list[str]:
        return [
            name
            for name in self.compared()
            if "probe.intensity_w_cm2" in self.work.scans[name].scan.vary
        ]

    def of_paper(self) -> list[str]:
        return [name for name in self.work.scans if is_paper_scan(name)]

    def scan_figures(self, name: str) -> list[str]:
        """List the kinds of figure that make sense for a scan, less those not asked for."""
        work, asked = self.work.scans[name], self.study.scans[name].figures
        *_, photons, delays, energies = work.scan.shape()
        suits = {
            "preview": True,
            "spectrogram": True,
            "frequency": photons > 2,
            "phases": delays > 2 and work.scan.probe is not None,
            "yields": bool(work.scan.vary),
            "angular": work.amplitudes,
            "wave_packet": work.amplitudes and energies > 20,
        }
        return [
            kind for kind, suited in suits.items() if suited and (asked is None or kind in asked)
        ]

    def tables(self) -> Iterator[str]:
        wanted = dict.fromkeys(_ATOM_TABLES, self.atom_plan is not None) | {
            "bands": bool(self.work.scans),
            "agreement": bool(self.compared()),
            "validity": bool(self.over_intensity()),
            "convergence": self.study.convergence is not None,
            "calibration": self.work.calibration is not None,
            "calibration_residuals": self.work.calibration is not None,
            "claims": self.study.paper,
        }
        yield from (name for name, needed in wanted.items() if needed)
        for name, measurement in self.study.measurements.items():
            kinds = ("phases", "rainbow", *(("fit", "correlations") if measurement.fit else ()))
            yield from (f"{name}.{kind}" for kind in kinds)

    def figures(self) -> Iterator[str]:
        wanted = dict.fromkeys((*PAPER_FIGURES, "levels", "hydrogen"), self.study.paper) | {
            "cross_section": self.atom_plan is not None,
            "calibration": self.work.calibration is not None,
            "validity": bool(self.over_intensity()),
        }
        yield from (name for name, needed in wanted.items() if needed)
        yield from (
            f"{scan}.{kind}" for scan in self.work.scans for kind in self.scan_figures(scan)
        )
        for name, measurement in self.study.measurements.items():
            yield from (
                f"{name}.{kind}" for kind in ("measured", "fit")[: 1 + bool(measurement.fit)]
            )

    def published(self) -> dict[str, str]:
        """Map the tables, PNG figures and parameters to their places in results/published."""
        files = [
            *(f"tables/{name}.csv" for name in self.tables()),
            *(f"figures/{name}.png" for name in self.figures()),
        ]
        files += ["calibration/parameters.yaml"] if self.work.calibration else []
        folder = (
            "results/published"
            if self.study.name == "paper"
            else f"results/published/{self.study.name}"
        )
        return {f"{self.root}/{file}": f"{folder}/{file}" for file in files}

    def targets(self) -> list[str]:
        return [
            *self.spectra(*self.work.scans),
            *self.published(),
            *(f"{self.root}/figures/{name}.pdf" for name in self.figures()),
            *([self.own_parameters] if self.shipped() else []),
        ]
