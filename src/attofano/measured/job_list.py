"""The jobs of one measurement."""

from collections.abc import Iterator

from attofano.config.measurement import Measurement
from attofano.config.source import Source
from attofano.jobs.job import FIGURE_COST, Job, make_job
from attofano.jobs.paths import Paths
from attofano.methods.base import method_module
from attofano.methods.cost import Cost
from attofano.model.parameters import Parameters

_FIT_COST = Cost(30, 2.8e9)  # a usual one; its rule asks a scheduler for far more time


def measurement_jobs(
    paths: Paths, name: str, measurement: Measurement, parameters: Parameters | None
) -> Iterator[Job]:
    """Without `parameters`, a fit takes those of the study's calibration."""
    data, fitted = (paths.spectrogram(f"{name}.{kind}") for kind in ("measured", "fit"))
    tables = {kind: paths.table(f"{name}.{kind}") for kind in ("phases", "rainbow")}
    yield make_job(
        "read_measurement",
        f"{name}.measured",
        "measured.jobs.read:read",
        {},
        {"spectrogram": data},
        {"source": {key: getattr(measurement, key) for key in Source.model_fields}},
    )
    yield make_job(
        "measured_phases",
        f"{name}.phases",
        "measured.jobs.read:analyse",
        {"spectrogram": data},
        tables,
        {"name": name, "analysis": measurement.analysis},
    )
    yield make_job(
        "measured_figure",
        f"{name}.measured.figure",
        "measured.jobs.figures:measured",
        {"data": data, **tables},
        paths.figure(f"{name}.measured"),
        cost=FIGURE_COST,
    )
    if not measurement.fit:
        return
    yield make_job(
        "fit",
        f"{name}.fit",
        "measured.jobs.fit:fit",
        {"data": data} | ({} if parameters else {"parameters": paths.parameters}),
        {
            "spectrogram": fitted,
            "estimates": paths.table(f"{name}.fit"),
            "correlations": paths.table(f"{name}.correlations"),
            "fitted": paths.fitted_parameters(name),
        },
        {"name": name, "settings": measurement.fit}
        | ({"parameters": parameters} if parameters else {}),
        cost=_FIT_COST,
        also_runs=[method_module(measurement.fit.method)],
    )
    yield make_job(
        "fit_figure",
        f"{name}.fit.figure",
        "measured.jobs.figures:fit",
        {"data": data, "fitted": fitted},
        paths.figure(f"{name}.fit"),
        cost=FIGURE_COST,
    )
