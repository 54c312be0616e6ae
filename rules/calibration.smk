# The model's parameters. Much waits for them, so they come first.


if study.of_rule("calibration_runs"):
    step = study.step("calibration_runs")

    rule calibration_runs:
        """The few TDSE runs that the calibration sees."""
        input:
            unpack(step.inputs),
        output:
            runs=paths.calibration_runs,
        log:
            step.log,
        priority: 1
        conda:
            ENVIRONMENT
        resources:
            **step.resources,
        params:
            **step.params,
        shell:
            JOB


if study.of_rule("calibrate"):
    step = study.step("calibrate")

    rule calibrate:
        """Fit the paper's form to the runs, and take the refined form from the structure."""
        input:
            unpack(step.inputs),
        output:
            parameters=report(
                paths.parameters,
                caption="../workflow/report/parameters.rst",
                category="Calibration",
            ),
            estimates=table("calibration"),
            residuals=table("calibration_residuals"),
        log:
            step.log,
        priority: 1
        conda:
            ENVIRONMENT
        resources:
            **step.resources,
        params:
            **step.params,
        shell:
            JOB


if study.of_rule("calibration_figure"):
    step = study.step("calibration_figure")

    rule calibration_figure:
        """The model on top of its own runs."""
        input:
            unpack(step.inputs),
        output:
            **figure("calibration", "Calibration"),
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


if study.of_rule("copy_parameters"):
    step = study.step("copy_parameters")

    rule copy_parameters:
        """The shipped parameters, as a file to edit and feed back."""
        input:
            unpack(step.inputs),
        output:
            parameters=paths.parameters,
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
