# The attofano workflow. With no --configfile it runs config/paper.yaml.


include: "rules/common.smk"
include: "rules/structure.smk"
include: "rules/tdse.smk"
include: "rules/calibration.smk"
include: "rules/model.smk"
include: "rules/measurements.smk"
include: "rules/tables.smk"
include: "rules/figures.smk"
include: "rules/paper.smk"


report: "workflow/report/workflow.rst"


rule all:
    """Every spectrum, table and figure of the study."""
    default_target: True
    input:
        targets,
    localrule: True


rule preview:
    """The pulses and the estimated cost of each scan, with nothing computed."""
    input:
        [f"{ROOT}/figures/{scan}.preview.png" for scan in work.scans],
    localrule: True


rule publish:
    """Refresh results/published from this study."""
    input:
        sources=list(layout.published()),
    output:
        copies=list(layout.published().values()),
    log:
        f"{ROOT}/logs/publish.log",
    localrule: True
    threads: 1
    resources:
        **SMALL,
    params:
        call=fixed("publish:copy"),
        files=named_files,
    shell:
        JOB
