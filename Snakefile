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
        study.targets(),
    localrule: True


rule preview:
    """The pulses and the estimated cost of each scan, with nothing computed."""
    input:
        [job.outputs["png"] for job in study.of_rule("preview_figure")],
    localrule: True


step = study.step("publish")


rule publish:
    """Refresh results/published from this study."""
    input:
        unpack(step.inputs),
    output:
        **study.jobs["publish"].outputs,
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
