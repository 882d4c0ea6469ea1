"""The `nucmech` command."""

import argparse
import gc
import logging
import sys
import textwrap
from functools import partial
from pathlib import Path

from nucmech import __version__
from nucmech._launch import DEFAULT_CONFIG, copy_bundled, run_workflow
from nucmech.catalogue import DESCRIPTIONS, RECOMMENDED, SHIPPED, has
from nucmech.errors import NucmechError
from nucmech.workflow.terminal import FULL_OUTPUT

_SIGNALS = ["fragments", "reads", "dyads", "starts", "occupancy", "molecules"]
_MAP_FILES = "BAM, BED, bedGraph, bigWig, FASTQ or another map; several are replicates"
_SEQUENCES = "a FASTA, 2bit, GenBank, EMBL or SnapGene file, or the bases themselves"
_SNAKEMAKE_HELP = "--snakemake-help"
_RUN_HELP = f"""\
usage: nucmech run [TARGET ...] [OPTION ...]

Run the workflow on config.yaml, which `nucmech init` writes. With no config, it runs a simulated
demo. The results go to results/<name>/; open index.html there. The same command resumes a stopped
run, and after a change it redoes only what depends on that.

targets (with none, all that the config asks for):
  quality        each data set's quality page: a quick first look
  nucleosomes    calls, the table of genes, and the figures around sites
  comparisons    what changed, for each entry of `compare`
  molecules      the results of single molecules
  energies       each data set's energies
  interactions   Phi, estimated from each data set
  models         every model's file
  paper          the paper's figures and claims
  theory         those of them that need no data
  FILE           one result, by its path

options (put them after the targets):
  --cores N                 use at most N cores; default: all
  --configfile FILE         in place of config.yaml; config/yeast.yaml ships with nucmech
  --config KEY=VALUE ...    change a setting, as in name=second_try
  -d FOLDER                 work in this folder, with its config.yaml
  -n                        list the steps that would run, and run none
  -k                        after a step fails, go on with those that do not need it
  -F                        redo every step
  --profile profiles/slurm  submit the steps to a cluster
  --sdm conda               run each step in a conda env
  --report FILE.html        after a run, write Snakemake's report of each step
  -q                        show no progress
  {FULL_OUTPUT}             show all that Snakemake prints

Any other option goes to Snakemake. `nucmech run {_SNAKEMAKE_HELP}` lists them all.
"""


def main() -> None:
    logging.basicConfig(format="nucmech %(levelname)s: %(message)s")
    try:
        # The arguments of `run` are Snakemake's, so our parser must not see them.
        if sys.argv[1:2] == ["run"]:
            sys.exit(_run(sys.argv[2:]))
        arguments = _parser().parse_args()
        if arguments.command in ("call", "compare"):
            from nucmech._map_commands import answer

            sys.exit(answer(arguments))
        elif arguments.command == "init":
            write_starter(arguments.path, arguments.all)
        elif arguments.command == "example":
            _write_example(arguments.name)
        elif arguments.command == "models":
            _list_models(arguments.all)
        elif arguments.command == "variants" or arguments.scan is not None:
            _solve_edits(arguments)
        else:
            _predict(arguments)
    except (NucmechError, OSError) as error:
        sys.exit(f"nucmech: {error}")


def _run(arguments: list[str]) -> int:
    if _SNAKEMAKE_HELP in arguments:
        return run_workflow(["--help", FULL_OUTPUT])
    if "-h" in arguments or "--help" in arguments:
        print(_RUN_HELP, end="")
        return 0
    return run_workflow(arguments)


def _write_example(name: str) -> None:
    copy_bundled(name if name.startswith("profiles/") else f"examples/{name}", Path(name))
    print(f"Wrote {name}")


def _list_models(describes_all: bool) -> None:
    others = [name for name in SHIPPED if name not in RECOMMENDED]
    # As with ls, a script gets a name at the start of every line.
    if not sys.stdout.isatty():
        _describe_models(RECOMMENDED)
        if describes_all:
            _describe_models(others)
        else:
            print("\n".join(others))
        return
    print("Use one of these:")
    _describe_models(RECOMMENDED)
    if describes_all:
        print("\nThe others:")
        _describe_models(others)
    else:
        print("\nThe others, which `nucmech models --all` describes:")
        print(textwrap.fill(", ".join(others), 100))


def _describe_models(names: list[str]) -> None:
    for name in names:
        needs = " Needs genes." if has(name, "gene_ends") else ""
        print(f"{name:<17} {DESCRIPTIONS[name]}{needs}")


def _predict(arguments: argparse.Namespace) -> None:
    # Searching the libraries' objects for cycles would be a fifth of the time.
    gc.disable()
    from nucmech._construct import predict_to_folder

    print(predict_to_folder(arguments))
    gc.freeze()


def _solve_edits(arguments: argparse.Namespace) -> None:
    # As in `_predict`, but this may run for hours, so what it makes itself is collected.
    gc.disable()
    from threadpoolctl import threadpool_limits

    from nucmech._edit_commands import scan_region, score_variants

    gc.freeze()
    gc.enable()
    solve = score_variants if arguments.command == "variants" else scan_region
    # A window's matrices are so small that more threads would only wait for each other.
    with threadpool_limits(1):
        print(solve(arguments))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="nucmech", description="Nucleosome energies and maps.")
    parser.add_argument("--version", action="version", version=f"nucmech {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    call = commands.add_parser("call", help="find the nucleosomes in a map; needs no config")
    call.add_argument("files", nargs="+", metavar="FILE", help=_MAP_FILES)
    _add_map_options(call, "FILE ...")
    compare = commands.add_parser("compare", help="find what changed; needs no config")
    for side in ("--control", "--treated"):
        compare.add_argument(
            side, nargs="+", action="extend", required=True, metavar="FILE", help=_MAP_FILES
        )
    _add_map_options(compare, "--control FILE ... --treated FILE ...")
    _add_predict_options(
        commands.add_parser("predict", help="place nucleosomes on a sequence; needs no config")
    )
    _add_variants_options(
        commands.add_parser("variants", help="find what each edit of a VCF does; needs no config")
    )
    models = commands.add_parser("models", help="list the shipped models, and which to use")
    models.add_argument("--all", action="store_true", help="describe every one")
    example = commands.add_parser("example", help="copy the 601 array, or a profile to edit, here")
    examples = ["array.fa", "profiles/slurm", "profiles/generic"]
    example.add_argument("name", nargs="?", default="array.fa", choices=examples)
    init = commands.add_parser("init", help="write a commented starter config")
    init.add_argument(
        "path", nargs="?", type=Path, default=DEFAULT_CONFIG, help="default: config.yaml"
    )
    init.add_argument("--all", action="store_true", help="write every setting, at its default")
    commands.add_parser("run", help="run the workflow here, with config.yaml if there is one")
    return parser


def _add_map_options(command: argparse.ArgumentParser, maps: str) -> None:
    command.usage = f"%(prog)s {maps} --genome FILE --out FOLDER [OPTION ...]"
    command.epilog = "It leaves config.yaml in the folder, to edit and run with `nucmech run`."
    add = command.add_argument
    add_list = partial(add, nargs="+", action="extend", default=[])
    add("-g", "--genome", required=True, metavar="FILE", help="FASTA or 2bit")
    add("-o", "--out", required=True, type=Path, metavar="FOLDER", help="where all results go")
    add("--genes", metavar="FILE", help="BED, GFF3 or GTF, for +1 nucleosomes and metagenes")
    add_list("--sites", metavar="FILE", help="BED files of places to align the maps on")
    add_list("--only", metavar="REGION", help="analyse only these: BED files, or as chrI:1-9000")
    add_list("--exclude", metavar="REGION", help="mask these, given likewise")
    add("--enriched", action="store_true", default=None, help="for ATAC-seq, CUT&RUN and ChIP")
    add("--signal", choices=_SIGNALS, help="what the files hold; default: told from their content")
    add("--scale", choices=["linear", "log2"], help="log2 for a track of log ratios")
    add(
        "--fragment-lengths",
        nargs=2,
        type=int,
        metavar=("MIN", "MAX"),
        help="the fragments to keep; default: 120 180",
    )
    add("--min-mapq", type=int, metavar="N", help="drop poorer alignments; default: 10")
    add("-p", "--cores", type=_count, metavar="N", help="default: all")
    add(FULL_OUTPUT, action="store_true", help="show all that Snakemake prints")


def _count(text: str) -> int | None:
    """None stands for all."""
    if text in ("all", "max"):
        return None
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text} is not a whole number from 1 on, or all")
    return int(text)


def _add_predict_options(predict: argparse.ArgumentParser) -> None:
    predict.add_argument("sequence", help=_SEQUENCES)
    _add_model_options(predict, default_folder="prediction")
    predict.add_argument(
        "--bigwig", action="store_true", help="also write the tracks for a genome browser"
    )
    predict.add_argument(
        "--scan",
        metavar="REGION",
        help="try every single-base change there: as chrI:201-400, or 201-400 for one record",
    )


def _add_variants_options(variants: argparse.ArgumentParser) -> None:
    variants.epilog = "Each ALT allele is put into the genome alone. Genotypes are ignored."
    variants.add_argument("sequence", metavar="GENOME", help=_SEQUENCES)
    variants.add_argument("vcf", metavar="VCF", help="a VCF or BCF file, which may be compressed")
    _add_model_options(variants, default_folder="variants")
    variants.add_argument(
        "--draw",
        nargs="+",
        action="extend",
        default=[],
        metavar="ID",
        help="draw these edits, as well as the strongest",
    )


def _add_model_options(command: argparse.ArgumentParser, default_folder: str) -> None:
    command.add_argument(
        "--model", default="intrinsic", help="a shipped one or a file; default: intrinsic"
    )
    command.add_argument(
        "--out", type=Path, default=Path(default_folder), help=f"default: {default_folder}"
    )
    shape = command.add_mutually_exclusive_group()
    shape.add_argument("--circular", action="store_true", default=None, help="whatever a file says")
    shape.add_argument("--linear", action="store_false", dest="circular", default=None)
    density = command.add_mutually_exclusive_group()
    density.add_argument(
        "--mean-occupancy",
        type=float,
        help="the share of the DNA to be wrapped; all records together, which share one mu",
    )
    density.add_argument("--mu", type=float, help="the histones' chemical potential, in kT")
    command.add_argument(
        "--genes",
        help="an annotation, for the models that need one; typed bases are named 'sequence'",
    )


def write_starter(path: Path, has_every_setting: bool = False) -> None:
    copy_bundled("config.yaml" if has_every_setting else "config/starter.yaml", path)
    option = "" if path == DEFAULT_CONFIG else f" --configfile {path}"
    print(f"Wrote {path}. Name your files in it, then: nucmech run --cores 2{option}")
