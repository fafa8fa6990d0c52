/* The tabs under the figures. Only the one in view is computed, and during a drag only when the hand rests. */
((E) => {
  const open = () => E.config.tabs.find((tab) => tab.id === E.view.get("tab"));
  const host = (id) => E.byId(`tab-${id}-blocks`);

  function select(id) {
    E.setProps("tabs", { value: id });
    E.view.set("tab", id);
  }

  let offeredFor = null;
  E.on("scenario", () => {
    if (offeredFor === E.model()) return;
    offeredFor = E.model();
    for (const { id } of E.config.tabs) E.setProps(`tab-${id}`, { style: offeredFor.tabs.includes(id) ? {} : { display: "none" }, disabled: !offeredFor.tabs.includes(id) });
    if (!offeredFor.tabs.includes(E.view.get("tab"))) select(offeredFor.tabs[0]);
  });
  E.on("tabs.value", (id) => E.view.set("tab", id));

  E.watch("tab", {
    pace: 350,
    rest: true,
    rides: true,
    request: () => (open()?.answers ? { scenario: E.state.get(), tab: open().id, options: E.view.group(open().id) } : null),
    dim: () => host(open()?.id),
    show(result, { tab }) {
      host(tab).querySelector(":scope > .failure")?.remove();
      E.blocks.show(host(tab), result.blocks, tab);
      E.emit(`tab:${tab}`, result);
    },
    fail(error, { tab }) {
      host(tab).querySelector(":scope > .failure")?.remove();
      host(tab).prepend(E.h("p", { class: "message error failure", role: "alert" }, E.messages.explain(error)));
    },
  });
  E.tabs = { select };
})(window.epilexis);
