"""The command `attofano`."""

import argparse
import os
import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from attofano import __version__
from attofano.config.base import read_study
from attofano.errors import InputError
from attofano.pipeline.bundle import bundle, snakefile

if TYPE_CHECKING:
    from attofano.pipeline.work import Work


def _examples() -> dict[str, Path]:
    folder = bundle() / "config"
    return {
        path.stem: path
        for path in sorted([*folder.glob("*.yaml"), *folder.glob("examples/*.yaml")])
    }


def _init(study: Path, example: str) -> None:
    from attofano.storage.atomic import write_text

    source = _examples()[example]
    companions = source.with_suffix("")  # the files that an example reads
    copies = {study: source} | {
        study.parent / example / file.name: file for file in companions.glob("*")
    }
    for target in copies:
        if target.exists():
            raise InputError(f"{target}: exists already, and is left as it is; choose another name")
    for target, file in copies.items():
        write_text(target, file.read_text(encoding="utf-8"))
    print(f"Wrote {study}. Edit it, then: attofano run {shlex.quote(str(study))}")


def _resolved(study: Path) -> "Work":
    from attofano.pipeline.session import resolve

    return resolve(read_study(study), [study])


def _check(study: Path) -> None:
    from attofano.pipeline.advice import model_warnings

    work = _resolved(study)
    for name in work.structures:
        print(f"structure {name}: {work.costs[name]}")
    for name in work.scans:
        print(work.estimate(name))
    for message in model_warnings(work):
        print(f"warning: {message}")
    print(f"{study} is valid. Results go to results/{work.study.name}/")


def _plot(files: list[Path], output: Path | None) -> None:
    from attofano.figures.preview import preview_figure
    from attofano.figures.spectrogram import spectrogram_figure
    from attofano.figures.style import save_figure
    from attofano.jobs.results import by_method

    if output and output.suffix not in (".png", ".pdf", ".svg"):
        raise InputError(f"{output}: --output: must end in .png, .pdf or .svg")
    if files[0].suffix == ".h5":
        spectra = by_method(files)
        first = next(iter(spectra.values()))
        if len(spectra) < len(files) or not all(
            first.has_axes_of(each) for each in spectra.values()
        ):
            raise InputError(
                f"{files[-1]}: spectra plotted together must be one scan by different methods"
            )
        figures = {output or files[0].with_suffix(".png"): spectrogram_figure(spectra)}
    elif output or len(files) > 1:
        raise InputError(
            f"{files[0]}: a study is plotted alone, and its previews go to its results"
        )
    else:
        work = _resolved(files[0])
        folder = Path("results", work.study.name, "figures")
        figures = {
            folder / f"{name}.preview.png": preview_figure(each.scan, work.estimate(name))
            for name, each in work.scans.items()
        }
    for path, figure in figures.items():
        save_figure(figure, [path])
        print(f"Wrote {path}")


def _run(arguments: list[str]) -> None:
    """Become Snakemake. Later flags win, so the user's override these."""
    given = bool(arguments) and arguments[0].lower().endswith((".yaml", ".yml", ".json"))
    study, flags = Path(arguments[0] if given else "study.yaml"), arguments[given:]
    if any(flag.startswith("--configfile") for flag in flags):
        raise InputError("--configfile: name the study first instead: attofano run study.yaml")

    read_study(study)
    profiles = bundle() / "workflow" / "profiles"
    flags = [
        str(profiles / flag) if before == "--profile" and flag == "slurm" else flag
        for before, flag in zip(["", *flags], flags, strict=False)
    ]
    cores = [] if {"--profile", "--executor", "-e"} & set(flags) else ["--cores", "all"]
    command = ["--configfile", str(study.absolute()), "--snakefile", snakefile(), *cores]
    command += ["--workflow-profile", str(profiles / "local"), *flags]
    os.execv(sys.executable, [sys.executable, "-m", "snakemake", *command])


def main(arguments: list[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    parser = argparse.ArgumentParser(prog="attofano", description="Attosecond two-photon spectra.")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    init = commands.add_parser("init", help="write a study file to start from")
    init.add_argument("--example", choices=_examples(), default="model_scan")
    check = commands.add_parser("check", help="validate a study and estimate its cost")
    run = commands.add_parser(
        "run", help="run a study", description="Every further argument goes to Snakemake."
    )
    for command in (init, check, run):
        command.add_argument("study", type=Path, nargs="?", default=Path("study.yaml"))
    plot = commands.add_parser("plot", help="plot .h5 spectra, or preview the pulses of a study")
    plot.add_argument("files", type=Path, nargs="*", default=[Path("study.yaml")])
    plot.add_argument("-o", "--output", type=Path, help="where the figure of spectra goes")
    try:
        if arguments[:1] == ["run"] and arguments[1:] not in (["-h"], ["--help"]):
            _run(arguments[1:])
        options = parser.parse_args(arguments)
        if options.command == "init":
            _init(options.study, options.example)
        elif options.command == "check":
            _check(options.study)
        else:
            _plot(options.files, options.output)
    except (InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    return 0
