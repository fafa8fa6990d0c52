/* The control for a schedule: a kind, a drawing, the shape's sliders and a table of points. */
((E) => {
  const { h } = E;
  const HEIGHTS = ["base", "peak", "low", "high"];
  const MOST_POINTS = 500;
  // What one over a constant rate means, in the users' words.
  const DURATIONS = { recovery: "infectious for", progression: "AIDS after", aids_mortality: "survival of" };

  const SHADING = "The elasticity of R₀: how much it changes when the curve is raised by 1% just there. See the tab What matters.";

  const percent = (share) => `${E.round(100 * share)}%`;

  function duration(years) {
    const [amount, unit] = years < 0.25 ? [years * 365, "day"] : years < 1.5 ? [years * 12, "month"] : [years, "year"];
    return `${E.round(amount, 2)} ${unit}${E.round(amount, 2) === 1 ? "" : "s"}`;
  }

  function gloss(control, value) {
    if (value == null) return "not set";
    if (value === 0) return "none";
    if (value.kind === "country") return `${E.countries.name(value.code)}, ${value.year}`;
    if (value.kind === "doses") return value.doses.map((dose) => `${percent(dose.coverage)} at age ${dose.age}`).join(", ") || "none";
    if (value.kind) return "";
    return DURATIONS[control.path] ? `${DURATIONS[control.path]} ${duration(1 / value)}` : "";
  }

  function spanOf(control, value) {
    const [first, last] = E.shapes.ages();
    if (control.axis === "age") return value?.kind === "doses" ? [0, Math.min(last, Math.max(20, ...value.doses.map((dose) => 10 * Math.ceil(dose.age / 10 + 0.01))))] : [first, last];
    const reach = Math.max(20, ...(value?.at ?? [value?.end ?? value?.centre ?? 0]).map((x) => 5 * Math.ceil(x / 5)));
    return [0, Math.min(last - first, reach)];
  }

  E.widgets.schedule = (control, slot) => {
    const { shapes, fields } = E;
    let log = null; // until the user chooses, it follows the values
    let tabled = false;
    let frozenSpan = null;
    const kind = () => shapes.kindOf(slot.get());
    function resolved() {
      if ((slot.get()?.at ?? slot.get()?.doses)?.length > MOST_POINTS) throw new RangeError("Too many points to draw.");
      return kind() === "country" ? E.countries.table(control.path, slot.get())?.value : slot.get() ?? 0;
    }
    const span = () => (frozenSpan = (E.state.dragging && frozenSpan) || spanOf(control, slot.get()));
    const grid = () => (span()[1] - span()[0] > 30 ? 1 : 0.25);

    function points() {
      const value = resolved();
      if (kind() === "doses") return value.doses.map((dose) => [dose.age, dose.coverage, dose]).sort((a, b) => a[0] - b[0]);
      return shapes.isPoints(value) ? value.at.map((x, i) => [x, value.values[i]]) : shapes.approximate(value, span(), grid());
    }

    function setPoints(next, options) {
      if (next.length > MOST_POINTS) return;
      if (kind() !== "doses") return slot.set(shapes.fromPoints(shapes.kindOf(resolved()) === "steps" ? "steps" : "linear", next), options);
      slot.set({ ...slot.get(), doses: next.map(([age, coverage, dose]) => ({ ...dose, age, coverage })) }, options);
    }

    function edit(row, column, value) {
      const next = points();
      if (column === 0 && kind() !== "doses" && next.some((point, i) => i !== row && point[0] === value)) {
        throw new Error(`There is already a point at ${value}. Choose another, or remove one of them.`);
      }
      next[row][column] = column === 2 ? { ...next[row][2], efficacy: value } : value;
      setPoints(next.sort((a, b) => a[0] - b[0]));
    }

    function addRow() {
      const next = points();
      const [x, y] = next.at(-1) ?? [0, 0.9];
      const gaps = next.slice(1).map((point, i) => point[0] - next[i][0]);
      const widest = gaps.indexOf(Math.max(...gaps));
      const at = x + grid() <= span()[1] || widest < 0 ? x + Math.min(5, Math.max(grid(), span()[1] - x)) : next[widest][0] + gaps[widest] / 2;
      setPoints([...next, [at, kind() === "doses" ? y : E.round(shapes.valueAt(resolved(), at))]].sort((a, b) => a[0] - b[0]));
    }

    function table(bind) {
      const doses = kind() === "doses";
      const first = { label: control.axis === "age" ? "Age" : "Years", min: 0, max: doses ? 150 : 1000 };
      const columns = doses
        ? [first, { label: "Coverage", min: 0, max: 1 }, { label: "Efficacy", min: 0, max: 1 }]
        : [first, { label: "Value", min: control.low, max: control.high }];
      const cell = (row) => (spec, column) => h("td", {}, bind(
        fields.number({ ...spec, label: `${spec.label} of ${doses ? "dose" : "point"} ${row + 1}` }, (value) => edit(row, column, value)),
        () => (column === 2 ? shown[row][2].efficacy ?? 1 : shown[row][column])));
      return h("div", { class: "points" },
        h("table", {}, h("thead", {}, h("tr", {}, columns.map((spec) => h("th", {}, spec.label)), h("td"))),
          h("tbody", {}, shown.map((_, row) => h("tr", {}, columns.map(cell(row)), h("td", {}, h("button", {
            type: "button", class: "chip", "aria-label": `Remove row ${row + 1}`, disabled: !doses && shown.length === 1,
            onclick: () => setPoints(points().toSpliced(row, 1)),
          }, "×")))))),
        h("button", { type: "button", class: "chip", onclick: addRow }, doses ? "Add a dose" : "Add a point"));
    }

    function sliders(bind) {
      const height = { min: control.low, max: control.high, range: control.usual, log: control.log };
      if (kind() === "constant") return bind(fields.slider({ ...height, label: control.label, short: "Value" }, slot.set), () => slot.get() ?? 0);
      if (kind() === "country") return fields.country(control.label, bind, slot.get, slot.set);
      const own = (part) => (HEIGHTS.includes(part.path) ? height : {
        min: part.low, max: part.high, log: part.log,
        range: ["centre", "start", "end"].includes(part.path) ? span() : part.usual,
        step: part.unit === "years" && part.path !== "window" ? 0.25 : null,
      });
      return control.forms[kind()].controls.filter((part) => part.type === "number").map((part) => bind(
        fields.slider({ ...own(part), label: `${control.label}: ${part.label.toLowerCase()}`, short: part.label },
          (value, options) => slot.set({ ...slot.get(), [part.path]: value }, options)),
        () => slot.get()[part.path] ?? part.default));
    }

    /** The same schedule in each pinned scenario where it differs. Doses and rates do not share an axis. */
    function pinnedCurves() {
      return E.pins.all().flatMap((pin, number) => {
        try {
          const has = E.model(pin.model).controls.some(({ path }) => `${slot.path}.`.startsWith(`${path}.`));
          const theirs = E.state.read(pin, slot.path) ?? (slot.path === control.path ? control.default : null);
          if (!has || theirs == null || E.same(theirs, slot.get()) || (theirs.kind === "doses") !== (kind() === "doses")) return [];
          const value = theirs.kind === "country" ? E.countries.table(control.path, theirs)?.value : theirs;
          if (value == null || (value.at ?? value.doses)?.length > MOST_POINTS) return [];
          const points = value.doses?.map((dose) => [dose.age, dose.coverage]) ?? shapes.outline(value, span());
          return points.flat().every(Number.isFinite) ? [{ number, points }] : [];
        } catch {
          return []; // a pin from a link can hold anything; the Compare tab says what is wrong with it
        }
      });
    }

    function showKey(underlay, pinned) {
      const signs = [[1, "raises"], [-1, "lowers"]].filter(([sign]) => underlay?.some((point) => sign * point[1] > 0.02));
      const shading = signs.length > 0 && h("span", { title: SHADING }, "Shading: how much a 1% rise there ",
        signs.map(([, verb], i) => [i ? " or" : "", signs.length > 1 && h("i", { class: `area ${verb}` }), verb]), " R₀");
      E.fill(key, shading, pinned.map(({ number }) => h("span", {}, E.pins.swatch(number), E.pins.name(number))));
    }

    let shown = [];
    const key = h("div", { class: "key drawing-key" });
    const kinds = [...(control.optional ? [["unset", "Not set"]] : []), ["constant", "Constant"], ...Object.entries(control.forms).map(([key, form]) => [key, form.label])];
    const menu = fields.select(`${control.label}: shape`, kinds, (next) => {
      if (next === "unset") return slot.set(undefined);
      const wide = spanOf(control, null);
      slot.set(shapes.convert(slot.get() == null ? control.usual[1] / 2 : resolved() ?? 0, next, control, kind() === "doses" ? wide : span(), grid()));
    });
    const logToggle = fields.toggle("Log", `Log axis for ${control.label}`, (pressed) => ((log = pressed), node.refresh()));
    const tableToggle = fields.toggle("Table", `Table for ${control.label}`, (pressed) => ((tabled = pressed), node.refresh()));
    const drawing = E.drawing(control.label, setPoints);
    const [extras, rows, source] = [h("div"), h("div"), h("p", { class: "help source" })];
    const node = h("div", {}, h("div", { class: "toolbar" }, menu, logToggle, tableToggle), drawing, key, extras, rows, source);

    node.refresh = () => {
      const value = resolved();
      const doses = kind() === "doses";
      const unset = slot.get() == null && control.optional;
      menu.show(unset ? "unset" : kind());
      [drawing, key, extras, rows].forEach((part) => (part.hidden = unset));
      fields.keyed(extras, `${kind()} ${kind() === "constant" || span()}`, sliders);
      source.textContent = kind() === "country" ? E.countries.source(control.path, slot.get()) : "";
      drawing.classList.toggle("waiting", value === undefined);
      if (value === undefined) return;
      shown = points();
      const curve = doses ? [] : shapes.outline(value, span());
      const ys = curve.map((point) => point[1]);
      if (!E.state.dragging) node.wide = control.log && Math.min(...ys) > 0 && Math.max(...ys) > 20 * Math.min(...ys);
      const logged = !doses && (log ?? node.wide);
      logToggle.hidden = doses || unset;
      logToggle.show(logged);
      tableToggle.show(tabled || doses);
      tableToggle.hidden = doses || unset;
      const [underlay, pinned] = [doses ? null : E.controls.underlays.get(slot.path), pinnedCurves()];
      if (!E.state.dragging) showKey(underlay, pinned);
      drawing.show({
        curve, points: shown, span: span(), grid: grid(), log: logged, bars: doses, fewest: doses ? 0 : 1,
        implied: !doses && !shapes.isPoints(slot.get()), underlay, pinned,
        max: doses ? 1 : control.high, typical: doses ? 1 : control.usual[1],
        format: doses ? percent : (y) => E.formatNumber(y, 3),
        axis: `${control.axis[0].toUpperCase()}${control.axis.slice(1)} (years)`, axisShort: control.axis === "age" ? "age" : "year",
      });
      fields.keyed(rows, tabled || doses ? `${doses} ${shown.length}` : "", (bind) => (tabled || doses) && table(bind));
    };

    /** What stands for the control while it is folded: a few words and a thumbnail. */
    node.brief = () => {
      const value = resolved();
      const words = gloss(control, slot.get()) || (typeof value === "number" ? E.formatNumber(value) : "");
      if (!value || value.kind === "doses") return { words };
      const curve = shapes.outline(value, span());
      const [[from, to], top] = [span(), Math.max(...curve.map((point) => point[1])) || 1];
      const d = curve.map(([x, y], i) => `${i ? "L" : "M"}${(1 + (42 * (x - from)) / (to - from)).toFixed(1)} ${(17 - (value.kind ? 15 : 8) * (y / top)).toFixed(1)}`).join("");
      return { words, picture: E.svg("svg", { class: "thumbnail", viewBox: "0 0 44 19", "aria-hidden": "true" }, E.svg("path", { d })) };
    };
    node.gloss = () => (kind() === "constant" && slot.get() ? gloss(control, slot.get()) : "");
    return node;
  };
})(window.epilexis);
