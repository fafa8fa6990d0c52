/* Plays the age profile through time, from the numbers of the map that the browser already has. */
((E) => {
  const { h } = E;
  const SECONDS = 12; // for the whole run
  let source = null;
  let film = null; // unpacked only when it is shown, which spares a drag the work
  let share = 0; // of the run, so that the place is kept when the scenario changes
  let playing = null;

  const numbers = ({ bdata }) => new Float32Array(Uint8Array.from(atob(bdata), (c) => c.charCodeAt(0)).buffer);

  function read({ data: [map], layout, title }) {
    const values = numbers(map.customdata ?? map.z);
    const top = values.reduce((a, b) => Math.max(a, b), 0) || 1;
    const scale = map.customdata ? { type: "log", range: [map.zmin, map.zmax + 0.1] } : { range: [0, 1.05 * top] };
    return {
      values, times: numbers(map.x), ages: [...numbers(map.y)], name: title.replace(" and time", ""),
      layout: { xaxis: { ...layout.yaxis, fixedrange: true }, yaxis: { title: { text: map.colorbar.title.text }, fixedrange: true, ...scale }, showlegend: true },
    };
  }

  const play = h("button", { type: "button", class: "chip", title: "Play the age profile through time", onclick: () => (playing ? pause() : start()) }, "Play");
  const year = h("span", { class: "year" });
  const track = h("input", {
    type: "range", min: 0, "aria-label": "Year of the age profile",
    oninput: () => (pause(), (share = track.value / track.max), draw()),
  });
  const back = h("button", { type: "button", class: "chip", onclick: () => (E.view.set("surface.profile", false), play.focus()) }, "Map");
  const bar = h("div", { class: "slider player", hidden: true }, year, track, back);

  function draw() {
    film ??= { ...read(source.surface), quantity: source.quantity };
    const { values, times, ages, name, layout } = film;
    const column = Math.round(share * (times.length - 1));
    const when = (i) => `Year ${times[i].toFixed(times.at(-1) < 20 ? 2 : 1)}`;
    const profile = (i) => ages.map((_, row) => values[row * times.length + i]);
    const [y, colour] = [profile(column), { susceptible: "susceptible", immune: "recovered", recovered: "recovered", vaccinated: "vaccinated" }[film.quantity] ?? "infected"];
    year.textContent = when(column);
    track.max = times.length - 1;
    track.value = column;
    track.setAttribute("aria-valuetext", when(column));
    track.style.setProperty("--share", `${100 * share}%`);
    const line = { type: "scatter", mode: "lines", x: ages, hovertemplate: "Age %{x:.3~g}: %{y:.2~r}<extra></extra>" };
    return E.figures.draw(E.byId("surface-profile"), {
      id: "profile", title: name, layout,
      summary: `${name}. ${when(column)}: highest at age ${Math.round(ages[y.indexOf(Math.max(...y))])}.`,
      data: [
        { ...line, y: profile(0), name: when(0), line: { color: "var(--neutral)", dash: "dash", width: 1.5 } },
        { ...line, y, name: when(column), line: { color: `var(--${colour})`, dash: "solid", width: 3 } },
      ],
    });
  }

  async function start() {
    if (!source) return;
    if (share >= 1) share = 0;
    const mine = (playing = {});
    play.textContent = "Pause";
    E.view.set("surface.profile", true);
    for (let last = performance.now(); playing === mine; ) {
      await draw();
      if (share >= 1) return pause();
      await new Promise(requestAnimationFrame);
      // The cap keeps the place when the browser's tab has been out of sight.
      const now = performance.now();
      if (playing === mine) share = Math.min(1, share + Math.min(now - last, 250) / (1000 * SECONDS));
      last = now;
    }
  }

  function pause() {
    playing = null;
    play.textContent = "Play";
  }

  E.on("view:surface.profile", (shown) => ((bar.hidden = !shown), shown || pause()));
  E.on("load", () => ((share = 0), E.view.set("surface.profile", false)));
  E.on("ready", () => E.byId("surface").append(bar));
  E.player = {
    button: play, draw,
    take: (surface, quantity) => ([source, film] = [{ surface, quantity }, null]),
  };
})(window.epilexis);
