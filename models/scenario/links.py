"""A scenario as the fragment of a link: "v1." + base64url(zlib(JSON)). zlib's Adler-32 is the checksum."""

import base64
import json
import re
import zlib
from collections.abc import Mapping
from typing import Any

from ..errors import InputError

PREFIX = "v1."
MAX_UNPACKED = 2_000_000
DAMAGED = "The link was cut short or changed on its way. Ask for the whole link, and copy all of it."


def to_link(scenario: Mapping[str, Any], base: str = "") -> str:
    """The address that opens `scenario` (as plain JSON) on the page served at `base`."""
    text = json.dumps(scenario, separators=(",", ":"), allow_nan=False).encode()
    if len(text) > MAX_UNPACKED:
        raise InputError("The scenario is more than 2 MB, too large for a link. Share it as a file.")
    return f"{base}#{PREFIX}{base64.urlsafe_b64encode(zlib.compress(text, 9)).decode().rstrip('=')}"


def is_link(text: str) -> bool:
    return bool(re.search(r"^\s*https?://|#v\d+\.", text))


def from_link(link: str) -> dict[str, Any]:
    """The plain JSON in a link or in its fragment, not yet checked as a scenario."""
    fragment = link.strip().rpartition("#")[2]
    if not fragment.startswith(PREFIX):
        if re.match(r"v\d+\.", fragment):
            raise InputError("The link was made by a newer version of epilexis. Upgrade to open it.")
        raise InputError(f"The link does not hold a scenario: the part after # should start with {PREFIX!r}.")
    body = fragment.removeprefix(PREFIX)
    inflater = zlib.decompressobj()
    try:
        packed = base64.b64decode(body + "=" * (-len(body) % 4), altchars=b"-_", validate=True)
        text = inflater.decompress(packed, MAX_UNPACKED + 1)
        whole = inflater.eof and not inflater.unused_data
        scenario = json.loads(text.decode()) if whole else None
    except (ValueError, zlib.error, RecursionError):
        raise InputError(DAMAGED) from None
    if len(text) > MAX_UNPACKED:
        raise InputError("The link unpacks to more than 2 MB, which no scenario needs. Ask for a new link.")
    if not isinstance(scenario, dict):
        raise InputError(DAMAGED)
    return scenario
