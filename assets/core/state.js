/* The scenario, which is all the state there is, with undo and redo; and the view options, which are not saved. */
((E) => {
  const DEPTH = 200;
  let current = null; // never changed in place
  let settled = null; // the scenario before the gesture under way
  let origin = null; // what Reset returns to
  let past = [];
  let future = [];
  let dragging = false;

  const read = (root, path) => (path ? path.split(".").reduce((node, key) => node?.[key], root) : root);

  /** Write `value` at a dotted path of a draft; undefined removes the key. */
  function write(draft, path, value) {
    const keys = path.split(".");
    const last = keys.pop();
    const parent = keys.reduce((node, key) => {
      if (!Object.hasOwn(node, key) || typeof node[key] !== "object" || node[key] === null) node[key] = {};
      return node[key];
    }, draft);
    if (value === undefined) delete parent[last];
    else parent[last] = value;
  }

  /** Pinned scenarios travel with the scenario but are no part of what it describes. */
  const withoutPins = (scenario) => (scenario?.pinned ? (({ pinned, ...own }) => own)(scenario) : scenario);
  const keepingPins = (scenario) => (Array.isArray(current?.pinned) ? { ...withoutPins(scenario), pinned: current.pinned } : withoutPins(scenario));

  function announce() {
    E.emit("scenario", withoutPins(current));
    E.emit("change");
  }

  function replace(next, { live = false } = {}) {
    if (live === dragging && E.same(next, current)) return;
    current = next;
    dragging = live;
    if (!live) {
      if (settled && !E.same(settled, next)) [past, future] = [[...past.slice(-DEPTH), settled], []];
      settled = next;
    }
    announce();
  }

  function update(edit, options) {
    const draft = structuredClone(current);
    edit(draft);
    replace(draft, options);
  }

  function travel(from, to) {
    if (dragging || !from.length) return;
    to.push(current);
    current = settled = from.pop();
    announce();
  }

  E.state = {
    read, write, replace, update,
    get: (path) => read(current, path),
    set: (path, value, options) => update((draft) => write(draft, path, value), options),
    commit: () => replace(current),
    /** The scenario without its pins. */
    own: () => withoutPins(current),
    /** The pins stay, unless the scenario brings a list of its own; an empty one clears them. */
    load(opened) {
      const scenario = !opened.pinned ? keepingPins(opened) : opened.pinned.length === 0 ? withoutPins(opened) : opened;
      origin = withoutPins(scenario);
      E.emit("load", scenario);
      if (dragging || !E.same(scenario, current)) replace(scenario);
      else announce();
    },
    undo: () => travel(past, future),
    redo: () => travel(future, past),
    reset: () => origin && replace(keepingPins(origin)),
    get dragging() { return dragging; },
    get canUndo() { return past.length > 0; },
    get canRedo() { return future.length > 0; },
    get canReset() { return !E.same(origin, withoutPins(current)); },
  };

  const options = {};
  E.view = {
    get: (name) => options[name],
    /** Every option whose name starts with "prefix.", keyed by the rest of the name. */
    group: (prefix) => Object.fromEntries(Object.entries(options)
      .filter(([name]) => name.startsWith(`${prefix}.`)).map(([name, value]) => [name.slice(prefix.length + 1), value])),
    set(name, value) {
      if (E.same(options[name], value)) return;
      options[name] = value;
      E.emit(`view:${name}`, value);
      E.emit("change");
    },
  };
})(window.epilexis);
