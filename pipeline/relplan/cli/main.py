"""The command line's entry: it sets up the process, and turns any failure into a message and a status."""

import os
import signal
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

from relplan.cli import terminal
from relplan.cli.faults import explained
from relplan.cli.start_up import tune_process


def main() -> None:
    # Sums taken by several threads differ in their last bits with the number of cores.
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[variable] = "1"
    tune_process()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    # Unwinding removes half-written files.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        _carry_out(sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
    except BrokenPipeError:
        # The reader has gone, as `head` does. Python would complain again as it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except Exception as error:
        status, problems = explained(error)
        terminal.report(problems, "error")
        sys.exit(status)


def _carry_out(arguments: list[str]) -> None:
    match arguments:
        # Scripts call this form in a loop, and loading the option parser takes a twentieth of a small run.
        case ["run", file, "--json"] | ["run", "--json", file] if not file.startswith("-"):
            from relplan.cli.printing import print_json

            sys.exit(int(print_json([Path(file)], None, [], {}, None)))
        case _:
            from relplan.cli.commands import app

            app(prog_name="relplan")


def __getattr__(name: str) -> Any:
    """Programs may import the Typer `app`, or a command, from here."""
    if name.startswith("_"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module("relplan.cli.commands"), name)
