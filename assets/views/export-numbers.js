/* Numbers for export. A sheet is {columns, rows} or, for a map, {columns, x, y, z}; see callbacks/own_data/numbers.py. */
((E) => {
  const TYPES = { f4: Float32Array, f8: Float64Array, i1: Int8Array, u1: Uint8Array, i2: Int16Array, i4: Int32Array };

  /** Plain arrays from Plotly's packed ones. Single precision holds seven digits. */
  function unpack(values) {
    if (!values?.bdata) return Array.isArray(values) ? values : [];
    const flat = Array.from(new TYPES[values.dtype](E.files.fromBase64(values.bdata).buffer),
      (value) => (!Number.isFinite(value) ? null : values.dtype === "f4" ? E.round(value, 7) : value));
    const [rows, width] = String(values.shape ?? "").split(",").map(Number);
    return width ? Array.from({ length: rows }, (_, i) => flat.slice(i * width, (i + 1) * width)) : flat;
  }

  /** The text of a Plotly label, as it reads. */
  const wording = (label) => new DOMParser().parseFromString(String(label ?? "").replaceAll("<br>", " "), "text/html").body.textContent;

  /** The sheet of a figure that came without one, from the values and units that it draws. */
  function ofFigure({ title: name, data, layout }) {
    const title = (axis, fallback) => wording(layout[axis]?.title?.text) || fallback;
    const cell = (value) => (typeof value === "string" ? wording(value) : value ?? null);
    const map = data.find((trace) => trace.z);
    const across = [title("xaxis", "Category"), title("yaxis", "Category")];
    if (map) {
      const [x, y] = [unpack(map.x), unpack(map.y)];
      if (!map.text) return { columns: [...across, wording(map.colorbar?.title?.text) || "Value"], x, y, z: unpack(map.z) };
      // The numbers of a map of regimes only pick colours; each cell's text has its regime and its R₀.
      const rows = x.flatMap((at, j) => y.map((up, i) => {
        const [regime, r0] = map.text[i][j].split(", R₀ ");
        return [at, up, regime, r0 ? Number(r0) : null];
      }));
      return { columns: [...across, "In the long run", "R0 (three digits)"], rows };
    }
    const rows = data.filter((trace) => !trace.fill).flatMap((trace) => {
      const y = unpack(trace.y);
      const series = wording(trace.name ?? name);
      return unpack(trace.x).map((x, i) => [series, cell(x), cell(y[i])]).filter(([, x]) => x !== null);
    });
    return { columns: ["Series", ...across], rows };
  }

  const ofTable = ({ columns, rows }) => ({ columns, rows: rows.map((row) => row.map((cell) => cell?.text ?? cell)) });

  /** One observation a row, under the headings. */
  const long = ({ columns, rows, x, y, z }) => [columns, ...(rows ?? x.flatMap((across, j) => y.map((up, i) => [across, up, z[i][j]])))];

  /** The same, but a map keeps its shape. */
  const wide = (sheet) => (sheet.rows ? long(sheet) : [
    [`${sheet.columns[2]}. Down: ${sheet.columns[1]}. Across: ${sheet.columns[0]}.`, ...sheet.x],
    ...sheet.y.map((up, i) => [up, ...sheet.z[i]]),
  ]);

  /** Warnings are a last column, so that they stay with any rows that are picked out. */
  function csv(sheet, warnings) {
    function field(value) {
      if (typeof value !== "string") return value ?? "";
      // A spreadsheet runs a cell that starts with one of these, even in quotes.
      return `"${E.files.legible(value).replace(/^(?=\s*[=+\-@＝＋－＠]|[\t\r\n])/, "'").replaceAll('"', '""')}"`;
    }
    const [heading, warning] = warnings.length ? [',"Warnings"', `,${field(warnings.join(" "))}`] : ["", ""];
    // The mark at the start tells Excel that the text is UTF-8.
    return `\ufeff${long(sheet).map((row, i) => `${row.map(field).join(",")}${i ? warning : heading}\r\n`).join("")}`;
  }

  E.numbers = { ofFigure, ofTable, wide, csv };
})(window.epilexis);
