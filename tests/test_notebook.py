"""The library and the command as someone at a keyboard meets them."""

import json
import subprocess
import sys

import pytest
from epilexis import cli, models
from epilexis.cli import sweep_table
from epilexis.models.catalogue import examples


def python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout


def test_the_library_leaves_the_process_as_it_was():
    said = python("""
import os, sys, warnings, numpy as np
state = lambda: (np.get_printoptions(), np.geterr(), dict(os.environ), list(sys.path), np.random.get_state()[2])
before = state()
from epilexis import models
models.summarise(models.example("measles-uk"), stability=False)
print(state() == before, {"matplotlib", "pandas", "dash"} & set(sys.modules))""")
    assert said == "True set()\n"


def test_help_loads_no_solver():
    said = python("""
import sys
from epilexis import cli
try:
    cli.main(["--help"])
except SystemExit:
    print("numpy" in sys.modules)""")
    assert "examples" in said and said.endswith("False\n")


def test_a_link_is_read_back_by_the_library_and_the_command(capsys):
    scenario = models.example("spillover").replace({"name": "Café #1", "horizon": 2})
    link = scenario.link("https://example.org/epilexis/")
    assert link.startswith("https://example.org/epilexis/#v1.")
    assert models.read_scenario(link) == scenario
    assert cli.main(["analyse", link]) == 0
    assert json.loads(capsys.readouterr().out)["trajectory"]["times"][-1] == 2
    assert cli.main(["analyse", link[:-9]]) == 2
    assert "cut short" in capsys.readouterr().err


def test_the_command_lists_prints_and_takes_examples(capsys):
    assert cli.main(["examples"]) == 0
    assert [line.split()[0] for line in capsys.readouterr().out.splitlines()] == list(examples())
    assert cli.main(["examples", "spillover"]) == 0
    assert models.read_scenario(capsys.readouterr().out.encode()) == models.example("spillover")
    assert cli.main(["vaccinate", "measles-uk", "--age", "1"]) == 0
    r0 = models.summarise(models.example("measles-uk"), stability=False).threshold.r0
    assert json.loads(capsys.readouterr().out)["r0_unvaccinated"] == pytest.approx(r0, rel=1e-4)
    assert cli.main(["analyse", "measels"]) == 2
    assert "epilexis examples" in capsys.readouterr().err


def test_a_sweep_starts_no_more_processes_than_windows_allows(monkeypatch):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(128), raising=False)
    assert sweep_table._processes(500) == 61
