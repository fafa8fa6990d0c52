"""No text is cut off, in any view, at any of three sizes, in a wide font."""

import pytest
from epilexis.callbacks.registry import TABS, TOOLS
from epilexis.models import example

SIZES = ((1440, 900), (1280, 720), (390, 844))
WIDE_FONT = ":root { --font: 'DejaVu Sans', Verdana !important; }"
# The map of regimes takes a minute on a disease, so a small model stands in.
SMALL = {"model": "sir", "max_age": 60, "mortality": 0.01, "recovery": 1, "transmission": {"strength": 3}, "horizon": 5}
SCENARIOS = {"regimes": SMALL, "outbreak": example("influenza-outbreak").to_dict()}
SCENARIOS["cycles"] = example("oscillation").to_dict()
SCENARIOS["compare"] = example("measles").to_dict() | {"pinned": [example("measles").at_strength(0.1).to_dict()]}
SCENARIOS["fit"] = SMALL | {"survey": {"age": [2, 9, 20], "positive": [5, 20, 33], "total": [50, 50, 50]}}


@pytest.fixture
def wide(user):
    style = user.page.add_style_tag(content=WIDE_FONT)
    yield user
    style.evaluate("node => node.remove()")


def clipped(user):
    return {size: found for size in SIZES if (found := user.resize(*size).clipped())}


@pytest.mark.parametrize("tab", [tab.id for tab in TABS])
def test_a_tab(wide, tab):
    wanted = {"options": {"tab": tab}} | ({"open": SCENARIOS[tab]} if tab in SCENARIOS else {})
    wide.page.evaluate("wanted => epilexis.edit(wanted)", wanted)
    assert clipped(wide.wait()) == {}


@pytest.mark.parametrize("tool", [tool.id for tool in TOOLS if tool.dialog is not None])
def test_a_dialog(wide, tool):
    wide.page.click(f"#{tool}-button")
    assert clipped(wide.wait()) == {}


def test_the_search_finds_text_that_is_cut(user):
    style = user.page.add_style_tag(content=".card-head h2 { width: 2rem; overflow: hidden; white-space: nowrap; }")
    assert "Bifurcation diagram" in user.clipped()
    style.evaluate("node => node.remove()")
