/* What a lesson, a presentation or the tour leaves on show. Their places are options, and the address keeps them. */
(() => {
  const { link, on, options, update } = epilexis;
  const root = document.documentElement;
  const CARDS = { numbers: ".headline", surface: ".card.surface", diagram: ".card.diagram" };
  const MOST_CONTROLS = 50; // that an address may name
  const sheet = document.head.appendChild(document.createElement("style"));
  /** @type {Json} */ let lessonViews = {};

  /** A style sheet does the hiding, since the panel is drawn again after each edit. @param {string[]} [paths] */
  function showControls(paths) {
    const chosen = `:is(${paths?.map((path) => `[data-path="${CSS.escape(path)}"]`).join(", ")})`;
    const others = `#controls > :not(:has(${chosen})), #controls .section > .control:not(${chosen}, :has(${chosen}))`;
    sheet.textContent = paths ? `${others}, #controls:not(:has(${chosen})) { display: none; }` : "";
    root.dataset.controls = !paths ? "all" : paths.length ? "chosen" : "none";
    if (paths) epilexis.controls.unfold(paths);
  }

  /** Outline a figure, or a tab. @param {string} [part] */
  function look(part) {
    const card = CARDS[/** @type {keyof CARDS} */ (part ?? "surface")];
    if (part && !card) options.set("tab", part);
    else if (part && options.get("task") !== "Explore") options.set("tab", "age");
    for (const name of ["surface", "diagram"]) options.set(`enlarged.${name}`, null);
    options.set("enlarged.tabs", Boolean(options.get("stage.present") && !card));
    const watched = card
      ? document.querySelector(card)
      : document.getElementById(`tab-${part}-blocks`)?.closest(".card");
    for (const each of document.querySelectorAll(".card")) each.toggleAttribute("data-watched", each === watched);
  }

  function setStage() {
    const [lesson, present] = [options.get("stage.lesson"), options.get("stage.present")];
    root.toggleAttribute("data-lesson", Boolean(lesson));
    root.toggleAttribute("data-presenting", Boolean(present));
    const [key, step] = lesson?.place ?? [null, null];
    link.option({ lesson: key, step, present: present?.controls.join(",") ?? null });
    for (const name of Object.keys(lessonViews)) options.set(name, null);
    lessonViews = lesson?.view ?? {};
    epilexis.edit({ options: lessonViews });
    showControls((lesson ?? present)?.controls);
    look(lesson?.look);
    // After the dialog, which hands the focus back as it closes.
    if (lesson) setTimeout(() => document.getElementById("lesson-text")?.focus({ preventScroll: true }), 50);
    if (lesson) document.getElementById("lesson-head")?.scrollIntoView({ block: "start" });
  }

  /** Read before any scenario is opened, which rewrites the address. The guess is in the tab's history, not the link. */
  function inAddress() {
    const [key, controls] = [link.option("lesson"), link.option("present")?.split(",").filter(Boolean)];
    return {
      "lesson.opening": key && (location.hash ? "keep" : "start"),
      "lesson.step": Number(link.option("step") ?? 1),
      "lesson.guess": history.state?.guess,
      "lesson.key": key,
      "stage.present": controls && { controls: controls.slice(0, MOST_CONTROLS) },
    };
  }
  /** @type {Json | null} */ let wanted = inAddress();
  const cameByLink = Boolean(location.hash || location.search);
  window.addEventListener("popstate", () => (wanted = inAddress()));

  options.subscribe((name, value) => {
    if (name === "opened" && wanted) epilexis.edit({ options: wanted });
    else if (name === "opened" && !options.get("lesson.opening")) options.set("lesson.key", null);
    if (name === "opened") wanted = null;
    if (name === "opened" && value === 1 && !cameByLink) update("tour-offer", { data: true });
    if (name === "lesson.key" && !value) epilexis.edit({ options: { "stage.lesson": null, "lesson.opening": null } });
    if (name === "lesson.guess") history.replaceState({ ...history.state, guess: value }, "");
    if (name.startsWith("stage.")) setStage();
    if (name === "tour.step") root.dataset.tour = value ?? "";
  });

  on("click", "[data-presenting] .explore [role=tab]", () => options.set("enlarged.tabs", true));
  on("click", "a[data-go]", ({ dataset: { go } }, event) => {
    if (!go || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    epilexis.edit({ options: JSON.parse(go) });
  });

  // Escape first closes a dialog or a menu, or drops what was being typed. This listens before they do.
  const TAKES_ESCAPE = "input[type=text]:not([data-committed], [readonly]), [aria-expanded=true], [data-expanded]";
  /** @param {KeyboardEvent} event */
  function onKey({ key, target }) {
    if (key !== "Escape" || !options.get("stage.present") || document.querySelector("[role=dialog]")) return;
    if (target instanceof Element && target.matches(TAKES_ESCAPE)) return;
    epilexis.edit({ options: { "stage.present": null }, focus: "present-button" });
  }
  window.addEventListener("keydown", onKey, true);
})();
