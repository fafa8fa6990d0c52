"""The costliest requests that carry a file or a link, or ask for a lesson or an export."""

import base64
import io
import json
from collections.abc import Iterator
from typing import Any, NamedTuple

import xlsxwriter
from epilexis.app import app
from epilexis.callbacks.export import FILE_SECONDS
from epilexis.callbacks.own_data.upload import READING_SECONDS
from epilexis.callbacks.wiring import BUDGET_SECONDS
from epilexis.layouts.lessons import library
from epilexis.models.scenario.links import to_link

from tools.trials.visitor import Data

_FILE_BYTES = 9_900_000  # just within the limit
_WORKBOOK_ROWS = 150_000


class Posted(NamedTuple):
    name: str
    path: str
    message: Data
    budget: float  # seconds of work that it may have


def _with_value(dependency: Data, values: dict[str, Any]) -> Data:
    """Dash keeps an id that is a dictionary as text."""
    id = dependency["id"]
    return dependency | {"id": json.loads(id) if id.startswith("{") else id, "value": values.get(id)}


def _callback(name: str, budget: float, trigger: str, values: dict[str, Any], inputs: Any = None) -> Posted:
    """As Dash's renderer posts the callback whose input's id holds `trigger`. `values` are by component."""
    app.server.test_client().get("/")  # Dash takes up its callbacks at the first request
    key, known = next(
        (key, known)
        for key, known in app.callback_map.items()
        if "callback" in known and trigger in str(known["inputs"])
    )
    filled = {part: [_with_value(each, values) for each in known[part]] for part in ("inputs", "state")}
    declared = known["output"]
    outputs = [each.to_dict() for each in declared] if isinstance(declared, list) else declared.to_dict()
    message = filled | {"output": key, "outputs": outputs, "changedPropIds": []} | (inputs or {})
    return Posted(name, "/_dash-update-component", message, budget)


def _filled(heading: str, rows: Iterator[str]) -> bytes:
    text = io.StringIO(heading + "\n")
    text.seek(0, io.SEEK_END)
    while text.tell() < _FILE_BYTES:
        text.write(next(rows) + "\n")
    return text.getvalue().encode()


def _workbook() -> bytes:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["place", "age", "mx"])
        for row in range(_WORKBOOK_ROWS):
            sheet.write_row(row + 1, 0, [f"Place {row // 100}", row % 100, 0.001 + row % 100 / 1e3])
    return file.getvalue()


def _files() -> Iterator[tuple[str, str, bytes]]:
    """Name, kind and contents."""
    counted = range(10**7)
    lives = (f"Place {n // 1000},{1950 + n // 100 % 10},{n % 100},{0.001 + n % 100 / 1e3:.5f}" for n in counted)
    yield "lives.csv", "life-table", _filled("place,year,age,mx", lives)
    yield "people.csv", "survey", _filled("age,positive", (f"{n % 6000 / 100},{int(n % 7 > 1)}" for n in counted))
    yield "matrix.csv", "contacts", _filled("", (",".join(["1.5"] * 1500) for _ in counted))
    yield "lives.xlsx", "life-table", _workbook()


def large_requests(scenario: Data) -> Iterator[Posted]:
    """`scenario` is the one that stands on the page meanwhile."""
    for name, kind, contents in _files():
        file = f"data:text/plain;base64,{base64.b64encode(contents).decode()}"
        values = {"data-asked": {"name": name, "kind": kind}, "data-file": [file]}
        yield _callback(name, READING_SECONDS, "'data-asked'", values)
    yield _callback("link", BUDGET_SECONDS, "share-link", {"share-link": to_link(scenario, "http://localhost/")})
    for kind in ("xlsx", "html"):
        button = {"kind": kind, "type": "save"}
        clicked = {"inputs": [[{"id": button, "property": "n_clicks", "value": 1}]]}
        changed = {"changedPropIds": [f"{json.dumps(button, separators=(',', ':'))}.n_clicks"]}
        yield _callback(kind, FILE_SECONDS, '"save"', {"scenario": scenario, "options": {}}, clicked | changed)
    for key in library.files():
        options = {"key": key, "step": 1, "guess": 1}
        yield Posted(key, "/ask/lesson", {"data": {"scenario": scenario, "options": options}}, BUDGET_SECONDS)
