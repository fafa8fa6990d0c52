/* The Data dialog. The file stays in the browser and is sent again with each choice; nothing changes until Apply. */
((E) => {
  const { h } = E;
  const MAX_BYTES = 10_000_000;
  const KINDS = {
    "life-table": ["Life table", "Death rates (mx), probabilities of dying (qx) or survivors (lx), by age.", "Use as the death rate"],
    fertility: ["Fertility", "Birth rates by the mother's age, per woman or per 1,000.", "Use as fertility"],
    contacts: ["Contact matrix", "Daily contacts between age bands, with or without labels.", "Use as the mixing"],
    survey: ["Serological survey", "Numbers tested and positive by age, or one line for each person.", "Fit this survey"],
    scenario: ["Scenario", "A JSON file, as Export saves it.", "Open this scenario"],
  };
  const LABELS = { orientation: "People who report are in", bands: "Band width or starting ages", decimal: "Decimal mark", measure: "The numbers are" };
  let kind = null;
  let source = null; // {name, contents}
  let options = {}; // only what the user chose, so that defaults stay marked as assumptions
  let choices = [];
  let result = null;
  let turn = 0; // counts requests, so that a late reply is dropped
  let loading = null; // the file that the browser is still reading

  const kinds = Object.entries(KINDS).map(([key, [label]]) => [key, h("button", { type: "button", class: "chip", onclick: () => setKind(key) }, label)]);
  const hint = h("p", { class: "help" });
  const picker = h("input", { type: "file", hidden: true, onchange: () => picker.files[0] && (take(picker.files[0]), (picker.value = "")) });
  const chosen = h("span", { class: "file-name" });
  let typing = null;
  const pasted = h("textarea", {
    rows: 2, wrap: "off", spellcheck: "false", "aria-label": "Paste a table", placeholder: "…or paste cells from a spreadsheet here",
    oninput() {
      clearTimeout(typing);
      reset(true);
      typing = setTimeout(() => (pasted.value.trim() ? take(new Blob([pasted.value]), pasted.value) : reset()), 300);
    },
  });
  const menus = h("div", { class: "data-choices" });
  const status = h("div", { role: "status" });
  const marks = h("dl", { class: "marks" });
  const preview = h("div", { class: "blocks" });
  const notes = h("ul", { class: "assumed", "aria-label": "What was assumed" });
  const apply = h("button", { type: "button", class: "button", onclick: use });
  const body = h("div", {
    class: "data",
    ondragover: (event) => event.dataTransfer.types.includes("Files") && event.preventDefault(),
    ondrop: (event) => event.dataTransfer.files[0] && (event.preventDefault(), take(event.dataTransfer.files[0])),
  },
  h("div", {}, h("div", { class: "kinds", role: "group", "aria-label": "What the file holds" }, kinds.map(([, chip]) => chip)), hint),
  h("div", { class: "drop" }, h("div", {}, h("button", { type: "button", class: "chip", onclick: () => picker.click() }, "Choose a file…"), chosen, picker), pasted),
  menus, status, marks, preview, notes,
  h("div", { class: "data-foot" }, h("p", { class: "help" }, "The server stores no file. The table becomes part of the scenario, and of its link."), apply));

  const say = (text, tone) => E.fill(status, text && h("p", { class: `message ${tone}` }, text));

  function show(next) {
    result = next;
    kinds.forEach(([key, chip]) => chip.setAttribute("aria-pressed", key === kind));
    hint.textContent = KINDS[kind]?.[1] ?? "Choose what you have. CSV, TSV, plain text and .xlsx are read as their publishers lay them out.";
    chosen.textContent = source?.name || "or drop one here (up to 10 MB)";
    apply.textContent = KINDS[kind]?.[2] ?? "Apply";
    apply.disabled = !(result?.changes || result?.scenario);
    say(result?.question, "warning");
    E.fill(marks, (result?.marks ?? []).map(([label, value]) => h("div", {}, h("dt", {}, label), h("dd", {}, value))));
    E.fill(notes, (result?.notes ?? []).map((note) => h("li", {}, note)));
    body.classList.remove("reading");
    E.blocks.show(preview, result?.blocks ?? [], "data");
    E.fields.keyed(menus, JSON.stringify(choices), () => choices.map(menu));
  }

  function menu({ name, values, taken }, index) {
    const label = LABELS[name] ?? name[0].toUpperCase() + name.slice(1);
    function choose(value) {
      // A later choice may not exist in another sheet or group, so it is dropped.
      choices = [...choices.slice(0, index), { name, values, taken: value }];
      options = Object.fromEntries(choices.filter((each) => each.name in options).map((each) => [each.name, options[each.name]]));
      options[name] = value;
      read();
    }
    let field;
    if (name === "bands") {
      field = h("input", { type: "text", class: "number", placeholder: "5, or 0,5,18,65", value: taken ?? options.bands, onchange: () => choose(field.value.trim()) });
    } else {
      field = E.fields.select(label, [...(taken === null ? [["", "Choose…"]] : []), ...values.map((value) => [value, value])], choose);
      field.show(taken ?? "");
    }
    return h("label", { class: taken === null && "open" }, h("span", {}, label), field);
  }

  async function read() {
    const mine = ++turn;
    if (!source || !kind) {
      show(null);
      return say(source && "What does this file hold? Choose above.", "warning");
    }
    apply.disabled = true;
    body.classList.add("reading");
    say("Reading…", "note");
    const reply = await E.lane("table").send({ kind, ...source, options, scenario: E.state.get() });
    if (mine !== turn || !reply) return;
    choices = reply.result?.choices ?? choices; // after an error they stay, as the way back
    show(reply.result);
    if (reply.error) say(E.messages.explain(reply.error), "error");
  }

  function setKind(next) {
    [kind, options, choices] = [next, {}, []];
    show(null);
    read();
  }

  function reset(keepText = false) {
    turn++;
    [source, loading, options, choices] = [null, null, {}, []];
    if (!keepText) (pasted.value = ""), clearTimeout(typing);
    show(null);
  }

  /** Take a file, or the blob of pasted `text`. */
  async function take(file, text) {
    reset(Boolean(text));
    loading = file;
    if (file.size > MAX_BYTES) return say("The file is larger than 10 MB. Copy the rows and columns that you need into a new file.", "error");
    try {
      const [contents, start] = await Promise.all([E.files.toBase64(file), file.slice(0, 200).text()]);
      if (loading !== file) return;
      source = { name: file.name ?? "Pasted table", contents };
      setKind(/^\s*\{\s*"/.test(start) || /\.json$/i.test(source.name) ? "scenario" : kind === "scenario" ? null : kind);
    } catch {
      say("The browser could not read this file. Check that it is a file, not a folder, and choose it again.", "error");
    }
  }

  function use() {
    const { scenario, changes } = result;
    if (scenario) E.open(scenario);
    else {
      // Real contacts put the strength on another scale.
      if (kind === "contacts") E.headline.offerToKeepR0();
      E.state.update((draft) => Object.entries(changes).forEach(([path, value]) => E.state.write(draft, path, value)));
      if (kind === "survey") E.tabs.select("fit");
      else E.controls.reveal(Object.keys(changes)[0]);
    }
    E.messages.toast(scenario ? `Opened ${source.name}.` : `${source.name} is now part of the scenario.`, { label: "Undo", run: E.state.undo });
    E.setProps("data-dialog", { opened: false });
    kind = null;
    reset();
  }

  E.on("action:data", async () => {
    await E.files.intoDialog("data-body", body);
    read(); // the scenario may have changed since the dialog was last open
  });
  E.on("action:add-survey", () => {
    if (kind !== "survey") (kind = "survey"), reset();
    E.emit("action:data");
  });
})(window.epilexis);
