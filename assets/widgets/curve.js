/* The editor on which a schedule is drawn by mouse, touch or keyboard. Dash has no component that reports a drag. */

/**
 * @typedef {object} CurveSpec written by layouts/controls/schedule.py
 * @property {string} path
 * @property {string} label
 * @property {Links | null} links
 * @property {any} table the schedule, with a country's spelled out and a default filled in
 * @property {number[]} handles where a shape offers points
 * @property {number[]} span the part of the axis that is in view
 * @property {string} axis
 * @property {string} unit of the heights
 * @property {boolean} log
 * @property {number} most the highest value allowed
 * @property {number} typical the top of the scale while the curve is 0
 * @property {number} inAYear above 0, a rate is drawn as a mean duration: this number over it
 * @property {{number: number, table: any}[]} pinned
 */

/** @type {(host: HTMLElement) => Editor} */
epilexis.curveEditor = (host) => {
  const { svg, set, clamp, round, format } = epilexis.widgets;
  const { state, curves } = epilexis;
  const REACH = { mouse: 12, touch: 21 }; // pixels within which a press takes a point
  const STILL = 2; // a hand that moves less along an axis leaves that value exactly as it was
  const DOUBLE_TAP_MS = 400;
  const KEY_STEP = 0.02; // of the height
  const MOST_POINTS = 500;
  const PIN_ROOM = 4; // the scale makes room for a pinned curve up to this many times the one being edited
  const KEYS = "Arrow keys move the point, with Shift in larger steps. Enter adds a point and Delete removes it.";

  const [axes, behind, handles] = [svg("g", { class: "axes", "aria-hidden": true }), svg("g"), svg("g")];
  const [area, line] = [svg("path", { class: "area" }), svg("path", { class: "curve" })];
  const readout = svg("text", { class: "readout" });
  const root = svg("svg", { class: "drawing", role: "group" }, axes, behind, area, line, handles, readout);
  host.append(root);

  /** @type {CurveSpec} */
  let spec;
  /** @type {Scale} */
  let scale;
  /** @type {any} */
  let schedule;
  /** Each is [x, value] and, for a dose, the dose. @type {any[][]} */
  let points = [];
  /** @type {{index: number, from: number[], x: number, y: number, moved: boolean, added: boolean} | null} */
  let grip = null;
  let lastTap = { index: -1, time: 0 };
  let box = { left: 0, right: 0, top: 0, bottom: 0, em: 0 };
  let scaledFor = { axes: "", schedule: "" };

  /** A value as drawn, or back again. @type {(value: number) => number} */
  const height = (value) => (spec.inAYear ? spec.inAYear / value : value);
  const years = () => spec.span[1] - spec.span[0];
  const grid = () => (years() > 30 ? 1 : years() > 5 ? 1 / 4 : 1 / 12);
  const snap = (/** @type {number} */ x) =>
    clamp(round(Math.round(x / grid()) * grid(), 6), spec.span[0], spec.span[1]);
  const px = (/** @type {number} */ x) => box.left + ((box.right - box.left) * (x - spec.span[0])) / years();
  const up = (/** @type {number} */ share) => box.bottom - (box.bottom - box.top) * clamp(share, 0, 1);
  const py = (/** @type {number} */ value) => up(scale.share(height(value)));
  const xAt = (/** @type {number} */ left) =>
    snap(spec.span[0] + (years() * (left - box.left)) / (box.right - box.left));
  const inView = (/** @type {number[]} */ [x]) => x >= spec.span[0] && x <= spec.span[1];
  const written = (/** @type {number} */ y) => (schedule.doses ? `${format(100 * y)}%` : format(y));

  /** @param {number} top */
  function valueAt(top) {
    const share = clamp((box.bottom - top) / (box.bottom - box.top), spec.inAYear ? KEY_STEP : 0, 1);
    return Math.min(round(height(scale.value(share)), 6), spec.most);
  }

  /** @param {number[]} point */
  function describe([x, value]) {
    const place = years() <= 5 && x < 2 ? `${format(12 * x)} months` : `${format(x)} years`;
    return `${written(height(value))}${spec.inAYear ? ` ${spec.unit}` : ""} at ${place}`;
  }

  /** @type {(next: any[][], live: boolean) => void} */
  function change(next, live) {
    const kind = schedule.kind === "steps" ? "steps" : "linear";
    // As on the button: a second dose goes to the same people, until the user says otherwise.
    const reach = points.length === 1 && next.length === 2 ? { reach: "same" } : {};
    const value = schedule.doses
      ? { ...schedule, ...reach, doses: next.map(([age, coverage, dose]) => ({ ...dose, age, coverage })) }
      : { kind, at: next.map((point) => point[0]), values: next.map((point) => point[1]) };
    scaledFor.schedule = JSON.stringify(value); // the scale holds still under the user's own hand
    epilexis.widgets.write(spec, value, live);
  }

  /**
   * Move a point, but never onto or past its neighbours.
   * @type {(index: number, x: number, value: number, live: boolean) => void}
   */
  function move(index, x, value, live) {
    const [before, after] = [points[index - 1]?.[0] ?? -Infinity, points[index + 1]?.[0] ?? Infinity];
    const [old, , dose] = points[index];
    const held = x === old ? x : clamp(x, snap(before + grid()), snap(after - grid()));
    change(points.with(index, [held > before && held < after ? held : old, value, dose]), live);
  }

  /**
   * Returns the index of the point at `x`, new or not.
   * @type {(x: number, value: number, live: boolean) => number}
   */
  function add(x, value, live) {
    const index = points.filter((point) => point[0] < x).length;
    const added = [x, value, points[Math.max(0, index - 1)]?.[2]]; // a dose is as effective as its neighbour
    if (points[index]?.[0] !== x && points.length < MOST_POINTS) change(points.toSpliced(index, 0, added), live);
    return Math.min(index, points.length - 1);
  }

  const focused = () => [...handles.children].indexOf(document.activeElement ?? root);
  const focus = (/** @type {number} */ index) =>
    /** @type {SVGElement} */ (handles.children[index])?.focus({ preventScroll: true });

  /** @param {number} index */
  function remove(index) {
    if (points.length > 1 || schedule.doses) change(points.toSpliced(index, 1), false);
    focus(Math.max(0, index - 1));
  }

  root.addEventListener("pointerdown", (event) => {
    if (event.button || grip) return;
    const corner = root.getBoundingClientRect();
    const [x, y] = [event.clientX - corner.left, event.clientY - corner.top];
    const gaps = points.map((point) => (inView(point) ? Math.hypot(px(point[0]) - x, py(point[1]) - y) : Infinity));
    let index = gaps.indexOf(Math.min(...gaps));
    const near = gaps[index] <= REACH[event.pointerType === "touch" ? "touch" : "mouse"];
    if (!near && (x < box.left - STILL || y > box.bottom + STILL)) return;
    event.preventDefault();
    const doubled = near && lastTap.index === index && event.timeStamp - lastTap.time < DOUBLE_TAP_MS;
    lastTap.index = -1;
    if (doubled) return remove(index);
    if (!near) index = add(xAt(x), valueAt(y), true);
    grip = { index, from: points[index], x: event.clientX, y: event.clientY, moved: false, added: !near };
    root.setPointerCapture(event.pointerId);
    focus(index);
  });

  root.addEventListener("pointermove", (event) => {
    if (!grip || !root.hasPointerCapture(event.pointerId)) return;
    const [dx, dy] = [event.clientX - grip.x, event.clientY - grip.y];
    grip.moved ||= Math.hypot(dx, dy) > STILL;
    if (!grip.moved) return;
    const [x, value] = grip.from;
    move(
      grip.index,
      Math.abs(dx) < STILL ? x : xAt(px(x) + dx),
      Math.abs(dy) < STILL ? value : valueAt(py(value) + dy),
      true,
    );
  });

  root.addEventListener("lostpointercapture", (event) => {
    if (!grip) return;
    const { index, moved, added } = grip;
    grip = null;
    if (!moved && !added) lastTap = { index, time: event.timeStamp };
    state.commit();
    draw(moved);
  });

  root.addEventListener("keydown", (event) => {
    const index = focused();
    if (index < 0 || grip || event.ctrlKey || event.metaKey || event.altKey) return;
    const [x, value] = points[index];
    const stride = (event.shiftKey ? 5 : 1) * (["ArrowDown", "ArrowLeft"].includes(event.key) ? -1 : 1);
    const [nextX, nextValue] = points[index + 1] ?? [
      x < spec.span[1] ? spec.span[1] : (points[index - 1]?.[0] ?? 0),
      value,
    ];
    if (["ArrowUp", "ArrowDown"].includes(event.key))
      move(index, x, valueAt(up(scale.share(height(value)) + stride * KEY_STEP)), false);
    else if (["ArrowLeft", "ArrowRight"].includes(event.key)) move(index, snap(x + stride * grid()), value, false);
    else if (["Delete", "Backspace"].includes(event.key)) remove(index);
    else if (event.key === "Enter") focus(add(snap((x + nextX) / 2), round((value + nextValue) / 2), false));
    else return;
    event.preventDefault();
    draw(event.key.startsWith("Arrow"));
  });

  function drawReadout() {
    const point = points[focused()];
    readout.textContent = point ? describe(point) : "";
    if (!point) return;
    const [x, y] = [px(point[0]), py(point[1])];
    const side = x > box.right / 2 ? -1 : 1;
    set(readout, {
      x: x + side * box.em,
      y: y + (y < 3 * box.em ? 1.6 : -0.8) * box.em,
      "text-anchor": side < 0 ? "end" : "start",
    });
  }
  // Chromium makes an SVG element with focus listeners a tab stop of its own, so listen on its parent.
  host.addEventListener("focusin", drawReadout);
  host.addEventListener("focusout", () => (readout.textContent = ""));

  function drawAxes() {
    const { left, right, top, bottom, em } = box;
    const step = [1, 2, 5, 10, 20, 25].find((each) => years() / each <= (right - left) / (4 * em)) ?? 50;
    const xs = Array.from({ length: years() / step + 1 }, (_, i) => (Math.ceil(spec.span[0] / step) + i) * step);
    /** @type {(words: string, x: number, y: number, anchor: string) => SVGElement} */
    const text = (words, x, y, anchor) => svg("text", { x, y, "text-anchor": anchor }, words);
    axes.replaceChildren(
      ...scale.ticks.map((y) => svg("line", { x1: left, x2: right, y1: up(scale.share(y)), y2: up(scale.share(y)) })),
      ...scale.ticks.map((y) => text(written(y), left - 0.7 * em, up(scale.share(y)) + em / 3, "end")),
      ...xs.filter((x) => inView([x])).map((x) => text(String(x), px(x), bottom + 1.5 * em, "middle")),
      text(spec.axis, (left + right) / 2, bottom + 2.7 * em, "middle"),
      text(spec.unit, right, top - em / 3, "end"),
    );
  }

  /** @type {(along: number[][], y?: (value: number) => number) => string} */
  const path = (along, y = py) => along.map(([x, value], i) => `${i ? "L" : "M"}${px(x)} ${y(value)}`).join("");
  /** @type {(along: number[][]) => string} */
  const stems = (along) =>
    along
      .filter(inView)
      .map(([x, value]) => `M${px(x)} ${box.bottom}V${py(value)}`)
      .join("");

  /** The elasticity, in one colour for each sign, and the pinned curves, which break off where they leave the scale. */
  function drawBehind() {
    const shaded = schedule.doses || spec.inAYear ? [] : (epilexis.widgets.underlays[spec.path] ?? []).filter(inView);
    const signs = [1, -1].filter((sign) => shaded.some(([, y]) => sign * y > KEY_STEP));
    const shading = signs.map((sign) => {
      const d = `${path(shaded, (y) => up(sign * y))}V${box.bottom}H${px(shaded[0][0])}Z`;
      return svg("path", { class: `underlay ${sign > 0 ? "raises" : "lowers"}`, d });
    });
    const ghosts = spec.pinned.map(({ number, table }) => {
      const along = curves.outline(table, spec.span);
      const fits = along.map(([, value]) => scale.share(height(value)) <= 1);
      const broken = along
        .map(([x, value], i) => `${fits[i] && fits[i - 1] ? "L" : "M"}${px(x)} ${py(value)}`)
        .join("");
      return svg("path", { class: `ghost pin-${number}`, d: schedule.doses ? stems(along) : broken });
    });
    behind.replaceChildren(...shading, ...ghosts);
  }

  function drawHandles() {
    while (handles.children.length > points.length) handles.lastChild?.remove();
    const r = box.em * clamp((box.right - box.left) / box.em / points.filter(inView).length / 3, 0.22, 0.45);
    for (const [i, point] of points.entries()) {
      const handle = handles.children[i] ?? handles.appendChild(svg("circle", { tabindex: 0, role: "slider" }));
      set(handle, { cx: px(point[0]), cy: py(point[1]), r, display: inView(point) ? "inline" : "none" });
      set(handle, { class: schedule.doses || state.get(spec.path)?.at ? "handle" : "handle implied" });
      set(handle, { "aria-label": `${spec.label}, point ${i + 1}`, "aria-valuetext": describe(point) });
      set(handle, { "aria-valuenow": point[1], "aria-valuemax": spec.most });
    }
  }

  /** The scenario's own value, unless it is a country's, a default, or of a form that the spec has yet to follow. */
  function read() {
    const own = state.get(spec.path);
    const drawn =
      ["linear", "steps"].includes(own?.kind) && own.at?.length <= MOST_POINTS && own.values?.length === own.at.length;
    const alike =
      typeof own === typeof spec.table &&
      own?.kind === spec.table.kind &&
      !own?.at &&
      (state.dragging || own?.doses?.map);
    schedule = alike || (drawn && !spec.table.doses) ? own : spec.table;
    if (schedule.doses) points = schedule.doses.map((/** @type {any} */ dose) => [dose.age, dose.coverage, dose]);
    else
      points = (schedule.at ?? spec.handles).map((/** @type {number} */ x) => [
        x,
        round(curves.valueAt(schedule, x), 12),
      ]);
    points.sort((a, b) => a[0] - b[0]);
  }

  /** @type {(along: number[][], moved: boolean) => void} */
  function rescale(along, moved) {
    const heights = along.map(([, value]) => height(value)).filter(Number.isFinite);
    const next = {
      axes: JSON.stringify([spec.log, spec.unit, spec.span, spec.pinned]),
      schedule: JSON.stringify(schedule),
    };
    const stays = (!moved && next.schedule === scaledFor.schedule) || (scale && curves.suits(scale, heights, moved));
    if (next.axes !== scaledFor.axes || !stays) {
      const room = spec.log ? Infinity : PIN_ROOM * Math.max(...heights) || Infinity;
      const pinned = spec.pinned.flatMap(({ table }) =>
        curves.outline(table, spec.span).map(([, value]) => height(value)),
      );
      const all = [...heights, ...pinned.filter((y) => y < room)];
      scale = curves[spec.log ? "logarithmic" : "linear"](all, spec.inAYear ? Infinity : spec.most, spec.typical);
    }
    scaledFor = next;
  }

  function draw(moved = false) {
    if (!host.clientWidth) return;
    read();
    const along = curves.outline(schedule, spec.span);
    if (!grip) {
      const em = parseFloat(getComputedStyle(root).fontSize);
      box = { left: 3.6 * em, right: host.clientWidth - em, top: 1.3 * em, bottom: root.clientHeight - 3 * em, em };
      rescale(along, moved);
      drawAxes();
      drawBehind();
    }
    set(line, { d: schedule.doses ? stems(along) : path(along) });
    set(area, { d: schedule.doses ? "" : `${path(along)}V${box.bottom}H${box.left}Z` });
    drawHandles();
    drawReadout();
  }

  return (next = spec) => {
    spec = next;
    set(root, { "aria-label": `${spec.label}. ${KEYS}` });
    draw();
  };
};
