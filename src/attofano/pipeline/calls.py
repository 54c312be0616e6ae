"""What each job is told. Snakemake reruns a job when this text changes."""

import shlex
from collections.abc import Mapping
from typing import Any, NamedTuple

from attofano.config.source import Source
from attofano.pipeline.fingerprint import code_hash, fingerprint, to_json
from attofano.pipeline.layout import Layout


def call(job: str, **arguments: object) -> str:
    """Name a function of attofano.jobs as "module:function", with its settings and its code."""
    return to_json(
        {
            "job": job,
            "code": code_hash(f"attofano.jobs.{job.split(':')[0]}"),
            "arguments": arguments,
        }
    )


def files(inputs: Mapping[str, Any], outputs: Mapping[str, Any]) -> str:
    """Return a job's named inputs and outputs."""
    return to_json({**dict(inputs.items()), **dict(outputs.items())})


class Keyed(NamedTuple):
    """A call that writes `key` into its HDF5 output."""

    text: str
    key: str


def _keyed(job: str, **arguments: object) -> Keyed:
    key = fingerprint(call(job, **arguments))
    return Keyed(call(job, **arguments, key=key), key)


class Calls:
    """The calls of one study. `by_output` holds those that write HDF5 results, by path."""

    def __init__(self, layout: Layout) -> None:
        self._work, self._execution = layout.work, layout.study.execution
        work, study = layout.work, layout.study
        self.by_output: dict[str, Keyed] = {}
        for plan in work.structures.values():
            self.by_output[layout.structure(plan)] = _keyed(
                "structure:build", atom=plan.atom, basis=plan.basis
            )
        for name, scan in work.scans.items():
            for method in scan.methods:
                self.by_output[layout.spectrogram(name, method)] = self._spectrogram(name, method)
        for name, path in layout.variants().items():
            self.by_output[path] = self._collect(name, amplitudes=False)
        if work.calibration:
            # One rank and the default block, so that `execution` does not force a new calibration.
            machine = {
                "backend": self._execution.backend,
                "ranks": 1,
                "block": 32,
                "checkpoint_s": 60,
            }
            self.by_output[layout.calibration_runs] = _keyed(
                "calibration_runs:propagate",
                plan=work.calibration,
                settings=study.calibration,
                machine=machine,
            )
        for name, measurement in study.measurements.items():
            source = measurement.model_dump(mode="json", include=set(Source.model_fields))
            self.by_output[layout.spectrogram(name, "measured")] = _keyed(
                "measurement:read", source=source
            )
            if measurement.fit:
                self.by_output[layout.spectrogram(name, "fit")] = _keyed(
                    "fit:fit", name=name, settings=measurement.fit
                )

    def _spectrogram(self, name: str, method: str) -> Keyed:
        work = self._work.scans[name]
        if method == "tdse":
            return self._collect(name, work.amplitudes)
        if method == "perturbative":
            return _keyed(
                "perturbative:evaluate", plan=work.plan, scan=work.scan, amplitudes=work.amplitudes
            )
        return _keyed("model:evaluate", form=method, scan=work.scan, amplitudes=work.amplitudes)

    def _collect(self, name: str, amplitudes: bool) -> Keyed:
        task = self._work.propagations[name]
        part_keys = [self._part_key(name, job) for job in range(task.jobs)]
        return _keyed(
            "tdse:collect",
            plan=task.plan,
            scan=task.scan,
            amplitudes=amplitudes,
            part_keys=part_keys,
        )

    def _part_key(self, name: str, job: int) -> str:
        task = self._work.propagations[name]
        return fingerprint(code_hash("attofano.jobs.tdse"), task.plan, task.scan, task.share(job))

    def propagate(self, name: str, job: int) -> str:
        task = self._work.propagations[name]
        machine = self._execution.model_dump(include={"backend", "ranks", "checkpoint_s"}) | {
            "block": task.block
        }
        return call(
            "tdse:propagate",
            plan=task.plan,
            scan=task.scan,
            share=task.share(job),
            part_key=self._part_key(name, job),
            label=name,
            machine=machine,
        )

    def preview(self, name: str) -> str:
        return call(
            "figures:preview", scan=self._work.scans[name].scan, caption=self._work.estimate(name)
        )

    def launcher(self) -> list[str]:
        """Return the words that start a propagation on its ranks."""
        ranks = self._execution.ranks
        return [*shlex.split(self._execution.mpi_launcher), "-n", str(ranks)] if ranks > 1 else []
