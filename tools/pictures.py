"""Takes the manual's pictures, by doing what the tutorial says: `python -m tools.pictures`."""

import io
import re

from PIL import Image
from playwright.sync_api import Page

from tools.browser import at_rest, opened
from tools.servers import ROOT, run, serving

FOLDER = ROOT / "docs" / "pictures"
_FRAMES, _FRAME_MS, _HOLD_MS = 8, 220, 1200
_DRAG_PIXELS = 30
_ANIMATION_WIDTH, _COLOURS = 1080, 128


def _picture(page: Page) -> Image.Image:
    at_rest(page)
    page.wait_for_timeout(400)  # for the fade
    return Image.open(io.BytesIO(page.screenshot())).convert("RGB")


def _save(page: Page, name: str) -> None:
    for toast in page.locator(".mantine-Notification-root").all():
        toast.wait_for(state="hidden")
    _picture(page).quantize(dither=Image.Dither.NONE).save(FOLDER / f"{name}.png", optimize=True)


def _press(page: Page, name: str, role: str = "button") -> None:
    page.get_by_role(role, name=name).first.click()  # type: ignore[arg-type]
    at_rest(page)


def _choose(page: Page, menu: str, option: str) -> None:
    page.locator(f"#{menu}-picker input").first.click()
    page.get_by_role("listbox").get_by_role("option", name=option, exact=True).click()
    at_rest(page)


def drag(page: Page) -> None:
    """The opening view, with its suggested drag."""
    box = page.locator(".handle").nth(1).bounding_box()
    assert box is not None
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    frames = [_picture(page)]
    page.mouse.move(x, y)
    page.mouse.down()
    for frame in range(1, _FRAMES + 1):
        page.mouse.move(x, y + _DRAG_PIXELS * frame / _FRAMES)
        if frame == _FRAMES:
            page.mouse.up()
        frames.append(_picture(page))
    size = _ANIMATION_WIDTH, _ANIMATION_WIDTH * frames[0].height // frames[0].width
    small = [each.resize(size, Image.Resampling.LANCZOS) for each in frames]
    palette = small[0].quantize(_COLOURS)
    first, *rest = (each.quantize(palette=palette, dither=Image.Dither.NONE) for each in small)
    durations = [_HOLD_MS, *[_FRAME_MS] * (_FRAMES - 1), _HOLD_MS]
    first.save(FOLDER / "drag.gif", save_all=True, append_images=rest, duration=durations, loop=0, optimize=True)
    _press(page, "Undo")


def nigeria(page: Page) -> None:
    _choose(page, "country", "Nigeria")
    _press(page, "Vaccinate", "tab")
    _save(page, "nigeria")


def outbreak(page: Page) -> None:
    _choose(page, "example", "An influenza-like outbreak in the UK")
    _press(page, "Outbreak", "tab")
    _save(page, "outbreak")


def survey(page: Page) -> None:
    table = re.findall(r"```csv\n(.*?)```", (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8"), re.DOTALL)[0]
    _choose(page, "example", "Rubella")
    _press(page, "Fit", "tab")
    _press(page, "Upload or paste")
    page.get_by_label("Paste a table").fill(table)
    _press(page, "Fit this survey")
    page.get_by_role("textbox", name="Susceptibility", exact=True).click()
    _press(page, "This scenario's curve", "option")
    _save(page, "survey")


def hiv(page: Page) -> None:
    page.evaluate("epilexis.edit({ example: 'hiv-persisting', options: { tab: 'time' } })")
    _save(page, "hiv")


def main() -> int:
    with serving(workers=1) as server, opened(f"http://127.0.0.1:{server.port}/") as page:
        _press(page, "No, thanks")
        for take in (drag, nigeria, outbreak, survey, hiv):
            take(page)
    return 0


if __name__ == "__main__":
    run(main)
