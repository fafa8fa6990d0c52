"""Our scripts as one file and our style sheets as another, joined at start-up. Dash would serve each by itself."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

import flask

ASSETS = Path(__file__).parents[1] / "assets"


@dataclass(frozen=True)
class Bundle:
    address: str  # relative to the page; its "m" changes with the content, so browsers may keep it
    content: bytes
    kind: str

    def serve(self, server: flask.Flask, prefix: str) -> None:
        path = prefix + self.address.partition("?")[0]
        server.add_url_rule(path, path, lambda: flask.Response(self.content, mimetype=self.kind))


def _bundle(path: str, kind: str) -> Bundle:
    """In Dash's order: the files at the top of assets/ first, and then by path."""
    files = sorted(ASSETS.rglob(f"*{Path(path).suffix}"), key=lambda file: (file.parent != ASSETS, file.parts))
    content = b"\n".join(file.read_bytes() for file in files)
    return Bundle(f"assets/{path}?m={hashlib.sha256(content).hexdigest()[:12]}", content, kind)


SCRIPTS = _bundle("all.js", "text/javascript")
STYLES = _bundle("style/all.css", "text/css")
