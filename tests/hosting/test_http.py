"""What the server sends and refuses."""

import gzip
import json
import mimetypes
import re

import dash
import flask_compress.flask_compress as compressor
import pytest
from epilexis import hosting, models
from epilexis.app import app
from epilexis.callbacks import wiring
from epilexis.hosting import delivery, guards

VIEW, CALLBACK = "/ask/live", "/_dash-update-component"
SMALL = {"model": "sir", "max_age": 60, "mortality": 0.01, "recovery": 1, "transmission": {"strength": 3}, "horizon": 5}
LIVE = {"data": {"scenario": SMALL}}
app.server.test_client().get("/")  # Dash takes up its callbacks at the first request
# A click on the diagram, as Dash's renderer posts it.
_KEY, _KNOWN = next(each for each in app.callback_map.items() if "graph-diagram" in str(each[1]["inputs"]))
CLICK = {"output": _KEY, "inputs": _KNOWN["inputs"], "state": _KNOWN["state"], "changedPropIds": []}


@pytest.fixture
def client():
    return app.server.test_client()


def test_the_policy_allows_the_pages_own_scripts_and_no_others(client):
    response = client.get("/")
    policy = dict(part.strip().split(" ", 1) for part in response.headers["Content-Security-Policy"].split(";"))
    assert policy["default-src"] == "'self'"
    assert set(policy["script-src"].split()) == {"'self'", *app.csp_hashes()}
    assert response.headers["X-Content-Type-Options"] == "nosniff"
    assert not re.search(r'(src|href)="(https?:)?//', response.text)


@pytest.mark.parametrize(("address", "body"), [(VIEW, LIVE), (CALLBACK, CLICK)])
def test_a_request_above_the_cap_gets_413_and_a_full_size_file_does_not(client, address, body):
    def send(size):
        return client.post(address, json=body | {"file": "x" * size}).status_code

    assert send(guards.MAX_REQUEST_BYTES) == 413
    assert send(10 * 2**20 * 4 // 3) in (200, 204)


@pytest.mark.parametrize("address", [VIEW, CALLBACK])
@pytest.mark.parametrize("body", ["", "{", "[" * 100_000, b"\xff\xfe\xfd"], ids=["empty", "cut", "deep", "bytes"])
def test_what_is_not_json_is_refused_and_logs_nothing(client, caplog, address, body):
    response = client.post(address, data=body, content_type="application/json")
    assert (response.status_code, response.mimetype) == (400, "text/plain")
    assert caplog.text == ""


@pytest.mark.parametrize(
    "body",
    [
        "[]",
        '{"output": 1, "inputs": []}',
        *(
            json.dumps(CLICK | change)
            for change in [
                {"output": "nothing.data"},
                {"inputs": []},
                {"inputs": [1]},
                {"inputs": [[]]},
                {"inputs": CLICK["inputs"] * 2},
                {"state": 5},
                {"state": CLICK["inputs"]},
                {"changedPropIds": 5},
                {"changedPropIds": [{}]},
            ]
        ),
    ],
    ids=lambda body: repr(body[-40:]),
)
def test_an_odd_callback_is_refused_and_logs_nothing(client, caplog, body):
    response = client.post(CALLBACK, data=body, content_type="application/json")
    assert (response.status_code, response.mimetype) == (400, "text/plain")
    assert caplog.text == ""


def test_a_packed_request_is_not_unpacked(client):
    packed = gzip.compress(json.dumps(LIVE).encode())
    response = client.post(VIEW, data=packed, content_type="application/json", headers={"Content-Encoding": "gzip"})
    assert response.status_code == 415


@pytest.mark.parametrize(
    "path",
    ["/assets/missing.js", "/assets/../app.py", "/_dash-component-suites/dash/x.js", "/_dash-component-suites/os/x"],
)
def test_a_missing_file_is_not_found(client, caplog, path):
    assert client.get(path).status_code == 404
    assert caplog.text == ""


def test_replies_are_compressed(client):
    response = client.post(VIEW, json=LIVE, headers={"Accept-Encoding": "gzip"})
    text = gzip.decompress(response.data)
    assert json.loads(text)["result"]["updates"]["live"]["data"]["r0"] > 1
    assert len(response.data) < 0.9 * len(text)


def test_every_script_and_style_sheet_is_compressed_and_kept_for_a_year(client):
    page = client.get("/")
    files = re.findall(r'(?:src|href)="([^"]+\.(?:js|css)(?:\?[^"]*)?)"', page.text)
    assert any("assets/" in path for path in files) and any("/_dash-component-suites/" in path for path in files)
    for path in files:
        # What a browser offers over plain HTTP.
        with client.get(path, headers={"Accept-Encoding": "gzip, deflate"}) as response:
            assert response.cache_control.max_age == 365 * 24 * 3600, path
            assert response.content_encoding or len(response.data) < 500, path
    assert not page.cache_control.max_age


def test_plotly_is_kept_under_its_version_and_compressed_once(client, monkeypatch):
    client.get("/")
    address = client.get("/_dash-component-suites/plotly/package_data/plotly.min.js").location
    first = client.get(address, headers={"Accept-Encoding": "br, gzip"})
    assert (first.content_encoding, first.cache_control.max_age) == ("gzip", 365 * 24 * 3600)
    monkeypatch.delattr(compressor, "_compress_data")
    assert client.get(address, headers={"Accept-Encoding": "br, gzip"}).data == first.data


def test_scripts_are_typed_as_scripts_whatever_the_system_says():
    mimetypes.add_type("text/plain", ".js")
    small = dash.Dash(__name__)
    small.layout = dash.html.Div()
    delivery.install(small, "/")
    client = small.server.test_client()
    assert client.get(re.search(r'src="([^"]+\.js)"', client.get("/").text)[1]).mimetype == "text/javascript"


def test_debug_mode_is_off(client):
    config = json.loads(re.search(r'id="_dash-config"[^>]*>(.*?)</script>', client.get("/").text, re.S)[1])
    assert not (app.server.debug or config["ui"] or config["props_check"] or "hot_reload" in config)


def test_a_failure_is_logged_without_the_scenario(client, caplog, monkeypatch):
    def fail(request):
        raise ValueError(request.data["scenario"]["name"])

    monkeypatch.setitem(wiring.ENDPOINTS, "live", fail)
    response = client.post(VIEW, json={"data": {"scenario": SMALL | {"name": "Ward seven"}}})
    assert response.status_code == 500
    assert "ValueError" in caplog.text and "in fail" in caplog.text
    assert "Ward seven" not in caplog.text + response.text
    assert "Traceback" not in response.text and "ValueError" not in response.text


@pytest.mark.parametrize(("given", "used"), [("", "/"), ("/", "/"), ("a/b", "/a/b/"), ("/epi-1.0/", "/epi-1.0/")])
def test_a_prefix_is_tidied(monkeypatch, given, used):
    monkeypatch.setenv("EPILEXIS_URL_PREFIX", given)
    assert hosting.url_prefix() == used


@pytest.mark.parametrize("given", ["/a b/", "/../", "a//b", "<x>", "a" * 60 + "!"])
def test_an_odd_prefix_is_refused(monkeypatch, given):
    monkeypatch.setenv("EPILEXIS_URL_PREFIX", given)
    with pytest.raises(models.InputError, match="plain path"):
        hosting.url_prefix()
