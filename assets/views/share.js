/* The Share dialog. */
((E) => {
  const note = (text, tone = "note") => E.h("p", { class: `message ${tone}` }, text);

  async function showCode(link) {
    const host = E.fill(await E.mounted("share-more"));
    const reply = await E.lane("qr").send({ link });
    if (!reply) return;
    if (reply.error) return E.fill(host, note(reply.error.message, "warning"));
    const local = /^(localhost|127\..*|0\.0\.0\.0|\[::1\])$/.test(location.hostname);
    E.fill(host, E.h("img", { src: reply.result.image, alt: "QR code for the link" }),
      reply.result.dense && note("This link is long, so the code is fine-grained. A phone must be close to read it."),
      local && note("This address works only on this computer. For phones, open the page by an address that they can reach."));
  }

  E.on("action:share", async () => {
    if (!E.state.get()) return;
    const link = await E.link.url();
    E.setProps("share-link", { value: link });
    E.setProps("share-copy", { children: "Copy link" });
    showCode(link);
  });

  E.on("action:copy-link", async () => {
    const box = E.byId("share-link");
    box.select();
    // The clipboard is closed to a page served over plain HTTP, as in many classrooms.
    const copied = await (navigator.clipboard?.writeText(box.value).then(() => true, () => false) ?? document.execCommand("copy"));
    E.setProps("share-copy", { children: copied ? "Copied" : "Press Ctrl+C to copy" });
  });
})(window.epilexis);
