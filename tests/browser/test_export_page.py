"""The Export dialog and the help, as a user meets them."""

import csv
import io
import json
import re
import struct
import zlib
from pathlib import Path
from urllib.parse import unquote
from xml.etree import ElementTree

import openpyxl
import pytest
from epilexis import models
from epilexis.models.scenario.links import from_link
from playwright.sync_api import expect

SMALL = {"model": "sir", "max_age": 60, "mortality": 0.01, "recovery": 1, "transmission": {"strength": 3}, "horizon": 5}
NAME = '=SUM(A1) <b>"x"</b>'
NAMED = SMALL | {"name": NAME, "pinned": [SMALL | {"name": NAME, "recovery": 2}]}


def download(user, name):
    with user.page.expect_download(timeout=180_000) as started:
        user.page.get_by_role("dialog").get_by_role("button", name=re.compile(f"^{name}")).click()
    return Path(started.value.path()).read_bytes()


def pick(user, menu, option):
    user.page.get_by_role("dialog").get_by_label(menu, exact=True).click()
    user.page.get_by_role("option", name=option, exact=True).click()
    user.wait()


def chunks(png):
    """A PNG file's chunks by name, each checked against its checksum."""
    found, at = {}, 8
    while at < len(png):
        (size,) = struct.unpack_from(">I", png, at)
        body = png[at + 4 : at + 8 + size]
        assert struct.unpack_from(">I", png, at + 8 + size) == (zlib.crc32(body),)
        found[body[:4].decode()], at = body[4:], at + 12 + size
    return found


def test_a_figure_is_saved_with_its_caption_as_numbers_and_plain_for_a_paper(user):
    box = user.load(NAMED).press("Export").page.get_by_role("dialog")
    pick(user, "From", "Over time")
    expect(box.get_by_alt_text("Preview: Prevalence")).to_be_visible()
    heads, *rows = csv.reader(io.StringIO(download(user, "CSV").decode("utf-8-sig"), newline=""))
    assert heads[:2] == ["Series", "Time (years)"] and rows[-1][0] == f"'{NAME}"
    assert "".join(ElementTree.fromstring(download(user, "SVG")).itertext()).count(NAME) == 2  # legend and foot

    pick(user, "From", "Bifurcation diagram")
    pick(user, "Style", "Plain, for a paper")
    for label, value in (("Width (mm)", "127"), ("Height (mm)", "76.2"), ("Resolution (dpi)", "192")):
        box.get_by_label(label).fill(value)
    png = chunks(download(user, "PNG"))  # the click ends the typing
    assert struct.unpack_from(">II", png["IHDR"]) == (960, 576)
    assert struct.unpack(">IIB", png["pHYs"])[0] == round(192 / 0.0254)
    words = "".join(ElementTree.fromstring(download(user, "SVG")).itertext())
    assert "Endemic" in words and not re.search("You are here|epilexis|Bifurcation", words)
    assert user.barriers() == []
    box.get_by_label("Name", exact=True).fill("Mumps")
    assert json.loads(download(user, "Scenario")) == NAMED | {"name": "Mumps"}


def test_the_workbook_is_built_from_the_scenario_and_the_report_opens_offline(user, browser):
    user.load(NAMED).press("Export")
    posted = []
    user.page.on("request", listener := lambda sent: posted.append(len(sent.post_data_buffer or b"")))
    book = openpyxl.load_workbook(io.BytesIO(download(user, "Workbook")), read_only=True)
    user.page.remove_listener("request", listener)
    assert 0 < sum(posted) < 100_000
    assert book.worksheets[1]["C2"].value == pytest.approx(models.summarise(models.read_scenario(SMALL)).threshold.r0)

    report, context = download(user, "Report").decode(), browser.new_context(offline=True)
    page = context.new_page()
    page.set_content(report)
    assert page.locator("h1").text_content() == NAME and page.locator("b, script").count() == 0
    assert page.locator("img").evaluate_all("all => all.length > 10 && all.every(image => image.naturalWidth)")
    assert from_link(page.locator("a").get_attribute("href")) == NAMED
    assert all(words in page.locator("body").inner_text() for words in ("Inaba", "Pinned scenario 1"))
    assert "var(--" not in unquote(report)
    context.close()


def test_the_tour_is_offered_once_and_help_is_always_there(visit):
    user = visit()
    tour = user.page.get_by_role("region", name="Tour")
    expect(tour).to_contain_text("epilexis shows how", use_inner_text=True)
    user.press("Take the tour").press("Next")
    expect(tour).to_contain_text("2 of 5", use_inner_text=True)
    user.press("End the tour")
    expect(tour).to_be_hidden()
    user.open()
    expect(tour).to_be_hidden()
    user.press("Explain: Bifurcation diagram")
    expect(user.page.locator(".explanation-popover")).to_contain_text("Solid lines are stable")
    user.page.click("#help-button")
    expect(user.page.get_by_role("dialog")).to_contain_text("Hopf point")
    user.press("Take the tour")
    expect(tour).to_contain_text("1 of 5", use_inner_text=True)
