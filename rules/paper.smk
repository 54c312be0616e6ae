# What compares a study with the paper.


if study.paper:

    rule analytic_figure:
        """A figure of the paper that needs no run."""
        output:
            **figure("{name}", "Paper", "analytic"),
        log:
            ROOT + "/logs/{name}_figure.log",
        wildcard_constraints:
            name="|".join(PAPER_FIGURES),
        localrule: True
        threads: 1
        resources:
            **SMALL,
        params:
            call=lambda w: job_calls.call(f"paper_figures:{w.name}"),
            files=named_files,
        shell:
            JOB

    rule level_figure:
        """Helium's level scheme."""
        input:
            bound_states=ROOT + "/tables/bound_states.csv",
            resonances=ROOT + "/tables/resonances.csv",
        output:
            **figure("levels", "Paper"),
        log:
            ROOT + "/logs/level_figure.log",
        localrule: True
        threads: 1
        resources:
            **SMALL,
        params:
            call=fixed("paper_figures:levels"),
            files=named_files,
        shell:
            JOB

    rule hydrogen_figure:
        """Hydrogen by the TDSE and the model."""
        input:
            spectra=layout.spectra("hydrogen_single", "hydrogen_train"),
        output:
            **figure("hydrogen", "Paper"),
        log:
            ROOT + "/logs/hydrogen_figure.log",
        localrule: True
        threads: 1
        resources:
            **SMALL,
        params:
            call=fixed("paper_figures:hydrogen"),
            files=named_files,
        shell:
            JOB

    rule claims_table:
        """Every number in the paper, beside ours."""
        input:
            structure=layout.structure(work.calibration),
            parameters=layout.own_parameters,
            spectra=layout.spectra(*layout.of_paper()),
        output:
            table=table("claims"),
        log:
            ROOT + "/logs/claims_table.log",
        localrule: True
        threads: 1
        resources:
            **SMALL,
        params:
            call=fixed("claims:tabulate"),
            files=named_files,
        shell:
            JOB
