# The finite-pulse model.


rule model:
    """The paper's form, or the refined one, over a whole scan."""
    input:
        parameters=lambda w: layout.parameters(work.scans[w.name].parameters),
        pulse_files=pulse_files,
    output:
        spectrogram=ROOT + "/spectra/{name}.{form}.h5",
    log:
        ROOT + "/logs/{name}.{form}.log",
    wildcard_constraints:
        form="model|refined",
    threads: 1
    resources:
        **estimated("{name}.{form}"),
    params:
        call=keyed(ROOT + "/spectra/{name}.{form}.h5"),
        files=named_files,
    shell:
        JOB
