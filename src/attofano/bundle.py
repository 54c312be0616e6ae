"""Where the workflow's own files are: inside the wheel, or in the checkout."""

from pathlib import Path


def bundle() -> Path:
    package = Path(__file__).parent
    return package / "bundled" if (package / "bundled").is_dir() else package.parent.parent


def snakefile() -> str:
    """Return the path of the Snakefile, for `--snakefile` or a Snakemake `module`."""
    return str(bundle() / "Snakefile")
