# Tables that compare spectra.


step = study.step("agreement_table")


rule agreement_table:
    """Each method against the TDSE, band by band."""
    input:
        unpack(step.inputs),
    output:
        table=table("agreement"),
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


step = study.step("bands_table")


rule bands_table:
    """Yield, phase and beating frequency of each band."""
    input:
        unpack(step.inputs),
    output:
        table=table("bands"),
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


step = study.step("validity_table")


rule validity_table:
    """The agreement at each IR intensity."""
    input:
        unpack(step.inputs),
    output:
        table=table("validity"),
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


step = study.step("convergence_table")


rule convergence_table:
    """How far the yields move when each setting is tightened."""
    input:
        unpack(step.inputs),
    output:
        table=table("convergence"),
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
