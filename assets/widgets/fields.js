/* The small inputs that every control is made of. Each returns its element, with a `show(value)` method. */
((E) => {
  const { h } = E;
  const STEPS = 200;

  /** Put a message under the control that holds `node`; an empty one clears it. */
  function complain(node, message) {
    const slot = node.closest(".control")?.querySelector(".typing-error");
    if (slot) slot.textContent = message;
    E.attributes(node, { "aria-invalid": message ? "true" : null });
  }

  /** A text box for a number within [min, max]. `change(value)` may throw a message of its own. */
  function number({ label, min, max, digits = 6 }, change) {
    let shown = "";
    let typing = false;
    const input = h("input", {
      type: "text", inputmode: "decimal", class: "number", "aria-label": label, autocomplete: "off", spellcheck: "false",
      oninput: () => (typing = true),
      onchange() {
        typing = false;
        try {
          const value = E.parseNumber(input.value);
          if (min != null && value < min) throw new Error(`${label} must be at least ${min}, not ${value}.`);
          if (max != null && value > max) throw new Error(`${label} must be at most ${max}, not ${value}.`);
          complain(input, "");
          input.value = E.formatNumber(value, digits);
          change(value);
        } catch (error) {
          complain(input, error.message);
        }
      },
      onkeydown(event) {
        if (event.key !== "Escape") return;
        [input.value, typing] = [shown, false];
        complain(input, "");
      },
      onblur: () => (typing = false),
    });
    input.typing = () => typing;
    input.show = (value) => {
      const text = typeof value === "number" ? E.formatNumber(value, digits) : "";
      if (typing || (text === shown && input.hasAttribute("aria-invalid"))) return;
      if (input.hasAttribute("aria-invalid")) complain(input, "");
      input.value = shown = text;
    };
    return input;
  }

  /** A label, a slider over `range` (widened to hold the value) and a box. `change(value, {live})`. */
  function slider(spec, change) {
    let [low, high] = spec.range;
    let held = false;
    const valueAt = (share) => (spec.log ? low * (high / low) ** share : low + share * (high - low));
    const shareOf = (value) => (spec.log ? Math.log(Math.max(value, low) / low) / Math.log(high / low) : (value - low) / (high - low));
    function read() {
      const value = valueAt(track.value / STEPS);
      return E.clamp(spec.step ? E.round(Math.round(value / spec.step) * spec.step, 12) : E.round(value), spec.min, spec.max);
    }
    const paint = () => track.style.setProperty("--share", `${(100 * track.value) / STEPS}%`);
    let moved = false;
    function release() {
      const last = moved;
      held = moved = false;
      if (last) change(read(), { live: false });
    }
    const track = h("input", {
      type: "range", min: 0, max: STEPS, "aria-label": `${spec.label}, slider`,
      onpointerdown: () => (held = true),
      onpointerup: release,
      onpointercancel: release,
      oninput() {
        paint();
        moved = held;
        box.show(read());
        change(read(), { live: held });
      },
      onchange: release,
      onkeydown(event) {
        // Where values are rounded to a step, one notch of the track may be too little to reach the next.
        const way = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1 }[event.key];
        if (!way || !spec.step) return;
        event.preventDefault();
        change(E.clamp(E.round(read() + way * spec.step, 12), low, high), { live: false });
      },
    });
    const box = number(spec, (value) => change(value, { live: false }));
    const row = h("div", { class: "slider" }, spec.bare ? null : h("span", { class: "slider-label" }, spec.short ?? spec.label), track, box);
    row.show = (value) => {
      box.show(value);
      if (typeof value !== "number") return;
      track.setAttribute("aria-valuetext", E.formatNumber(value));
      if (held) return;
      [low, high] = spec.range;
      if (value > high) high = Math.min(spec.max ?? Infinity, 2 * value);
      if (value < low && (value > 0 || !spec.log)) low = spec.log ? value / 2 : value;
      track.value = STEPS * shareOf(value);
      paint();
    };
    return row;
  }

  /** A drop-down of [value, label] pairs. */
  function select(label, choices, change) {
    const node = h("select", { "aria-label": label, onchange: () => change(node.value) },
      choices.map(([value, text]) => h("option", { value }, text)));
    node.show = (value) => (node.value = value);
    return node;
  }

  function toggle(text, label, change) {
    const node = h("button", { type: "button", class: "chip", "aria-label": label, onclick: () => change(node.ariaPressed !== "true") }, text);
    node.show = (pressed) => node.setAttribute("aria-pressed", Boolean(pressed));
    node.show(false);
    return node;
  }

  /** Rebuild `host` only when `key` changes, so that typing and dragging keep their focus; then show every field. */
  function keyed(host, key, build) {
    if (host.dataset.key !== key) {
      const focused = [...host.querySelectorAll("input, button, select")].indexOf(document.activeElement);
      host.refreshers = [];
      E.fill(host, build((field, value) => (host.refreshers.push(() => field.show(value())), field)));
      host.dataset.key = key;
      host.querySelectorAll("input, button, select")[focused]?.focus();
    }
    host.refreshers.forEach((refresh) => refresh());
  }

  /** The country and year drop-downs of a schedule or a mixing. */
  function country(label, bind, current, change) {
    const { countries, years } = E.config;
    return h("div", { class: "pair" },
      bind(select(`${label}: country`, countries.map((c) => [c.code, c.name]), (code) => change({ ...current(), code })), () => current().code),
      "year" in current() && bind(select(`${label}: year`, years.map((y) => [y, String(y)]), (year) => change({ ...current(), year: Number(year) })), () => current().year));
  }

  E.fields = { number, slider, select, toggle, keyed, country };
})(window.epilexis);
