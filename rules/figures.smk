# The figures of any study.


rule scan_figure:
    """One view of a scan, with all its methods."""
    input:
        spectra=lambda w: layout.spectra(w.name),
    output:
        **figure("{name}.{kind}", "Scan {name}", "scan"),
    log:
        ROOT + "/logs/{name}.{kind}.figure.log",
    wildcard_constraints:
        kind="spectrogram|frequency|phases|yields|angular|wave_packet",
    localrule: True
    threads: 1
    resources:
        **SMALL,
    params:
        call=lambda w: job_calls.call("figures:of_scan", kind=w.kind),
        files=named_files,
    shell:
        JOB


rule preview_figure:
    """The pulses of a scan."""
    input:
        pulse_files=pulse_files,
    output:
        **figure("{name}.preview", "Scan {name}", "preview"),
    log:
        ROOT + "/logs/{name}.preview.figure.log",
    localrule: True
    threads: 1
    resources:
        **SMALL,
    params:
        call=lambda w: calls.preview(w.name),
        files=named_files,
    shell:
        JOB


rule cross_section_figure:
    """Both gauges."""
    input:
        table=ROOT + "/tables/cross_section.csv",
    output:
        **figure("cross_section", "Atom"),
    log:
        ROOT + "/logs/cross_section_figure.log",
    localrule: True
    threads: 1
    resources:
        **SMALL,
    params:
        call=fixed("figures:cross_section"),
        files=named_files,
    shell:
        JOB


rule validity_figure:
    """The error of each cheap method over intensity and duration."""
    input:
        table=ROOT + "/tables/validity.csv",
    output:
        **figure("validity", "Validity"),
    log:
        ROOT + "/logs/validity_figure.log",
    localrule: True
    threads: 1
    resources:
        **SMALL,
    params:
        call=fixed("figures:validity"),
        files=named_files,
    shell:
        JOB
