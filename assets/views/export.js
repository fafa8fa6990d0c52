/* The Export dialog. Every file is computed afresh from the scenario, so none can hold a figure that is out of date. */
((E) => {
  const { h } = E;
  const { fileName, save } = E.files;
  const MAIN = { surface: "By age and time", diagram: "Bifurcation diagram" };
  let queue = Promise.resolve();
  let turn = 0;

  /** A lane drops a waiting request for a newer one, so these wait their turn. */
  function ask(lane, request) {
    const reply = (queue = queue.then(() => E.lane(lane).send(request)));
    return reply.then(({ result, error }) => result ?? Promise.reject(new Error(E.messages.explain(error))));
  }

  const tabs = () => E.model().tabs.map((id) => [id, E.byId(`tab-${id}`)?.textContent ?? id]);

  /** Add what only the page has: the 3D view, the pinned branches, or a map that is filled in step by step. */
  function addFromPage(part, key) {
    const home = key in MAIN ? E.byId(key) : E.byId(`tab-${key}-blocks`);
    for (const { figure, plot } of E.figures.visible()) {
      if (!home?.contains(plot) || plot.closest(".stale, .failed")) continue;
      const add = (id, more) => part.blocks.push({ type: "figure", key: id, figure: { ...figure, ...more } });
      if (figure.layout.scene) {
        const scene = { ...figure.layout.scene, camera: plot.layout.scene.camera };
        add(figure.id, { title: `${figure.title}, in 3D`, layout: { ...figure.layout, scene } });
      } else if (key === "diagram" && E.state.get("pinned")?.length) {
        add("pinned", { title: "Diagram with the pinned scenarios" });
        const standing = [...document.querySelectorAll("#messages .warning > span")].map((node) => node.textContent);
        part.warnings = [...new Set([...part.warnings, ...standing])];
      } else if (!part.blocks.some((block) => block.key === figure.id)) add(figure.id);
    }
  }

  /** One part. If it fails, it says so in place of its figures. */
  async function gather(scenario, key, title, options = E.view.group(key)) {
    const answers = key in MAIN || key === "results" || E.config.tabs.find((tab) => tab.id === key).answers;
    const part = { title, pin: options.pin, blocks: [], sheets: {}, warnings: [] };
    try {
      if (answers) Object.assign(part, await ask("export", { scenario, part: key, options }));
      addFromPage(part, key);
    } catch (error) {
      part.warnings = [`${title} could not be computed. ${error.message}`];
    }
    return part;
  }

  async function everything(scenario) {
    const { script } = await ask("script", { scenario, options: E.view.group("fit") });
    const wanted = [
      ["results", "Results", {}], ...Object.entries(MAIN), ...tabs(),
      ...(scenario.pinned ?? []).map((pinned, i) => ["results", `Pinned scenario ${i + 1}${pinned.name ? `: ${pinned.name}` : ""}`, { pin: i + 1 }]),
    ];
    const parts = [];
    for (const [i, each] of wanted.entries()) {
      say(`Computing ${i + 1} of ${wanted.length}: ${each[1]}…`);
      parts.push(await gather(scenario, ...each));
    }
    say("Writing the file…");
    const filled = (part) => part.warnings.length || part.blocks.some((block) => ["figure", "table"].includes(block.type));
    return [parts.filter(filled), { scenario, script, link: await E.link.url(scenario) }];
  }

  const status = h("div", { role: "status" });
  const say = (text, tone = "note") => E.fill(status, h("p", { class: `message ${tone}` }, text));

  /** A button that saves what `make(scenario)` gives. */
  function saver(attributes, children, label, extension, type, make) {
    const button = h("button", { type: "button", ...attributes }, children);
    button.onclick = async () => {
      if (button.ariaBusy === "true") return;
      const scenario = E.state.get();
      const name = fileName([scenario.name, label], extension);
      button.ariaBusy = "true";
      try {
        save(await make(scenario), name, type);
        say(`Saved ${name}.`, "good");
      } catch (error) {
        say(`Nothing was saved. ${error.message}`, "error");
      }
      button.ariaBusy = null;
    };
    return button;
  }

  const whole = (title, about, ...how) => saver({}, [h("b", {}, title), about], ...how);
  const wholes = h("div", { class: "wholes" },
    whole("Scenario", "A JSON file that opens again under Data.", "", "json", "application/json", E.exports.json),
    whole("Report", "One HTML file with every figure and source. It opens offline.", "report", "html", "text/html",
      async (scenario) => E.exports.report(...(await everything(scenario)))),
    whole("Workbook", "An .xlsx file with the numbers behind every figure.", "", "xlsx", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
      async (scenario) => E.files.fromBase64((await ask("workbook", { sheets: E.exports.sheets(...(await everything(scenario))) })).contents)));

  function figureRow(part, block) {
    const { title } = block.figure;
    const image = async (format, { name }) => (await E.exports.picture(block.figure, format, part.warnings, name)).replace(/^[^,]*,/, "");
    const chip = (extension, type, make) => saver({ class: "chip", "aria-label": `${title} as ${extension.toUpperCase()}` }, extension.toUpperCase(), title, extension, type, make);
    return h("li", { class: "row" }, h("span", {}, title),
      chip("png", "image/png", async (scenario) => E.files.fromBase64(await image("png", scenario))),
      chip("svg", "image/svg+xml", async (scenario) => decodeURIComponent(await image("svg", scenario))),
      chip("csv", "text/csv", () => E.numbers.csv(E.exports.sheetOf(part, block), part.warnings)));
  }

  const [lists, menu] = [[h("ul"), h("ul")], h("div", { class: "row" })];
  const code = h("textarea", { rows: 6, wrap: "off", readonly: true, spellcheck: "false", "aria-label": "Python that reproduces the results" });
  async function copy() {
    code.select();
    // The clipboard is closed to a page served over plain HTTP.
    const copied = await (navigator.clipboard?.writeText(code.value).then(() => true, () => false) ?? document.execCommand("copy"));
    say(copied ? "Copied the Python." : "Press Ctrl+C to copy.", "good");
  }
  const python = (scenario) => ask("script", { scenario, options: E.view.group("fit") }).then(({ script }) => script);
  const showPython = () => python(E.state.get()).then((script) => (code.value = script), (error) => (code.value = `# ${error.message}`));

  // Otherwise an edited example would be saved under the example's name.
  let renaming = false;
  const nameBox = h("input", { type: "text", class: "number name-box", maxlength: 200, placeholder: "For titles and file names" });
  nameBox.onchange = () => {
    renaming = true; // the lists must not be rebuilt under the click that ends the typing
    E.state.set("name", nameBox.value.trim() || undefined);
    renaming = false;
    showPython();
  };

  const body = h("div", { class: "export" }, h("label", { class: "option" }, "Name", nameBox), wholes, status,
    h("div", {}, h("h3", {}, "Figures, and the numbers behind them"), lists[0]), h("div", {}, menu, lists[1]),
    h("div", { class: "row" }, h("h3", {}, "Reproduce it in Python"), h("button", { type: "button", class: "chip", onclick: copy }, "Copy"),
      saver({ class: "chip" }, "Save as .py", "", "py", "text/x-python", python)), code);

  async function list(host, wanted) {
    const mine = (host.turn = ++turn);
    E.fill(host, h("li", { class: "help" }, "Computing…"));
    const parts = await Promise.all(wanted.map((each) => gather(E.state.get(), ...each)));
    if (mine !== host.turn) return;
    const rows = parts.flatMap((part) => part.blocks.filter((block) => block.figure).map((block) => figureRow(part, block)));
    const warnings = [...new Set(parts.flatMap((part) => part.warnings))].map((text) => h("li", {}, h("p", { class: "message warning" }, text)));
    E.fill(host, rows, warnings, !rows.length && !warnings.length && h("li", { class: "help" }, "This tab has no figure yet. The map of regimes is exported while its tab is in view."));
  }

  const isOpen = () => body.isConnected && E.state.get();
  function refresh(tab = E.view.get("tab")) {
    const showTab = (id) => list(lists[1], tabs().filter(([key]) => key === id));
    const select = E.fields.select("Tab whose figures are listed", tabs(), showTab);
    select.show(tab);
    E.fill(menu, h("h3", {}, "Figures of the tab"), select);
    E.fill(status);
    code.value = "";
    nameBox.value = E.state.get("name") ?? "";
    showPython();
    list(lists[0], Object.entries(MAIN));
    showTab(tab);
  }

  E.on("action:export", async () => {
    await E.files.intoDialog("export-body", body);
    if (isOpen()) refresh();
  });
  E.on("scenario", () => isOpen() && !E.state.dragging && !renaming && refresh()); // as after Ctrl+Z
})(window.epilexis);
