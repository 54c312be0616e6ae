# The figures of any study.


step = study.step("{name}.{kind}.figure")


rule scan_figure:
    """One view of a scan, with all its methods."""
    input:
        unpack(step.inputs),
    output:
        **figure("{name}.{kind}", "Scan {name}", "scan"),
    log:
        step.log,
    wildcard_constraints:
        kind="spectrogram|frequency|phases|yields|series|angular|wave_packet",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **step.resources,
    params:
        **step.params,
    shell:
        JOB


step = study.step("{name}.preview.figure")


rule preview_figure:
    """The pulses of a scan."""
    input:
        unpack(step.inputs),
    output:
        **figure("{name}.preview", "Scan {name}", "preview"),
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


step = study.step("cross_section_figure")


rule cross_section_figure:
    """Both gauges."""
    input:
        unpack(step.inputs),
    output:
        **figure("cross_section", "Atom"),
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


step = study.step("validity_figure")


rule validity_figure:
    """The error of each cheap method over intensity and duration."""
    input:
        unpack(step.inputs),
    output:
        **figure("validity", "Validity"),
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
