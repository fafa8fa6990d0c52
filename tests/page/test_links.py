import base64
import json
import random
import zlib
from pathlib import Path

import pytest
from epilexis import models
from epilexis.models.scenario.links import MAX_UNPACKED, from_link, to_link

FIXTURES = Path(__file__).parents[1] / "fixtures"
SCENARIO = json.loads((FIXTURES / "format-1.json").read_text(encoding="utf-8"))


def packed(content):
    return "#v1." + base64.urlsafe_b64encode(zlib.compress(content)).decode().rstrip("=")


def test_a_released_file_and_link_still_open():
    assert from_link((FIXTURES / "format-1.link").read_text()) == SCENARIO
    r0 = models.summarise(models.read_scenario(FIXTURES / "format-1.json"), stability=False).threshold.r0
    assert r0 == pytest.approx(4.790193, rel=1e-4)


def test_a_link_gives_back_what_went_in():
    link = to_link(SCENARIO, "https://example.org/epilexis/")
    assert link.startswith("https://example.org/epilexis/#v1.")
    assert from_link(link) == SCENARIO


def test_every_truncation_is_noticed():
    link = to_link(SCENARIO)
    for length in range(len(link)):
        with pytest.raises(models.InputError):
            from_link(link[:length])


def test_a_garbled_link_is_refused_or_means_the_same():
    rng, link, refused = random.Random(1), to_link(SCENARIO), 0
    for _ in range(3000):
        at = rng.randrange(1, len(link))
        garbled = link[:at] + "".join(rng.choices("Aa0-_=% é\0/", k=rng.randrange(3))) + link[at + rng.randrange(3) :]
        try:
            assert from_link(garbled) == SCENARIO
        except models.InputError:
            refused += 1
    assert refused > 2000


@pytest.mark.parametrize(
    ("link", "message"),
    [
        (packed(b" " * (20 * MAX_UNPACKED)), "more than 2 MB"),
        (packed(b"[" * 100_000), "cut short or changed"),
        (packed(b"[1]"), "cut short or changed"),
        (packed(b"\xff{}"), "cut short or changed"),
        ("#v2.abc", "newer version"),
        ("https://example.org/#top", "does not hold a scenario"),
    ],
    ids=["bomb", "deep", "list", "bytes", "newer", "none"],
)
def test_a_bad_link_says_why(link, message):
    with pytest.raises(models.InputError, match=message):
        from_link(link)
