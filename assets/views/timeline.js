/* The Outbreak view's timeline, drawn by layouts/outbreak/timeline.py: drag a bar or its ends, or use the arrow keys. */
(() => {
  const BAR = ".timeline .bar";
  const DAYS = 365; // in a year
  const SLACK = 3; // pixels that a click may stray
  const ARROWS = /** @type {Record<string, number>} */ ({ ArrowLeft: -1, ArrowRight: 1, PageDown: -7, PageUp: 7 });

  /** @param {HTMLElement} bar */
  const daysShown = (bar) => Number(getComputedStyle(bar).getPropertyValue("--days"));

  /**
   * A function that moves an event from where it is now by whole days: all of it, or its "start" or "end".
   * @param {HTMLElement} bar @param {string} [grip]
   */
  function mover(bar, grip) {
    const { event: path, start: startPath = "", end: endPath } = bar.dataset;
    const [start, end] = [startPath, endPath || startPath].map((key) => (epilexis.state.get(key) ?? 0) * DAYS);
    const [earliest, latest] = [path === "programme_from" ? 1 : 0, Math.max(Math.floor(daysShown(bar)) - 1, start)];
    /** @param {number} days @param {boolean} live */
    return (days, live) => {
      const last = grip === "start" ? Math.ceil(end) - 1 : latest;
      const from = grip === "end" ? start : Math.max(Math.min(Math.round(start + days), last), earliest);
      const to = grip === "end" ? Math.max(Math.round(end + days), from + 1) : grip ? end : end + from - start;
      bar.parentElement?.style.setProperty("--start", String(from));
      bar.parentElement?.style.setProperty("--end", String(to));
      epilexis.state.change({ [startPath]: from / DAYS, ...(endPath && { [endPath]: to / DAYS }) }, { live });
    };
  }

  epilexis.on("pointerdown", BAR, (bar, down) => {
    if (!bar.parentElement || down.button !== 0) return;
    const move = mover(bar, /** @type {HTMLElement} */ (down.target).dataset.grip);
    const daysPerPixel = daysShown(bar) / bar.parentElement.getBoundingClientRect().width;
    // On the window, because the tab is drawn afresh whenever the hand rests.
    const gesture = new AbortController();
    const until = { signal: gesture.signal };
    /** @param {PointerEvent} event */
    const follow = ({ clientX }) => {
      const pixels = clientX - down.clientX;
      if (epilexis.state.dragging || Math.abs(pixels) > SLACK) move(pixels * daysPerPixel, true);
    };
    const release = () => {
      gesture.abort();
      epilexis.state.commit();
    };
    window.addEventListener("pointermove", follow, until);
    window.addEventListener("pointerup", release, until);
    window.addEventListener("pointercancel", release, until);
  });

  epilexis.on("click", BAR, (bar) => epilexis.options.set("outbreak.selected", bar.dataset.event));

  epilexis.on("keydown", BAR, (bar, event) => {
    if (!(event.key in ARROWS)) return;
    event.preventDefault();
    mover(bar, event.shiftKey && bar.dataset.end ? "end" : undefined)(ARROWS[event.key], false);
  });

  const source = () => window.dash_clientside.callback_context.triggered_id;
  window.dash_clientside.outbreak = {
    /** @param {unknown} value @param {number} low @param {number} high */
    number(value, low, high) {
      if (typeof value !== "number") return;
      epilexis.state.set(source().path, Math.min(Math.max(value, low), high) / source().scale);
    },
    /** @param {string} value */
    choice: (value) => epilexis.state.set(source().path, value === "all" ? null : value),
  };
})();
