/* Files in and out of the browser, and the dialogs that handle them. */
((E) => {
  /** Without the control characters that XML, HTML and spreadsheets cannot hold. */
  const legible = (text) => String(text).replace(/[\0-\x08\v\f\x0e-\x1f\x7f\ufffe\uffff]|\p{Cs}/gu, "\ufffd");

  /** Letters and digits only, so that no system reads a path, an option or a hidden file into a name. */
  function fileName(parts, extension) {
    const slug = (text) => [...(String(text ?? "").match(/[\p{L}\p{M}\p{N}]+/gu) ?? []).join("-")].slice(0, 40).join("").replace(/-$/, "");
    return `${["epilexis", ...parts.map(slug)].filter(Boolean).join("_").toLowerCase()}.${extension}`;
  }

  function save(contents, name, type) {
    const href = URL.createObjectURL(new Blob([contents], { type }));
    E.h("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  }

  const toBase64 = (blob) => new Promise((resolve, reject) => {
    const reader = Object.assign(new FileReader(), {
      onload: () => resolve(blob.size ? reader.result.slice(reader.result.lastIndexOf(",") + 1) : ""),
      onerror: () => reject(reader.error),
    });
    reader.readAsDataURL(blob);
  });
  const fromBase64 = (text) => Uint8Array.from(atob(text), (c) => c.charCodeAt(0));

  /** Put `node` into a dialog's element, which exists only once the dialog has opened. */
  async function intoDialog(id, node) {
    for (let tries = 0; !E.byId(id) && tries < 500; tries++) await new Promise((resolve) => setTimeout(resolve, 20));
    E.byId(id)?.replaceChildren(node);
  }

  E.files = { legible, fileName, save, toBase64, fromBase64, intoDialog };
})(window.epilexis);
