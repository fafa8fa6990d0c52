/* The SVG surface on which a curve is drawn by mouse, touch or keyboard. It knows points, not schedules. */
((E) => {
  const { svg, attributes } = E;
  const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [304, 124, 36, 294, 9, 94];
  const REACH = 14;
  const KEYS = "Arrow keys move the point, with Shift in larger steps. Enter adds a point and Delete removes it.";

  const ceiling = (value) => [1, 2, 3, 4, 5, 6, 8, 10].map((m) => E.round(m * 10 ** Math.floor(Math.log10(value)))).find((v) => v >= value);

  function ticks(low, high) {
    const step = [1, 2, 5, 10, 20, 25, 50].find((s) => (high - low) / s <= 6) ?? 50;
    return Array.from({ length: Math.floor(high / step) - Math.ceil(low / step) + 1 }, (_, i) => (Math.ceil(low / step) + i) * step);
  }

  /** The vertical scale for these values, with room above them to drag into. */
  function scaleFor(values, { log, max, typical }) {
    const peak = Math.max(...values);
    if (log) {
      const positive = values.filter((v) => v > 0);
      const high = Math.min(10 ** Math.ceil(Math.log10(1.5 * (peak || typical))), max ?? Infinity);
      const low = Math.max(10 ** Math.floor(Math.log10(Math.min(...positive, high / 20) / 1.5)), E.round(high * 1e-9, 1));
      return {
        share: (v) => (v > 0 ? Math.log(v / low) / Math.log(high / low) : 0),
        value: (share) => E.round(low * (high / low) ** share),
        ticks: [low, 10 ** Math.round(Math.log10(low * high) / 2), high],
      };
    }
    const high = Math.min(peak > 0 ? ceiling(1.5 * peak) : typical, max ?? Infinity);
    const grain = 10 ** Math.floor(Math.log10(high / 100));
    return { share: (v) => v / high, value: (share) => E.round(Math.round((share * high) / grain) * grain, 6), ticks: [0, high / 2, high] };
  }

  /** `change(points, {live})` is told of every edit; points are [x, y, ...rest] by rising x. */
  E.drawing = (label, change) => {
    const [axes, under, handles] = [svg("g", { class: "axes", "aria-hidden": "true" }), svg("g"), svg("g")];
    const ghosts = svg("g");
    const [area, line, readout] = [svg("path", { class: "area" }), svg("path", { class: "curve" }), svg("text", { class: "readout" })];
    const root = svg("svg", { class: "drawing", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "group", "aria-label": `${label}. ${KEYS}` },
      axes, under, area, ghosts, line, handles, readout);
    let view = null;
    let scale = null;
    let grip = null;
    let lastTap = null;

    const px = (x) => LEFT + ((RIGHT - LEFT) * (x - view.span[0])) / (view.span[1] - view.span[0]);
    const py = (y) => BOTTOM - (BOTTOM - TOP) * E.clamp(scale.share(y), 0, 1);
    const snap = (x) => E.clamp(Math.round(x / view.grid) * view.grid, ...view.span);
    const xAt = (left) => snap(view.span[0] + ((left - LEFT) / (RIGHT - LEFT)) * (view.span[1] - view.span[0]));
    const yAt = (top) => scale.value(E.clamp((BOTTOM - top) / (BOTTOM - TOP), 0, 1));
    const locate = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(root.getScreenCTM().inverse());
    const describe = ([x, y]) => `${view.format(y)} at ${view.axisShort} ${E.formatNumber(x)}`;

    /** Move a point, but never onto or past its neighbours. */
    function move(index, x, y, live) {
      const points = view.points.map((point) => [...point]);
      const [before, after] = [points[index - 1]?.[0] ?? -Infinity, points[index + 1]?.[0] ?? Infinity];
      const held = E.clamp(x, snap(before + view.grid), snap(after - view.grid));
      points[index].splice(0, 2, held > before && held < after ? held : points[index][0], y);
      change(points, { live });
    }

    function add(x, y, live) {
      if (view.points.some((point) => point[0] === x)) return -1;
      const index = view.points.filter((point) => point[0] < x).length;
      change(view.points.toSpliced(index, 0, [x, y]), { live });
      return index;
    }

    function remove(index) {
      if (view.points.length <= view.fewest) return;
      change(view.points.toSpliced(index, 1), { live: false });
      handles.children[Math.max(0, index - 1)]?.focus({ preventScroll: true });
    }

    root.addEventListener("pointerdown", (event) => {
      if (event.button || grip || !view) return;
      const at = locate(event);
      const gaps = view.points.map(([x, y]) => Math.hypot(px(x) - at.x, py(y) - at.y));
      let index = gaps.indexOf(Math.min(...gaps));
      const near = gaps[index] <= REACH * (event.pointerType === "touch" ? 1.5 : 1);
      if (!near && (at.x < LEFT - 4 || at.y > BOTTOM + 4)) return;
      event.preventDefault();
      if (near && lastTap?.index === index && event.timeStamp - lastTap.time < 400) return (lastTap = null), remove(index);
      grip = { id: event.pointerId, start: at, moved: !near };
      if (!near) index = add(xAt(at.x), yAt(at.y), true);
      if (index < 0) index = view.points.findIndex((point) => point[0] === xAt(at.x));
      Object.assign(grip, { index, from: view.points[index] });
      root.setPointerCapture(event.pointerId);
      handles.children[index].focus({ preventScroll: true });
    });
    root.addEventListener("pointermove", (event) => {
      if (grip?.id !== event.pointerId) return;
      const at = locate(event);
      const [dx, dy] = [at.x - grip.start.x, at.y - grip.start.y];
      if (!(grip.moved ||= Math.hypot(dx, dy) > 2)) return;
      // A hand that moves along one axis leaves the other value exactly as it was.
      const [x, y] = grip.from;
      move(grip.index, Math.abs(dx) < 2 ? x : xAt(px(x) + dx), Math.abs(dy) < 2 ? y : yAt(py(y) + dy), true);
    });
    root.addEventListener("lostpointercapture", (event) => {
      if (grip?.id !== event.pointerId) return;
      lastTap = grip.moved ? null : { index: grip.index, time: event.timeStamp };
      grip = null;
      E.state.commit();
      frame.show(view);
    });
    root.addEventListener("keydown", (event) => {
      const index = [...handles.children].indexOf(event.target);
      if (index < 0 || grip || event.ctrlKey || event.metaKey || event.altKey) return;
      const [x, y] = view.points[index];
      const stride = event.shiftKey ? 5 : 1;
      const raise = (way) => move(index, x, scale.value(E.clamp(scale.share(y) + way * stride * 0.02, 0, 1)), false);
      const action = {
        ArrowUp: () => raise(1),
        ArrowDown: () => raise(-1),
        ArrowLeft: () => move(index, snap(x - stride * view.grid), y, false),
        ArrowRight: () => move(index, snap(x + stride * view.grid), y, false),
        Delete: () => remove(index),
        Backspace: () => remove(index),
        Enter() {
          const [nextX, nextY] = view.points[index + 1] ?? [x < view.span[1] ? view.span[1] : view.points[index - 1]?.[0] ?? view.span[0], y];
          handles.children[add(snap((x + nextX) / 2), E.round((y + nextY) / 2), false)]?.focus();
        },
      }[event.key];
      if (action) event.preventDefault(), action();
    });

    function showReadout() {
      const point = view.points[[...handles.children].indexOf(document.activeElement)];
      readout.textContent = point ? describe(point) : "";
      if (!point) return;
      const right = px(point[0]) > WIDTH / 2;
      attributes(readout, { x: px(point[0]) + (right ? -9 : 9), y: py(point[1]) + (py(point[1]) < 26 ? 17 : -9), "text-anchor": right ? "end" : "start" });
    }
    // Chromium makes an SVG element with focus listeners a tab stop of its own, so listen on its parent.
    const frame = E.h("div", { onfocusin: showReadout, onfocusout: () => (readout.textContent = "") }, root);

    function drawAxes() {
      E.fill(axes,
        scale.ticks.map((y) => [svg("line", { x1: LEFT, x2: RIGHT, y1: py(y), y2: py(y) }),
          svg("text", { x: LEFT - 8, y: py(y) + 3.5, "text-anchor": "end" }, view.format(y))]),
        ticks(...view.span).map((x) => svg("text", { x: px(x), y: BOTTOM + 15, "text-anchor": "middle" }, String(x))),
        svg("text", { x: (LEFT + RIGHT) / 2, y: HEIGHT - 3, "text-anchor": "middle" }, view.axis));
    }

    const path = (points) => points.map(([x, y], i) => `${i ? "L" : "M"}${px(x).toFixed(1)} ${y.toFixed(1)}`).join("");
    const inSpan = ([x]) => x >= view.span[0] && x <= view.span[1];

    /** The elasticity, in one colour for each sign, and the pinned curves, which break off where they leave the scale. */
    function drawBehind() {
      const shaded = (view.underlay ?? []).filter(inSpan);
      E.fill(under, shaded.length > 0 && [1, -1].map((sign) => svg("path", {
        class: `underlay ${sign > 0 ? "raises" : "lowers"}`,
        d: `${path(shaded.map(([x, y]) => [x, BOTTOM - (BOTTOM - TOP) * Math.max(0, sign * y)]))}V${BOTTOM}H${px(shaded[0][0])}Z`,
      })));
      const fits = (point) => point && scale.share(point[1]) <= 1.001;
      E.fill(ghosts, view.pinned.map(({ number, points }) => svg("path", {
        class: `ghost pin-${number}`,
        d: points.filter(inSpan).map((point, i, all) => {
          const [x, y] = [px(point[0]).toFixed(1), py(point[1]).toFixed(1)];
          return view.bars ? `M${x} ${BOTTOM}V${y}m-7 0h14` : `${fits(point) && fits(all[i - 1]) ? "L" : "M"}${x} ${y}`;
        }).join(""),
      })));
    }

    /** view: {span, grid, axis, axisShort, format, curve, points, bars, implied, fewest, log, max, typical, underlay, pinned} */
    frame.show = (next) => {
      view = next;
      if (!grip) {
        const own = [...view.curve, ...view.points].map((point) => point[1]);
        // The scale makes room for a pinned curve, unless that would flatten the one being edited.
        const most = (view.log ? 1000 : 4) * Math.max(0, ...own) || Infinity;
        const pinned = view.pinned.flatMap(({ points }) => points.map((point) => point[1])).filter((y) => y <= most)
          .map((y) => (view.log ? y : y / 1.4)); // nobody drags it, so it needs no room above
        scale = scaleFor([0, ...own, ...pinned], view);
        drawAxes();
      }
      const closed = (d) => d && `${d}V${BOTTOM}H${LEFT}Z`;
      const outline = path(view.curve.map(([x, y]) => [x, py(y)]));
      line.setAttribute("d", view.bars ? view.points.map(([x, y]) => `M${px(x)} ${BOTTOM}V${py(y)}`).join("") : outline);
      area.setAttribute("d", closed(outline));
      if (!grip) drawBehind();
      while (handles.children.length > view.points.length) handles.lastChild.remove();
      view.points.forEach((point, i) => attributes(handles.children[i] ?? handles.appendChild(svg("circle")), {
        class: `handle${view.implied ? " implied" : ""}`, cx: E.clamp(px(point[0]), LEFT, RIGHT), cy: py(point[1]),
        r: view.points.length > 40 ? 2.5 : view.points.length > 15 ? 3.5 : 4.5, tabindex: 0, role: "slider", "aria-label": `${label}, point ${i + 1}`,
        "aria-valuenow": point[1], "aria-valuemin": 0, "aria-valuemax": Math.max(scale.ticks.at(-1), point[1]), "aria-valuetext": describe(point),
      }));
      showReadout();
    };
    return frame;
  };
})(window.epilexis);
