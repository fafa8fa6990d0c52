/* The menu on the diagram that puts any parameter on its horizontal axis. */
((E) => {
  const { h } = E;
  let axes = [];
  let drawn = null; // the axis of the diagram on screen
  let field = null;
  const menu = h("details", { class: "axis-menu", ontoggle: () => watcher.check() }, h("summary", { class: "chip" }, "Change axis"));

  function show() {
    const sweep = E.state.get("sweep");
    const axis = axes.find(({ path }) => path === sweep?.parameter) ?? axes[0];
    if (!menu.open || !axis) return;
    const [from, to] = drawn?.parameter === axis.path ? drawn.span : axis.span;
    const own = drawn?.lost ? {} : sweep;
    field.show(axes.map(({ path, label }) => [path, label]), axis, [own?.from ?? from, own?.to ?? to]);
    field.axis = axis;
  }

  const watcher = E.watch("axes", {
    request: () => (menu.open && !E.state.dragging ? { scenario: { ...E.state.own(), sweep: undefined } } : null),
    show: (result) => ((axes = result.axes), show()),
  });
  E.on("branch", ({ axis }) => ((drawn = axis), show()));

  E.on("ready", () => {
    field = E.axisField("Horizontal axis",
      (parameter) => (E.state.set("sweep", parameter === axes[0].path ? undefined : { parameter }), show()),
      ([from, to]) => (E.state.set("sweep", { parameter: field.axis.path, from, to }), show()));
    menu.append(h("div", { class: "popover" }, field, h("p", { class: "help" }, "Click the diagram to move the scenario there.")));
    E.byId("diagram").after(menu);
    document.addEventListener("pointerdown", ({ target }) => menu.contains(target) || (menu.open = false));
    menu.addEventListener("keydown", ({ key }) => key === "Escape" && ((menu.open = false), menu.firstChild.focus()));
  });
})(window.epilexis);
