"""The `borf` command. Only the standard library is imported here, so `--help` answers at once."""

from __future__ import annotations

import argparse
import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from dashboard.cli.flags import add_model_flags, add_reading_flags, flag, positive

FAILED, MISUSED, INTERRUPTED = 1, 2, 130


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)  # or a new flag could break a script

    def error(self, message: str) -> NoReturn:
        self.exit(MISUSED, f"borf: error: {_one_line(message)}. See `{self.prog} --help`.\n")


def main(argv: Sequence[str] | None = None) -> int:
    parser = _parser()
    arguments = parser.parse_args(argv)
    if arguments.command is None:
        parser.print_help()
        return MISUSED
    if arguments.command == "app":
        return _start_app(arguments)
    try:
        from dashboard.cli.commands import run

        result, text = run(arguments)
    except KeyboardInterrupt:
        print("borf: interrupted", file=sys.stderr)
        return INTERRUPTED
    except Exception as error:
        print(f"borf: error: {_one_line(_describe(error))}", file=sys.stderr)
        return FAILED
    if arguments.json:
        print(json.dumps(result))
    else:
        # A Windows pipe cannot encode every label, and that must not fail a finished job.
        encoding = sys.stdout.encoding or "utf-8"
        print(text.encode(encoding, "backslashreplace").decode(encoding))
    return 0


def _parser() -> _Parser:
    parser = _Parser(prog="borf", description="Train on time series, and see exactly why.")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    app = commands.add_parser("app", help="start the dashboard, on this machine only")
    app.add_argument("--port", type=_port, help="by default 8501, or the next free one")
    app.add_argument("--no-browser", action="store_true", help="do not open a browser window")

    def command(name: str, about: str, output: str) -> argparse.ArgumentParser:
        added = commands.add_parser(
            name,
            help=about,
            description=f"{about[0].upper()}{about[1:]}.",
            usage=f"%(prog)s {'' if name == 'fit' else 'MODEL '}DATA -o {output} [options]",
        )
        if name != "fit":
            added.add_argument("model_file", metavar="MODEL", help="a saved model")
        added.add_argument("data", metavar="DATA", nargs="+", help="a file, a folder or many files")
        added.add_argument("-o", "--output", metavar=output, required=True, help="where to write")
        added.add_argument("--json", action="store_true", help="print the outcome as JSON")
        added.add_argument("--jobs", type=positive, metavar="N", help="threads; by default all")
        added.add_argument("--scheduler", metavar="ADDRESS", help="work on this Dask cluster")
        return added

    fit = command("fit", "train a model, score it and save it with its training series", "MODEL")
    scoring = fit.add_mutually_exclusive_group()
    scoring.add_argument("--test", metavar="FILE", help="score on these series")
    scoring.add_argument(
        "--score-by",
        choices=("hold-out", "cross-validation"),
        help="without --test; by default a hold-out, or cross-validation for few series or groups",
    )
    fit.add_argument("--test-labels", metavar="FILE", help="like --labels, for the --test file")
    add_model_flags(fit)
    add_reading_flags(fit, "Each is detected unless given.")

    predict = command("predict", "predict new series", "CSV")
    predict.add_argument("--reason", action="store_true", help="add each answer's first reason")
    explain = command("explain", "explain new series in a report that opens offline", "REPORT.html")
    explain.add_argument("--series", nargs="+", metavar="ID", help="by default the first five")
    explain.add_argument("--label", metavar="CLASS", help="by default the predicted class")
    explain.add_argument(
        "--scaling",
        choices=("whole", "word", "paper"),
        help="by default whole in the report, and word in the tables",
    )
    explain.add_argument("--what-if", action="store_true", help="say what would have to differ")
    explain.add_argument("--to", metavar="ANSWER", help="the wanted class or range: --to=-2..5")
    explain.add_argument(
        "--lock", action="append", metavar="PART", help="a SIGNAL or [SIGNAL@]FROM..TO to keep"
    )
    explain.add_argument("--saliency", metavar="CSV", help="also write each point's saliency")
    explain.add_argument("--words", metavar="CSV", help="also write the words' attributions")
    for using_a_model in (predict, explain):
        add_reading_flags(using_a_model, "By default, as the training file was read.")
    return parser


def _port(text: str) -> int:
    if positive(text) > 65535:
        raise argparse.ArgumentTypeError("ports run from 1 to 65535")
    return int(text)


def _start_app(arguments: argparse.Namespace) -> int:
    from streamlit.web.cli import main as streamlit

    # Streamlit finds the theme and the loopback setting in .streamlit/, beside the script.
    options = ["run", str(Path(__file__).parents[1] / "app.py")]
    options += [f"--server.port={arguments.port}"] if arguments.port else []
    options += ["--server.headless=true"] if arguments.no_browser else []
    streamlit(options, prog_name="streamlit")
    return 0


def _describe(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}."
    if isinstance(error, MemoryError):
        return "Out of memory. Use fewer series, or train with a larger --stride."
    if keyword := getattr(error, "keyword", ""):
        or_window = " or --window" if "log" in getattr(error, "choices", ()) else ""
        return f"{error} Use {flag(keyword)}{or_window}."
    return str(error) if isinstance(error, ValueError) else f"{type(error).__name__}: {error}"


def _one_line(text: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())
