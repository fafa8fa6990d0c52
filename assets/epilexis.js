/* The namespace that every other script extends. layouts/bundles.py puts it first, and the others by path. */
var epilexis = {};
window.dash_clientside ??= /** @type {DashClientside} */ ({});

/** Whether two JSON values are equal. @param {any} a @param {any} b @returns {boolean} */
epilexis.same = (a, b) => {
  if (a === b) return true;
  if (!a || !b || typeof a !== "object" || typeof b !== "object") return false;
  const keys = Object.keys(a);
  return keys.length === Object.keys(b).length && keys.every((key) => key in b && epilexis.same(a[key], b[key]));
};

/** The properties of a Dash component, if it is on the page. @param {string | object} id */
epilexis.props = (id) => window.dash_component_api.getLayout(id)?.props;

/** One of dash.html's components. @param {string} type @param {Json} props */
epilexis.html = (type, props) => ({ namespace: "dash_html_components", type, props });

/**
 * Listen on whatever matches `selector`, now or later: views replace their elements as they redraw.
 * @template {keyof DocumentEventMap} T
 * @param {T} type @param {string} selector @param {(node: HTMLElement, event: DocumentEventMap[T]) => void} listener
 */
epilexis.on = (type, selector, listener) =>
  document.addEventListener(type, (event) => {
    const node = event.target instanceof Element && event.target.closest(selector);
    if (node instanceof HTMLElement) listener(node, event);
  });

/**
 * Give a Dash component those of `props` that it does not have yet. One that is not on the page is left alone.
 * @param {string | object} id @param {Json} props
 */
epilexis.update = (id, props) => {
  const target = typeof id === "string" && id.startsWith("{") ? JSON.parse(id) : id;
  const now = epilexis.props(target);
  const changed = Object.entries(props).filter(([name, value]) => !epilexis.same(now?.[name] ?? null, value));
  if (now && changed.length) window.dash_clientside.set_props(target, Object.fromEntries(changed));
};
