/* The blocks that the Fit tab adds. */
((E) => {
  const { h } = E;
  Object.assign(E.blocks.makers, {
    estimate() {
      const node = h("div", { class: "estimate" });
      node.show = ({ r0, interval, details }) => E.fill(node,
        h("p", {}, "Fitted R₀ ", h("b", {}, r0), h("span", { title: "By profile likelihood" }, ` 95% interval ${interval}`)),
        h("dl", {}, details.map(([label, value]) => h("div", {}, h("dt", {}, label), h("dd", {}, value)))));
      return node;
    },
    action({ action, label }) {
      return Object.assign(h("button", { type: "button", class: "chip lone", "data-action": action }, label), { show() {} });
    },
  });
})(window.epilexis);
