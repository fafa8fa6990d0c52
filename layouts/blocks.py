"""What a tab can answer with. assets/views/blocks.js shows them in order; all text is shown as text."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from .figures.common import Figure

Block = dict[str, Any]
Tone = Literal["", "note", "good", "warning", "error", "help"]


def figure(figure: Figure) -> Block:
    """Neighbouring figures share a row."""
    return {"type": "figure", "key": figure["id"], "figure": figure}


def text(text: str, tone: Tone = "") -> Block:
    return {"type": "text", "text": text, "tone": tone}


def numbers(values: Mapping[str, str]) -> Block:
    """A few large numbers, by label."""
    return {"type": "numbers", "values": list(values.items())}


def column(key: str, blocks: Sequence[Block]) -> Block:
    """Neighbouring columns stand side by side where there is room."""
    return {"type": "column", "key": key, "blocks": blocks}


def badge(text: str, tone: Tone) -> dict[str, str]:
    """A coloured table cell."""
    return {"text": text, "tone": tone}


def table(title: str, columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> Block:
    return {"type": "table", "title": title, "columns": columns, "rows": rows}


def _option(name: str, label: str, value: Any, **form: Any) -> Block:
    return {"type": "option", "key": f"{name} {label} {form}", "name": name, "label": label, "value": value, **form}


def toggle(name: str, label: str, value: bool) -> Block:
    """Like `select` and `slider`: when it is changed, the tab is asked again with `name` among its options."""
    return _option(name, label, value)


def select(name: str, label: str, value: str, choices: Mapping[str, str]) -> Block:
    return _option(name, label, value, choices=list(choices.items()))


def slider(name: str, label: str, value: float, low: float, high: float, step: float | None = None) -> Block:
    return _option(name, label, value, range=[low, high], step=step)


def button(label: str, changes: Mapping[str, Any]) -> Block:
    """Writes `changes` (dotted path → value, None to remove) into the scenario, as one undo step."""
    return {"type": "button", "key": label, "label": label, "changes": changes}


def control(path: str) -> Block:
    """The control of one of the scenario's parameters."""
    return {"type": "control", "key": path, "path": path}


def props(component: str, **values: Any) -> Block:
    """Sets properties of a Dash component in the tab's own layout."""
    return {"type": "props", "id": component, "props": values}
