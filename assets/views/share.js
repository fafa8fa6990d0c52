/* The Share dialog. */
((E) => {
  E.on("action:share", async () => {
    if (!E.state.get()) return;
    E.setProps("share-link", { value: await E.link.url() });
    E.setProps("share-copy", { children: "Copy link" });
  });

  E.on("action:copy-link", async () => {
    const box = E.byId("share-link");
    box.select();
    // The clipboard is closed to a page served over plain HTTP, as in many classrooms.
    const copied = await (navigator.clipboard?.writeText(box.value).then(() => true, () => false) ?? document.execCommand("copy"));
    E.setProps("share-copy", { children: copied ? "Copied" : "Press Ctrl+C to copy" });
  });
})(window.epilexis);
