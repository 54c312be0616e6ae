# The figures of any study.


rule scan_figure:
    input:
        spectra=lambda w: layout.spectra(w.name),
    output:
        **figure("{name}.{kind}", "Scan {name}", "scan"),
    log:
        ROOT + "/logs/{name}.{kind}.figure.log",
    wildcard_constraints:
        kind="spectrogram|frequency|phases|yields|angular|wave_packet",
    """One view of a scan, with all its methods."""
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
    input:
        pulse_files=pulse_files,
    output:
        **figure("{name}.preview", "Scan {name}", "preview"),
    log:
        ROOT + "/logs/{name}.preview.figure.log",
    """The pulses of a scan."""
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
    input:
        table=ROOT + "/tables/cross_section.csv",
    output:
        **figure("cross_section", "Atom"),
    log:
        ROOT + "/logs/cross_section_figure.log",
    """Both gauges."""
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
    input:
        table=ROOT + "/tables/validity.csv",
    output:
        **figure("validity", "Validity"),
    log:
        ROOT + "/logs/validity_figure.log",
    """The error of each cheap method over intensity and duration."""
    localrule: True
    threads: 1
    resources:
        **SMALL,
    params:
        call=fixed("figures:validity"),
        files=named_files,
    shell:
        JOB
