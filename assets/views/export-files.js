/* Pictures, the report and the workbook, made from parts: {title, blocks, sheets, warnings}. */
((E) => {
  const { h } = E;
  const { legible } = E.files;
  const [WIDTH, HEIGHT, LINE] = [900, 470, 17];
  const REPORT_STYLE = `
    body { max-width: 56rem; margin: 2rem auto; padding: 0 1rem; background: #fff; color: #17222e; font: 15px/1.5 system-ui, sans-serif; overflow-wrap: anywhere; }
    h1 { margin-bottom: 0.3rem; line-height: 1.2; } h2 { margin-top: 2.2rem; border-bottom: 1px solid #d8dee5; } a { color: #0b6b7c; }
    img { display: block; width: 100%; margin: 1rem 0; break-inside: avoid; }
    table { width: 100%; margin: 1rem 0; border-collapse: collapse; font-size: 0.87rem; overflow-wrap: break-word; }
    .table { overflow-x: auto; } caption { font-weight: 600; text-align: left; }
    th, td { padding: 0.25rem 0.8rem 0.25rem 0; border-bottom: 1px solid #edf0f3; text-align: left; vertical-align: top; }
    th, .note { color: #556372; font-size: 0.87rem; font-weight: 400; }
    .warning { padding: 0.4rem 0.7rem; border-radius: 6px; background: #fff4dc; color: #774c00; }
    pre { max-height: 24rem; padding: 0.7rem; overflow: auto; background: #f3f5f7; font-size: 0.78rem; white-space: pre-wrap; }
    @media print { pre { max-height: none; } h2 { break-after: avoid; } }`;

  const escaped = (text) => text.replace(/[&<>$]/g, (c) => `&#${c.charCodeAt(0)};`);
  const wrapped = (text, most) => text.match(new RegExp(`\\S.{0,${most - 1}}(?=\\s|$)|\\S{1,${most}}`, "gu")) ?? [];
  const cleaned = (value) => JSON.parse(JSON.stringify(value), (key, each) => (typeof each === "string" && key !== "bdata" ? legible(each) : each));

  /** A file goes onto paper or a slide, so it is light and of the usual size whatever the page is. */
  function onPaper(figure) {
    const root = document.documentElement;
    const [theme, style] = [root.dataset.theme, root.style.cssText];
    root.dataset.theme = "light";
    root.style.setProperty("--figure-scale", "1.2");
    try {
      return E.figures.themed(figure);
    } finally {
      [root.dataset.theme, root.style.cssText] = [theme, style];
    }
  }

  /** A figure as a data address, with its title above, and its caption, warnings and scenario below. */
  async function picture(figure, format, warnings, name) {
    const lines = (text, colour) => wrapped(legible(text), 125).map((line) => `<span style="color:${colour}">${escaped(line)}</span>`);
    const foot = [
      ...lines(figure.summary, "#556372"),
      ...warnings.flatMap((warning) => lines(`Warning: ${warning}`, "#b3261e")),
      ...lines([name, `epilexis ${E.config.version}`].filter(Boolean).join(" · "), "#556372"),
    ];
    const { data, layout } = onPaper(cleaned(figure));
    const below = 72 + LINE * foot.length;
    Object.assign(layout, {
      title: { text: escaped(legible(figure.title)), font: { size: 18, color: "#17222e" }, x: 0.02, xanchor: "left", y: 1, yanchor: "top", pad: { t: 14 } },
      margin: { l: 75, r: 24, t: 50, b: below },
      legend: { orientation: "v", x: 1.01, xanchor: "left", y: 1, yanchor: "top" },
      annotations: [...(layout.annotations ?? []), {
        text: foot.join("<br>"), xref: "paper", yref: "paper", x: 0, y: 0, xanchor: "left", yanchor: "top", xshift: -57, yshift: -62,
        align: "left", showarrow: false, font: { size: 12.5 },
      }],
    });
    const size = { width: WIDTH, height: HEIGHT - 72 + below, scale: format === "png" ? 2 : 1 };
    return (await E.figures.plotly()).toImage({ data, layout }, { format, ...size });
  }

  const sheetOf = (part, block) => part.sheets[block.key] ?? (block.figure ? E.numbers.ofFigure(block.figure) : E.numbers.ofTable(block));

  /** A tab's option as it was set, since the figures depend on it. */
  function setting({ label, value, choices }) {
    if (value === false) return "";
    return value === true ? `${label}.` : `${label}: ${choices?.find(([key]) => key === value)?.[1] ?? value}.`;
  }
  const prose = (block) => (block.type === "option" ? setting(block) : block.text);

  async function reportBlock(block, part) {
    if (block.figure) {
      const { title, summary } = block.figure;
      return h("img", { src: await picture(block.figure, "svg", part.warnings), alt: legible(`${title}. ${summary}`) });
    }
    if (block.type !== "table") return prose(block) ? h("p", { class: block.tone ?? "note" }, legible(prose(block))) : null;
    const { columns, rows } = E.numbers.ofTable(block);
    const cell = (value) => h("td", {}, legible(typeof value === "number" ? E.formatNumber(value) : value ?? ""));
    return h("div", { class: "table" }, h("table", {}, h("caption", {}, legible(block.title)),
      h("thead", {}, h("tr", {}, columns.map((name) => h("th", { scope: "col" }, legible(name))))),
      h("tbody", {}, rows.map((row) => h("tr", {}, row.map(cell))))));
  }

  const made = () => `Made with epilexis ${E.config.version} on ${new Date().toLocaleDateString("en-GB", { dateStyle: "long" })}.`;
  const json = (scenario) => `${JSON.stringify(scenario, null, 2).replace(/\[\n[\s\d.,e+-]+\]/g, (list) => list.replace(/\s+/g, "").replaceAll(",", ", "))}\n`;

  /** One HTML file without scripts. It is built as elements, so that all text is escaped by the browser. */
  async function report(parts, { scenario, link, script }) {
    const name = legible(scenario.name || "An epilexis scenario");
    const sections = [];
    for (const part of parts) {
      const nodes = part.warnings.map((warning) => h("p", { class: "warning" }, legible(warning)));
      for (const block of part.blocks) nodes.push(await reportBlock(block, part));
      sections.push(h("section", {}, h("h2", {}, legible(part.title)), nodes));
    }
    const doubts = parts.filter((part) => part.warnings.length).map((part) => part.title);
    const page = h("html", { lang: "en" },
      h("head", {}, h("meta", { charset: "utf-8" }), h("meta", { name: "viewport", content: "width=device-width, initial-scale=1" }),
        h("meta", { "http-equiv": "Content-Security-Policy", content: "default-src 'none'; img-src data:; style-src 'unsafe-inline'" }),
        h("title", {}, name), h("style", {}, REPORT_STYLE)),
      h("body", {}, h("main", {}, h("h1", {}, name), h("p", { class: "note" }, made(), " ", h("a", { href: link }, "Open this scenario in epilexis"), "."),
        doubts.length > 0 && h("p", { class: "warning" }, legible(`Read the warnings under: ${doubts.join("; ")}.`)),
        sections,
        h("h2", {}, "The scenario"), h("p", { class: "note" }, "Saved as a .json file, this opens under Data."), h("pre", { id: "scenario" }, json(scenario)),
        h("h2", {}, "In Python"), h("pre", { id: "python" }, script))));
    return `<!DOCTYPE html>\n${page.outerHTML}\n`;
  }

  /** The sheets that the server packs into a workbook. The first lists the others, with their notes and warnings. */
  function sheets(parts, { scenario, link, script }) {
    const pieces = (text) => text.match(/.{1,30000}/gsu) ?? [""]; // a cell holds 32,767 characters
    const lines = (heading, text) => [[heading], ...text.trimEnd().split("\n").map(pieces)];
    const about = [["Part", "What", "Text"], ["Scenario", "Name", scenario.name ?? ""], ["Scenario", "Version", made()], ["Scenario", "Link", ...pieces(link)]];
    const rest = [];
    for (const part of parts) {
      about.push(...part.warnings.map((warning) => [part.title, "Warning", warning]));
      // The 3D view has the numbers of the map.
      for (const block of part.blocks.filter(({ figure }) => !figure?.layout.scene)) {
        if (!block.figure && block.type !== "table") {
          if (prose(block)) about.push([part.title, "Note", prose(block)]);
          continue;
        }
        const { title, summary } = block.figure ?? block;
        const rows = E.numbers.wide(sheetOf(part, block));
        if (part.warnings.length) rows[0] = [...rows[0], `Warning: ${part.warnings.join(" ")}`];
        rest.push({ title: part.pin ? `Pinned ${part.pin} ${title}` : title, rows });
        about.push([part.title, `Sheet ${rest.length + 1}`, summary ? `${title}. ${summary}` : title]);
      }
    }
    rest.push({ title: "Scenario", rows: lines("The scenario, as JSON", json(scenario)) }, { title: "Python", rows: lines("Python that reproduces the results", script) });
    return cleaned([{ title: "About", rows: about }, ...rest]);
  }

  E.exports = { picture, report, sheets, sheetOf, json };
})(window.epilexis);
