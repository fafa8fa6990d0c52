/* The newest-value gate, the browser's half of callbacks/wiring.py. Dash alone would solve every position of a drag.
   Each endpoint has one request in flight and one waiting, which a newer one replaces.

   It posts by itself. Through a Dash callback and two stores, a request makes Dash consult every component on the page
   dozens of times, which costs a drag over a fifth of its repaints; and Dash does not say why a request failed. */
epilexis.ask = (() => {
  const RETRY_MS = [200, 500, 1000, 2000]; // pauses after a lost connection
  const SILENCE_MS = 20000; // far beyond the work budget, so that only a lost request is repeated
  const SLOWEST_BYTES_A_MS = 10; // 80 kbit/s: the time to upload at this rate is not counted as silence
  const PASSING = [404, 408, 429, 502, 503, 504]; // what a proxy answers while the server is away
  const PAGE = Math.random().toString(36).slice(2); // lets the server share its time between pages

  /** @typedef {{data: Json, minor: boolean, resolve: Function, unwanted?: boolean}} Question */
  /** @typedef {{asked: Question, waiting?: Question, offline?: boolean}} Gate */
  /** @type {Map<string, Gate>} */
  const gates = new Map();

  function announce() {
    document.documentElement.toggleAttribute("data-asking", gates.size > 0);
    const offline = [...gates.values()].some((gate) => gate.offline);
    document.documentElement.toggleAttribute("data-offline", offline);
  }

  /** @param {string} name @param {string} body @returns {Promise<Reply | null>} null if the connection is lost */
  async function post(name, body) {
    try {
      const headers = { "Content-Type": "application/json" };
      const response = await fetch(`ask/${name}`, { method: "POST", headers, body });
      if (response.ok) return await response.json();
      if (PASSING.includes(response.status)) return null;
      const message =
        response.status === 413
          ? "The scenario is too large for this server. Use fewer points or bands."
          : `The server could not answer (status ${response.status}). Undo the last change, or reload the page.`;
      return { error: { kind: "server", message, path: "" } };
    } catch {
      return null;
    }
  }

  /** After a long silence the request is repeated, and whichever answers first counts. @type {typeof post} */
  function postUntilHeard(name, body) {
    let timer = 0;
    /** @type {Promise<Reply | null>} */
    const heard = new Promise((resolve) => {
      post(name, body).then(resolve);
      timer = setInterval(() => post(name, body).then(resolve), SILENCE_MS + body.length / SLOWEST_BYTES_A_MS);
    });
    return heard.finally(() => clearInterval(timer));
  }

  /** @param {string} name @param {Question} asked */
  async function pursue(name, asked) {
    /** @type {Gate} */
    const gate = { asked, offline: gates.get(name)?.offline };
    gates.set(name, gate);
    const [{ data }, since] = [asked, performance.now()];
    let reply = null;
    for (let attempt = 0; !asked.unwanted; attempt++) {
      announce();
      const waited_ms = Math.round(performance.now() - since);
      reply = await postUntilHeard(name, JSON.stringify({ page: PAGE, waited_ms, data }));
      gate.offline = !reply;
      if (reply && !reply.busy) break;
      announce();
      const pause = reply?.busy ?? RETRY_MS[Math.min(attempt, RETRY_MS.length - 1)];
      const spread = 0.5 + Math.random(); // so that a classroom's pages do not come back together
      await new Promise((resolve) => setTimeout(resolve, spread * pause));
    }
    // Painting blocks the browser, so the next request leaves first and the server works meanwhile.
    if (gates.get(name) === gate && gate.waiting) pursue(name, gate.waiting);
    else if (gates.get(name) === gate) gates.delete(name);
    asked.resolve(reply?.busy ? null : reply);
    announce();
  }

  /**
   * Ask an endpoint. The next question does not wait for a `minor` one.
   * @param {string} name @param {Json | null} data null withdraws a question that has not been taken up yet
   * @returns {Promise<Reply | null>} null if a newer question took its place
   */
  function ask(name, data, { minor = false } = {}) {
    return new Promise((resolve) => {
      const [gate, question] = [gates.get(name), data ? { data, minor, resolve } : undefined];
      gate?.waiting?.resolve(null);
      if (gate) gate.asked.unwanted = true;
      if (question && (!gate || gate.asked.minor)) pursue(name, question);
      else if (gate) gate.waiting = question;
      if (!question) resolve(null);
    });
  }
  return ask;
})();
