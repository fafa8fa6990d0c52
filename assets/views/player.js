/* Plays the age profile through time, from the numbers of the map, with no request. */
(() => {
  const { on, options, props, update } = epilexis;
  const RUN_MS = 12000;
  const LONGEST_FRAME_MS = 250; // keeps the place when the browser's tab has been out of sight
  let lastTick = 0;

  /** @param {{bdata: string}} packed */
  const numbers = ({ bdata }) =>
    new Float32Array(Uint8Array.from(atob(bdata), (letter) => letter.charCodeAt(0)).buffer);

  /** @param {boolean} playing */
  function play(playing) {
    lastTick = performance.now();
    if (playing && props("player-share")?.value >= 1) update("player-share", { value: 0 });
    update("player-clock", { disabled: !playing });
    update("player-button", { children: playing ? "Pause" : "Resume" });
  }

  window.dash_clientside.player = {
    /** @param {Json} film @param {number} share of the run */
    draw(film, share) {
      if (!film) throw window.dash_clientside.PreventUpdate;
      const [times, values, graph] = [numbers(film.times), numbers(film.values), structuredClone(film.graph)];
      const { figure } = graph.props.children[1].props.children.props; // as `graph` in layouts/blocks.py nests it
      const column = Math.round(share * (times.length - 1));
      for (const [trace, time] of [0, column].entries()) {
        figure.data[trace].y = [...values.filter((_, index) => index % times.length === time)];
      }
      return [graph, `Year ${times[column].toFixed(times[times.length - 1] < 20 ? 2 : 1)}`];
    },
    /** @param {number} _ticks @param {number} share */
    tick(_ticks, share) {
      const now = performance.now();
      const value = Math.min(1, share + Math.min(now - lastTick, LONGEST_FRAME_MS) / RUN_MS);
      lastTick = now;
      update("player-share", { value });
      if (value >= 1) play(false);
    },
    /** @param {number} _clicks @param {boolean} paused */
    press: (_clicks, paused) => play(paused),
  };

  // Taking hold of the slider stops the film.
  on("pointerdown", "#player-share", () => play(false));
  on("keydown", "#player-share", () => play(false));

  options.subscribe((name, value) => {
    if (name === "surface.profile") play(Boolean(value));
    if (name === "surface.profile" && value) options.set("surface.3d", false);
    if (name !== "surface.3d" || !value) return;
    if (document.createElement("canvas").getContext("webgl")) return options.set("surface.profile", false);
    epilexis.edit({ options: { [name]: false }, toast: "This browser has no WebGL, so the map stands in for 3D." });
  });
})();
