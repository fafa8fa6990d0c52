/* The namespace that every other script extends. Dash loads this file first, and then the others by path. */
var epilexis = {};
window.dash_clientside ??= /** @type {DashClientside} */ ({});

/** Whether two JSON values are equal. @param {any} a @param {any} b @returns {boolean} */
epilexis.same = (a, b) => {
  if (a === b) return true;
  if (!a || !b || typeof a !== "object" || typeof b !== "object") return false;
  const keys = Object.keys(a);
  return keys.length === Object.keys(b).length && keys.every((key) => key in b && epilexis.same(a[key], b[key]));
};

/**
 * Give a Dash component those of `props` that it does not have yet. One that is not on the page is left alone.
 * @param {string | object} id @param {Json} props
 */
epilexis.update = (id, props) => {
  const target = typeof id === "string" && id.startsWith("{") ? JSON.parse(id) : id;
  const now = window.dash_component_api.getLayout(target)?.props;
  const changed = Object.entries(props).filter(([name, value]) => !epilexis.same(now?.[name] ?? null, value));
  if (now && changed.length) window.dash_clientside.set_props(target, Object.fromEntries(changed));
};
