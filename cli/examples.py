"""`epilexis examples`"""

import argparse
from typing import Any


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser("examples", help="list the examples, or print one as a scenario file")
    parser.add_argument("key", nargs="?", help="the example to print")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> dict[str, Any] | None:
    from ..models.catalogue import example, examples

    if args.key:
        return example(args.key).to_dict()
    width = max(map(len, examples()))
    for key, each in examples().items():
        print(f"{key:{width}}  {each.title}")
    return None
