"""Turns pydantic's complaints into one message that names the key, the cause and the remedy."""

import json
from typing import Any

from pydantic import ValidationError

from ..errors import InputError

_REMEDIES = {
    "float_type": "is not a number. Write it as 0.5 or 1e-3, without quotes.",
    "finite_number": "is not a finite number. Give one.",
    "greater_than_equal": "is too low. Use at least {ge:g}.",
    "less_than_equal": "is too high. Use at most {le:g}.",
    "tuple_type": "is not a list. Write it in square brackets.",
    "model_type": "is not an object. Write it as keys and values in braces.",
    "string_type": "is not text. Write it in quotes.",
    "string_too_long": "is too long. Use at most {max_length} characters.",
    "form": "is not understood here. {msg}",
}


def _shown(value: Any) -> str:
    try:
        text = json.dumps(value, default=str)
    except (ValueError, TypeError, RecursionError):
        return "this"
    return text if len(text) <= 50 else text[:47] + "..."


def explain(error: ValidationError) -> InputError:
    first = error.errors(include_url=False)[0]
    # The angle brackets mark which form of a union was tried; they are no part of the key.
    keys = [str(key) for key in first["loc"] if not str(key).startswith(("<", "function-", "constrained-"))]
    context, kind = first.get("ctx", {}), first["type"]
    if isinstance(cause := context.get("error"), InputError):
        return InputError(cause.message, ".".join([*keys, cause.path] if cause.path else keys))
    if kind == "missing":
        message = "missing. Add this key."
    elif kind == "too_long":
        message = f"too many entries. Use at most {context['max_length']}."
    elif kind == "too_short":
        message = "the list is empty. Give at least one entry."
    else:
        remedy = _REMEDIES.get(kind, "is not allowed. {msg}.").format(msg=first["msg"], **context)
        message = f"{_shown(first['input'])} {remedy}"
    return InputError(message, ".".join(keys))
