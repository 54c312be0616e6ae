# What compares a study with the paper.


if study.of_rule("analytic_figure"):
    step = study.step("{name}_figure")

    rule analytic_figure:
        """A figure of the paper that needs no run."""
        input:
            unpack(step.inputs),
        output:
            **figure("{name}", "Paper", "analytic"),
        log:
            step.log,
        wildcard_constraints:
            name="fano_circles|resonant_phase|finite_pulse|continuum_dipole",
        localrule: True
        conda:
            ENVIRONMENT
        resources:
            **step.resources,
        params:
            **step.params,
        shell:
            JOB


if study.of_rule("level_figure"):
    step = study.step("level_figure")

    rule level_figure:
        """Helium's level scheme."""
        input:
            unpack(step.inputs),
        output:
            **figure("levels", "Paper"),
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


if study.of_rule("hydrogen_figure"):
    step = study.step("hydrogen_figure")

    rule hydrogen_figure:
        """Hydrogen by the TDSE and the model."""
        input:
            unpack(step.inputs),
        output:
            **figure("hydrogen", "Paper"),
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


if study.of_rule("claims_table"):
    step = study.step("claims_table")

    rule claims_table:
        """Every number in the paper, beside ours."""
        input:
            unpack(step.inputs),
        output:
            table=table("claims"),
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
