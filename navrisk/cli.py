"""The `navrisk` command. Each sub-command imports what it needs, so help and lists come at once."""

import argparse
import contextlib
import io
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from navrisk import InputError, __version__

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line. Returns 0, 1 when a notebook or a claim fails, or 2 for bad input."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        words, given = _take_parameters(list(sys.argv[1:] if arguments is None else arguments))
        with _without_iri_grammar():
            args = _parser().parse_args(words)
            with _kernels_for(args):
                return _dispatch(args, given)
    except InputError as error:
        print(f"navrisk: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("\nnavrisk: interrupted. What had finished is kept.", file=sys.stderr)
        return 130


def _kernels_for(args: argparse.Namespace) -> contextlib.AbstractContextManager[None]:
    """Warm kernels pay where several notebooks run on this machine."""
    if args.command not in ("reproduce", "sweep", "verify") or getattr(args, "scheduler", None):
        return contextlib.nullcontext()
    from navrisk.workbook._runs import _warm

    return _warm.kernels()


@contextlib.contextmanager
def _without_iri_grammar() -> Iterator[None]:
    """Keep jsonschema from importing an optional grammar that takes two seconds, and that no notebook
    needs.
    """
    name = "rfc3987_syntax"
    if name in sys.modules:
        yield
        return
    sys.modules[name] = None  # type: ignore[assignment]
    try:
        yield
    finally:
        del sys.modules[name]


def _take_parameters(words: list[str]) -> tuple[list[str], dict[str, str]]:
    """Take out each `-p NAME VALUE` by hand: argparse reads a value like -76.1,36.9 as an option."""
    given: dict[str, str] = {}
    while words[:1] in (["run"], ["sweep"]) and "-p" in words:
        at = words.index("-p")
        if len(words) < at + 3:
            raise InputError("-p needs a name and a value, as in: -p request_rate 20")
        if words[at + 1] in given:
            raise InputError(f"The parameter {words[at + 1]} is given twice. Keep one.")
        given[words[at + 1]] = words[at + 2]
        del words[at : at + 3]
    return words, given


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be a whole number from 1 up, not {text!r}")
    return int(text)


def _megabytes(text: str) -> float:
    if not text.replace(".", "", 1).isdecimal():
        raise argparse.ArgumentTypeError(f"must be a number of megabytes from 0 up, not {text!r}")
    return float(text)


def _folder(text: str) -> Path:
    return Path(text).expanduser()


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("navrisk", description="Notebooks on maritime navigational risk.")
    parser.add_argument("--version", action="version", version=f"navrisk {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, text: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=text, description=text)

    reproduce = command("reproduce", "run the paper notebooks; write reports and the ledger")
    reproduce.add_argument("papers", nargs="*", metavar="PAPER", help="default: all five")
    run = command("run", "run one notebook with your parameters")
    sweep = command("sweep", "run a notebook for each row of a table; rerun to finish what is missing")
    verify = command("verify", "rerun what a folder or an archive records and report what moved")
    verify.add_argument("folder", type=_folder, metavar="DIR", help="a folder, or a zip from `navrisk pack`")
    pack = command("pack", "put a folder's results, notebook and inputs in one archive")
    pack.add_argument("folder", type=_folder, metavar="DIR")
    pack.add_argument("--out", type=_folder, metavar="NAME.zip", required=True)
    pack.add_argument(
        "--leave-out-over", type=_megabytes, metavar="MB", help="give larger inputs by checksum only"
    )
    for sub in (run, sweep):
        sub.add_argument(
            "notebook", metavar="NOTEBOOK", help="a name from `navrisk list`, or your own .ipynb"
        )
        sub.add_argument("-p", nargs=2, metavar=("NAME", "VALUE"), help="set a parameter; may be repeated")
    sweep.add_argument("cases", type=_folder, metavar="CASES.csv", help="a column a parameter, a row a case")
    sweep.add_argument("--results-only", action="store_true", help="no figures or report for each case")
    sweep.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    sweep.add_argument(
        "--cases-decimal", choices=("point", "comma"), default="", help="decimal mark of CASES.csv"
    )
    for sub, default in ((reproduce, "results"), (run, "runs/NOTEBOOK"), (sweep, "sweeps/NOTEBOOK")):
        sub.add_argument("--out", type=_folder, metavar="DIR", help=f"output folder (default: {default})")
    for sub in (reproduce, run, sweep, verify):
        sub.add_argument(
            "--cell-timeout", type=_positive, default=600, metavar="SECONDS", help="default: 600"
        )
    for sub in (reproduce, sweep, verify):
        sub.add_argument(
            "--jobs",
            type=_positive,
            metavar="N",
            help="notebooks at a time (default: one a core; three for papers)",
        )
    command("list", "list the notebooks, or one's parameters").add_argument(
        "notebook", nargs="?", metavar="NOTEBOOK"
    )
    command("init", "make an editable copy of notebooks and data").add_argument(
        "folder", type=_folder, metavar="DIR"
    )
    return parser


def _dispatch(args: argparse.Namespace, given: dict[str, str]) -> int:
    if args.command == "list":
        return _list(args.notebook)
    if args.command == "init":
        from navrisk.workbook._runs._copying import init

        return init(args.folder)
    if args.command == "verify":
        from navrisk.workbook._runs._verify import verify

        return verify(args.folder, args.cell_timeout, args.jobs)
    if args.command == "pack":
        from navrisk.workbook._runs._packing import pack

        print(f"{pack(args.folder, args.out, args.leave_out_over)}\nArchive: {args.out}")
        return 0
    if args.command == "sweep":
        from navrisk.workbook._runs._sweep import sweep

        return sweep(args, given)
    from navrisk.workbook._runs import _running

    if args.command == "run":
        return _running.run(args.notebook, given, args.out, args.cell_timeout)
    return _running.reproduce(args.papers, args.out or Path("results"), args.cell_timeout, args.jobs)


def _list(name: str | None) -> int:
    from navrisk.workbook._notebook._catalog import catalog, load

    if name is None:
        for folder in ("papers", "studies"):
            print(f"{folder}:")
            for entry in catalog().values():
                if entry.folder == folder:
                    print(f"  {entry.name:26}{entry.question}")
        return 0
    notebook = load(name)
    print(f"{notebook.entry.name}: {notebook.entry.question}")
    for key, parameter in notebook.entry.parameters.items():
        if key != "out_dir":
            default = notebook.cell_values.get(key, parameter.default)
            shown = "empty" if default is None or str(default) == "" else default
            print(f"  {key:25}{parameter.label}\n  {'':25}{parameter.allowed}; default {shown}")
    return 0
