# Measured spectrograms: reading, phases and fits.


rule read_measurement:
    """From the lab's file to counts per eV."""
    input:
        file=lambda w: str(study.measurements[w.name].file),
    output:
        spectrogram=ROOT + "/spectra/{name}.measured.h5",
    log:
        ROOT + "/logs/{name}.measured.log",
    localrule: True
    threads: 1
    resources:
        **SMALL,
    params:
        call=keyed(ROOT + "/spectra/{name}.measured.h5"),
        files=named_files,
    shell:
        JOB


rule measured_phases:
    """Sideband and rainbow phases."""
    input:
        spectrogram=ROOT + "/spectra/{name}.measured.h5",
    output:
        phases=table("{name}.phases", "phases"),
        rainbow=table("{name}.rainbow", "rainbow"),
    log:
        ROOT + "/logs/{name}.phases.log",
    localrule: True
    threads: 1
    resources:
        **SMALL,
    params:
        call=lambda w: job_calls.call(
            "measurement:analyse", name=w.name, analysis=study.measurements[w.name].analysis
        ),
        files=named_files,
    shell:
        JOB


rule measured_figure:
    """The measurement with its phases."""
    input:
        data=ROOT + "/spectra/{name}.measured.h5",
        phases=ROOT + "/tables/{name}.phases.csv",
        rainbow=ROOT + "/tables/{name}.rainbow.csv",
    output:
        **figure("{name}.measured", "Measurements", "measured"),
    log:
        ROOT + "/logs/{name}.measured.figure.log",
    localrule: True
    threads: 1
    resources:
        **SMALL,
    params:
        call=fixed("figures:measured"),
        files=named_files,
    shell:
        JOB


rule fit:
    """Fit the model to a measurement."""
    input:
        data=ROOT + "/spectra/{name}.measured.h5",
        parameters=layout.parameters(work.fit_parameters),
        pulse_files=lambda w: [str(path) for path in study.measurements[w.name].fit.files()],
    output:
        spectrogram=ROOT + "/spectra/{name}.fit.h5",
        estimates=table("{name}.fit", "fit"),
        correlations=table("{name}.correlations", "correlations"),
        fitted=ROOT + "/fits/{name}.parameters.yaml",
    log:
        ROOT + "/logs/{name}.fit.log",
    threads: 1
    resources:
        mem_mb=4000,
        runtime=120,
    params:
        call=keyed(ROOT + "/spectra/{name}.fit.h5"),
        files=named_files,
    shell:
        JOB


rule fit_figure:
    """Data, fit and residual."""
    input:
        data=ROOT + "/spectra/{name}.measured.h5",
        fitted=ROOT + "/spectra/{name}.fit.h5",
    output:
        **figure("{name}.fit", "Measurements", "fit"),
    log:
        ROOT + "/logs/{name}.fit.figure.log",
    localrule: True
    threads: 1
    resources:
        **SMALL,
    params:
        call=fixed("figures:fit"),
        files=named_files,
    shell:
        JOB
