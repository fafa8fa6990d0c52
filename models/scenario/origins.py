"""Where a scenario's tables came from."""

import json
import zlib
from typing import Annotated, Any

from pydantic import Field

from .fields import Part

MAX_ORIGINS = 8
MAX_TEXT = 500


class Origin(Part):
    """The table at `path` was read as `text` says. `checksum` is of its numbers then, so that a later edit shows."""

    path: Annotated[str, Field(strict=True, max_length=200)]
    text: Annotated[str, Field(strict=True, max_length=MAX_TEXT)]
    checksum: Annotated[int, Field(strict=True)]


Origins = Annotated[tuple[Origin, ...], Field(max_length=MAX_ORIGINS)]


def _checksum(scenario: dict[str, Any], path: str) -> int:
    table: Any = scenario
    for key in path.split("."):
        table = table.get(key) if isinstance(table, dict) else None
    numbers = {key: value for key, value in table.items() if _is_column(value)} if isinstance(table, dict) else None
    return zlib.crc32(json.dumps(numbers, sort_keys=True).encode())


def _is_column(value: Any) -> bool:
    """Whether a value is a list of numbers or of rows, as opposed to a setting kept beside the table."""
    return isinstance(value, list) and bool(value) and all(isinstance(item, int | float | list) for item in value)


def origins_of(scenario: dict[str, Any]) -> dict[str, str]:
    """The origin of each table that is still as it was read, by its dotted path.

    `scenario` is as `Scenario.to_dict` gives it. For example: {"mortality": "uk.xlsx; sheet 2017-2019; sex both"}.
    """
    recorded = scenario.get("origins", [])
    return {each["path"]: each["text"] for each in recorded if each["checksum"] == _checksum(scenario, each["path"])}


def with_origin(scenario: dict[str, Any], path: str, text: str) -> list[dict[str, Any]]:
    """The value of the key "origins" once the table now at `path` is recorded as coming from `text`."""
    texts = origins_of(scenario) | {path: text[:MAX_TEXT]}
    recorded = [{"path": key, "text": words, "checksum": _checksum(scenario, key)} for key, words in texts.items()]
    return recorded[-MAX_ORIGINS:]
