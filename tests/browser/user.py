"""The steps that a user takes, with a real mouse and keyboard."""

from pathlib import Path

from axe_playwright_python.sync_playwright import Axe
from epilexis.models.scenario.links import to_link

from tools.browser import at_rest

SCREEN = {"width": 1440, "height": 900}


class User:
    def __init__(self, page, url):
        self.page, self.url = page, url
        self.faults = []  # script errors, breaches of the content security policy, requests to other hosts
        page.set_default_timeout(20_000)
        page.on("pageerror", lambda error: self.faults.append(error.stack or error.message))
        page.on("console", lambda line: "Content Security Policy" in line.text and self.faults.append(line.text))
        page.on("request", lambda sent: sent.url.startswith((url, "data:", "blob:")) or self.faults.append(sent.url))

    def open(self, scenario=None, fragment=""):
        self.page.goto(to_link(scenario, self.url) if scenario else self.url + fragment)
        return self.wait()

    def load(self, scenario):
        """Open a scenario without loading the page again."""
        self.page.evaluate("scenario => epilexis.edit({ open: scenario })", scenario)
        return self.wait()

    def start_again(self):
        self.page.keyboard.press("Escape")
        self.page.set_viewport_size(SCREEN)
        self.page.evaluate("""() => {
          const cleared = Object.keys(epilexis.options.all()).filter((name) => name.includes("."));
          epilexis.edit({ options: { ...Object.fromEntries(cleared.map((name) => [name, null])), tab: "age" } });
          const [first] = Object.values(dash_component_api.getLayout("config").props.data.examples);
          epilexis.edit({ open: { ...first, pinned: [] } });
        }""")
        return self.wait()

    def resize(self, width, height):
        self.page.set_viewport_size({"width": width, "height": height})
        self.page.evaluate("scrollTo(0, 0)")
        return self.wait()

    def wait(self):
        """Until no request is under way."""
        at_rest(self.page)
        return self

    def scenario(self, path=None):
        return self.page.evaluate("path => epilexis.state.get(path)", path)

    def number(self, key):
        """A headline number, as shown."""
        return self.page.locator(f"[data-number={key}] b").inner_text()

    @property
    def r0(self):
        return float(self.number("r0").replace(",", ""))

    def figure(self, key):
        """The traces that Plotly now has for a figure."""
        return self.page.locator(f"[data-figure={key}]:visible .js-plotly-plot").evaluate(
            "plot => JSON.stringify(plot.data)"
        )

    def messages(self):
        return self.page.locator("#messages").inner_text()

    def control(self, path):
        """A parameter's control, unfolded and in view."""
        self.page.evaluate("path => epilexis.controls.reveal(path)", path)
        return self.wait().page.locator(f".control[data-path='{path}']").last

    def type(self, path, text, box=0):
        field = self.control(path).locator("input.number").nth(box)
        field.fill(text)
        field.press("Enter")
        return self.wait()

    def choose(self, menu, option):
        """Pick from one of the header's menus."""
        self.page.locator(f"#{menu}-picker input").first.click()
        if menu == "country":
            self.page.keyboard.type(option[:4])
        self.page.get_by_role("listbox").get_by_role("option", name=option, exact=True).click()
        return self.wait()

    def press(self, name):
        self.page.get_by_role("button", name=name).first.click()
        return self.wait()

    def tab(self, name):
        """Open a task, or with "Task/Tab" one of its tabs."""
        for label in name.split("/"):
            self.page.get_by_role("tab", name=label, exact=True).click()
        return self.wait().page.locator(".tab-panel:visible")

    @staticmethod
    def centre(element):
        element.scroll_into_view_if_needed()
        box = element.bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def drag(self, element, right=0, up=0, *, release=True):
        x, y = self.centre(element)
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        self.page.mouse.move(x + right, y - up, steps=5)
        if release:
            self.page.mouse.up()
            self.wait()
        return self

    def draw(self, path, point=1, right=0, up=25, **options):
        """Drag one point of a schedule."""
        return self.drag(self.control(path).locator(".handle").nth(point), right, up, **options)

    def clipped(self):
        """The pieces of text that are cut off."""
        return self.page.evaluate(Path(__file__).with_name("clipped.js").read_text())

    def barriers(self):
        """What axe-core finds."""
        found = Axe().run(self.page).response["violations"]
        return [(item["id"], [node["html"][:200] for node in item["nodes"]][:3]) for item in found]
