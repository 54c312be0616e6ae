# The model's parameters.


if work.calibration:

    rule calibration_runs:
        """The few TDSE runs that the calibration sees."""
        input:
            structure=layout.structure(work.calibration),
        output:
            runs=layout.calibration_runs,
        log:
            ROOT + "/logs/calibration_runs.log",
        threads: 1
        resources:
            **estimated("calibration"),
        params:
            call=keyed(layout.calibration_runs),
            files=named_files,
        shell:
            JOB

    rule calibrate:
        """Fit both forms of the model."""
        input:
            runs=layout.calibration_runs,
        output:
            parameters=report(
                layout.own_parameters,
                caption="../workflow/report/parameters.rst",
                category="Calibration",
            ),
            estimates=table("calibration"),
            residuals=table("calibration_residuals"),
        log:
            ROOT + "/logs/calibrate.log",
        localrule: True
        threads: 1
        resources:
            **SMALL,
        params:
            call=fixed("calibration:fit", ir_photon_energy_ev=study.calibration.ir_photon_energy_ev),
            files=named_files,
        shell:
            JOB

    rule calibration_figure:
        """The model on top of its own runs."""
        input:
            runs=layout.calibration_runs,
            parameters=layout.own_parameters,
        output:
            **figure("calibration", "Calibration"),
        log:
            ROOT + "/logs/calibration_figure.log",
        localrule: True
        threads: 1
        resources:
            **SMALL,
        params:
            call=fixed(
                "figures:calibration", ir_photon_energy_ev=study.calibration.ir_photon_energy_ev
            ),
            files=named_files,
        shell:
            JOB


if layout.shipped():

    rule copy_parameters:
        """The shipped parameters, as a file to edit and feed back."""
        input:
            shipped=str(layout.shipped()),
        output:
            parameters=layout.own_parameters,
        log:
            ROOT + "/logs/copy_parameters.log",
        localrule: True
        threads: 1
        resources:
            **SMALL,
        params:
            call=fixed("model:copy_parameters"),
            files=named_files,
        shell:
            JOB
