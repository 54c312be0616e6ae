"""A study resolved into the work that it needs, with everything checked that can be."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from attofano.config.atoms import Ion, ab_initio_atom
from attofano.config.scan import Scan
from attofano.config.study import Method, Study, StudyScan
from attofano.config.tdse import Plan, TdseSettings, plan_scan
from attofano.errors import KeyFault, naming
from attofano.fitting.problem import starting_point
from attofano.model.parameters import Parameters
from attofano.pipeline.convergence import tightened
from attofano.pipeline.cost import (
    Cost,
    calibration_cost,
    channel_count,
    model_cost,
    output_bytes,
    perturbative_cost,
    structure_cost,
)
from attofano.pipeline.fingerprint import fingerprint
from attofano.pipeline.paper import check_paper
from attofano.pipeline.propagation import Propagation, longest_run
from attofano.readers.measurement import check_source
from attofano.storage.parameters import load_parameters, shipped_parameters


@dataclass(frozen=True)
class ScanWork:
    """A scan with its methods. `parameters` is None where the model takes the calibration's."""

    scan: Scan
    atom: str | Ion
    methods: tuple[Method, ...]
    plan: Plan | None
    parameters: Path | None
    amplitudes: bool


@contextmanager
def _below(prefix: str, own: object = None) -> Iterator[None]:
    """Name a fault's key from the top of the study, where it was set in the section `own`."""
    try:
        yield
    except KeyFault as fault:
        head, *rest = fault.key.split(".")
        given = getattr(own, head, None)
        mine = own is None or (
            rest[0] in given.model_fields_set if isinstance(given, TdseSettings) else given
        )
        where = "" if mine else f" (for {prefix})"
        raise KeyFault(f"{prefix}.{fault.key}" if mine else fault.key, f"{fault}{where}") from None


def structure_name(plan: Plan) -> str:
    return f"Z{plan.atom.charge}-{plan.atom.electrons}e-{fingerprint(plan.atom, plan.basis)[:10]}"


class Work:
    """Raises an InputError, naming `source`, for anything in the study that cannot be done."""

    def __init__(self, study: Study, source: str) -> None:
        self.study = study
        self.scans: dict[str, ScanWork] = {}
        self.propagations: dict[str, Propagation] = {}
        self.costs: dict[str, Cost] = {}
        self.calibration: Plan | None = None
        self.fit_parameters: Path | None = None
        self.structures: dict[str, Plan] = {}
        with naming(source):
            self._resolve()

    def _resolve(self) -> None:
        study = self.study
        for name, scan in study.scans.items():
            self._check_size(f"scans.{name}", scan)
            with _below(f"scans.{name}", scan):
                self._add_scan(name, scan)
        if study.convergence:
            given = study.scans[study.convergence.scan]
            atom = ab_initio_atom(given.atom or study.atom)
            variants = tightened(
                atom, given.tdse.over(study.tdse), given.plain(), study.convergence.delay_fs
            )
            for variant, task in variants.items():
                self._add_propagation(f"convergence.{variant}", *task)
        for name, measurement in study.measurements.items():
            check_source(measurement)
            if measurement.fit:
                self.fit_parameters = self.parameter_file(study.atom, study.parameters)
                parameters = self._checked(self.fit_parameters)
                with _below(f"measurements.{name}.fit"):
                    starting_point(measurement.fit, parameters, measurement.photon_energy_ev())
        own = Path("results", study.name, "calibration", "parameters.yaml").resolve()
        given_files = [study.parameters, *(scan.parameters for scan in study.scans.values())]
        if self.calibration and any(
            isinstance(f, Path) and f.resolve() == own for f in given_files
        ):
            raise KeyFault(
                "parameters", f"the calibration would write over {own}; copy it elsewhere"
            )
        if study.paper:
            check_paper(
                self.scans, calibrated=self.calibration is not None and study.atom == "helium"
            )
        self._check_execution()

    def _add_scan(self, name: str, given: StudyScan) -> None:
        study, scan = self.study, given.plain()
        atom, methods = given.atom or study.atom, given.methods or study.methods
        plan = parameters = None
        pairs, points = math.prod(scan.shape()[:-2]), float(math.prod(scan.shape()))
        if {"tdse", "perturbative"} & set(methods):
            plan = plan_scan(ab_initio_atom(atom), given.tdse.over(study.tdse), scan)
            self._add_structure(plan)
            if "tdse" in methods:
                self._add_propagation(name, plan, scan)
                self.costs[f"{name}.tdse"] = Cost(1, 2 * output_bytes(points, channel_count(plan)))
            if "perturbative" in methods:
                self.costs[f"{name}.perturbative"] = perturbative_cost(
                    plan, longest_run(scan), pairs, points, scan.shape()[-1]
                )
        if forms := {"model", "refined"} & set(methods):
            inherited = study.parameters if atom == study.atom else "shipped"
            parameters = self.parameter_file(atom, given.parameters or inherited)
            self._checked(parameters)
            gaussians = max(1, len(next(scan.pairs()).probe.gaussians().pulses))
            cost = model_cost(pairs, points, gaussians, 4 * given.amplitudes)
            self.costs |= {f"{name}.{form}": cost for form in forms}
        self.scans[name] = ScanWork(scan, atom, methods, plan, parameters, given.amplitudes)

    def parameter_file(self, atom: str | Ion, choice: str | Path | None) -> Path | None:
        """Return the model's parameter file, or None where the study calibrates its own."""
        if isinstance(choice, Path):
            return choice
        study, shipped = self.study, shipped_parameters(atom)
        methods = [scan.methods or study.methods for scan in study.scans.values()]
        if choice == "shipped" or (
            choice is None and shipped and not any("tdse" in m for m in methods)
        ):
            if shipped is None:
                raise KeyFault(
                    "parameters", "none are shipped for this atom: give a file, or 'calibrate'"
                )
            return shipped
        if atom != study.atom:
            raise KeyFault("parameters", "only the study's own atom can be calibrated")
        if self.calibration is None:
            self.calibration = study.calibration.plan(ab_initio_atom(atom), study.tdse)
            self._add_structure(self.calibration)
            self.costs["calibration"] = calibration_cost(self.calibration, study.calibration)
        return None

    @staticmethod
    def _checked(file: Path | None) -> Parameters | None:
        return None if file is None else load_parameters(file)

    def _add_structure(self, plan: Plan) -> None:
        self.structures[structure_name(plan)] = plan
        self.costs[structure_name(plan)] = structure_cost(plan.atom, plan.basis)

    def _add_propagation(self, name: str, plan: Plan, scan: Scan) -> None:
        self._add_structure(plan)
        self.propagations[name] = Propagation.of(plan, scan, self.study.execution)

    def _check_size(self, key: str, scan: Scan) -> None:
        limits = self.study.limits
        for count, what, limit in (
            (math.prod(scan.shape()), "points", "max_grid_points"),
            (scan.runs(), "spectra", "max_runs"),
        ):
            if count > getattr(limits, limit):
                raise KeyFault(
                    key,
                    f"{count:.3g} {what} are over the limit of {getattr(limits, limit):.3g}; "
                    f"use fewer, or raise limits.{limit}",
                )

    def _check_execution(self) -> None:
        execution, limit = self.study.execution, self.study.limits.max_memory_gb
        costs = self.costs | {name: task.job_cost for name, task in self.propagations.items()}
        for name, cost in costs.items():
            if cost.bytes > limit * 1e9:
                what = "the structure" if name in self.structures else name
                raise KeyFault(
                    "limits.max_memory_gb",
                    f"{what} needs about {cost.bytes / 1e9:.3g} GB, over the limit of {limit:g}; "
                    "make it smaller, or raise this",
                )
        wants_petsc = execution.backend == "petsc" or execution.ranks > 1
        if self.propagates and wants_petsc and find_spec("petsc4py") is None:
            key = "ranks" if execution.ranks > 1 else "backend"
            raise KeyFault(f"execution.{key}", "needs petsc4py, which is not installed")

    @property
    def propagates(self) -> bool:
        return bool(self.propagations or self.calibration)

    def estimate(self, name: str) -> str:
        """Say how large a scan is, and what each method takes on one core."""
        work, parts = self.scans[name], []
        for method in work.methods:
            cost = self.costs[f"{name}.{method}"]
            if method == "tdse":
                task = self.propagations[name]
                seconds = task.jobs * task.job_cost.seconds * self.study.execution.ranks
                cost = Cost(seconds, max(cost.bytes, task.job_cost.bytes))
            parts.append(f"{method} {cost}")
        size = f"{work.scan.runs()} spectra of {work.scan.shape()[-1]} points"
        return f"{name}: {size}. Estimated on one core: {'; '.join(parts)}"
