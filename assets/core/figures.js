/* Drawing the server's figures with Plotly, in the colours of the theme. */
((E) => {
  const CONFIG = {
    displaylogo: false,
    showSendToCloud: false,
    modeBarButtons: [["zoom2d", "pan2d", "resetScale2d"]],
    showTips: false,
  };
  const AXIS = {
    gridcolor: "var(--grid)", linecolor: "var(--line)", zeroline: false, automargin: true, exponentformat: "power",
    minexponent: 5, ticks: "", ticklabelstandoff: 4,
  };
  const AXIS_3D = { gridcolor: "var(--line)", showbackground: false, zeroline: false, nticks: 5, tickfont: { size: 10 }, title: { font: { size: 11 } } };
  const drawn = new Map();

  let library = null;
  const plotly = () => (library ??= new Promise((resolve) => {
    if (window.Plotly) return resolve(window.Plotly);
    const script = E.h("script", {
      src: E.config.plotly,
      onload: () => resolve(window.Plotly),
      onerror: () => setTimeout(() => ((library = null), resolve(plotly())), 1000),
    });
    document.head.append(script);
  }));

  /** A copy of a figure with every "var(--name)" replaced by the theme's value, and type and lines at its scale. */
  function themed(figure) {
    const style = getComputedStyle(document.documentElement);
    const scale = Number(style.getPropertyValue("--figure-scale")) || 1;
    const walk = (value, key = "") => {
      const measure = key === "line" ? "width" : /font$|^marker$/.test(key) && "size";
      if (measure && typeof value?.[measure] === "number") return { ...walk(value), [measure]: value[measure] * scale };
      if (typeof value === "string") return /^var\(--[\w-]+\)$/.test(value) ? style.getPropertyValue(value.slice(4, -1)).trim() : value;
      if (Array.isArray(value)) return value.map((each) => walk(each));
      return value && typeof value === "object" ? Object.fromEntries(Object.entries(value).map(([k, v]) => [k, walk(v, k)])) : value;
    };
    const axis = { ...AXIS, tickfont: { size: 11 }, title: { standoff: 8, font: { size: 11 } } };
    const layout = {
      paper_bgcolor: "var(--card)", plot_bgcolor: "var(--card)",
      font: { family: "var(--font)", size: 12, color: "var(--muted)" },
      margin: { l: 48 * scale, r: 10 * scale, t: 8 * scale, b: 38 * scale },
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", font: { size: 11 }, bgcolor: "rgba(0,0,0,0)" },
      hoverlabel: { bgcolor: "var(--card)", bordercolor: "var(--line)", font: { color: "var(--ink)" } },
      modebar: { bgcolor: "var(--card)", color: "var(--muted)", activecolor: "var(--accent)" },
      xaxis: axis, yaxis: axis, scene: { xaxis: AXIS_3D, yaxis: AXIS_3D, zaxis: AXIS_3D },
    };
    return walk({ data: figure.data, layout: { ...figure.layout, template: { layout } } });
  }

  /** Plotly's legend takes a third of a small figure, so on the page it is a line of text above the plot. */
  function legend({ data, layout }) {
    const shapes = (layout.shapes ?? []).filter((shape) => shape.showlegend).map(({ name, fillcolor }) => ({ name, fillcolor, fill: true }));
    const named = [...data.filter((trace) => trace.name && trace.showlegend !== false), ...shapes];
    return [...new Map(layout.showlegend ? named.map((trace) => [trace.name, trace]) : []).values()].map((trace) => {
      const colour = trace.fillcolor ?? trace.line?.color ?? trace.marker?.line?.color ?? trace.marker?.color;
      const form = trace.fill || trace.type === "bar" ? "area" : trace.mode === "markers" ? `marker ${trace.marker?.symbol ?? "circle"}` : `line ${trace.line?.dash}`;
      const swatch = E.h("i", { class: form });
      swatch.style.color = colour;
      swatch.style.opacity = trace.opacity ?? 1;
      return E.h("span", {}, swatch, unescaped(trace.name));
    });
  }
  const ENTITIES = { "&lt;": "<", "&gt;": ">", "&amp;": "&", "&#36;": "$", "&#123;": "{" };
  const unescaped = (text) => text.replace(/&(lt|gt|amp|#36|#123);/g, (entity) => ENTITIES[entity]);

  /** Break an upright title into lines, since Plotly would cut off one that is longer than the figure is high. */
  function fit(title, height, fontSize) {
    const most = Math.max(12, Math.floor((height - 34) / (0.46 * fontSize)));
    if (!(title?.text?.length > most)) return;
    const line = new RegExp(`\\S.{0,${most - 1}}(?=\\s|$)|\\S+`, "g");
    title.text = title.text.split(/ (?=\()/).flatMap((part) => part.match(line) ?? []).join("<br>");
  }

  async function paint(host) {
    const entry = drawn.get(host);
    const Plotly = await plotly();
    if (drawn.get(host) !== entry || !host.clientWidth) return;
    const { data, layout } = themed(entry.figure);
    const [width, height] = [entry.plot.clientWidth, entry.plot.clientHeight];
    Object.assign(layout, { width, height, showlegend: false, uirevision: `${loads} ${layout.uirevision}` });
    [layout.yaxis, ...data.map((trace) => trace.colorbar)].forEach((part) => fit(part?.title, height, layout.template.layout.font.size));
    // On a touch screen a swipe over a figure should scroll the page.
    if (matchMedia("(pointer: coarse)").matches && !layout.scene) layout.dragmode = false;
    entry.size = `${host.clientWidth} ${host.clientHeight}`;
    const fresh = !entry.plot.on;
    await Plotly.react(entry.plot, data, layout, CONFIG);
    if (fresh) entry.plot.on("plotly_click", (event) => E.emit(`click:${drawn.get(host).figure.id}`, {
      point: event.points?.[0], x: event.points?.[0]?.x ?? event.xvals?.[0], y: event.points?.[0]?.y ?? event.yvals?.[0],
    }));
    E.emit("painted", entry.figure.id);
  }

  // Zoom and camera survive an edit, but not the opening of another scenario.
  let loads = 0;
  E.on("load", () => loads++);

  const resized = new ResizeObserver((changes) => changes.forEach(({ target }) => {
    if (drawn.has(target) && drawn.get(target).size !== `${target.clientWidth} ${target.clientHeight}`) paint(target);
  }));

  function draw(host, figure) {
    const before = drawn.get(host);
    if (before?.size && before.loads === loads && E.same(before.figure, figure)) return Promise.resolve();
    if (!drawn.has(host)) {
      E.fill(host, E.h("div", { class: "key" }), E.h("div", { class: "frame" }, E.h("div", { class: "plot" })), E.h("p", { class: "sr-only summary" }));
      resized.observe(host);
    }
    E.fill(host.firstChild, legend(figure));
    host.lastChild.textContent = figure.summary;
    E.attributes(host, { role: "figure", "aria-label": figure.title, "data-figure": figure.id });
    drawn.set(host, { figure, loads, plot: host.querySelector(".plot") });
    return paint(host);
  }

  function remove(host) {
    if (drawn.has(host)) window.Plotly?.purge(drawn.get(host).plot);
    resized.unobserve(host);
    drawn.delete(host);
  }

  let webgl;
  const repaint = () => [...drawn.keys()].forEach(paint);
  E.on("theme", repaint);
  E.figures = {
    draw, remove, themed, plotly, repaint,
    /** The figures now on screen, each as {figure, plot}. */
    visible: () => [...drawn].filter(([host]) => host.offsetParent).map(([, entry]) => entry),
    hasWebGL: () => (webgl ??= Boolean(document.createElement("canvas").getContext("webgl"))),
  };
})(window.epilexis);
