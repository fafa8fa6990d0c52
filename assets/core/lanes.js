/* Request lanes. Each is one Dash callback with one request in flight; the newest waiting request wins. */
((E) => {
  const PATIENCE = 15000; // longer than the server's work budget, so only a lost request is sent again
  const RETRY = [200, 500, 1000, 2000];
  const BUSY = [150, 500, 1000]; // pauses before asking a busy server again
  const CROWD = [1000, 2000]; // the same, when it says that a crowd comes first
  const PAGE_ID = Math.random().toString(36).slice(2); // lets the server share its time between pages
  const GIVE_UP = 3; // a request that makes the server itself fail will do so again
  const HEAD_START = [600, 2000]; // the longest that other lanes wait for the live one: usually, and in a crowd
  const RIDER_BYTES = 40000; // with more, the server would take the request for a costly one
  const lanes = new Map();
  const held = new Set();
  const riders = new Map(); // lane → what it is about to ask, if anything
  let serial = 0;
  /** Whether the server is shared by many. The quick lanes then ride with the live request. */
  E.crowded = false;

  function announce() {
    const all = [...lanes.values()];
    document.documentElement.dataset.busy = held.size > 0 || all.some((lane) => lane.flying);
    E.emit("connection", !all.some((lane) => lane.failures));
  }

  class Lane {
    flying = null;
    waiting = null;
    failures = 0;
    deferrals = 0;
    resting = false; // between being told "busy" and asking again
    brought = null; // a request and its reply, which came with a live one

    constructor(name) {
      this.name = name;
    }

    /** Resolves with {result} or {error}, or with null if a newer request took its place. */
    send(request) {
      return new Promise((resolve) => {
        if (this.brought && E.same(request, this.brought.request)) {
          this.flying?.resolve(null);
          this.abandon();
          return resolve(this.brought.reply);
        }
        this.waiting?.resolve(null);
        this.waiting = { request, resolve, since: performance.now() };
        if (!this.flying || (this.resting && !E.state.dragging)) this.launch();
      });
    }

    /** Nobody wants the answer any more, so do not ask a busy server for it again. */
    abandon() {
      this.waiting?.resolve(null);
      this.waiting = null;
      if (!this.flying) return;
      this.flying.abandoned = true;
      if (this.resting) this.defer();
    }

    defer(pauses = BUSY) {
      clearTimeout(this.timer);
      this.failures = 0;
      this.resting = !this.flying.abandoned || Boolean(this.waiting);
      if (this.resting) {
        const pause = pauses[Math.min(this.deferrals++, pauses.length - 1)] * (0.5 + Math.random());
        this.timer = setTimeout(() => this.launch(), pause);
      } else {
        this.flying.resolve(null);
        [this.flying, this.deferrals] = [null, 0];
      }
      announce();
    }

    launch() {
      clearTimeout(this.timer);
      this.resting = false;
      if (this.waiting) {
        this.flying?.resolve(null);
        [this.flying, this.waiting] = [this.waiting, null];
      }
      this.serial = ++serial;
      this.timer = setTimeout(() => this.fail(this.serial), PATIENCE * Math.min(1 + this.failures, 4));
      const turn = { serial: this.serial, page_id: PAGE_ID, waited_ms: Math.round(performance.now() - this.flying.since) };
      E.setProps(`${this.name}-request`, { data: { ...this.flying.request, ...turn } });
      announce();
    }

    receive(reply) {
      if (!this.flying || reply.serial !== this.serial) return;
      if (reply.busy) return this.defer(reply.crowd ? CROWD : BUSY);
      clearTimeout(this.timer);
      const { resolve } = this.flying;
      [this.flying, this.failures, this.deferrals] = [null, 0, 0];
      if (!this.waiting) {
        resolve(reply);
        return announce();
      }
      // Painting blocks the browser, so the next request leaves first and the server works meanwhile.
      this.onSent = () => resolve(reply);
      setTimeout(this.onSent, 50);
      this.launch();
    }

    fail(failed, status) {
      if (!this.flying || failed !== this.serial) return;
      clearTimeout(this.timer);
      const refuse = (message) => this.receive({ serial: failed, error: { kind: "server", message, path: "" } });
      if (status === 413) return refuse("The scenario is too large for this server. Use fewer points or bands.");
      if (status >= 400 && status <= 500 && this.failures + 1 >= GIVE_UP && ![404, 408, 429].includes(status)) {
        return refuse(`The server could not answer (status ${status}). Undo the last change, or reload the page.`);
      }
      this.timer = setTimeout(() => this.launch(), RETRY[Math.min(this.failures++, RETRY.length - 1)]);
      announce();
    }
  }

  E.lane = (name) => lanes.get(name) ?? lanes.set(name, new Lane(name)).get(name);

  // Dash tells a page nothing when a callback fails, so watch its requests go by.
  const nativeFetch = window.fetch;
  window.fetch = (address, init) => {
    const response = nativeFetch(address, init);
    const name = typeof init?.body === "string" && /"output":"([\w-]+)-reply\.data"/.exec(init.body)?.[1];
    const lane = lanes.get(name);
    if (lane) {
      const sent = lane.serial;
      response
        .then((reply) => (reply.ok ? reply.clone().arrayBuffer() : lane.fail(sent, reply.status)))
        .catch(() => lane.fail(sent));
      setTimeout(lane.onSent ?? (() => {}));
    }
    return response;
  };

  function release() {
    [...held].forEach((ask) => ask());
    announce();
  }
  function hold(ask) {
    held.add(ask);
    announce();
    queueMicrotask(() => (E.lane("live").flying ? setTimeout(() => held.has(ask) && release(), HEAD_START[+E.crowded]) : release()));
  }

  async function sendWithRiders(name, request) {
    const next = E.crowded && !E.state.dragging ? [...riders].map(([lane, about]) => [lane, about()]) : [];
    const offered = Object.fromEntries(next.filter(([, each]) => each));
    const light = next.length && JSON.stringify(offered).length < RIDER_BYTES;
    const reply = await E.lane(name).send(light ? { ...request, riders: offered } : request);
    if (!reply?.result) return reply;
    for (const [lane, answer] of Object.entries(reply.riders ?? {})) E.lane(lane).brought = { request: offered[lane], reply: answer };
    if (E.crowded !== Boolean(reply.riders)) E.emit("crowd", (E.crowded = !E.crowded));
    return reply;
  }

  /**
   * Keep a view up to date. `request()` gives what to ask now, or null for nothing; it is sent when it differs from
   * the last one. During a drag, requests are at least `pace` ms apart, or wait for the hand to rest if `rest` is set.
   * Otherwise the live lane goes `first`, and the others follow its reply; one that `rides` may be answered in it.
   */
  E.watch = (name, { request, show, fail = () => {}, dim = () => null, pace = 0, rest = false, first = false, rides = false }) => {
    let asked = null;
    let shown = null;
    let timer = null;
    const stale = (flag) => [dim()].flat().forEach((node) => node?.classList.toggle("stale", flag));
    const wanted = () => (E.state.get() ? request() : null);

    async function ask() {
      timer = null;
      held.delete(ask);
      const sent = wanted();
      if (E.same(sent, asked)) return;
      if (!(asked = sent)) return E.lane(name).abandon();
      const reply = await (first ? sendWithRiders(name, sent) : E.lane(name).send(sent));
      if (!reply) return;
      const newest = E.same(sent, wanted());
      if (first && newest && !E.state.dragging) setTimeout(release);
      if (reply.error) return void (newest && fail(reply.error, sent));
      shown = sent;
      if (wanted()) stale(!newest);
      show(reply.result, sent, newest);
    }

    function check() {
      const next = wanted();
      if (next) stale(!E.same(next, shown));
      if (!E.state.dragging || rest) clearTimeout(timer), (timer = null);
      if (first) ask();
      else if (E.state.dragging) timer ??= setTimeout(ask, pace);
      else if (next && !E.same(next, asked)) hold(ask);
      else ask();
    }

    if (rides) riders.set(name, () => (E.same(wanted(), asked) ? null : wanted()));
    E.on("change", check);
    return { check };
  };
})(window.epilexis);
