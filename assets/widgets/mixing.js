/* The control for mixing: a map of who infects whom, whose cells can be dragged or typed. */
((E) => {
  const { h, svg } = E;
  const [SIZE, LEFT, TOP] = [108, 38, 4];
  const MOST_BANDS = 128;
  const MOST_TABLED = 24; // a larger matrix is typed one row at a time
  const START = {
    proportionate: () => ({}),
    assortative: () => ({ boost: 5, width: 5 }),
    bands: () => ({ at: [0, 5, 20, 60], matrix: [[3, 1, 1, 0.5], [1, 5, 1, 0.5], [1, 1, 1.5, 0.5], [0.5, 0.5, 0.5, 1]] }),
    contacts: () => ({ at: [0, 5, 20, 60], matrix: [[2, 1, 4, 0.5], [0.5, 9, 5, 0.5], [0.5, 2, 9, 1], [0.2, 0.5, 3, 2]] }),
    country: () => ({ code: E.countries.usual().code }),
  };

  E.widgets.mixing = (control, slot) => {
    const { fields } = E;
    let tabled = false;
    let grip = null;
    let painted = null;
    let cell = [0, 0];
    const kind = () => slot.get().kind;
    const { ages } = E.shapes;
    const editable = () => ["bands", "contacts", "country"].includes(kind());
    const along = (age) => SIZE * E.clamp((age - ages()[0]) / (ages()[1] - ages()[0]), 0, 1);

    function bands() {
      const value = slot.get();
      if (kind() === "country") return E.countries.table(control.path, value)?.value;
      if (value.matrix) return value;
      const at = Array.from({ length: kind() === "assortative" ? 56 : 1 }, (_, i) => ages()[0] + ((ages()[1] - ages()[0]) * i) / 56);
      return { at, matrix: at.map((a) => at.map((b) => 1 + (value.boost ?? 0) * Math.exp(-((a - b) ** 2) / (2 * (value.width ?? 1) ** 2)))) };
    }

    /** Editing a country's contacts makes them the user's own, which changes nothing else. */
    function edit(change, options) {
      const { at, matrix } = structuredClone(bands());
      const next = { kind: kind() === "country" ? "contacts" : kind(), at, matrix };
      change(next);
      slot.set(next, options);
    }
    const setCell = ([row, column], value, options) => edit((next) => (next.matrix[row][column] = value), options);
    const largest = () => Math.max(...bands().matrix.map((row) => Math.max(...row))) || 1;
    const bandName = (i) => `${bands().at[i]}${i + 1 < bands().at.length ? `–${bands().at[i + 1]}` : "+"}`;

    function split() {
      edit(({ kind: form, at, matrix }) => {
        const edges = [...at, Math.max(ages()[1], at.at(-1) + 1)];
        const widths = at.map((age, i) => edges[i + 1] - age);
        const i = widths.indexOf(Math.max(...widths));
        at.splice(i + 1, 0, at[i] + (widths[i] >= 4 ? Math.round(widths[i] / 2) : widths[i] / 2));
        // Daily contacts with a band are shared between its halves; mixing is per head, and stays.
        for (const row of matrix) row.splice(i, 1, ...Array(2).fill(form === "contacts" ? row[i] / 2 : row[i]));
        matrix.splice(i, 0, [...matrix[i]]);
      });
    }

    function removeBand(i) {
      edit(({ at, matrix }) => [at, matrix, ...matrix].forEach((list) => list.splice(i, 1)));
    }

    function setStart(i, age) {
      const { at } = bands();
      if (age <= at[i - 1] || age >= at[i + 1]) throw new Error("Bands must start in rising order. Choose an age between its neighbours'.");
      edit((next) => (next.at[i] = age));
    }

    function table(bind) {
      const { at } = bands();
      const rows = at.length > MOST_TABLED ? [cell[0]] : at.map((_, i) => i);
      const heading = (i) => bind(Object.assign(h("th"), { show(text) { this.textContent = text; } }), () => bandName(i));
      return [
        h("p", { class: "help source" }, "Rows: who is infected. Columns: who infects."),
        h("div", { class: "points matrix" }, h("table", {},
          h("thead", {}, h("tr", {}, h("th", {}, "From age"), at.map((_, i) => heading(i)), h("td"))),
          h("tbody", {}, rows.map((row) => h("tr", {},
            h("td", {}, bind(fields.number({ label: `Start of band ${row + 1}`, min: 0, max: 150 }, (age) => setStart(row, age)), () => bands().at[row])),
            at.map((_, column) => h("td", {}, bind(
              fields.number({ label: `Band ${column + 1} infects band ${row + 1}`, min: 0, max: 1e12, digits: 3 }, (value) => setCell([row, column], value)),
              () => bands().matrix[row][column]))),
            h("td", {}, h("button", { type: "button", class: "chip", "aria-label": `Remove band ${row + 1}`, disabled: at.length === 1, onclick: () => removeBand(row) }, "×"))))))),
        h("button", { type: "button", class: "chip", disabled: at.length >= MOST_BANDS, onclick: split }, "Split the widest band"),
      ];
    }

    function sliders(bind) {
      return control.forms[kind()].controls.map((part) => bind(
        fields.slider({ label: part.label, min: part.low, max: part.high, range: part.usual },
          (value, options) => slot.set({ ...slot.get(), [part.path]: value }, options)),
        () => slot.get()[part.path]));
    }

    const canvas = h("canvas", { width: 2 * SIZE, height: 2 * SIZE });
    const [axes, outline, legend] = [svg("g", { class: "axes" }), svg("rect", { class: "cell" }), h("div", { class: "legend" })];
    const pad = h("div", { class: "pad", style: `left:${LEFT}px;top:${TOP}px;width:${SIZE}px;height:${SIZE}px` }, canvas);
    const map = h("div", { class: "mixing-map" },
      svg("svg", { width: LEFT + SIZE + 10, height: SIZE + 32, "aria-hidden": "true" }, axes), pad,
      svg("svg", { class: "overlay", width: LEFT + SIZE + 10, height: SIZE + 32, "aria-hidden": "true" }, outline));

    function point(event) {
      const box = pad.getBoundingClientRect();
      const band = (share) => Math.max(0, bands().at.findLastIndex((age) => along(age) < SIZE && along(age) <= SIZE * share));
      cell = [band((box.bottom - event.clientY) / box.height), band((event.clientX - box.left) / box.width)];
    }
    E.attributes(pad, {
      onpointerdown(event) {
        if (!editable() || !bands() || event.button) return;
        point(event);
        grip = { y: event.clientY, value: bands().matrix[cell[0]][cell[1]], top: largest() };
        pad.setPointerCapture(event.pointerId);
        node.refresh();
      },
      onpointermove(event) {
        if (grip) return setCell(cell, E.round(Math.max(0, grip.value + ((grip.y - event.clientY) / 100) * grip.top)), { live: true });
        if (editable() && bands()) point(event), showCell(true);
      },
      onpointerleave: () => bands() && showCell(false),
      onlostpointercapture: () => ((grip = null), E.state.commit()),
    });

    function showCell(pointed) {
      const { at, matrix } = bands();
      const daily = ["contacts", "country"].includes(kind());
      const [row, column] = cell;
      const edge = (i) => (i === 0 ? 0 : i < at.length ? along(at[i]) : SIZE);
      const chosen = pointed && editable();
      E.attributes(outline, chosen
        ? { x: LEFT + edge(column), y: TOP + SIZE - edge(row + 1), width: edge(column + 1) - edge(column), height: edge(row + 1) - edge(row) }
        : { width: 0, height: 0 });
      if (kind() === "proportionate") return E.fill(legend, "Nobody prefers any age: people meet each age in proportion to its numbers.");
      E.fill(legend, h("span", {}, daily ? "Contacts a day" : "Relative contact"), h("div", { class: "ramp" }),
        h("div", { class: "ends" }, h("span", {}, "0"), h("span", {}, E.formatNumber(largest(), 2))),
        editable() && h("p", {}, chosen ? `${bandName(column)} infect ${bandName(row)}: ${E.formatNumber(matrix[row][column], 3)}` : "Drag a cell up or down."));
    }

    function paint() {
      const { at, matrix } = bands();
      const context = canvas.getContext("2d");
      const top = largest();
      const edges = [0, ...at.slice(1).map((age) => Math.round(2 * along(age))), 2 * SIZE];
      context.clearRect(0, 0, 2 * SIZE, 2 * SIZE);
      context.fillStyle = getComputedStyle(document.documentElement).getPropertyValue("--accent");
      matrix.forEach((values, row) => values.forEach((value, column) => {
        context.globalAlpha = kind() === "proportionate" ? 0.25 : Math.sqrt(value / top);
        context.fillRect(edges[column], 2 * SIZE - edges[row + 1], edges[column + 1] - edges[column], edges[row + 1] - edges[row]);
      }));
      const marks = [ages()[0], Math.round((ages()[0] + ages()[1]) / 2), ages()[1]];
      E.fill(axes,
        marks.map((age) => [svg("text", { x: LEFT + along(age), y: TOP + SIZE + 12, "text-anchor": "middle" }, String(age)),
          svg("text", { x: LEFT - 4, y: TOP + SIZE - along(age) + 4, "text-anchor": "end" }, String(age))]),
        svg("text", { x: LEFT + SIZE / 2, y: TOP + SIZE + 26, "text-anchor": "middle" }, "Age of who infects"),
        svg("text", { transform: `translate(10 ${TOP + SIZE / 2}) rotate(-90)`, "text-anchor": "middle" }, "Age of who is infected"));
      E.attributes(canvas, { role: "img", "aria-label": `Map of mixing by age: ${control.forms[kind()].label}. Its largest value is ${E.formatNumber(top, 2)}.` });
    }

    const menu = fields.select(`${control.label}: kind`, Object.entries(control.forms).map(([key, form]) => [key, form.label]), (next) => {
      E.headline.offerToKeepR0();
      if (next === "contacts" && kind() === "country" && bands()) edit(() => {});
      else slot.set({ kind: next, ...START[next]() });
    });
    const tableToggle = fields.toggle("Table", `Table for ${control.label}`, (pressed) => ((tabled = pressed), node.refresh()));
    const [extras, rows, place, source] = [h("div"), h("div"), h("div"), h("p", { class: "help source" })];
    map.append(h("div", { class: "beside" }, place, legend, source));
    const node = h("div", {}, h("div", { class: "toolbar" }, menu, tableToggle), map, extras, rows);

    node.refresh = () => {
      menu.show(kind());
      tableToggle.hidden = !editable();
      tableToggle.show(tabled);
      fields.keyed(extras, kind(), sliders);
      fields.keyed(place, kind(), (bind) => kind() === "country" && fields.country(control.label, bind, slot.get, slot.set));
      source.textContent = kind() === "country" ? E.countries.source(control.path, slot.get()) : "";
      map.classList.toggle("waiting", !bands());
      if (!bands()) return;
      const count = bands().at.length;
      cell = cell.map((i) => Math.min(i, count - 1));
      pad.classList.toggle("editable", editable());
      const now = JSON.stringify([slot.get(), ages(), document.documentElement.dataset.theme]);
      if (now !== painted) paint();
      if (now !== painted || grip) showCell(Boolean(grip));
      painted = now;
      const open = tabled && editable();
      fields.keyed(rows, open ? `${count} ${count > MOST_TABLED && cell[0]}` : "", (bind) => open && table(bind));
    };
    node.brief = () => ({ words: kind() === "country" ? E.countries.name(slot.get().code) : control.forms[kind()].label });
    return node;
  };
})(window.epilexis);
