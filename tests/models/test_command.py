import csv
import json
import subprocess
import sys

import pytest
from epilexis import cli


@pytest.fixture
def saved(case, tmp_path):
    def save(name, **changes):
        (tmp_path / "scenario.json").write_text(json.dumps(case(name).to_dict() | changes))
        return str(tmp_path / "scenario.json")

    return save


def test_bad_input_exits_2_with_one_line(saved, capsys):
    for words, cause in [
        (["analyse", "missing.json"], "missing.json"),
        (["analyse", saved("sir-bands"), "--times", "nan"], "times"),
        (["vaccinate", saved("sir-bands"), "--age", "200"], "age"),
        (["sweep", saved("sir-bands"), "--x", "recovery:1"], "axis"),
        (["sweep", saved("sir-bands"), "--x", "recovery", "--y", "recovery"], "same thing"),
        (["serve", "--port", "70000"], "--port"),
    ]:
        assert cli.main(words) == 2
        printed = capsys.readouterr()
        assert printed.out == "" and printed.err.count("\n") == 1 and cause in printed.err


@pytest.mark.parametrize(
    "changes",
    [
        {"transmission": {"strength": 0}},
        {"transmission": {"strength": 5, "susceptibility": 0}},
        {"recovery": 0},
        {"vaccination": {"kind": "doses", "doses": [{"age": 0, "coverage": 1}]}},
        {"initial": {"infected": 1}},
        {"max_age": 1},
        {"mortality": 100},
    ],
    ids=str,
)
def test_edge_cases_print_numbers_or_null(saved, capsys, changes):
    assert cli.main(["analyse", saved("sir-bands", horizon=5, **changes)]) == 0
    printed = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
    assert bool(printed["equilibria"]) == (printed["r0"] > 1)
    assert len(printed["trajectory"]["times"]) == 101


def test_vaccinate(saved, capsys):
    for age, expected in [("1", pytest.approx(0.79743, abs=1e-5)), ("10", None)]:
        cli.main(["vaccinate", saved("country-uk-rubella"), "--age", age])
        assert json.loads(capsys.readouterr().out)["critical_coverage"] == expected


def test_fit(saved, tmp_path, capsys):
    # 1 − exp(−0.1 a), of a million
    (tmp_path / "survey.csv").write_text("age,positive,total\n5,393469,1000000\n10,632121,1000000\n20,864665,1000000\n")
    cli.main(["fit", saved("sir-constant"), str(tmp_path / "survey.csv")])
    printed = json.loads(capsys.readouterr().out)
    assert printed["force_of_infection"] == pytest.approx(0.1, rel=1e-5)
    assert printed["r0_interval"][0] < printed["r0"] < printed["r0_interval"][1]


def test_sweep_writes_csv_and_a_progress_bar(saved):
    words = [
        "sweep",
        saved("sir-oscillation"),
        "--x",
        "transmission.strength:20:100",
        "--y",
        "recovery:2:8",
        "--points",
        "2",
    ]
    done = subprocess.run([sys.executable, "-m", "epilexis.cli", *words], capture_output=True, text=True, check=True)
    rows = [
        (row["transmission.strength"], row["recovery"], row["regime"])
        for row in csv.DictReader(done.stdout.splitlines())
    ]
    assert rows == [
        ("20.0", "2.0", "dies out"),
        ("100.0", "2.0", "oscillating"),
        ("20.0", "8.0", "dies out"),
        ("100.0", "8.0", "dies out"),
    ]
    assert "2/2" in done.stderr
