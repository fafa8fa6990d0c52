/* What the curve editor, the matrix editor and the controls' wiring share. Its name sorts it before them. */

/** @typedef {{root: string, twins: string[], source: string | null, of: string}} Links see `inventory.parameters` */
/** @typedef {(spec?: any) => void} Editor draws, to a new description or else the last */

epilexis.widgets = {
  /** The elasticity of R0 to shade behind each schedule. @type {Record<string, number[][]>} */
  underlays: {},

  /** @type {(value: number, digits?: number) => number} */
  round: (value, digits = 3) => Number(value.toPrecision(digits)),

  /** @type {(value: number, low: number, high: number) => number} */
  clamp: (value, low, high) => Math.min(high, Math.max(low, value)),

  /** @type {(value: number, digits?: number) => string} */
  format(value, digits = 3) {
    const rounded = epilexis.widgets.round(value, digits);
    return value && (value < 1e-3 || value >= 1e5) ? rounded.toExponential() : String(rounded);
  },

  /** @type {<T extends Element>(node: T, values: Record<string, unknown>) => T} */
  set(node, values) {
    for (const [name, value] of Object.entries(values)) node.setAttribute(name, String(value));
    return node;
  },

  /** @type {(tag: string, values?: Record<string, unknown>, ...children: (Node | string)[]) => SVGElement} */
  svg(tag, values = {}, ...children) {
    const node = epilexis.widgets.set(document.createElementNS("http://www.w3.org/2000/svg", tag), values);
    node.append(...children);
    return node;
  },

  /** @type {(tag: string, values?: Record<string, unknown>, ...children: (Node | string)[]) => HTMLElement} */
  html(tag, values = {}, ...children) {
    const node = epilexis.widgets.set(document.createElement(tag), values);
    node.append(...children);
    return node;
  },

  /**
   * Change one value of the scenario, and what is linked to it. A `live` change is part of a drag.
   * @type {(target: {path: string, links?: Links | null}, value: unknown, live: boolean) => void}
   */
  write({ path, links }, value, live) {
    const changes = { [path]: value };
    if (links && !epilexis.same(value, epilexis.state.get(path))) {
      for (const twin of links.twins) changes[twin + path.slice(links.root.length)] = value;
      if (links.source && path.endsWith(links.of)) changes[links.source] = null;
    }
    epilexis.state.change(changes, { live });
  },
};
