"""The `epilexis` command. Each subcommand is a module whose `register(subparsers)` sets `run`."""

import argparse
import importlib
import json
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

COMMANDS = ("serve", "analyse", "read", "fit", "vaccinate", "sweep")
BUDGET_SECONDS = 120


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}. See {self.prog} --help.\n")


def main(argv: Sequence[str] | None = None) -> int:
    """Exits 0, 2 for bad input, or 3 if the solver has no answer that it can stand behind."""
    # The matrices are small, so BLAS threads only get in each other's way. This must come before NumPy loads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from ..models import InputError, SolverError, __version__, budget

    parser = _Parser(
        prog="epilexis", description="Epidemics in populations with continuous age. By default, serves the page."
    )
    parser.add_argument("--version", action="version", version=f"epilexis {__version__}")
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")
    for name in COMMANDS:
        importlib.import_module(f".{name}", __name__).register(subparsers)
    words = list(sys.argv[1:] if argv is None else argv)
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help", "--version")):
        words.insert(0, "serve")
    args = parser.parse_args(words)
    try:
        # A command that runs for long, or sets budgets of its own, sets `budget` to infinity.
        with budget(getattr(args, "budget", BUDGET_SECONDS)):
            result = args.run(args)
        if result is not None:
            print(json.dumps(result, indent=2, allow_nan=False), flush=True)
    except (InputError, SolverError) as error:
        print(f"epilexis: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 3
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0
