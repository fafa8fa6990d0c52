/* Presentation mode: large type, and only the chosen controls. The choice is kept in the address. */
((E) => {
  const { h } = E;
  const root = document.documentElement;
  let chosen = null;

  const offered = () => [{ path: "r0", label: "Reproduction number R₀" }, ...E.model().controls.filter(({ section }) => !E.controls.elsewhere.has(section))];

  function present(paths) {
    root.toggleAttribute("data-presenting", Boolean(paths));
    E.link.option({ present: paths?.join(",") ?? null });
    E.stage.set("present", paths && { controls: paths });
    E.figures.repaint();
  }

  E.on("action:present", async () => {
    if (!E.state.get()) return;
    const drawn = offered().find(({ path, type, section }) => type === "schedule" && section === "Transmission" && E.state.get(path)?.kind);
    const ticked = chosen ?? ["r0", drawn?.path];
    E.fill(await E.mounted("present-choices"), h("legend", {}, "Controls to show"), offered().map(({ path, label }) =>
      h("label", { class: "check" }, h("input", { type: "checkbox", value: path, checked: ticked.includes(path) }), label)));
  });

  E.on("action:start-presenting", () => {
    chosen = [...document.querySelectorAll("#present-choices :checked")].map((box) => box.value);
    E.setProps("present-dialog", { opened: false });
    present(chosen);
  });

  function leave() {
    present(null);
    document.querySelector("[data-action=present]").focus();
  }
  E.on("action:stop-presenting", leave);

  // Escape first closes a dialog or a menu, or drops what was being typed. This listens before they do.
  window.addEventListener("keydown", ({ key, target }) => {
    if (key !== "Escape" || !root.hasAttribute("data-presenting")) return;
    const taken = document.querySelector("[role=dialog]") || target.typing?.() || target.matches("[aria-invalid=true], [aria-expanded=true], [data-expanded]");
    if (!taken) leave();
  }, true);

  E.on("ready", () => {
    const paths = E.link.option("present");
    if (paths !== null) present((chosen = paths.split(",").filter(Boolean).slice(0, 50)));
  });
})(window.epilexis);
