/* Decides when each `@view` of callbacks/wiring.py is asked, and shows its replies. */
epilexis.views = (() => {
  const { state, options, same } = epilexis;
  const REST_MS = 350; // a hand that has been still this long is resting
  const LEAD_MS = 1500; // the longest that the other views wait for the leading one

  /** @type {Map<string, View>} */
  const views = new Map();

  /** The options that have one of these names, or lose one as their prefix. @param {string[]} prefixes */
  function optionsUnder(prefixes) {
    const named = Object.entries(options.all()).filter(([name]) => prefixes.includes(name.split(".")[0]));
    return Object.fromEntries(named.map(([name, value]) => [name.slice(name.indexOf(".") + 1), value]));
  }

  // dcc.Graph would load plotly.js a second time if it found none. If this copy fails, that is as well.
  const plotlyLoaded = new Promise((resolve) => {
    if (window.Plotly || document.readyState === "complete") resolve(null);
    for (const end of ["load", "error"]) document.getElementById("plotly-script")?.addEventListener(end, resolve);
    window.addEventListener("load", resolve);
  });

  let painted = false;
  /** The browser paints nothing until it has drawn every figure that it holds, so the first is handed over alone. */
  async function firstPicture() {
    await plotlyLoaded;
    for (const end = performance.now() + LEAD_MS; !painted; await new Promise((resolve) => setTimeout(resolve, 20))) {
      painted = Boolean(document.querySelector(".main-svg")) || performance.now() > end;
    }
  }

  class View {
    /** @type {Json | null} */ asked = null; // the question under way, or last answered
    /** @type {Json | null} */ shown = null;
    /** @type {Json} */ carry = {};
    step = 0; // the next step to ask for; 0 if there is none
    timer = 0;
    answering = false;

    /** @param {string} name @param {ViewSettings} settings */
    constructor(name, settings) {
      this.name = name;
      this.settings = settings;
    }

    /** What the view depends on now, or null if it is not wanted. */
    question() {
      const { when, without, pace } = this.settings;
      /** @param {[string, boolean | string[]]} condition */
      const holds = ([name, wanted]) =>
        Array.isArray(wanted) ? wanted.includes(options.get(name)) : wanted === Boolean(options.get(name));
      if (!state.get() || !Object.entries(when).every(holds)) return null;
      const scenario = Object.fromEntries(Object.entries(state.get()).filter(([key]) => !without.includes(key)));
      return { scenario, options: optionsUnder(this.settings.options), dragging: pace === "drag" && state.dragging };
    }

    /** @param {Json} question */
    dim(question) {
      const stale = !same(question, this.shown);
      for (const id of this.settings.dims) document.getElementById(id)?.classList.toggle("stale", stale);
    }

    /** How long to wait before a new question; Infinity if it waits for release. */
    delay() {
      const { leads, pace, pause } = this.settings;
      if (state.dragging) return { drag: pause, rest: REST_MS, release: Infinity }[pace];
      const leading = [...views.values()].some((view) => view.settings.leads && view.answering);
      return !leads && leading && this.settings.dims.length ? LEAD_MS : 0;
    }

    check() {
      const question = this.question();
      if (question) this.dim(question);
      else epilexis.ask(this.name, null);
      const delay = question && !same(question, this.asked) ? this.delay() : Infinity;
      // During a drag the clock of a view that follows it runs on, and that of any other starts again.
      if (this.timer && state.dragging && this.settings.pace === "drag") return;
      clearTimeout(this.timer);
      this.timer = 0;
      if (delay === 0) this.ask(0);
      else if (delay < Infinity) this.timer = setTimeout(() => this.ask(0), delay);
      else if (this.step && same(question, this.asked) && !state.dragging && !this.stopped()) this.ask(this.step);
    }

    stopped = () => options.get("stopped") && this.name.startsWith("tab-");

    /** @param {number} step */
    async ask(step) {
      const question = this.question();
      [this.timer, this.step] = [0, 0];
      if (!question) return;
      [this.asked, this.answering] = [question, step === 0];
      const reply = await epilexis.ask(this.name, { ...question, step, carry: this.carry }, { minor: step > 0 });
      if (this.settings.dims.length && !painted) await (this.settings.leads ? plotlyLoaded : firstPicture());
      const latest = this.asked === question;
      const current = same(question, this.question());
      // An older answer still shows where a drag is going. Anywhere else it would only make things jump.
      const used = reply && (current || (step === 0 && this.settings.pace === "drag"));
      if (used) this.show(reply, question);
      if (!latest) return;
      this.answering = false;
      if (!current) this.asked = null;
      else if (reply?.result?.more) this.step = step + 1;
      else if (!reply) [this.asked, this.step] = [null, 0];
      checkAll();
    }

    /** @param {Reply} reply @param {Json} question */
    show({ result, error }, question) {
      if (error) return epilexis.edit({ toast: error.message });
      const updates = Object.entries(result.updates);
      for (const [id, props] of updates) {
        if (id === "edit") epilexis.edit(props.data);
        else epilexis.update(id, props);
      }
      if (result.failed) this.shown = same(this.shown, question) ? this.shown : null;
      else [this.carry, this.shown] = [result.carry, updates.length ? question : this.shown];
    }
  }

  let due = false;
  /** Once for all the changes of one event. */
  function checkAll() {
    if (due) return;
    due = true;
    document.documentElement.dataset.waiting = "true";
    queueMicrotask(() => {
      due = false;
      for (const view of views.values()) view.check();
      document.documentElement.dataset.waiting = String([...views.values()].some((view) => view.timer));
    });
  }
  state.subscribe(checkAll);
  options.subscribe(checkAll);

  return {
    /** @param {Record<string, ViewSettings>} all */
    start(all) {
      const leadersFirst = Object.entries(all).sort(([, a], [, b]) => Number(b.leads) - Number(a.leads));
      for (const [name, settings] of leadersFirst) views.set(name, new View(name, settings));
    },
    /** Another scenario has been opened, so no earlier work is of use. */
    forget() {
      for (const view of views.values()) view.carry = {};
    },
    /** What a view's last step carried. A tab's view is "tab-<id>". @param {string} name */
    carried: (name) => views.get(name)?.carry ?? {},
  };
})();
