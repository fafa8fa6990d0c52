/* The panel of controls, built from the model's own description of its parameters. */
((E) => {
  const { h } = E;
  const ORDER = ["Transmission", "Outside source", "Seasons", "Course of infection", "Recovery", "Vaccination", "Population", "Run"];
  const mounted = new Set();
  const underlays = new Map();

  /** A slot is where a control's value lives: {path, get(), set(value, options)}. */
  const rootSlot = (control) => ({
    path: control.path,
    get: () => E.state.get(control.path) ?? control.default,
    set: (value, options) => E.state.set(control.path, value, options),
  });

  const innerSlot = (outer, control) => ({
    path: `${outer.path}.${control.path}`,
    copy: outer.copy,
    get: () => outer.get()?.[control.path] ?? control.default,
    set: (value, options) => outer.set(JSON.parse(JSON.stringify({ ...outer.get(), [control.path]: value })), options),
  });

  const firstValue = (control) => control.default ?? E.round(control.log ? Math.sqrt(control.usual[0] * control.usual[1]) : (control.usual[0] + control.usual[1]) / 2, 2);

  /** Show these controls of the object in `slot`; they are rebuilt when `key` changes. */
  function nest(host, key, controls, slot) {
    if (host.dataset.key !== key) E.fill(host, controls.map((control) => build(control, innerSlot(slot, control), true)));
    host.dataset.key = key;
    [...host.children].forEach((child) => child.refresh());
  }

  E.widgets.number = (control, slot) => {
    const whole = control.unit === "years" && control.usual[1] - control.usual[0] >= 15;
    const spec = { label: control.label, min: control.low, max: control.high, range: control.usual, log: control.log, step: whole ? 1 : null, bare: true };
    const node = E.fields.slider(spec, slot.set);
    node.refresh = () => {
      spec.range = E.controls.ranges.get(slot.path) ?? control.usual;
      node.show(slot.get());
    };
    node.brief = () => ({ words: `${E.formatNumber(slot.get())} ${control.unit}` });
    return node;
  };

  E.widgets.choice = (control, slot) => {
    const form = () => slot.get()?.[control.tag] ?? "plain";
    const menu = E.fields.select(control.label, Object.entries(control.forms).map(([key, { label }]) => [key, label]), (next) => {
      const numbers = control.forms[next].controls.filter((part) => part.type === "number");
      const values = Object.fromEntries(numbers.map((part) => [part.path, slot.get()?.[part.path] ?? firstValue(part)]));
      slot.set(next === "plain" ? values : { [control.tag]: next, ...values });
    });
    const inner = h("div", { class: "nested" });
    const node = h("div", {}, h("div", { class: "toolbar" }, menu), inner);
    node.refresh = () => {
      menu.show(form());
      nest(inner, form(), control.forms[form()].controls, slot);
    };
    node.brief = () => ({ words: control.forms[form()].label });
    return node;
  };

  E.widgets.group = (control, slot) => {
    const box = h("input", {
      type: "checkbox",
      onchange: () => slot.set(box.checked ? Object.fromEntries(control.controls.map((part) => [part.path, firstValue(part)])) : undefined),
    });
    const inner = h("div", { class: "nested" });
    const node = h("div", {}, h("label", { class: "check" }, box, `Include a ${control.label.toLowerCase()}`), inner);
    node.refresh = () => {
      box.checked = slot.get() != null;
      nest(inner, String(box.checked), box.checked ? control.controls : [], slot);
    };
    node.brief = () => ({ words: slot.get() == null ? "none" : "included" });
    return node;
  };

  function title(control) {
    const unit = control.unit && control.unit !== "relative" && h("span", { class: "unit" }, control.unit);
    return h("span", { class: "name" }, control.label, control.symbol && h("i", { class: "symbol" }, control.symbol), unit);
  }

  function showBrief(host, widget) {
    const { words, picture } = widget.brief();
    E.fill(host, h("span", {}, words), picture);
  }

  /** A labelled control with its help and a place for messages. All but plain numbers can be folded. */
  function build(control, slot, open) {
    const widget = E.widgets[control.forms?.bands ? "mixing" : control.type](control, slot);
    const [brief, help] = [h("span", { class: "brief" }), h("p", { class: "help" })];
    const messages = ["typing-error", "server-error"].map((kind) => h("p", { class: `error ${kind}`, role: "alert" }));
    const repair = h("button", { type: "button", class: "chip", hidden: true, onclick: () => slot.set(control.type === "schedule" ? control.default ?? 0 : control.default ?? undefined) }, "Replace the unreadable value");
    const node = control.type === "number"
      ? h("div", {}, h("div", { class: "heading" }, title(control)), widget, messages, help, repair)
      : h("details", { open, ontoggle: () => node.refresh() }, h("summary", { class: "heading" }, title(control), brief), help, widget, messages, repair);
    E.attributes(node, { class: "control", [slot.copy ? "data-copy" : "data-path"]: slot.path });
    node.widget = widget;
    node.refresh = () => {
      // A link or a file can hold anything. The server says what is wrong with it; here it must only not break the rest.
      try {
        const gloss = widget.gloss?.();
        help.textContent = gloss ? `${control.help} Now: ${gloss}.` : control.help;
        if (node.open === false) showBrief(brief, widget);
        else widget.refresh();
        repair.hidden = true;
      } catch (error) {
        repair.hidden = false;
        console.warn(slot.path, error);
      }
    };
    return node;
  }

  function section(name, controls, open) {
    // What is drawn comes before what is only chosen, and the first of each is unfolded.
    const rank = (control) => (name === "Transmission" ? ["number", "schedule", "choice"].indexOf(control.type) : 0);
    const sorted = controls.toSorted((a, b) => rank(a) - rank(b));
    const curves = sorted.filter((control) => control.type === "schedule");
    const lead = curves.find((control) => E.state.get(control.path)?.kind) ?? curves[0] ?? sorted[0];
    const unfolded = (control) => control === lead || (control.type === "choice" && rootSlot(control).get()?.kind !== "proportionate");
    const nodes = sorted.map((control) => build(control, rootSlot(control), unfolded(control)));
    const brief = h("span", { class: "brief" });
    const node = h("details", { class: "section", "data-section": name, open, ontoggle: () => node.refresh() },
      h("summary", {}, h("h2", {}, name), brief), name === "Transmission" && E.headline.r0Control(), nodes);
    node.refresh = () => {
      if (node.open) return nodes.forEach((child) => child.refresh());
      try {
        showBrief(brief, nodes[sorted.indexOf(lead)].widget);
      } catch {
        E.fill(brief, "unreadable");
      }
    };
    return node;
  }

  let builtFor = null;
  function refresh() {
    if (!E.state.get()) return;
    const panel = E.byId("controls");
    if (builtFor !== E.model()) {
      builtFor = E.model();
      const open = new Set(["Transmission", ...[...panel.querySelectorAll(".section[open]")].map((node) => node.dataset.section)]);
      const within = (name) => builtFor.controls.filter((control) => control.section === name);
      const names = new Set([...ORDER, ...builtFor.controls.map((control) => control.section)]);
      E.fill(panel, [...names].filter((name) => within(name).length && !E.controls.elsewhere.has(name))
        .map((name) => section(name, within(name), open.has(name))));
    }
    for (const node of mounted) if (!node.isConnected) mounted.delete(node);
    [...panel.children, ...mounted].forEach((node) => node.refresh());
  }

  /** Unfold and scroll to the control for a path, or for the nearest path above it. */
  function reveal(path) {
    let found = null;
    for (let depth = 0; depth < 3; depth++) { // unfolding a control may build the ones inside it
      const holds = (node) => `${path}.`.startsWith(`${node.dataset.path}.`);
      found = [...document.querySelectorAll(".control[data-path]")].findLast(holds);
      for (let node = found; node; node = node.parentElement?.closest("details")) if (node.open === false) node.open = true;
      refresh();
    }
    found?.scrollIntoView({ block: "nearest" });
    return found;
  }

  /** Show the server's complaint beside its control, or with no arguments clear it. */
  function complain(path, message) {
    document.querySelectorAll(".server-error").forEach((node) => (node.textContent = ""));
    const slot = path && reveal(path)?.querySelector(":scope > .server-error");
    if (slot) slot.textContent = message[0].toUpperCase() + message.slice(1);
    return slot?.closest(".control").querySelector(".name").firstChild.textContent;
  }

  E.on("load", () => (builtFor = null));
  ["scenario", "country-table", "theme"].forEach((name) => E.on(name, refresh));
  E.controls = {
    reveal, complain, refresh, underlays,
    ranges: new Map(),
    /** Sections that are left out of the panel, for a tab to mount. */
    elsewhere: new Set(["Harm"]),
    /** Put a further copy of a parameter's control in `host`. It follows the scenario while it is on the page. */
    mount(path, host) {
      const control = E.model().controls.find((candidate) => candidate.path === path);
      if (!control) return null;
      // `reveal` must find the panel's own control, not a copy in a tab that is out of sight.
      const copy = !E.controls.elsewhere.has(control.section);
      const node = host.appendChild(build(control, { ...rootSlot(control), copy }, true));
      mounted.add(node);
      node.refresh();
      return node;
    },
    /** Shade the elasticity of R0 behind the schedules: {path: [x, y] points}, with y from −1 to 1. */
    underlay(curves) {
      underlays.clear();
      Object.entries(curves).forEach(([path, points]) => underlays.set(path, points));
      refresh();
    },
  };
})(window.epilexis);
