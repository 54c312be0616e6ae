# Tables that compare spectra.


rule agreement_table:
    """Each method against the TDSE, band by band."""
    input:
        spectra=layout.spectra(*layout.compared()),
    output:
        table=table("agreement"),
    log:
        ROOT + "/logs/agreement_table.log",
    localrule: True
    threads: 1
    resources:
        **SMALL,
    params:
        call=fixed("tables:agreement"),
        files=named_files,
    shell:
        JOB


rule bands_table:
    """Yield, phase and beating frequency of each band."""
    input:
        spectra=layout.spectra(*work.scans),
    output:
        table=table("bands"),
    log:
        ROOT + "/logs/bands_table.log",
    localrule: True
    threads: 1
    resources:
        **SMALL,
    params:
        call=fixed("tables:bands"),
        files=named_files,
    shell:
        JOB


rule validity_table:
    """The agreement at each IR intensity."""
    input:
        spectra=layout.spectra(*layout.over_intensity()),
    output:
        table=table("validity"),
    log:
        ROOT + "/logs/validity_table.log",
    localrule: True
    threads: 1
    resources:
        **SMALL,
    params:
        call=fixed("tables:validity"),
        files=named_files,
    shell:
        JOB


rule convergence_table:
    """How far the yields move when each setting is tightened."""
    input:
        spectra=list(layout.variants().values()),
    output:
        table=table("convergence"),
    log:
        ROOT + "/logs/convergence_table.log",
    localrule: True
    threads: 1
    resources:
        **SMALL,
    params:
        call=fixed("tables:convergence"),
        files=named_files,
    shell:
        JOB
