"""Takes the manual's pictures: `python -m tools.pictures`."""

from tools.browser import at_rest, opened
from tools.servers import ROOT, run, serving

# File name → example, tab
PICTURES = {"page": ("measles-uk", "age"), "vaccinate": ("rubella-uk", "vaccinate"), "hiv": ("hiv-persisting", "time")}


def main() -> int:
    with serving(workers=1) as server, opened(f"http://127.0.0.1:{server.port}/") as page:
        for name, choice in PICTURES.items():
            page.evaluate("([key, tab]) => { epilexis.openExample(key); epilexis.tabs.select(tab); }", list(choice))
            at_rest(page)
            page.wait_for_timeout(500)  # for the fade
            page.screenshot(path=ROOT / "docs" / "pictures" / f"{name}.png")
    return 0


if __name__ == "__main__":
    run(main)
