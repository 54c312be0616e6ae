# The field-free atom.


step = study.step("structure.{name}")


rule structure:
    """Built once for all runs that need the same basis."""
    input:
        unpack(step.inputs),
    output:
        structure=paths.structure("{name}"),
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


if study.of_rule("atom_tables"):
    step = study.step("atom_tables")

    rule atom_tables:
        """Levels, resonances and the cross section."""
        input:
            unpack(step.inputs),
        output:
            bound_states=table("bound_states"),
            resonances=table("resonances"),
            cross_section=table("cross_section"),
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
