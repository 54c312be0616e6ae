# The ab initio methods.


RANKS = study.execution.ranks
# The SLURM plugin refuses an MPI job of one rank.
MPI = {"mpi": study.execution.mpi_launcher, "tasks": RANKS, "cpus_per_task": 1} if RANKS > 1 else {}


rule propagate:
    """One job's share of a scan. Finished runs and checkpoints stay in cache/."""
    input:
        structure=lambda w: layout.structure(work.propagations[w.task].plan),
        pulse_files=lambda w: [str(path) for path in work.propagations[w.task].scan.files()],
    output:
        part=temp(ROOT + "/cache/parts/{task}.{job}.h5"),
    log:
        ROOT + "/logs/propagate.{task}.{job}.log",
    wildcard_constraints:
        job=r"\d+",
    threads: RANKS
    resources:
        **MPI,
        mem_mb=lambda w: RANKS * work.propagations[w.task].job_cost.mem_mb,
        runtime=lambda w: work.propagations[w.task].job_cost.runtime,
    params:
        call=lambda w: calls.propagate(w.task, int(w.job)),
        files=named_files,
        launcher=calls.launcher(),
    shell:
        RECORD
        + "OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1 {params.launcher:q} "
        + RUN


rule collect:
    """Join the shares of a scan."""
    input:
        structure=lambda w: layout.structure(work.propagations[w.name].plan),
        parts=lambda w: layout.parts(w.name),
    output:
        spectrogram=ROOT + "/spectra/{name}.tdse.h5",
    log:
        ROOT + "/logs/{name}.tdse.log",
    threads: 1
    resources:
        **estimated("{name}.tdse"),
    params:
        call=keyed(ROOT + "/spectra/{name}.tdse.h5"),
        files=named_files,
    shell:
        JOB


rule collect_variant:
    """Join the runs of one tightened setting."""
    input:
        structure=lambda w: layout.structure(work.propagations[f"convergence.{w.name}"].plan),
        parts=lambda w: layout.parts(f"convergence.{w.name}"),
    output:
        spectrogram=ROOT + "/convergence/{name}.h5",
    log:
        ROOT + "/logs/convergence.{name}.collect.log",
    localrule: True
    threads: 1
    resources:
        **SMALL,
    params:
        call=keyed(ROOT + "/convergence/{name}.h5"),
        files=named_files,
    shell:
        JOB


rule perturbative:
    """Exact first and second order."""
    input:
        structure=lambda w: layout.structure(work.scans[w.name].plan),
        pulse_files=pulse_files,
    output:
        spectrogram=ROOT + "/spectra/{name}.perturbative.h5",
    log:
        ROOT + "/logs/{name}.perturbative.log",
    threads: 1
    resources:
        **estimated("{name}.perturbative"),
    params:
        call=keyed(ROOT + "/spectra/{name}.perturbative.h5"),
        files=named_files,
    shell:
        JOB
