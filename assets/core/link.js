/* A scenario as a fragment: "v1." + base64url(zlib(JSON)). zlib carries the checksum. models/links.py is its twin. */
((E) => {
  const PREFIX = "v1.";
  const MAX_UNPACKED = 2_000_000;

  async function pipe(bytes, transform, limit = Infinity) {
    const reader = new Blob([bytes]).stream().pipeThrough(transform).getReader();
    const chunks = [];
    for (let size = 0, step; !(step = await reader.read()).done; chunks.push(step.value)) {
      if ((size += step.value.length) > limit) throw new RangeError();
    }
    return new Uint8Array(await new Blob(chunks).arrayBuffer());
  }

  async function encode(scenario) {
    const packed = await pipe(JSON.stringify(scenario), new CompressionStream("deflate"));
    const text = btoa(Array.from(packed, (byte) => String.fromCharCode(byte)).join(""));
    return PREFIX + text.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  }

  async function decode(fragment) {
    if (!fragment.startsWith(PREFIX)) {
      throw new Error(/^v\d+\./.test(fragment) ? "It was made by a newer version of epilexis." : "It does not hold a scenario.");
    }
    try {
      const text = atob(fragment.slice(PREFIX.length).replaceAll("-", "+").replaceAll("_", "/"));
      const bytes = await pipe(Uint8Array.from(text, (c) => c.charCodeAt(0)), new DecompressionStream("deflate"), MAX_UNPACKED);
      return JSON.parse(new TextDecoder("utf-8", { fatal: true }).decode(bytes));
    } catch (error) {
      throw new Error(error instanceof RangeError
        ? "It unpacks to more than 2 MB."
        : "It was cut short or changed on its way. Ask for the whole link, and copy all of it.");
    }
  }

  const url = async (scenario = E.state.get()) => `${location.href.split("#")[0]}#${await encode(scenario)}`;

  // Browsers limit how often the address may change, so a drag writes it only a few times a second.
  let timer = null;
  async function save() {
    timer = null;
    const scenario = E.state.get();
    const fragment = await encode(scenario);
    if (scenario === E.state.get()) history.replaceState(history.state, "", `#${fragment}`);
  }
  E.on("scenario", () => {
    if (timer && E.state.dragging) return;
    clearTimeout(timer);
    timer = setTimeout(save, E.state.dragging ? 400 : 0);
  });

  /** Read one option from the address's query, or write {name: value}, where null removes. */
  function option(wanted) {
    const address = new URL(location.href);
    if (typeof wanted === "string") return address.searchParams.get(wanted);
    for (const [name, value] of Object.entries(wanted)) {
      if (value === null) address.searchParams.delete(name);
      else address.searchParams.set(name, value);
    }
    history.replaceState(history.state, "", address);
  }

  E.link = { encode, decode, url, save, option };
})(window.epilexis);
