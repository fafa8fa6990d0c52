/* What only a browser can do for Export and Share: draw figures into files, say what is on screen, and copy. */
(() => {
  const { html, on, options, props, update } = epilexis;
  const SCREEN_DPI = 96;
  const PNG_HEADER_BYTES = 33; // its signature and its first chunk

  /** A drawing of layouts/export/pictures.py as a data address. @param {Json} drawing @param {string} format */
  function picture({ data, layout, scale }, format) {
    const size = { width: layout.width, height: layout.height, scale: format === "png" ? scale : 1 };
    return /** @type {Promise<string>} */ (
      window.Plotly.toImage(structuredClone({ data, layout }), { format, ...size })
    );
  }

  /** A canvas records no resolution, and a publisher's checks read it. @param {string} base64 @param {number} dpi */
  function withResolution(base64, dpi) {
    /** @param {number} value */
    const word = (value) => String.fromCharCode(...[24, 16, 8, 0].map((shift) => (value >>> shift) & 255));
    const chunk = `pHYs${word(Math.round(dpi / 0.0254)).repeat(2)}\x01`; // dots a metre, across and down
    let crc = -1;
    for (const letter of chunk) {
      crc ^= letter.charCodeAt(0);
      for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
    }
    const png = atob(base64);
    return btoa(png.slice(0, PNG_HEADER_BYTES) + word(9) + chunk + word(~crc) + png.slice(PNG_HEADER_BYTES));
  }

  /** @param {Json} job from callbacks/export @returns {Promise<Json>} the rest of what dcc.Download takes */
  async function contents({ drawing, format, pieces, ...ready }) {
    if (pieces) {
      let content = "";
      for (const piece of pieces) content += typeof piece === "string" ? piece : await picture(piece, "svg");
      return { content };
    }
    if (!drawing) return ready;
    const text = (await picture(drawing, format)).replace(/^[^,]*,/, "");
    if (format === "svg") return { content: decodeURIComponent(text) };
    return { content: withResolution(text, SCREEN_DPI * drawing.scale), base64: true };
  }

  /** @param {string} text @param {string} tone */
  const say = (text, tone) =>
    update("export-status", { children: html("P", { className: `message ${tone}`, children: text }) });

  window.dash_clientside.exporting = {
    /** @param {Json | null} drawing */
    async preview(drawing) {
      const image = drawing && html("Img", { src: await picture(drawing, "svg"), alt: `Preview: ${drawing.title}` });
      update("export-preview", { children: image });
    },
    /** @param {Json} job */
    async save(job) {
      try {
        say("Drawing…", "note");
        const file = { filename: job.filename, ...(await contents(job)) };
        say(`Saved ${job.filename}.`, "good");
        return file;
      } catch (error) {
        say(`Nothing was saved. ${/** @type {Error} */ (error).message}`, "error");
        return window.dash_clientside.no_update;
      }
    },
  };

  /** What the server needs to draw the figures as they are on screen. */
  function onScreen() {
    const views = props("config")?.data.views;
    const slow = Object.keys(views).filter((name) => name === "diagram" || name.startsWith("tab-"));
    const solid = /** @type {any} */ (document.querySelector("[data-figure=surface-3d] .js-plotly-plot"));
    return {
      options: options.all(),
      carried: Object.fromEntries(slow.map((name) => [name, epilexis.views.carried(name)])),
      camera: solid?.layout?.scene?.camera,
      share: props("player-share")?.value,
      address: location.href.split(/[?#]/)[0],
    };
  }

  options.subscribe(async (name, isOpen) => {
    if (name === "dialog.share" && isOpen) update("share-link", { value: await epilexis.link.url() });
    if (name !== "dialog.export") return;
    update("export-status", { children: null });
    if (isOpen) options.set("export.view", options.get("task") === "Explore" ? null : options.get("tab"));
    options.set("export.page", isOpen ? onScreen() : null);
  });

  // dcc.Clipboard hides itself on a page served over plain HTTP, as in many classrooms.
  on("click", "[data-copy]", async (button) => {
    const box = /** @type {HTMLInputElement} */ (document.getElementById(button.dataset.copy ?? ""));
    box.select();
    const copied = await navigator.clipboard?.writeText(box.value).then(
      () => true,
      () => false,
    );
    epilexis.edit({ toast: copied || document.execCommand("copy") ? "Copied." : "Press Ctrl+C to copy." });
  });
})();
