# The ab initio methods.


step = study.step("propagate.{task}.{job}", on_ranks=True)


rule propagate:
    """One job's share of a scan. Finished runs and checkpoints stay in cache/."""
    input:
        unpack(step.inputs),
    output:
        part=temp(paths.part("{task}.{job}")),
    log:
        step.log,
    wildcard_constraints:
        job=r"\d+",
    conda:
        ENVIRONMENT
    threads: study.ranks()
    resources:
        **step.resources,
    params:
        **step.params,
    shell:
        JOB


step = study.step("{name}.tdse")


rule collect:
    """Join the shares of a scan."""
    input:
        unpack(step.inputs),
    output:
        spectrogram=paths.spectrogram("{name}.tdse"),
    log:
        step.log,
    conda:
        ENVIRONMENT
    resources:
        **step.resources,
    params:
        **step.params,
    shell:
        JOB


step = study.step("convergence.{name}.collect")


rule collect_variant:
    """Join the runs of one tightened setting."""
    input:
        unpack(step.inputs),
    output:
        spectrogram=paths.variant("{name}"),
    log:
        step.log,
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **step.resources,
    params:
        **step.params,
    shell:
        JOB


step = study.step("{name}.{form}")


rule perturbative:
    """Second order, or any other method that takes the structure and one job."""
    input:
        unpack(step.inputs),
    output:
        spectrogram=paths.spectrogram("{name}.{form}"),
    log:
        step.log,
    wildcard_constraints:
        form=study.methods_of("perturbative"),
    conda:
        ENVIRONMENT
    resources:
        **step.resources,
    params:
        **step.params,
    shell:
        JOB
