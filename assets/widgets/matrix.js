/* The editor of who mixes with whom: a map whose cells can be dragged, and the same cells as a table. */

/**
 * @typedef {object} MatrixSpec written by layouts/controls/mixing.py
 * @property {string} path
 * @property {any} table the mixing, with a country's contacts spelled out
 * @property {number[]} ages the youngest and the oldest
 * @property {boolean} tabled
 */

/** @type {(host: HTMLElement) => Editor} */
epilexis.matrixEditor = (host) => {
  const { html, set, clamp, round, format } = epilexis.widgets;
  const { state } = epilexis;
  const PIXELS = 400;
  const SMOOTH_BANDS = 50; // stand for a mixing that has none
  const FULL_DRAG = 100; // pixels that change a cell by as much as the largest
  const MOST_TABLED = 24; // a larger matrix is typed one row at a time: the row last pressed on the map

  const canvas = /** @type {HTMLCanvasElement} */ (html("canvas", { width: PIXELS, height: PIXELS, role: "img" }));
  const [outline, legend, grid] = [html("div", { class: "cell" }), html("div", { class: "legend" }), html("div")];
  const pad = html("div", { class: "pad" }, canvas, outline);
  const [across, upward] = [html("div", { class: "across" }), html("div", { class: "upward" })];
  host.append(html("div", { class: "mixing-map" }, upward, pad, legend, across), grid);

  /** @type {MatrixSpec} */
  let spec;
  /** @type {{kind: string, at: number[], matrix: number[][]}} */
  let bands;
  /** @type {{y: number, value: number, top: number} | null} */
  let grip = null;
  let [row, column, drawn, tabledFor] = [0, 0, "", ""];

  const along = (/** @type {number} */ age) => clamp((age - spec.ages[0]) / (spec.ages[1] - spec.ages[0]), 0, 1);
  const edge = (/** @type {number} */ i) => (i === 0 ? 0 : i < bands.at.length ? along(bands.at[i]) : 1);
  const name = (/** @type {number} */ i) => `${bands.at[i]}${i + 1 < bands.at.length ? `–${bands.at[i + 1]}` : "+"}`;
  const largest = () => Math.max(...bands.matrix.map((values) => Math.max(...values))) || 1;

  /** During a drag the scenario is ahead of the spec. */
  function read() {
    const own = state.get(spec.path);
    const mixing = state.dragging && own?.kind === spec.table.kind ? own : spec.table;
    if (mixing.matrix) return mixing;
    const at = Array.from(
      { length: SMOOTH_BANDS },
      (_, i) => spec.ages[0] + ((spec.ages[1] - spec.ages[0]) * i) / SMOOTH_BANDS,
    );
    return {
      at,
      matrix: at.map((a) => at.map((b) => 1 + mixing.boost * Math.exp(-((a - b) ** 2) / (2 * mixing.width ** 2)))),
    };
  }

  /** @param {PointerEvent} event */
  function point(event) {
    const box = pad.getBoundingClientRect();
    const band = (/** @type {number} */ share) =>
      Math.max(
        0,
        bands.at.findLastIndex((age) => along(age) < Math.min(1, share)),
      );
    [row, column] = [band((box.bottom - event.clientY) / box.height), band((event.clientX - box.left) / box.width)];
  }

  pad.addEventListener("pointerdown", (event) => {
    if (!bands.kind || event.button) return;
    point(event);
    grip = { y: event.clientY, value: bands.matrix[row][column], top: largest() };
    pad.setPointerCapture(event.pointerId);
    drawTable();
  });
  pad.addEventListener("pointermove", (event) => {
    if (grip) {
      const value = round(Math.max(0, grip.value + ((grip.y - event.clientY) / FULL_DRAG) * grip.top));
      epilexis.widgets.write(
        spec,
        { ...bands, matrix: bands.matrix.with(row, bands.matrix[row].with(column, value)) },
        true,
      );
    } else point(event);
    drawLegend(Boolean(bands.kind));
  });
  pad.addEventListener("pointerleave", () => drawLegend(false));
  pad.addEventListener("lostpointercapture", () => {
    [grip, spec.table] = [null, bands];
    state.commit();
  });

  /** @param {boolean} pointed */
  function drawLegend(pointed) {
    const sides = [1 - edge(row + 1), 1 - edge(column + 1), edge(row), edge(column)];
    set(outline, { style: pointed ? `inset: ${sides.map((share) => `${100 * share}%`).join(" ")}` : "display: none" });
    const cell = pointed && `${name(column)} infect ${name(row)}: ${format(bands.matrix[row][column])}`;
    legend.replaceChildren(
      `${bands.kind === "contacts" ? "Contacts a day" : "Relative contact"}, 0 to ${format(largest(), 2)}`,
      html("div", { class: "ramp" }),
      cell || (bands.kind ? "Drag a cell up or down." : ""),
    );
  }

  function drawMap() {
    const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    const [top, pixel] = [largest(), (/** @type {number} */ i) => Math.round(PIXELS * edge(i))];
    pen.clearRect(0, 0, PIXELS, PIXELS);
    pen.fillStyle = "#2a9bae"; // between the two themes' accents, so that it shows on both
    for (const [i, values] of bands.matrix.entries()) {
      for (const [j, value] of values.entries()) {
        pen.globalAlpha = Math.sqrt(value / top);
        pen.fillRect(pixel(j), PIXELS - pixel(i + 1), pixel(j + 1) - pixel(j), pixel(i + 1) - pixel(i));
      }
    }
    const axis = (/** @type {string} */ who) =>
      [spec.ages[0], who, spec.ages[1]].map((text) => html("span", {}, `${text}`));
    across.replaceChildren(...axis("Age infecting"));
    upward.replaceChildren(...axis("Age infected"));
    set(canvas, { "aria-label": `Map of mixing by age. Its largest value is ${format(top, 2)}.` });
    pad.classList.toggle("editable", Boolean(bands.kind));
  }

  /** Plain inputs, as hundreds of Dash components would slow every drag. Python still reads what is typed. */
  function drawTable() {
    const rows = !spec.tabled ? [] : bands.at.length > MOST_TABLED ? [row] : [...bands.at.keys()];
    /** @type {(label: string, edit: object) => HTMLElement} */
    const box = (label, edit) =>
      html(
        "td",
        {},
        html("input", {
          class: "number",
          "aria-label": label,
          "data-type": JSON.stringify({ ...edit, label, path: spec.path }),
        }),
      );
    /** @param {number} i */
    function line(i) {
      const removal = JSON.stringify({ verb: "remove-band", path: spec.path, row: i });
      const remove = html("button", { class: "chip", "aria-label": `Remove band ${i + 1}`, "data-edit": removal }, "×");
      const cells = bands.at.map((_, j) =>
        box(`Band ${j + 1} infects band ${i + 1}`, { verb: "cell", row: i, column: j }),
      );
      return html("tr", {}, box(`Start of band ${i + 1}`, { verb: "band", row: i }), ...cells, html("td", {}, remove));
    }
    // Rebuilt only when its shape changes, so that typing keeps its focus.
    const shape = `${rows} ${bands.at.length}`;
    if (tabledFor !== shape) {
      tabledFor = shape;
      const head = html("tr", {}, html("th", {}, "From age"), ...bands.at.map(() => html("th")), html("td"));
      grid.replaceChildren(...(spec.tabled ? [html("table", { class: "matrix" }, head, ...rows.map(line))] : []));
    }
    for (const [i, heading] of grid.querySelectorAll("th + th").entries()) heading.textContent = name(i);
    const texts = rows.flatMap((i) => [String(bands.at[i]), ...bands.matrix[i].map((value) => format(value))]);
    grid.querySelectorAll("input").forEach((input, i) => {
      if (input.defaultValue !== texts[i] || input !== document.activeElement)
        input.value = input.defaultValue = texts[i];
    });
  }

  function draw(next = spec) {
    spec = next;
    bands = read();
    const wanted = JSON.stringify([bands, spec.ages, spec.tabled]);
    if (drawn === wanted) return;
    drawn = wanted;
    [row, column] = [row, column].map((i) => Math.min(i, bands.at.length - 1));
    drawMap();
    drawLegend(Boolean(grip));
    drawTable();
  }

  return draw;
};
