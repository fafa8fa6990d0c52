"""The `epilexis` command. Each subcommand is a module whose `register(subparsers)` sets `run`.

Those modules import the solver inside `run`, so that --help is quick.
"""

import argparse
import atexit
import gc
import importlib
import json
import os
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from typing import Any, NoReturn

from .. import __version__

COMMANDS = ("serve", "analyse", "read", "fit", "vaccinate", "outbreak", "sweep", "uncertainty", "examples")
BUDGET_SECONDS = 120


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}. See {self.prog} --help.\n")


def _parse(words: list[str]) -> argparse.Namespace:
    parser = _Parser(
        prog="epilexis",
        description="Epidemics in populations with continuous age. By default, serves the page.",
        epilog="A scenario is a file, a link from the page, or the key of an example.",
    )
    parser.add_argument("--version", action="version", version=f"epilexis {__version__}")
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")
    for name in COMMANDS:
        importlib.import_module(f".{name}", __name__).register(subparsers)
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help", "--version")):
        words = ["serve", *words]
    return parser.parse_args(words)


def _scenario_source(word: str) -> Any:
    """What `read_scenario` takes. A file wins over an example of the same name."""
    from ..models.catalogue import examples
    from ..models.errors import InputError

    if os.path.exists(word) or not re.fullmatch(r"[\w-]{1,200}", word):
        return word
    if word not in examples():
        raise InputError(f"Cannot read {word}: no such file or example. Check the path, or see epilexis examples.")
    return examples()[word].data


@contextmanager
def _uncollected() -> Iterator[None]:
    """What is imported here lives as long as the command, so the collector is spared it, now and at the exit."""
    gc.disable()
    yield
    gc.freeze()
    atexit.register(gc.freeze)
    gc.enable()


def main(argv: Sequence[str] | None = None) -> int:
    """Exits 0, 2 for bad input, or 3 if the solver has no answer that it can stand behind."""
    args = _parse(list(sys.argv[1:] if argv is None else argv))
    # The matrices are small, so BLAS threads only get in each other's way. This must come before NumPy loads.
    for limit in ("OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(limit, "1")
    with _uncollected() if argv is None else nullcontext():
        from ..models import InputError, SolverError, budget

    try:
        if hasattr(args, "scenario"):
            args.scenario = _scenario_source(args.scenario)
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
