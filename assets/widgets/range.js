/* The choice of a parameter and of its range, for an axis. */
((E) => {
  const { h } = E;

  /** `choose(path)` and `setRange([from, to])` are told of edits. `show(choices, {path, limits}, range)` fills it. */
  E.axisField = (label, choose, setRange) => {
    let shown = null;
    const specs = ["from", "to"].map((word) => ({ label: `${label}: ${word}` }));
    const boxes = specs.map((spec, end) => E.fields.number({ ...spec, digits: 4 }, (value) => {
      const [range, [least, most]] = [shown.range.with(end, value), shown.axis.limits];
      if (value < least || value > most) throw new Error(`Type a number from ${E.formatNumber(least)} to ${E.formatNumber(most)}.`);
      if (!(range[0] < range[1] && range[1] > 0)) throw new Error("The range must rise, and end above 0. Change its other end first.");
      setRange(range);
    }));
    const menu = h("div", { class: "toolbar" });
    const node = h("div", { class: "control axis-field" }, h("span", { class: "name" }, label), menu,
      h("div", { class: "ends" }, "from", boxes[0], "to", boxes[1]), h("p", { class: "error typing-error", role: "alert" }));
    node.show = (choices, axis, range) => {
      shown = { axis, range };
      E.fields.keyed(menu, JSON.stringify(choices), (bind) => bind(E.fields.select(label, choices, choose), () => shown.axis.path));
      boxes.forEach((box, end) => box.show(range[end]));
    };
    return node;
  };
})(window.epilexis);
