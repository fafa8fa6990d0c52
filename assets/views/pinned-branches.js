/* Pinned scenarios on the diagram. Each branch is fetched once and laid over the figure here, so a drag pays nothing. */
((E) => {
  const SYMBOLS = ["triangle-up", "cross", "triangle-down", "x"]; // squares and diamonds are folds and Hopf points
  const REMEMBERED = 40;
  const branches = new Map();
  let latest = null; // the diagram on screen
  let shown = []; // for each pin, its request and its answer
  let fetching = false;

  function requestFor({ name, sweep, ...scenario }) {
    const { parameter, label, span } = latest.axis;
    // The range of strength follows most edits a little; a rounder one is asked for far less often.
    const [from, to] = parameter === "transmission.strength" ? [0, 2 ** Math.ceil(Math.log2(span[1]))] : span;
    return { scenario, model: E.state.get("model"), mixing: E.state.get("transmission.mixing.kind"), parameter, label, from, to };
  }
  const requests = () => E.pins.all().map((pin) => requestFor(pin ?? {}));
  const asText = (text) => text.replace(/[&<>$]|%\{/g, (found) => ({ "&": "&amp;", "<": "&lt;", ">": "&gt;", $: "&#36;" })[found] ?? "%&#123;");

  /** The result's figure, with the pinned branches that have arrived. Dashes mean stability here, so markers tell them apart. */
  function over(result) {
    latest = result;
    const { figure, axis } = result;
    const { factor, measure } = figure.layout.meta;
    const [traces, words, heights, missing] = [[], [], [], []];
    shown.forEach(({ request, answer }, number) => {
      if (!answer || request.label !== axis.label) return;
      const [name, color] = [E.pins.name(number), `var(--pin-${number})`];
      const marker = { symbol: SYMBOLS[number], size: 10, color };
      if (answer.missing) {
        missing.push(name);
        return words.push(`“${name}” is not drawn. ${answer.missing}`);
      }
      const common = { type: "scatter", name: asText(name), hovertemplate: `${asText(name)}<br>%{x}, %{y}<extra></extra>` };
      const scaled = (values) => values.map((value) => factor * value);
      for (const piece of answer.pieces) {
        traces.push({ ...common, mode: "lines", x: piece.x, y: scaled(piece[measure]), line: { color, width: 1.5, dash: piece.dash }, showlegend: false });
        heights.push(...scaled(piece[measure]).filter((_, i) => piece.x[i] >= axis.span[0] && piece.x[i] <= axis.span[1]));
      }
      const here = scaled(answer.here[measure]);
      traces.push({ ...common, mode: "markers", x: here.map(() => answer.current), y: here, marker });
      words.push(`Pinned “${name}” is at ${E.formatNumber(answer.current, 3)}.`);
    });
    if (missing.length) {
      const name = `Not on this axis: ${missing.length > 1 ? `${missing.length} pinned` : asText(missing[0])}`;
      traces.push({ type: "scatter", mode: "markers", x: [null], y: [null], marker: { color: "var(--line)" }, name });
    }
    if (!traces.length) return figure;
    // The axis makes room for them, but not so much that this scenario's own branch is flattened.
    const [low, high] = figure.layout.yaxis.range;
    const room = 4 * (high - low);
    const range = [Math.max(low - room, Math.min(low, ...heights)), Math.min(high + room, Math.max(high, ...heights.map((y) => 1.05 * y)))];
    const layout = { ...figure.layout, yaxis: { ...figure.layout.yaxis, range } };
    return { ...figure, layout, data: [...traces, ...figure.data], summary: [figure.summary, ...words].join(" ") };
  }

  function redraw() {
    shown = requests().map((request) => ({ request, answer: branches.get(JSON.stringify(request)) }));
    E.messages.say("pins", E.messages.warnings(shown.flatMap(({ answer }, number) => (answer?.warnings ?? []).map((text) => `${E.pins.name(number)}: ${text}`))));
    E.figures.draw(E.byId("diagram"), over(latest));
  }

  async function update() {
    if (!latest || E.state.dragging || !(shown.length || E.pins.all().length)) return;
    redraw();
    const request = shown.find(({ answer }) => !answer)?.request;
    if (fetching || !request || !latest.stability) return; // this scenario's own diagram goes first
    fetching = true;
    const { result, error } = await E.lane("pinned-branch").send(request);
    fetching = false;
    if (branches.size >= REMEMBERED) branches.delete(branches.keys().next().value);
    const failure = error && E.messages.explain(error);
    branches.set(JSON.stringify(request), result ?? { missing: failure, warnings: error.kind === "input" ? [] : [`It is not on the diagram. ${failure}`] });
    update();
  }

  E.on("branch", update);
  E.on("scenario", update);
  E.pinnedBranches = { over };
})(window.epilexis);
