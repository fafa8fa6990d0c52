/* What the scripts that still build their own elements need. */
Object.assign(epilexis, (() => {
  const listeners = new Map();
  const SVG = "http://www.w3.org/2000/svg";

  function on(name, listener) {
    listeners.set(name, [...(listeners.get(name) ?? []), listener]);
  }

  function emit(name, value) {
    for (const listener of listeners.get(name) ?? []) {
      try {
        listener(value);
      } catch (error) {
        reportError(error); // one broken view must not stop the others
      }
    }
  }

  function attributes(node, values) {
    for (const [name, value] of Object.entries(values)) {
      if (typeof value === "function") node.addEventListener(name.slice(2), value);
      else if (value === false || value == null) node.removeAttribute(name);
      else node.setAttribute(name, value === true ? "" : value);
    }
    return node;
  }

  /** Replace a node's children. Strings become text, never HTML; null and false are left out. */
  function fill(node, ...children) {
    node.replaceChildren(...children.flat(Infinity).filter((child) => child != null && child !== false));
    return node;
  }

  const h = (tag, values = {}, ...children) => fill(attributes(document.createElement(tag), values), children);
  const svg = (tag, values = {}, ...children) => fill(attributes(document.createElementNS(SVG, tag), values), children);
  const round = (value, digits = 3) => Number(value.toPrecision(digits));

  /** Read a typed number: "0,5", "1e-3" and "90%" all work. Throws a message for the user otherwise. */
  function parseNumber(typed) {
    const text = typed.trim().replace(/−/g, "-").replace(/(\d)\s(?=\d{3}\b)/g, "$1");
    if (/^[+-]?[1-9]\d{0,2},\d{3}$/.test(text)) {
      throw new Error(`“${text}” can be read two ways. Type ${text.replace(",", "")} or ${text.replace(",", ".")}.`);
    }
    const match = /^([+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d+)?)\s*(%?)$/i.exec(text);
    const value = match ? Number(match[1].replace(",", ".")) : NaN;
    if (!Number.isFinite(value)) throw new Error(`“${typed}” is not a number. Type one such as 0.5 or 1e-3.`);
    return match[2] ? round(value / 100, 15) : value;
  }

  function formatNumber(value, digits = 4) {
    const size = Math.abs(value);
    if (size && (size < 1e-3 || size >= 1e7)) return round(value, digits).toExponential();
    return String(size >= 10 ** digits ? Math.round(value) : round(value, digits));
  }

  /** The element with this id, once React has put it on the page, as when a dialog opens. */
  async function mounted(id) {
    while (!document.getElementById(id)) await new Promise((resolve) => setTimeout(resolve, 10));
    return document.getElementById(id);
  }

  // A click on any element with data-action="x" emits "action:x", whether Dash or a script built the element.
  document.addEventListener("click", (event) => {
    const source = event.target.closest?.("[data-action]");
    if (source) emit(`action:${source.dataset.action}`, source);
  });

  return {
    on, emit, attributes, fill, h, svg, round, parseNumber, formatNumber, mounted,
    /** Files and the command write "R0"; the page writes it with a subscript. */
    typeset: (text) => text.replace(/\bR0\b/g, "R₀"),
    clamp: (value, low, high) => Math.min(high ?? Infinity, Math.max(low ?? -Infinity, value)),
    byId: (id) => document.getElementById(id),
    setProps: (id, props) => window.dash_clientside.set_props(id, props),
    widgets: {},
  };
})());
((E) => {
  E.state.update = (edit, how) => { const draft = structuredClone(E.state.get()); edit(draft); E.state.replace(draft, how); };
  E.state.subscribe(() => (E.emit("scenario", E.state.own()), E.emit("change")));
  const open = E.state.open;
  E.state.open = (scenario) => (E.emit("load", scenario), open(scenario));
  E.options.subscribe((name, value) => (E.emit(`view:${name}`, value), E.emit("change")));
  E.view = E.options;
  E.lane = (name) => ({ send: (data) => E.ask(name, data) });
  E.watch = (name, { request, show, fail = () => {} }) => {
    let asked = null;
    async function check() {
      const sent = E.state.get() ? request() : null;
      if (E.same(sent, asked) || !(asked = sent)) return;
      const reply = await E.ask(name, sent);
      if (reply) reply.error ? fail(reply.error, sent) : show(reply.result, sent, E.same(sent, request()));
    }
    E.on("change", check);
    return { check };
  };
  E.messages = { say() {}, warnings: () => [], toast: (toast) => E.edit({ toast }), explain: (error) => error.message };
  E.headline = { r0Control: () => null, offerToKeepR0() {} };
  E.figures = { repaint() {}, visible: () => [] };
  E.blocks = { makers: {}, show() {} };
  E.tabs = { select: (tab) => E.options.set("tab", tab) };
  E.open = (open) => E.edit({ open });
  const openExample = (E.openExample = (example) => E.edit({ example }));
})(epilexis);
