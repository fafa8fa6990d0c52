/* Countries' tables, fetched once each, for drawing what {"kind": "country"} stands for. */
((E) => {
  const tables = new Map();
  let queue = Promise.resolve(); // a lane drops all but the newest request, and each of these is needed

  /** The table behind a country value at `path`, or undefined until it has arrived. */
  function table(path, { code, year }) {
    const request = { path, code, year };
    const key = JSON.stringify(request);
    if (!tables.has(key)) {
      tables.set(key, undefined);
      queue = queue.then(async () => {
        const { result, error } = await E.lane("country").send(request);
        if (error?.kind === "server") return tables.delete(key);
        tables.set(key, result);
        E.emit("country-table");
      });
    }
    return tables.get(key);
  }

  /** Every place where the scenario could name a country, as {path, value, type}. */
  const slots = () => E.model().controls.filter((control) => control.forms?.country)
    .map(({ path, type }) => ({ path, type, value: E.state.get(path) }));

  function inUse() {
    const named = slots().map((slot) => slot.value).filter((value) => value?.kind === "country");
    return { code: named[0]?.code, year: named.find((value) => value.year)?.year, mixed: new Set(named.map((v) => v.code)).size > 1 };
  }

  E.countries = {
    table, inUse,
    name: (code) => E.config.countries.find((country) => country.code === code)?.name ?? String(code),
    usual: () => ({ code: inUse().code ?? "GBR", year: inUse().year ?? 2020 }),
    /** Fill in every schedule and mixing that a country can give. */
    apply(code, year) {
      E.state.update((draft) => slots().forEach(({ path, type }) =>
        E.state.write(draft, path, type === "schedule" ? { kind: "country", code, year } : { kind: "country", code })));
    },
    source(path, value) {
      const source = table(path, value)?.source;
      return source ? `${source.source}. Licence: ${source.licence}.` : "";
    },
  };
})(window.epilexis);
