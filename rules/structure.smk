# The field-free atom.


rule structure:
    """Built once for all runs that need the same basis."""
    output:
        structure=ROOT + "/structure/{name}.h5",
    log:
        ROOT + "/logs/structure.{name}.log",
    threads: 1
    resources:
        **estimated("{name}"),
    params:
        call=keyed(ROOT + "/structure/{name}.h5"),
        files=named_files,
    shell:
        JOB


if layout.atom_plan:

    rule atom_tables:
        """Levels, resonances and the cross section."""
        input:
            structure=layout.structure(layout.atom_plan),
        output:
            bound_states=table("bound_states"),
            resonances=table("resonances"),
            cross_section=table("cross_section"),
        log:
            ROOT + "/logs/atom_tables.log",
        localrule: True
        threads: 1
        resources:
            **SMALL,
        params:
            call=fixed("atom:tabulate", ground_energy=layout.atom_plan.numerics.ground_energy),
            files=named_files,
        shell:
            JOB
