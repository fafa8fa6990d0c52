"""The built package, away from the checkout."""

import asyncio
import json
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from epilexis import hosting
from epilexis.models.catalogue import examples

from tools.servers import ROOT, get, serving
from tools.trials.visitor import post

NOTEBOOK = """import importlib.util, json, sys
import epilexis.app
from epilexis import models
assert models.tables.read_table
assert importlib.util.find_spec("models") is None
r0 = models.summarise(models.read_scenario(sys.argv[1]), stability=False).threshold.r0
json.dump([models.__file__, r0], sys.stdout)"""


def test_a_wheel_analyses_serves_and_imports(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "__pycache__", "build", "*.egg-info", "tests"))
    subprocess.run([sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", site, source], check=True)
    shutil.rmtree(source)
    assert {path.name for path in site.iterdir() if path.suffix != ".dist-info"} == {"bin", "epilexis"}
    for folder in ("assets", "callbacks", "cli", "layouts", "lessons", "models"):
        for path in (ROOT / folder).rglob("*.*"):
            assert "__pycache__" in path.parts or (site / "epilexis" / path.relative_to(ROOT)).exists(), path

    # The checkout's compiled kernels spare a minute of compiling.
    hosting.warm_up()
    for cached in (ROOT / "models").rglob("*.nb[ic]"):
        copy = site / "epilexis" / cached.relative_to(ROOT)
        copy.parent.mkdir(exist_ok=True)
        shutil.copy(cached, copy)
    scenario = examples()["spillover"].data
    (tmp_path / "scenario.json").write_text(json.dumps(scenario))
    env, command = os.environ | {"PYTHONPATH": str(site)}, [sys.executable, str(site / "bin/epilexis")]

    def run(*words):
        return json.loads(subprocess.check_output([*words, "scenario.json"], cwd=tmp_path, env=env))

    where, r0 = run(sys.executable, "-c", NOTEBOOK)
    assert where.startswith(str(site))
    assert run(*command, "analyse")["r0"] == pytest.approx(r0, rel=1e-9)

    with serving([*command, "--no-browser"], workers=1, cwd=tmp_path, env={"PYTHONPATH": str(site)}) as server:
        assert get(server.port, "/assets/core/gate.js")[0] == 200
        # In a thread, because the browser tests leave an event loop running in this one.
        with ThreadPoolExecutor() as pool:
            reply = pool.submit(asyncio.run, post(server.port, "live", {"scenario": scenario})).result()
        assert reply["result"]["updates"]["live"]["data"]["r0"] == pytest.approx(r0)
