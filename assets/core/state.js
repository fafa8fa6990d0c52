/* The scenario, which is all the state there is, with undo and redo; and the view options, which are not saved. */
epilexis.state = (() => {
  const UNDO_STEPS = 200;
  /** @type {any} */ let current = null; // never changed in place
  /** @type {any} */ let settled = null; // the scenario before the gesture under way
  /** @type {any} */ let origin = null; // what Reset returns to
  /** @type {Json[]} */ let past = [];
  /** @type {Json[]} */ let future = [];
  /** @type {(() => void)[]} */ const listeners = [];
  let dragging = false;

  /** @param {any} root @param {string} [path] */
  const read = (root, path) => (path ? path.split(".").reduce((node, key) => node?.[key], root) : root);

  /** Write at a dotted path of a draft; null or undefined removes. @param {Json} draft @param {string} path @param {any} value */
  function write(draft, path, value) {
    const keys = path.split(".");
    const last = /** @type {string} */ (keys.pop());
    const parent = keys.reduce((node, key) => {
      if (!Object.hasOwn(node, key) || typeof node[key] !== "object" || node[key] === null) node[key] = {};
      return node[key];
    }, draft);
    if (value === undefined || value === null) delete parent[last];
    else parent[last] = value;
  }

  /** Pinned scenarios travel with the scenario but are no part of what it describes. @param {Json} scenario */
  const withoutPins = ({ pinned: _, ...own }) => own;

  /** The pins stay, unless the scenario brings a list of its own; an empty one clears them. @param {Json} scenario */
  function withPins(scenario) {
    const pinned = scenario.pinned ?? current?.pinned;
    return pinned && pinned.length !== 0 ? { ...scenario, pinned } : withoutPins(scenario);
  }

  function announce() {
    for (const listener of listeners) listener();
  }

  /** One undo step; or with `live`, part of a drag that `commit` ends. @param {Json} next */
  function replace(next, { live = false } = {}) {
    if (live === dragging && epilexis.same(next, current)) return;
    [current, dragging] = [next, live];
    if (!live) {
      if (settled && !epilexis.same(settled, next)) [past, future] = [[...past.slice(-UNDO_STEPS), settled], []];
      settled = next;
    }
    announce();
  }

  /** @param {Json} changes by dotted path @param {{live?: boolean}} [how] */
  function change(changes, how) {
    if (!current) return;
    const draft = structuredClone(current);
    for (const [path, value] of Object.entries(changes)) write(draft, path, value);
    replace(draft, how);
  }

  /** @param {Json[]} from @param {Json[]} to */
  function travel(from, to) {
    if (dragging || !from.length) return;
    to.push(current);
    current = settled = from.pop();
    announce();
  }

  return {
    read,
    write,
    replace,
    change,
    withPins,
    /** @param {string} [path] */
    get: (path) => read(current, path),
    /** @param {string} path @param {any} value @param {{live?: boolean}} [how] */
    set: (path, value, how) => change({ [path]: value }, how),
    commit: () => replace(current),
    own: () => current && withoutPins(current),
    /** Hear of every change to the scenario, also in mid-drag. @param {() => void} listener */
    subscribe: (listener) => listeners.push(listener),
    /** Begin from a scenario, which Reset then returns to. @param {Json} scenario */
    open(scenario) {
      origin = withoutPins(scenario);
      if (dragging || !epilexis.same(withPins(scenario), current)) replace(withPins(scenario));
      else announce();
    },
    undo: () => travel(past, future),
    redo: () => travel(future, past),
    reset: () => origin && replace(withPins(origin)),
    able: () => ({
      undo: past.length > 0,
      redo: future.length > 0,
      reset: !epilexis.same(origin, withoutPins(current)),
    }),
    get dragging() {
      return dragging;
    },
  };
})();

epilexis.options = (() => {
  /** @type {Json} */ let values = {};
  /** @type {((name: string, value: any) => void)[]} */ const listeners = [];
  return {
    all: () => values,
    /** @param {string} name */
    get: (name) => values[name],
    /** @param {string} name @param {any} value null removes it */
    set(name, value) {
      if (epilexis.same(values[name] ?? null, value ?? null)) return;
      values = { ...values, [name]: value };
      if (value === null || value === undefined) delete values[name];
      for (const listener of listeners) listener(name, value);
    },
    /** @param {(name: string, value: any) => void} listener */
    subscribe: (listener) => listeners.push(listener),
  };
})();
