/* The newest-value gate, the browser's half of callbacks/wiring.py. Dash alone would solve every position of a drag.
   Each endpoint has one request in flight and one waiting, which a newer one replaces. */
epilexis.ask = (() => {
  const RETRY_MS = [200, 500, 1000, 2000]; // pauses after a lost connection
  const BUSY_MS = [100, 300, 600, 1000]; // and after "busy"
  const CUT_SHORT_MS = 5000; // the work budget: a request that has outlasted it may be the one whose reply broke off
  const MOST_REFUSALS = 3;
  const REFUSED = "The server refuses this request. Use fewer points or bands, or reload the page.";
  const PAGE = Math.random().toString(36).slice(2); // lets the server share its time between pages

  /** @typedef {{data: Json, minor: boolean, background: boolean, since: number, resolve: Function}} Question */
  /** @type {Map<string, Gate>} */
  const gates = new Map();

  function announce() {
    const all = [...gates.values()];
    const root = document.documentElement;
    root.toggleAttribute(
      "data-asking",
      all.some((gate) => gate.asked),
    );
    root.toggleAttribute(
      "data-offline",
      all.some((gate) => gate.failures),
    );
  }

  class Gate {
    /** @type {Question | null} */ asked = null;
    /** @type {Question | null} */ waiting = null;
    serial = 0;
    failures = 0;
    refusals = 0;
    deferrals = 0;
    pause = 0; // the timer, between one attempt and the next

    /** @param {string} name */
    constructor(name) {
      this.name = name;
    }

    send() {
      clearTimeout(this.pause);
      this.pause = 0;
      if (this.waiting) {
        this.asked?.resolve(null);
        [this.asked, this.waiting] = [this.waiting, null];
      }
      if (this.asked) {
        const { data, background, since } = this.asked;
        const message = { serial: ++this.serial, page: PAGE, waited_ms: Math.round(performance.now() - since) };
        window.dash_clientside.set_props(`${this.name}-request`, { data: { ...message, background, data } });
      }
      announce();
    }

    /** @param {number[]} pauses @param {number} attempt */
    sendAgain(pauses, attempt) {
      clearTimeout(this.pause);
      const spread = 0.5 + Math.random(); // so that a classroom's pages do not come back together
      this.pause = setTimeout(() => this.send(), spread * pauses[Math.min(attempt, pauses.length - 1)]);
      announce();
    }

    /** @param {Reply} reply */
    receive(reply) {
      this.failures = this.refusals = 0;
      if (reply.busy) return this.sendAgain(BUSY_MS, this.deferrals++);
      const answered = this.asked;
      [this.asked, this.deferrals] = [null, 0];
      this.send();
      // Painting blocks the browser, so the next request leaves first and the server works meanwhile.
      if (this.asked) setTimeout(() => answered?.resolve(reply), 10);
      else answered?.resolve(reply);
    }

    /** Dash does not say why a request failed. If the server is healthy, the request is at fault. */
    async fail() {
      const serial = this.serial;
      const health = await fetch("healthz", { cache: "no-store" }).catch(() => null);
      if (serial !== this.serial) return;
      if (health?.ok && ++this.refusals >= MOST_REFUSALS) {
        this.receive({ error: { kind: "server", message: REFUSED, path: "" } });
      } else this.sendAgain(RETRY_MS, this.failures++);
    }
  }

  window.dash_clientside.gate = {
    /** Runs when an endpoint's callback has ended, well or not. @param {Json} request @param {Json} [reply] */
    ended(request, reply) {
      const store = window.dash_clientside.callback_context.inputs_list[0].id;
      const gate = gates.get(store.replace(/-request$/, ""));
      if (!gate?.asked || gate.serial !== request.serial) return;
      if (reply?.serial === request.serial) gate.receive(/** @type {Reply} */ (reply));
      else gate.fail();
    },
  };

  // A request is never sent again because it is slow. But Dash never ends one whose reply breaks off half way.
  window.addEventListener("unhandledrejection", () => {
    for (const gate of gates.values()) {
      const serial = gate.serial;
      setTimeout(() => gate.asked && gate.serial === serial && gate.fail(), CUT_SHORT_MS);
    }
  });

  /**
   * Ask an endpoint. The next question does not wait for a `minor` one. A `background` one gives way to other pages.
   * @param {string} name @param {Json | null} data null withdraws a question that has not been taken up yet
   * @returns {Promise<Reply | null>} null if a newer question took its place
   */
  return (name, data, { minor = false, background = false } = {}) =>
    new Promise((resolve) => {
      const gate = gates.get(name) ?? new Gate(name);
      gates.set(name, gate);
      gate.waiting?.resolve(null);
      gate.waiting = data && { data, minor, background, resolve, since: performance.now() };
      if (!data && gate.pause) {
        gate.asked?.resolve(null);
        [gate.asked, gate.failures] = [null, 0];
      }
      if (!data) resolve(null);
      if (!gate.asked || (data && gate.asked.minor)) gate.send();
    });
})();
