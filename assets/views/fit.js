/* The blocks that the Fit tab adds. */
((E) => {
  const { h } = E;
  Object.assign(E.blocks.makers, {
    /** A narrow column of results and options, beside the figures. */
    split(_, prefix) {
      const hosts = Object.fromEntries(["side", "foot", "main"].map((name) => [name, h("div", { class: `blocks fit-${name}` })]));
      const node = h("div", { class: "fit" }, h("div", { class: "fit-column" }, hosts.side, hosts.foot), hosts.main);
      node.show = (block) => Object.entries(hosts).forEach(([name, host]) => E.blocks.show(host, block[name], prefix));
      node.dispose = () => E.blocks.show(hosts.main, [], prefix);
      return node;
    },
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
