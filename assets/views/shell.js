/* The header, the theme, and opening a scenario from an example or from the address bar. */
((E) => {
  let example = null; // the example on screen, edited or not

  E.model = (name = E.state.get("model")) => E.config.models.find((model) => model.name === name);

  function openExample(key) {
    E.state.load(E.config.examples.find((candidate) => candidate.key === key).scenario);
  }

  /** Open a scenario from outside: a link or a file. Throws if the page cannot even build its controls. */
  E.open = (scenario) => {
    if (typeof scenario?.model !== "string" || !E.model(scenario.model)) throw new Error("It names no model that this version of epilexis has.");
    E.state.load(scenario);
  };

  async function openAddress() {
    const fragment = location.hash.slice(1);
    const resumeLesson = E.lesson.inAddress();
    try {
      if (fragment) E.open(await E.link.decode(fragment));
      if (resumeLesson) resumeLesson(Boolean(fragment));
      else if (E.state.get()) E.link.save();
      else openExample(E.config.examples[0].key);
    } catch (error) {
      const text = `This link is damaged. ${error.message}`;
      const action = E.state.get()
        ? { label: "Keep my scenario", run: () => (E.messages.say("link"), E.link.save()) }
        : { label: "Open the first example instead", run: () => openExample(E.config.examples[0].key) };
      E.messages.say("link", [{ tone: "error", text, action }]);
      document.documentElement.dataset.stage = E.state.get() ? "open" : "empty";
    }
  }

  async function switchModel(model) {
    const scenario = E.state.get();
    if (!model || model === scenario?.model) return;
    const reply = await E.lane("switch").send({ scenario, model });
    if (reply?.result) {
      E.emit("load", reply.result.scenario);
      E.state.replace(reply.result.scenario);
      E.messages.toast(E.typeset([...reply.result.notes, "Undo brings the other model back."].join(" ")), { label: "Undo", run: E.state.undo });
    } else if (reply) {
      E.messages.toast(`The model was not changed. ${E.messages.explain(reply.error)}`);
      E.setProps("model", { value: scenario?.model ?? null });
    }
  }

  const header = {};
  function setHeader(id, props) {
    if (!E.same(header[id], props)) E.setProps(id, (header[id] = props));
  }

  /** Where an example's sentence names a control, the name leads to it: it may be folded away or out of sight. */
  function withLinks(text) {
    const paths = new Map(E.model().controls.map(({ label, path }) => [label.toLowerCase(), path]));
    const names = [...paths.keys()].filter((name) => /^[a-z ]+$/.test(name)).sort((a, b) => b.length - a.length);
    return text.split(new RegExp(`(?<=\\bthe )(${names.join("|")})\\b`, "i")).map((part, i) => (i % 2
      ? E.h("button", { type: "button", class: "link", onclick: () => lead(paths.get(part.toLowerCase())) }, part)
      : part));
  }

  function lead(path) {
    const control = E.controls.reveal(path);
    control?.scrollIntoView({ block: "center" });
    control?.querySelector("summary, input")?.focus({ preventScroll: true, focusVisible: true });
  }

  function showHeader(scenario) {
    document.documentElement.dataset.stage = "open";
    E.messages.say("link");
    for (const [name, able] of [["undo", E.state.canUndo], ["redo", E.state.canRedo], ["reset", E.state.canReset]]) {
      document.querySelector(`[data-action=${name}]`).setAttribute("aria-disabled", !able);
    }
    if (E.state.dragging) return;
    const exact = E.config.examples.find((candidate) => E.same(candidate.scenario, scenario));
    example = exact ?? (example?.scenario.model === scenario.model ? example : null);
    const { code, year, mixed } = E.countries.inUse();
    setHeader("model", { value: scenario.model });
    setHeader("example", { value: exact?.key ?? null, placeholder: example ? `Edited: ${example.title}` : "Choose an example" });
    setHeader("country", { value: (!mixed && code) || null, placeholder: mixed ? "Several countries" : "No country" });
    setHeader("year", { value: year ? String(year) : null, disabled: !code });
    const edited = example && !exact && "As opened: ";
    E.fill(E.byId("about"), edited, example && withLinks(E.typeset(example.about)));
    document.title = `${typeof scenario.name === "string" && scenario.name ? `${scenario.name} · ` : ""}epilexis`;
  }

  /** A header menu reports every value, also those that the page itself gave it. */
  const chosen = (id, run) => E.on(`${id}.value`, (value) => {
    if (!value || value === header[id]?.value) return;
    header[id] = null;
    run(value);
  });
  chosen("model", switchModel);
  chosen("example", openExample);
  chosen("country", (code) => E.state.get() && (E.headline.offerToKeepR0(), E.countries.apply(code, E.countries.usual().year)));
  chosen("year", (year) => E.state.update((draft) => E.model().controls.forEach(({ path }) => {
    if (E.state.get(path)?.year) E.state.write(draft, `${path}.year`, Number(year));
  })));

  // Typing in the country menu should search, not add to the name that is there.
  document.addEventListener("click", ({ target }) => target.id === "country" && target.select());

  function setTheme(theme) {
    document.documentElement.dataset.theme = theme;
    E.setProps("provider", { forceColorScheme: theme });
    E.emit("theme", theme);
  }

  /** The saved theme; storage may be forbidden, as in a private window. */
  function remembered(theme) {
    try {
      if (theme) localStorage.setItem("epilexis-theme", theme);
      return localStorage.getItem("epilexis-theme");
    } catch {
      return null;
    }
  }

  const firstTheme = remembered() ?? (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light");
  document.documentElement.dataset.theme = firstTheme;
  E.on("action:theme", () => {
    setTheme(document.documentElement.dataset.theme === "dark" ? "light" : "dark");
    remembered(document.documentElement.dataset.theme);
  });

  E.on("action:enlarge", (button) => {
    const card = button.closest(".card");
    button.setAttribute("aria-pressed", card.toggleAttribute("data-enlarged"));
  });

  ["undo", "redo", "reset"].forEach((name) => E.on(`action:${name}`, () => E.state[name]()));
  const typingIn = (node) => node.typing?.() ?? node.matches("textarea, input:not([type=range], [type=checkbox], [readonly])");
  document.addEventListener("keydown", (event) => {
    const key = event.key?.toLowerCase();
    if (!(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key) || typingIn(event.target)) return;
    event.preventDefault();
    E.state[key === "y" || event.shiftKey ? "redo" : "undo"]();
  });

  E.on("action:skip", () => E.byId("results").focus());
  ["result", "verdict"].forEach((name) => E.on(name, () =>
    document.querySelectorAll("#sentence, #notes-list li").forEach((node) => (node.textContent = E.typeset(node.textContent)))));

  E.on("load", () => (example = null));
  E.on("scenario", showHeader);
  E.on("config.data", async (config) => {
    if (E.config) return;
    E.config = { ...config, plotly: window._dashPlotlyJSURL };
    E.figures.plotly();
    await E.mounted(`tab-${config.tabs.at(-1).id}-blocks`);
    setTheme(firstTheme);
    config.dialogs.forEach((id) => E.on(`action:${id}`, () => E.setProps(`${id}-dialog`, { opened: true })));
    E.emit("ready");
    window.addEventListener("hashchange", openAddress);
    openAddress();
  });
  E.openExample = openExample;
})(window.epilexis);
