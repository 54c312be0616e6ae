# The finite-pulse model.


step = study.step("{name}.{form}")


rule model:
    """A whole scan by a method that takes the model's parameters."""
    input:
        unpack(step.inputs),
    output:
        spectrogram=paths.spectrogram("{name}.{form}"),
    log:
        step.log,
    wildcard_constraints:
        form=study.methods_of("model"),
    conda:
        ENVIRONMENT
    resources:
        **step.resources,
    params:
        **step.params,
    shell:
        JOB
