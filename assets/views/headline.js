/* The live lane: the headline numbers, the sentence and the surface; and setting R0 directly. */
((E) => {
  const { h } = E;
  let latest = null; // the newest result, with the scenario that it is for
  let verdict = null; // the same with stability, which comes later
  let r0Slider = null;
  let keepFrom = null;
  let failure = null;

  /** R0 is not stored. Asking for one solves for the strength, once. */
  let gesture = 0;
  async function setR0(r0, { live = false } = {}) {
    const scenario = E.state.own();
    const mine = ++gesture;
    const reply = await E.lane("strength").send({ scenario, r0 });
    if (!reply) return;
    const slot = r0Slider?.parentNode.querySelector(".typing-error");
    if (slot) slot.textContent = reply.error?.message ?? "";
    // An answer for a scenario that has since been edited in another way would give the wrong R0.
    const apart = (s) => ({ ...s, transmission: { ...s.transmission, strength: 0 } });
    const usable = reply.result && E.same(apart(scenario), apart(E.state.own()));
    if (usable) E.state.set("transmission.strength", reply.result.strength, { live: live || mine !== gesture });
    else if (!live) E.state.commit();
  }

  function r0Control() {
    r0Slider = E.fields.slider({ label: "R0", min: 0, max: 1e4, range: [0.2, 30], log: true, digits: 3, bare: true }, setR0);
    const node = h("div", { class: "control", "data-path": "r0" },
      h("div", { class: "heading" }, h("span", { class: "name" }, "Reproduction number", h("i", { class: "symbol" }, "R₀"))),
      r0Slider, h("p", { class: "error typing-error", role: "alert" }), h("p", { class: "help" }, "Sets the strength once. Later edits move R₀."));
    r0Slider.show(latest?.result.r0);
    return node;
  }

  const entry = ({ key, label, value, unit, help }) =>
    h("div", { "data-number": key, title: help || null }, h("dt", {}, label), h("dd", {}, h("b", {}, value), unit && h("span", {}, unit)));

  function render() {
    const result = { ...latest.result, ...(E.same(verdict?.scenario, latest.scenario) && verdict.result) };
    const notes = [...result.notes, ...result.run_notes];
    // While the hand moves the card may grow but not shrink, or the figures under it would jump about.
    const card = E.byId("messages").parentNode;
    card.style.minHeight = E.state.dragging ? `${card.offsetHeight}px` : "";
    const errors = result.run_error ? [{ tone: "error", text: result.run_error }] : [];
    if (!failure) E.messages.say("live", [...errors, ...E.messages.warnings([...result.warnings, ...result.run_warnings])]);
    E.fill(E.byId("numbers"), result.numbers.map(entry));
    E.fill(E.byId("details"), result.details.map(entry));
    E.byId("sentence").textContent = result.sentence;
    E.fill(E.byId("notes-list"), notes.map((note) => h("li", {}, note)));
    E.fill(E.byId("notes-count"), `Notes (${notes.length})`);
    E.byId("notes").hidden = !notes.length;
    r0Slider?.show(result.r0);
  }

  function show(result, { scenario, draft }, newest) {
    latest = { result, scenario };
    if (newest && failure) {
      failure = null;
      E.controls.complain();
    }
    render();
    E.surface.show(result, draft);
    if (newest && !draft) settle(result);
    E.emit("result", { ...latest, newest });
  }

  const restore = (r0) => ({ label: `Set R₀ to ${E.formatNumber(r0, 3)} again`, run: () => setR0(r0) });

  /** What would be distracting in mid-gesture. */
  function settle({ r0, strength_range: range }) {
    // The slider's scale follows the threshold, but holds still while it is roughly right.
    const top = E.controls.ranges.get("transmission.strength")?.[1];
    if (!(top > 0.52 * range[1] && top < 4 * range[1])) {
      E.controls.ranges.set("transmission.strength", range);
      E.controls.refresh();
    }
    const before = keepFrom;
    keepFrom = null;
    if (before && Math.abs(r0 / before - 1) > 0.05) {
      E.messages.toast(`R₀ went from ${E.formatNumber(before, 3)} to ${E.formatNumber(r0, 3)}.`, restore(before));
    }
  }

  function fail(error) {
    failure = error;
    const label = error.kind === "input" ? E.controls.complain(error.path, error.message) : E.controls.complain();
    const cause = label ? `${label}: ${error.message}` : E.messages.explain(error);
    const undo = E.state.canUndo ? { label: "Undo", run: E.state.undo } : null;
    const action = error.kind === "solver" && keepFrom ? restore(keepFrom) : undo;
    keepFrom = null;
    E.messages.say("live", [{ tone: "error", text: latest ? `${cause} The results below are from before this change.` : cause, action }]);
  }

  E.watch("live", {
    first: true,
    request: () => ({ scenario: E.state.own(), draft: E.state.dragging, ...E.surface.options() }),
    dim: () => [E.byId("headline-results"), E.byId("surface")],
    show, fail,
  });

  let judging = null;
  E.on("scenario", (scenario) => E.same(scenario, judging) || ((judging = scenario), E.messages.say("verdict")));
  E.watch("verdict", {
    rides: true,
    request: () => (E.state.dragging ? null : { scenario: E.state.own() }),
    show(result, { scenario }, newest) {
      verdict = { result, scenario };
      if (!newest) return;
      if (latest) render();
      E.byId("announcement").textContent = `R0 is ${result.numbers[0].value}. ${result.sentence}`;
      E.emit("verdict", verdict);
    },
    // Bad input is reported once, by the live lane.
    fail(error) {
      if (error.kind === "input") return;
      E.messages.say("verdict", [{ tone: "warning", text: `Stability is not known. ${error.message}` }]);
      document.querySelector("[data-number=outcome] span")?.replaceChildren("stability not known");
    },
  });

  E.headline = {
    r0Control, setR0,
    /** Call before a change of scale, such as another kind of mixing. */
    offerToKeepR0: () => (keepFrom = latest?.result.r0),
    get latest() { return latest; },
    get failure() { return failure; },
  };
})(window.epilexis);
