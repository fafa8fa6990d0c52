"""The report: one HTML file without scripts. Its pictures are drawn by the browser, which puts them in their gaps."""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from html import escape
from typing import Any

from ...models import __version__
from .names import legible
from .parts import Part, Picture, Table
from .pictures import Drawing, captioned

_STYLE = """
body { max-width: 56rem; margin: 2rem auto; padding: 0 1rem; background: #fff; color: #17222e; }
body { font: 15px/1.5 system-ui, sans-serif; overflow-wrap: anywhere; }
h1 { margin-bottom: 0.3rem; line-height: 1.2; }
h2 { margin-top: 2.2rem; border-bottom: 1px solid #d8dee5; }
a { color: #0b6b7c; }
img { display: block; width: 100%; margin: 1rem 0; break-inside: avoid; }
table { width: 100%; margin: 1rem 0; border-collapse: collapse; font-size: 0.87rem; overflow-wrap: break-word; }
.table { overflow-x: auto; }
caption { font-weight: 600; text-align: left; }
th, td { padding: 0.25rem 0.8rem 0.25rem 0; border-bottom: 1px solid #edf0f3; text-align: left; vertical-align: top; }
th, .note { color: #556372; font-size: 0.87rem; font-weight: 400; }
.warning { padding: 0.4rem 0.7rem; border-radius: 6px; background: #fff4dc; color: #774c00; }
pre { max-height: 24rem; padding: 0.7rem; overflow: auto; background: #f3f5f7; font-size: 0.78rem; }
@media print { pre { max-height: none; white-space: pre-wrap; } h2 { break-after: avoid; } }
"""
_HEAD = f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<style>{_STYLE}</style>
"""


@dataclass(frozen=True)
class Origin:
    """What a reader needs to make the results again."""

    name: str
    json: str
    link: str
    script: str

    @property
    def made(self) -> str:
        today = date.today()
        return f"Made with epilexis {__version__} on {today.day} {today:%B %Y}."


def as_json(scenario: dict[str, Any]) -> str:
    """Indented, with each list of numbers on one line."""
    text = json.dumps(scenario, indent=2, ensure_ascii=False)
    text = re.sub(r"\[\n[\s\d.,e+-]+\]", lambda numbers: json.dumps(json.loads(numbers[0])), text)
    return "".join(each if legible(each) == each else f"\\u{ord(each):04x}" for each in text) + "\n"


def _tag(name: str, text: Any, attributes: str = "") -> str:
    shown = f"{text:.4g}" if isinstance(text, float) else "" if text is None else str(text)
    return f"<{name}{attributes}>{escape(legible(shown))}</{name}>"


def _paragraph(text: str, tone: str) -> str:
    return _tag("p", text, f' class="{tone}"') + "\n"


def _table(table: Table) -> str:
    head = "".join(_tag("th", name, ' scope="col"') for name in table.shown.columns)
    rows = "\n".join(f"<tr>{''.join(_tag('td', cell) for cell in row)}</tr>" for row in table.shown.rows)
    body = f"{_tag('caption', table.title)}<thead><tr>{head}</tr></thead><tbody>{rows}</tbody>"
    return f'<div class="table"><table>{body}</table></div>\n'


def _section(part: Part) -> Iterator[str | Drawing]:
    yield f"<section>{_tag('h2', part.title)}"
    yield from (_paragraph(warning, "warning") for warning in part.warnings)
    for item in part.items:
        if isinstance(item, Picture):
            description = escape(legible(f"{item.title}. {item.figure['summary']}"))
            yield from (f'<img alt="{description}" src="', captioned(item.figure, part.warnings, ""), '">\n')
        else:
            yield _table(item) if isinstance(item, Table) else _paragraph(item, "note")
    yield "</section>\n"


def report(parts: Sequence[Part], origin: Origin) -> list[str | Drawing]:
    """Pieces of HTML, with a drawing wherever the data address of its picture belongs."""
    name, doubts = origin.name or "An epilexis scenario", "; ".join(part.title for part in parts if part.warnings)
    return [
        f"{_HEAD}{_tag('title', name)}</head>\n<body><main>{_tag('h1', name)}\n",
        f'<p class="note">{origin.made} <a href="{escape(origin.link)}">Open this scenario in epilexis</a>.</p>\n',
        _paragraph(f"Read the warnings under: {doubts}.", "warning") if doubts else "",
        *(piece for part in parts for piece in _section(part)),
        "<h2>The scenario</h2>" + _paragraph("Saved as a .json file, this opens under Data.", "note"),
        _tag("pre", origin.json, ' id="scenario"'),
        "<h2>In Python</h2>" + _tag("pre", origin.script, ' id="python"'),
        "</main></body></html>\n",
    ]
