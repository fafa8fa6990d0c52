import json
from pathlib import Path

import pytest
from epilexis.models import read_scenario

REFERENCE = Path(__file__).parents[1] / "reference"


@pytest.fixture(scope="session")
def reference():
    """A reference case's scenario and its expected results, by name."""

    def load(name):
        case = json.loads((REFERENCE / f"{name}.json").read_text())
        return read_scenario(case["scenario"]), case["expected"]

    return load
