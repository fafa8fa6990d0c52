"""Every visitor opens the same few examples, so a worker keeps its answers for them. It keeps no visitor's scenario."""

import json
from collections.abc import Callable
from dataclasses import asdict
from functools import lru_cache, wraps
from typing import Any

from ..models.catalogue import examples
from .request import Request

KEPT_ANSWERS = 24  # for each view; the largest is about 200 kB
_LONGEST_KEY = 20_000  # characters; a step that carries more is too far from the first picture to be worth the room


def _is_example(scenario: Any) -> bool:
    """A view is sent only the keys that it depends on."""
    if not isinstance(scenario, dict):
        return False
    return any(scenario.items() <= example.data.items() for example in examples().values())


def once_for_examples(answer: Callable[[Request], Any]) -> Callable[[Request], Any]:
    """Remember a view's answers for unedited examples. They must depend on nothing but the request."""
    remembered = lru_cache(KEPT_ANSWERS)(lambda key: answer(Request(**json.loads(key))))

    @wraps(answer)
    def recall(request: Request) -> Any:
        if request.dragging or not _is_example(request.data.get("scenario")):
            return answer(request)
        key = json.dumps(asdict(request), sort_keys=True)
        return remembered(key) if len(key) <= _LONGEST_KEY else answer(request)

    return recall
