/* The Regimes tab: two axes, and a map that fills in while the tab is in view and the hand is still. */
((E) => {
  const { h } = E;
  const REPAINT = 700; // ms; painting blocks the page, so not after every reply
  const MEANING = "Bistable: the outcome depends on the start. Oscillating: the one endemic state is unstable. A seasonal cycle counts as endemic.";
  const chosenRanges = new Map(); // by axis label, until another scenario is opened
  let block = null;
  let map = null;
  let places = new Map(); // the scenarios that lie on the map, with their multipliers
  let here = null;
  let [cancelled, running, failure, painted] = [false, false, "", 0];
  let parts = null;

  /** What a map depends on: all but the numbers on its axes. */
  function essence(scenario, axes) {
    const draft = structuredClone(scenario);
    axes.forEach(({ path, multiplier }) => multiplier || E.state.write(draft, path, 0));
    return JSON.stringify(draft);
  }

  function paint(now = true) {
    const state = map.done ? "done" : failure ? "failed" : cancelled ? "cancelled" : "running";
    parts.node.dataset.state = state;
    E.attributes(parts.progress, { max: map.total, value: map.found.size });
    parts.count.textContent = `${map.found.size} of ${map.total} points`;
    parts.button.textContent = { done: "Finer", running: "Cancel" }[state] ?? "Continue";
    parts.button.disabled = map.done && map.stride === 1;
    parts.error.hidden = !(parts.error.textContent = failure);
    if (!now && (E.state.dragging || performance.now() - painted < REPAINT)) return;
    painted = performance.now();
    parts.figure.show({ figure: map.figure(here) });
  }

  const wanted = () => map && !map.done && !cancelled && !failure && E.view.get("tab") === "regimes"
    && !E.state.dragging && !parts.node.closest(".stale");

  async function fill() {
    if (running) return;
    running = true;
    while (wanted()) {
      const [asked, stride] = [map, map.filling];
      const error = await asked.advance();
      if (asked !== map) continue;
      if (error) failure = E.messages.explain(error);
      paint(map.filling !== stride || !wanted());
    }
    running = false;
  }

  function show(next) {
    const { scenario, axes, choices } = (block = next);
    const sameAxis = (k) => map?.axes[k].label === axes[k].label;
    const stays = sameAxis(0) && sameAxis(1) && places.has(essence(scenario, axes));
    const ranges = axes.map(({ label, span, limits, value, multiplier }, k) => {
      const kept = chosenRanges.get(label);
      if (stays && (multiplier || kept || (value >= map.ranges[k][0] && value <= map.ranges[k][1]))) return kept ?? map.ranges[k];
      const allowed = kept?.map((end) => E.clamp(end, ...limits));
      return allowed?.[0] < allowed?.[1] ? allowed : span;
    });
    if (!stays || !E.same(ranges, map.ranges)) {
      map = new E.RegimeMap(scenario, axes, ranges);
      places = new Map([[essence(scenario, axes), [1, 1]]]);
      [cancelled, failure] = [false, ""];
    }
    here = axes.map(({ multiplier, value }, k) => (multiplier ? places.get(essence(scenario, axes))[k] : value));
    parts.axes.forEach((field, k) => field.show(choices[k], axes[k], ranges[k]));
    paint();
    fill();
  }

  function press() {
    if (map.done) map.stride /= 2;
    else cancelled = !cancelled && !failure;
    failure = "";
    paint();
    fill();
  }

  E.blocks.makers.regimes = () => {
    const axes = ["Across", "Up"].map((label, k) => E.axisField(label, (path) => E.view.set(`regimes.${"xy"[k]}`, path), (range) => {
      chosenRanges.set(block.axes[k].label, range);
      show(block);
    }));
    const [progress, count] = [h("progress", { "aria-label": "Points of the map computed" }), h("span", { class: "help" })];
    const button = h("button", { type: "button", class: "chip", onclick: press });
    const [figure, error] = [E.blocks.makers.figure(), h("p", { class: "message error", role: "alert", hidden: true })];
    const node = h("div", { class: "columns regimes" },
      h("div", { class: "column" }, axes, h("div", { class: "progress" }, progress, count, button), error),
      h("div", { class: "column" }, h("div", { class: "figures" }, figure)),
      h("p", { class: "help" }, MEANING));
    parts = { node, axes, progress, count, button, figure, error };
    return Object.assign(node, { show, dispose: figure.dispose });
  };

  E.on("click:regimes", async ({ x, y }) => {
    if (![x, y].every(Number.isFinite) || parts.node.closest(".stale")) return;
    const [asked, before] = [map, E.state.get()];
    const reply = await E.lane("regime-point").send(asked.request({ point: [x, y] }));
    if (reply?.error) return E.messages.toast(E.messages.explain(reply.error));
    if (!reply || asked !== map || before !== E.state.get()) return;
    const { changes, scenario, point } = reply.result;
    places.set(essence(scenario, map.axes), point);
    E.state.update((draft) => Object.entries(changes).forEach(([path, value]) => E.state.write(draft, path, value)));
  });
  E.on("load", () => (chosenRanges.clear(), places.clear()));
  // Once the tab has been marked stale or not.
  E.on("change", () => queueMicrotask(fill));
})(window.epilexis);
