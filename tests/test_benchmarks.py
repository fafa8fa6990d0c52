import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.skipif(sys.platform != "linux", reason="the inherited peak is Linux's")
def test_a_workers_memory_leaves_out_its_parents():
    ballast = b"x" * 700_000_000
    code = "from tools.benchmarks.solver import _peak_megabytes; print(_peak_megabytes())"
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=Path(__file__).parents[1])
    assert 20 < float(printed) < len(ballast) / 1e6
