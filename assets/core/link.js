/* A scenario as a fragment: "v1." + base64url(zlib(JSON)). zlib carries the checksum. scenario/links.py is its twin. */
epilexis.link = (() => {
  const PREFIX = "v1.";
  const MAX_UNPACKED_BYTES = 2_000_000;
  const supported = () => "CompressionStream" in window && "DecompressionStream" in window;
  const TOO_OLD =
    "This browser is too old to read or make links. Use Chrome or Edge 110, Firefox 121, Safari 16.4 or a later one.";

  /** @param {BlobPart} bytes @param {CompressionStream} transform */
  async function pipe(bytes, transform, limit = Infinity) {
    const reader = new Blob([bytes]).stream().pipeThrough(transform).getReader();
    const chunks = [];
    for (let size = 0, step = await reader.read(); !step.done; step = await reader.read()) {
      size += step.value.length;
      if (size > limit) throw new RangeError();
      chunks.push(step.value);
    }
    return new Uint8Array(await new Blob(chunks).arrayBuffer());
  }

  /** @param {Json} scenario */
  async function encode(scenario) {
    if (!supported()) throw new Error(TOO_OLD);
    const packed = await pipe(JSON.stringify(scenario), new CompressionStream("deflate"));
    const text = btoa(Array.from(packed, (byte) => String.fromCharCode(byte)).join(""));
    return PREFIX + text.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  }

  /** Throws an error whose message is for the user. @param {string} fragment */
  async function decode(fragment) {
    /** @param {string} why */
    const damaged = (why) => new Error(`This link is damaged. ${why}`);
    if (!/^v\d+\./.test(fragment)) throw damaged("It does not hold a scenario.");
    if (!fragment.startsWith(PREFIX)) throw new Error("This link was made by a newer version of epilexis.");
    if (!supported()) throw new Error(TOO_OLD);
    try {
      const text = atob(fragment.slice(PREFIX.length).replaceAll("-", "+").replaceAll("_", "/"));
      const packed = Uint8Array.from(text, (letter) => letter.charCodeAt(0));
      const bytes = await pipe(packed, new DecompressionStream("deflate"), MAX_UNPACKED_BYTES);
      return JSON.parse(new TextDecoder("utf-8", { fatal: true }).decode(bytes));
    } catch (error) {
      if (error instanceof RangeError) throw damaged("It unpacks to more than 2 MB.");
      throw damaged("It was cut short or changed on its way. Ask for the whole link, and copy all of it.");
    }
  }

  /** Write the scenario into the address. */
  async function save() {
    const scenario = epilexis.state.get();
    if (!supported() || !scenario) return;
    const fragment = await encode(scenario);
    if (scenario === epilexis.state.get()) history.replaceState(history.state, "", `#${fragment}`);
  }

  /** Read one option from the address's query, or write {name: value}, where null removes. @param {string | Json} wanted */
  function option(wanted) {
    const address = new URL(location.href);
    if (typeof wanted === "string") return address.searchParams.get(wanted);
    for (const [name, value] of Object.entries(wanted)) {
      if (value === null) address.searchParams.delete(name);
      else address.searchParams.set(name, value);
    }
    history.replaceState(history.state, "", address);
  }

  const url = async (scenario = epilexis.state.get()) => `${location.href.split("#")[0]}#${await encode(scenario)}`;
  return { decode, url, save, option };
})();
