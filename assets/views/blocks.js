/* Shows the blocks that layouts/blocks.py makes. Elements are kept between replies, so zoom and focus survive. */
((E) => {
  const { h } = E;
  const ROWS = { figure: "figures", option: "options", button: "options", column: "columns" };

  /** Each maker returns an element with `show(block)`. */
  const makers = {
    figure() {
      const [title, host, caption] = [h("h3"), h("div", { class: "figure" }), h("p", { class: "caption", "aria-hidden": "true" })];
      const node = h("div", { class: "panel-figure" }, title, host, caption);
      node.show = ({ figure }) => {
        title.textContent = figure.title;
        caption.textContent = caption.title = figure.summary;
        E.figures.draw(host, figure);
      };
      node.dispose = () => E.figures.remove(host);
      return node;
    },
    text() {
      const node = h("p");
      node.show = ({ text, tone }) => E.fill(E.attributes(node, { class: tone === "help" ? tone : tone ? `message ${tone}` : "prose" }), text);
      return node;
    },
    numbers() {
      const node = h("dl", { class: "numbers" });
      node.show = ({ values }) => E.fill(node, values.map(([label, value]) => h("div", {}, h("dt", {}, label), h("dd", {}, value))));
      return node;
    },
    column({ key }, prefix) {
      const node = h("div", { class: "column", "data-column": key });
      node.show = ({ blocks }) => show(node, blocks, prefix);
      node.dispose = () => show(node, [], prefix);
      return node;
    },
    table() {
      const node = h("div", { class: "table", tabindex: 0, role: "region" });
      const cell = (value, column) => h("td", { "data-heading": column }, value?.tone ? h("span", { class: `badge ${value.tone}` }, value.text) : String(value ?? ""));
      node.show = ({ title, columns, rows }) => E.fill(E.attributes(node, { "aria-label": title }), h("table", {}, h("caption", {}, title),
        h("thead", {}, h("tr", {}, columns.map((name) => h("th", { scope: "col" }, name)))),
        h("tbody", {}, rows.map((row) => h("tr", {}, row.map((value, i) => cell(value, columns[i])))))));
      return node;
    },
    option({ name, label, choices, range, step }, prefix) {
      const set = (value) => E.view.set(`${prefix}.${name}`, value);
      const field = choices ? E.fields.select(label, choices, set)
        : range ? E.fields.slider({ label, range, step, min: range[0], max: range[1], bare: true }, set)
          : E.fields.toggle(label, null, set);
      const node = h("div", { class: "option" }, (choices || range) && h("span", {}, label), field);
      node.show = ({ value }) => field.show(value);
      return node;
    },
    button() {
      const node = h("button", { type: "button", class: "chip" });
      node.show = ({ label, changes }) => {
        node.textContent = label;
        node.onclick = () => node.closest(".stale") || E.state.update((draft) =>
          Object.entries(changes).forEach(([path, value]) => E.state.write(draft, path, value ?? undefined)));
      };
      return node;
    },
    control({ path }) {
      const node = h("div", { class: "panel-control" });
      node.show = () => node.firstChild ?? E.controls.mount(path, node);
      return node;
    },
  };

  function arrange(parent, nodes) {
    [...parent.children].filter((child) => !nodes.includes(child)).forEach((child) => child.remove());
    nodes.forEach((node, i) => parent.children[i] === node || parent.insertBefore(node, parent.children[i] ?? null));
  }

  /** Show `blocks` in `host`. Their options are kept in the view as "prefix.name". */
  function show(host, blocks, prefix) {
    const [before, now] = [host.blocks ?? new Map(), (host.blocks = new Map())];
    const keep = (key, make) => now.set(key, before.get(key) ?? make()).get(key);
    const groups = [];
    const pending = blocks.map((block, i) => {
      if (block.type === "props") return () => E.same(host[block.id], block.props) || E.setProps(block.id, (host[block.id] = block.props));
      const node = keep(`${block.type} ${block.key ?? i}`, () => makers[block.type](block, prefix));
      const row = ROWS[block.type];
      if (row && groups.at(-1)?.row === row) groups.at(-1).nodes.push(node);
      else groups.push({ row, nodes: [node] });
      return () => node.show(block);
    });
    const counts = {};
    arrange(host, groups.map(({ row, nodes }) => {
      if (!row) return nodes[0];
      const parent = keep(`${row} row ${(counts[row] = (counts[row] ?? 0) + 1)}`, () => h("div", { class: row }));
      arrange(parent, nodes);
      return parent;
    }));
    before.forEach((node, key) => now.has(key) || node.dispose?.());
    pending.forEach((run) => run());
  }

  E.blocks = { show, makers };
})(window.epilexis);
