/* Edits and their history, the address, and the components that mirror the scenario and the options. */
epilexis.edit = (() => {
  const { html, link, on, options, state, update } = epilexis;
  const TOAST_MS = { plain: 5000, withButton: 12000 };
  /** @type {Config} */ let config;
  /** @type {{count: number, example: string | null}} */ let opened = { count: 0, example: null };
  /** @type {Record<string, string>} */ const lastTabs = {}; // by task
  let toasts = 0;
  /** @type {Json | null} */ let offeredFor = null; // the scenario that the toast's button was made for

  /** @param {string} text @param {any} [button] */
  function toast(text, button) {
    const message = html("P", { className: "toast", children: [html("Span", { children: text }), button ?? null] });
    const autoClose = button ? TOAST_MS.withButton : TOAST_MS.plain;
    const hideNotifications = [`toast-${toasts}`];
    const shown = { action: "show", id: `toast-${++toasts}`, message, autoClose, withCloseButton: false };
    update("toasts", { hideNotifications, sendNotifications: [shown] });
    offeredFor = button ? state.get() : null;
  }

  /** Each scenario opened is an entry in the browser's history. @param {any} scenario */
  function open(scenario, fromAddress = false) {
    if (!config.models.includes(scenario?.model)) {
      throw new Error("This scenario names no model that this version of epilexis has.");
    }
    if (state.get() && !fromAddress) history.pushState(null, "");
    opened = { count: opened.count + 1, example: fromAddress ? (history.state?.example ?? null) : null };
    epilexis.views.forget();
    state.open(scenario);
    options.set("opened", opened.count);
  }

  async function openAddress() {
    const [first, fragment] = [Object.keys(config.examples)[0], location.hash.slice(1)];
    try {
      if (fragment) open(await link.decode(fragment), true);
      else if (state.get()) link.save();
      else open(config.examples[first], true);
    } catch (error) {
      const [label, remedy] = state.get()
        ? ["Keep my scenario", { keep: true }]
        : ["Open the first example instead", { example: first }];
      const button = html("Button", { className: "chip", children: label, "data-edit": JSON.stringify(remedy) });
      const children = [html("Span", { children: /** @type {Error} */ (error).message }), button];
      update("link-messages", { children: html("P", { className: "message error", children }) });
      document.documentElement.dataset.stage ??= "empty";
    }
  }

  /** The keys are in docs/page-internals.md. @param {Json} wanted */
  function edit(wanted) {
    if (wanted.example || wanted.open) open(wanted.open ?? config.examples[wanted.example]);
    if (wanted.replace) state.replace(state.withPins(wanted.replace));
    if (wanted.changes) state.change(wanted.changes, { live: wanted.live });
    if (wanted.history) state[/** @type {"undo" | "redo" | "reset"} */ (wanted.history)]();
    for (const [name, value] of Object.entries(wanted.options ?? {})) options.set(name, value);
    if (wanted.toast) toast(wanted.toast, wanted.button);
    if (wanted.focus) document.getElementById(wanted.focus)?.focus();
    if (wanted.keep) mirror();
  }

  /** The example on screen, edited or not. */
  function mirrorExample() {
    const exact = Object.keys(config.examples).find((key) => epilexis.same(config.examples[key], state.own()));
    const earlier = config.examples[opened.example ?? ""]?.model === state.get("model") ? opened.example : null;
    opened.example = exact ?? earlier;
    history.replaceState({ ...history.state, example: opened.example }, "");
    options.set("example", opened.example);
    update("opened", { data: { ...opened, edited: !exact } });
  }

  function mirror() {
    // While the hand moves the headline may grow but not shrink, or the figures under it would jump about.
    const headline = /** @type {HTMLElement | null} */ (document.querySelector(".headline"));
    if (headline)
      headline.style.minHeight = state.dragging ? headline.style.minHeight || `${headline.offsetHeight}px` : "";
    // After a further edit, a toast's button would act on something other than what the toast names.
    if (offeredFor && offeredFor !== state.get()) update("toasts", { hideNotifications: [`toast-${toasts}`] });
    if (state.dragging) return;
    document.documentElement.dataset.stage = "open";
    const name = state.get("name");
    document.title = typeof name === "string" && name ? `${name} · epilexis` : "epilexis";
    for (const [icon, able] of Object.entries(state.able())) {
      document.querySelector(`[data-icon=${icon}]`)?.setAttribute("aria-disabled", String(!able));
    }
    update("link-messages", { children: null });
    update("scenario", { data: state.get() });
    mirrorExample();
    options.set("stopped", null);
    const hasRanges = Boolean(state.get("uncertain")?.length);
    document.documentElement.toggleAttribute("data-ranges", hasRanges);
    options.set("has_ranges", hasRanges);
    link.save();
  }
  state.subscribe(mirror);

  options.subscribe((name, value) => {
    if (name === "tab" && value in config.tasks) {
      const task = config.tasks[value];
      lastTabs[task] = value;
      options.set("task", task);
      document.documentElement.dataset.task = task;
      options.set("stopped", null);
      update("tasks", { value: task });
      update({ type: "tabs", task }, { value });
    }
    if (name === "stopped") document.documentElement.toggleAttribute("data-stopped", Boolean(value));
    if (name.startsWith("dialog.")) update(`${name.split(".")[1]}-dialog`, { opened: Boolean(value) });
    for (const toggle of document.querySelectorAll(`[data-toggle="${CSS.escape(name)}"]`)) {
      toggle.setAttribute("aria-pressed", String(Boolean(value)));
      if (name.startsWith("enlarged.")) toggle.closest(".card")?.toggleAttribute("data-enlarged", value);
    }
    update("options", { data: options.all() });
  });

  // The buttons of layouts/blocks.py say what they do, so that they need no request.
  on("click", "[data-edit], [data-toggle]", (button) => {
    const { toggle, edit: text } = button.dataset;
    const wanted = toggle ? { options: { [toggle]: button.ariaPressed !== "true" } } : JSON.parse(text ?? "");
    const outOfDate = wanted.changes && button.closest(".stale");
    if (!outOfDate) epilexis.controls.make(wanted);
  });

  document.addEventListener("keydown", (event) => {
    const [key, target] = [event.key?.toLowerCase(), /** @type {HTMLInputElement} */ (event.target)];
    const box = target.matches("textarea, input:not([type=range], [type=checkbox], [type=radio], [readonly])");
    const typing = box && !target.hasAttribute("data-committed");
    if (!(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key) || typing) return;
    event.preventDefault();
    edit({ history: key === "y" || event.shiftKey ? "redo" : "undo" });
  });

  const source = () => window.dash_clientside.callback_context.inputs_list[0].id;
  window.dash_clientside.page = {
    /** @param {Config} given */
    start(given) {
      if (config) return;
      config = given;
      for (const [tab, task] of Object.entries(config.tasks)) lastTabs[task] ??= tab;
      epilexis.views.start(config.views);
      // Outside this callback, so that Dash does not hold back what it sets off.
      setTimeout(() => {
        options.set("tab", Object.keys(config.tasks)[0]);
        window.addEventListener("popstate", openAddress);
        openAddress();
      });
    },
    /** @param {Json} wanted */
    edit: (wanted) => void edit(wanted),
    /** @param {string} task */
    task: (task) => options.set("tab", lastTabs[task]),
    /** @param {string} tab */
    tab: (tab) => options.set("tab", tab),
    /** @param {any} value */
    option: (value) => options.set(source().name, value),
    /** @param {any} value */
    field: (value) => state.set(source().path, value === "" ? null : value),
    /** @param {boolean} isOpen */
    dialog: (isOpen) => options.set(`dialog.${source().replace(/-dialog$/, "")}`, isOpen),
  };
  return edit;
})();
