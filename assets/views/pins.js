/* Pinning, naming, loading and removing scenarios to compare. They are kept under the scenario's key "pinned". */
((E) => {
  const { h } = E;
  const MOST = 4;
  const LONGEST = 60;

  const all = () => (Array.isArray(E.state.get("pinned")) ? E.state.get("pinned").slice(0, MOST) : []);
  const name = (number) => (typeof all()[number]?.name === "string" && all()[number].name) || `Pinned ${number + 1}`;
  const keep = (pins) => E.state.set("pinned", pins.length ? pins : undefined);
  const swatch = (number) => E.svg("svg", { class: "swatch", viewBox: "0 0 24 8", "aria-hidden": "true" },
    E.svg("path", { class: `ghost pin-${number}`, d: "M0 4H24" }));
  // The offer outlasts later edits, so it does not use the last step of the history.
  const undo = (run) => ({ label: "Undo", run });

  /** Legends tell scenarios apart by name, so no two have the same. */
  function unique(wanted, except) {
    const taken = all().map((_, number) => number !== except && name(number));
    let found = wanted;
    for (let count = 2; taken.includes(found); count++) found = `${wanted} (${count})`;
    return found;
  }
  const suggestion = () => unique(String(E.state.get("name") || "Scenario").slice(0, LONGEST));

  function pin(typed = "") {
    const refusal = all().length >= MOST ? "Four scenarios are pinned. Remove one to pin another."
      : E.headline.failure?.kind === "input" ? "This scenario has an error. Correct it, then pin it." : "";
    if (refusal) return E.messages.toast(refusal), false;
    const { survey, ...own } = E.state.own();
    keep([...all(), { ...own, name: unique(typed.trim() || suggestion()) }]);
    E.view.set("compare.with", String(all().length - 1));
    return true;
  }

  function load(number) {
    const before = E.state.own();
    const { survey, pinned } = E.state.get();
    try {
      E.open({ ...(survey && { survey }), ...all()[number], pinned });
      E.messages.toast(`Now editing a copy of “${name(number)}”.`, undo(() => E.state.load(before)));
    } catch (error) {
      E.messages.toast(`This pinned scenario cannot be opened. ${error.message}`);
    }
  }

  function remove(number) {
    const removed = all()[number];
    E.messages.toast(`Removed “${name(number)}”.`, undo(() => all().length < MOST && keep(all().toSpliced(number, 0, removed))));
    keep(all().toSpliced(number, 1));
  }

  const nameBox = (label, more) => h("input", { type: "text", class: "number name-box", maxlength: LONGEST, "aria-label": label, autocomplete: "off", ...more });

  function row(number, bind) {
    const box = nameBox(`Name of pinned scenario ${number + 1}`, {
      onchange() {
        if (box.value.trim()) keep(all().with(number, { ...all()[number], name: unique(box.value.trim(), number) }));
        box.value = name(number);
      },
    });
    box.show = (text) => (box.value = box.title = text);
    const button = (text, label, run) => h("button", { type: "button", class: "chip", title: label, "aria-label": `${label} pinned scenario ${number + 1}`, onclick: () => run(number) }, text);
    return h("li", {}, swatch(number), bind(box, () => name(number)), button("Load", "Load", load), button("×", "Remove", remove));
  }

  /** The form and the list, for the tab and for the dialog. */
  function manager(pinned = () => {}) {
    const [box, list] = [nameBox("Name for this scenario"), h("ul")];
    const button = h("button", { type: "submit", class: "chip primary" }, "Pin");
    const full = h("p", { class: "help" }, "Four is the most. Remove one to pin another.");
    const node = h("div", { class: "pin-manager" }, h("form", {
      onsubmit(event) {
        event.preventDefault();
        if (pin(box.value)) (box.value = ""), pinned();
      },
    }, box, button), list, full);
    node.refresh = () => {
      box.placeholder = suggestion();
      full.hidden = !(button.disabled = all().length >= MOST);
      E.fields.keyed(list, String(all().length), (bind) => all().map((_, number) => row(number, bind)));
    };
    return node;
  }

  let managers = [];
  E.on("ready", () => {
    const inDialog = manager(() => {
      E.setProps("compare-dialog", { opened: false });
      E.tabs.select("compare");
      E.messages.toast(`Pinned “${name(all().length - 1)}”. Go on editing to see what changes.`);
    });
    inDialog.querySelector("input").setAttribute("data-autofocus", "");
    managers = [manager(), inDialog];
    E.fill(E.byId("pins"), h("h3", {}, "Pinned scenarios"), managers[0]);
  });
  E.on("scenario", () => E.state.dragging || managers.forEach((node) => node.refresh()));

  // A dialog's content exists only while it is open.
  E.on("action:compare", async () => {
    for (let tries = 0; !E.byId("pins-dialog") && tries < 500; tries++) await new Promise((resolve) => setTimeout(resolve, 10));
    if (!E.state.get() || !E.byId("pins-dialog")) return;
    E.fill(E.byId("pins-dialog"), managers[1]);
    managers[1].querySelector("input").focus();
  });

  E.pins = { all, name, swatch, pin };
})(window.epilexis);
