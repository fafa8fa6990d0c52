/* What a lesson or a presentation leaves on show: some of the controls, and one result to look at. */
((E) => {
  const wishes = { lesson: null, present: null };
  const sheet = E.h("style");
  const CARDS = { numbers: ".headline", surface: ".surface", diagram: ".diagram" };
  const wish = () => wishes.lesson ?? wishes.present;

  /** A style sheet does the hiding, since the panel is rebuilt whenever a scenario is opened. */
  function showControls() {
    const paths = wish()?.controls;
    const chosen = paths?.map((path) => `[data-path="${CSS.escape(path)}"]`).join(", ") || ":not(*)";
    sheet.textContent = paths ? `#controls .section:not(:has(> :is(${chosen}))), #controls .section > .control:not(${chosen}) { display: none; }` : "";
    if (E.state.get()) paths?.toReversed().forEach(E.controls.reveal);
    const some = [...E.byId("controls").children].some((section) => section.offsetParent);
    document.documentElement.dataset.controls = !paths ? "all" : some ? "chosen" : "none";
  }

  function showTabs(pressed) {
    document.documentElement.toggleAttribute("data-tabs", pressed);
    document.querySelector("[data-action=swap]").setAttribute("aria-pressed", pressed);
  }

  function look(part) {
    const isTab = Boolean(part) && !CARDS[part];
    const watched = document.querySelector(`.card${isTab ? ".tabs" : CARDS[part ?? "surface"]}`);
    document.querySelectorAll(".results > .card").forEach((card) => card.toggleAttribute("data-watched", card === watched));
    document.querySelector("[data-enlarged] [data-action=enlarge]")?.click();
    if (isTab) E.tabs.select(part);
    showTabs(isTab);
  }

  E.on("ready", () => (document.head.append(sheet), look()));
  E.on("load", () => wish() && queueMicrotask(showControls));
  E.on("action:swap", (button) => showTabs(button.ariaPressed !== "true"));
  // On a phone the watched figure stays at the top of the screen, and carries R0 with it.
  E.on("result", ({ result }) => document.querySelectorAll(".glance").forEach((node) => E.fill(node, `R₀ ${result.numbers[0].value}`)));

  E.stage = {
    /** `who` is "lesson" or "present"; a lesson's wish comes first, and null withdraws one. */
    set(who, next) {
      wishes[who] = next;
      showControls();
      look(wish()?.look);
    },
  };
})(window.epilexis);
