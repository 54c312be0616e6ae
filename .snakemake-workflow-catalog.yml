usage:
  mandatory-flags:
    desc: Install the package first, with `pip install .` or from workflow/envs/attofano.yaml.
    flags: --workflow-profile workflow/profiles/local
  software-stack-deployment:
    conda: false
    apptainer: false
    apptainer+conda: false
  report: true
