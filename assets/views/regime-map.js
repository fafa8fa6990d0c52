/* A map of regimes as it fills in: which points come next, and its figure. */
((E) => {
  const SIDE = 64; // points lie on a lattice of this many steps; a `stride` is the steps between neighbours
  const COARSEST = 16;
  const STRENGTH = "transmission.strength";
  const REGIMES = { "dies out": "Dies out", endemic: "Endemic", bistable: "Bistable", oscillating: "Oscillating", unknown: "No result" };
  const KINDS = Object.keys(REGIMES);
  const colour = (regime) => `var(--regime-${KINDS.indexOf(regime)})`;
  const steps = (stride) => Array.from({ length: SIDE / stride + 1 }, (_, i) => i * stride);

  E.RegimeMap = class {
    found = new Map();

    constructor(scenario, axes, ranges) {
      // `stride` is the finest that is wanted. Points along strength are cheap, so such a map starts finer.
      Object.assign(this, { scenario, axes, ranges, stride: axes.some(({ path }) => path === STRENGTH) ? 2 : 4 });
    }

    value = (axis, step) => E.round(this.ranges[axis][0] + ((this.ranges[axis][1] - this.ranges[axis][0]) * step) / SIDE, 13);
    at = (i, j) => this.found.get(`${i} ${j}`);
    get total() { return steps(this.stride).length ** 2; }
    get done() { return this.found.size >= this.total; }

    /** The points that a grid still lacks. Those that differ only in strength share their work, so they go together. */
    lacking(stride) {
      const upright = this.axes[1].path === STRENGTH;
      return steps(stride).flatMap((a) => steps(stride).map((b) => (upright ? [a, b] : [b, a]))).filter((cell) => !this.at(...cell));
    }

    /** The stride of the coarsest grid that is not yet full. */
    get filling() {
      let stride = COARSEST;
      while (stride >= this.stride && !this.lacking(stride).length) stride /= 2;
      return stride;
    }

    request(more) {
      return { scenario: this.scenario, x: this.axes[0].path, y: this.axes[1].path, ...more };
    }

    /** One short request. Resolves with its error, if any. */
    async advance() {
      const cells = this.lacking(this.filling).slice(0, 130);
      const top = this.ranges[this.axes.findIndex(({ path }) => path === STRENGTH)]?.[1] ?? 0;
      const reply = await E.lane("regimes").send(this.request({ top, points: cells.map((cell) => cell.map((step, axis) => this.value(axis, step))) }));
      reply?.result?.outcomes.forEach((outcome, k) => this.found.set(cells[k].join(" "), outcome));
      return reply?.error;
    }

    summary() {
      const outcomes = [...this.found.values()];
      const shares = KINDS.map((kind) => [kind, outcomes.filter(({ regime }) => regime === kind).length])
        .filter(([, count]) => count).map(([kind, count]) => `${REGIMES[kind].toLowerCase()} at ${count}`);
      const reason = outcomes.find(({ regime }) => regime === "unknown")?.reason;
      return `Of ${outcomes.length} points: ${shares.join(", ") || "none yet"}.${reason ? ` One reason for no result: ${reason}` : ""} Click a point to load it.`;
    }

    figure(here) {
      const stride = Math.max(this.filling, this.stride);
      const [fine, full] = [steps(stride), Math.min(2 * this.filling, COARSEST)];
      const along = (axis, list) => list.map((step) => this.value(axis, step));
      const grid = (list, read) => list.map((j) => list.map((i) => read(i, j)));
      // Until its own result comes, a cell shows that of a neighbour on the last full grid.
      const nearest = (i, j) => this.at(i, j) ?? this.at(full * Math.round(i / full), full * Math.round(j / full));
      const words = (outcome) => (outcome ? REGIMES[outcome.regime] + (outcome.r0 == null ? "" : `, R₀ ${E.formatNumber(outcome.r0, 3)}`) : "Not yet computed");
      const present = KINDS.filter((kind) => [...this.found.values()].some(({ regime }) => regime === kind));
      const r0 = grid(steps(full), (i, j) => this.at(i, j)?.r0 ?? null);
      const crosses = r0.flat().some((value) => value > 1) && r0.flat().some((value) => value != null && value < 1);
      const data = [
        {
          type: "heatmap", x: along(0, fine), y: along(1, fine), showscale: false, zmin: -0.5, zmax: KINDS.length - 0.5,
          z: grid(fine, (i, j) => (nearest(i, j) ? KINDS.indexOf(nearest(i, j).regime) : null)), text: grid(fine, (i, j) => words(this.at(i, j))),
          colorscale: KINDS.flatMap((kind, k) => [[k / KINDS.length, colour(kind)], [(k + 1) / KINDS.length, colour(kind)]]),
          hovertemplate: "%{text}<br>at %{x}, %{y}<extra></extra>", hoverongaps: false,
        },
        ...present.map((kind) => ({ type: "scatter", mode: "none", x: [null], y: [null], name: REGIMES[kind], fill: "toself", fillcolor: colour(kind) })),
        crosses && {
          type: "contour", name: "R₀ = 1", x: along(0, steps(full)), y: along(1, steps(full)), z: r0, hoverinfo: "skip", showscale: false,
          autocontour: false, contours: { start: 1, end: 1, size: 1, coloring: "none" }, line: { color: "var(--ink)", width: 2, dash: "solid", smoothing: 0 },
        },
        {
          type: "scatter", mode: "markers", name: "You are here", x: [here[0]], y: [here[1]], hoverinfo: "skip",
          marker: { size: 11, color: "var(--card)", line: { color: "var(--accent)", width: 3 } },
        },
      ].filter(Boolean);
      const [xaxis, yaxis] = this.axes.map(({ label }, axis) => ({ title: { text: label }, range: [...this.ranges[axis]], showgrid: false, hoverformat: ".3~g" }));
      const layout = { xaxis, yaxis, showlegend: true, hovermode: "closest", uirevision: JSON.stringify([xaxis, yaxis]) };
      return { id: "regimes", title: "What happens in the long run", summary: this.summary(), data, layout };
    }
  };
})(window.epilexis);
