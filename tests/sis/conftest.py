import pytest
from epilexis.models import Scenario


@pytest.fixture
def short_lives():
    """Every feature at once, in lives short enough to solve by brute force."""
    return Scenario.from_dict(
        {
            "model": "sis-seasonal",
            "max_age": 16,
            "mortality": {"kind": "linear", "at": [0, 16], "values": [0.02, 0.12]},
            "fertility": {"kind": "linear", "at": [4, 8, 14], "values": [0, 0.2, 0]},
            "recovery": {"kind": "linear", "at": [0, 8], "values": [0.4, 1.5]},
            "vertical": 0.6,
            "transmission": {
                "strength": 1.5,
                "mixing": {"kind": "bands", "at": [0, 5], "matrix": [[3, 0.4], [1, 1.5]]},
                "susceptibility": {"kind": "linear", "at": [0, 16], "values": [1, 0.6]},
                "infectiousness": {"kind": "linear", "at": [0, 16], "values": [0.8, 1.2]},
            },
            "season": {
                "period": 2,
                "transmission_amplitude": {"kind": "linear", "at": [0, 10], "values": [0.9, 0.1]},
                "transmission_peak": 0.3,
                "recovery_amplitude": {"kind": "linear", "at": [0, 16], "values": [0.7, 0.4]},
                "recovery_peak": 1.1,
            },
            "initial": {"infected": 0.02},
            "horizon": 12,
        }
    )
