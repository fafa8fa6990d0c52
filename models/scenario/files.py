"""Reads a scenario from a file, text or a dict."""

import json
import os
from collections import Counter
from pathlib import Path
from typing import Any

from ..errors import InputError
from . import links
from .base import Scenario

MAX_BYTES = 10_000_000


def read_file(path: str | os.PathLike[str]) -> bytes:
    try:
        with Path(path).open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or "not a usable file name"
        raise InputError(f"Cannot read {os.fspath(path)[:200]}: {reason}. Check the path.") from None


def _once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    for key, count in Counter(key for key, _ in pairs).items():
        if count > 1:
            raise InputError("this key is given twice. Keep one.", key[:60])
    return dict(pairs)


def _parse(content: str | bytes) -> Any:
    if len(content) > MAX_BYTES:
        raise InputError("The scenario is larger than 10 MB. Check that this is the right file.")
    try:
        return json.loads(content, object_pairs_hook=_once_each)  # detects UTF-8, -16 and -32, with or without a mark
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(
            f"The scenario is not JSON: {error.msg}, at line {error.lineno}, column {error.colno}. Correct it there."
        ) from None
    except UnicodeError:
        raise InputError("The scenario is not Unicode text. Save it as UTF-8.") from None
    except (RecursionError, ValueError):
        raise InputError(
            "The scenario is nested too deeply or has a number too long to read. Check that this is the right file."
        ) from None


def read_scenario(source: dict[str, Any] | bytes | str | os.PathLike[str]) -> Scenario:
    """Reads and checks a scenario.

    Args:
        source: a dict, the bytes of a JSON file, a file's path, or a link from the page. A string that is not a link
            is a path, so pass input from strangers as a dict or as bytes.

    Returns:
        The scenario, which is immutable.

    Raises:
        InputError: with the key at fault and a remedy.

    >>> sir = {"model": "sir", "max_age": 80, "mortality": 0.0125, "recovery": 52, "transmission": {"strength": 200}}
    >>> read_scenario(sir).horizon
    50.0
    """
    if isinstance(source, str) and links.is_link(source) and not os.path.exists(source):
        source = links.from_link(source)
    if isinstance(source, str | os.PathLike):
        source = read_file(source)
    return Scenario.from_dict(_parse(source) if isinstance(source, bytes) else source)
