/* Connects the controls that layouts/controls builds to the scenario. Each of them carries the edit that it makes. */
epilexis.controls = (() => {
  const { on, options, props, state, widgets } = epilexis;
  const SLIDER_KEYS = /^(Arrow|Home|End)/;
  const RANGE_KEPT = [0.52, 4]; // ratios to the strengths that a result asks for, of which it uses at most half
  const LAST_MOVE_MS = 30; // Mantine reports a drag's last move a frame after it

  /** @type {(from: unknown, name: string) => [HTMLElement, any] | []} */
  function carrier(from, name) {
    const node = from instanceof Element && from.closest(`[data-${name}]`);
    return node instanceof HTMLElement ? [node, JSON.parse(node.dataset[name] ?? "")] : [];
  }

  // Edits

  /** Each model's last scenario, for switching back. @type {Record<string, object>} */
  const lastOf = {};
  let queue = Promise.resolve();

  /** Edits wait their turn, as each starts from the scenario that the one before left. @param {any} edit */
  function make(edit) {
    if (edit.reveal) return reveal(edit.reveal, true);
    if (!edit.verb) return epilexis.edit(edit);
    queue = queue.then(async () => {
      const opened = props("opened")?.data?.count;
      const memory = edit.verb === "model" && {
        last: lastOf[edit.value],
        opened,
        left: options.get(`left.${edit.value}`),
      };
      const reply = await epilexis.ask("control", { ...edit, ...memory, scenario: state.get() });
      if (reply) epilexis.edit(reply.result?.edit ?? { toast: reply.error?.message });
      // Said last, as a change of scenario clears it. The time makes the panel redraw even if nothing else changed.
      if (reply?.result) options.set("panel.said", { ...reply.result.said, time: Date.now() });
    });
  }

  // Typing in a menu should search, not add to the name that is there.
  on("click", "[data-choose]", (_, { target }) => {
    if (target instanceof HTMLInputElement && !target.readOnly) target.select();
  });

  // Unlike a callback on `value`, this event comes only from the user, never from redrawing the panel.
  document.addEventListener("change", ({ target }) => {
    const [, edit] = carrier(target, "type");
    if (!edit || !(target instanceof HTMLInputElement)) return;
    target.toggleAttribute("data-committed", true); // Ctrl+Z now undoes the edit, not the typing
    make({ ...edit, text: target.value });
  });
  on("input", "[data-committed]", (box) => box.removeAttribute("data-committed"));

  function chosen() {
    const [node, edit] = carrier(document.activeElement, "choose");
    const value = node && props(JSON.parse(node.id))?.value;
    if (!node || !value || value === edit.shown) return;
    const { choices, ...rest } = edit;
    // Its control stays unfolded, whatever it was changed to.
    if (edit.path) options.set(`panel.open:${edit.path}`, true);
    make(choices?.[value] ?? { ...rest, value });
  }

  // Sliders

  /** The slider that the user is on. Others report too, whenever the panel is redrawn. @type {Element | null} */
  let sliding = null;
  let held = false;
  let notch = 0;
  let asked = 0;

  /** R0 is not stored: asking for one solves for the strength, once. @type {(value: number, live: boolean) => Promise<void>} */
  async function setR0(value, live) {
    const [scenario, mine] = [state.get(), ++asked];
    if (!live) options.set("panel.r0", value);
    const reply = await epilexis.ask("strength", { scenario, r0: value });
    if (!reply) return;
    // An answer for a scenario that has since been edited in another way would give the wrong R0.
    const apart = (/** @type {any} */ s) => JSON.stringify({ ...s, transmission: { ...s.transmission, strength: 0 } });
    const usable = reply.result && apart(scenario) === apart(state.get());
    if (usable) state.set("transmission.strength", reply.result.strength, { live: live || mine !== asked });
    else if (!live) state.commit();
    if (reply.error) options.set("panel.said", { path: "r0", refused: true, message: reply.error.message });
  }

  /** @type {(row: Element | null | undefined, text: string) => void} */
  function writeInBox(row, text) {
    const box = row?.querySelector("input.number");
    // Straight into the element: a pass through Dash for every move would cost repaints.
    if (box instanceof HTMLInputElement) box.value = text;
  }

  const notchOf = (/** @type {Element | null} */ track) => Number(track?.querySelector("[role=slider]")?.ariaValueNow);

  function slid(ending = false) {
    const [row, slide] = carrier(sliding, "slide");
    const at = notchOf(sliding);
    if (!slide || (at === notch && !(ending && (state.dragging || slide.path === "r0")))) return;
    notch = at;
    writeInBox(row, slide.texts?.[at] ?? widgets.format(slide.stops[at], 6));
    if (slide.path === "r0") setR0(slide.stops[at], held);
    else widgets.write(slide, slide.stops[at], held);
  }

  /** @param {EventTarget | null} target */
  function take(target) {
    sliding = target instanceof Element ? target.closest("[data-slide] > .mantine-Slider-root") : null;
    notch = notchOf(sliding);
  }

  function release() {
    held = false;
    slid(true);
    sliding = null;
  }

  /** @param {Event} event */
  function press(event) {
    if (held) release();
    take(event.target);
    held = Boolean(sliding);
  }

  document.addEventListener("pointerdown", press, true);
  document.addEventListener(
    "keydown",
    (event) => held || take(SLIDER_KEYS.test(event.key) ? event.target : null),
    true,
  );
  for (const name of ["pointerup", "pointercancel"]) {
    document.addEventListener(name, () => {
      const track = held && sliding;
      if (track) requestAnimationFrame(() => setTimeout(() => sliding === track && release(), LAST_MOVE_MS));
    });
  }

  /** Show R0 from the latest result. @param {Json | null} live */
  function follow(live) {
    if (!live?.strength_range) return;
    const r0 = widgets.round(live.r0_unvaccinated);
    if (!state.dragging) options.set("panel.r0", r0);
    else if (!sliding?.closest("[data-path=r0]"))
      writeInBox(document.querySelector("[data-path=r0]"), widgets.format(r0));
    // The strength slider's scale follows the threshold, but holds still while it is roughly right.
    const ratio = options.get("panel.strength_range")?.[1] / live.strength_range[1];
    const right = ratio > RANGE_KEPT[0] && ratio < RANGE_KEPT[1];
    if (!state.dragging && !right) options.set("panel.strength_range", live.strength_range);
  }

  // Editors, and copies of controls in tabs

  /** @type {Map<Element, {draw: Editor, spec: string}>} */
  const editors = new Map();
  /** Each copy by the element that React keeps for it. @type {Map<HTMLElement, Element>} */
  const copies = new Map();
  const resizes = new ResizeObserver(() => drawAll());
  const all = (/** @type {string} */ name) => /** @type {HTMLElement[]} */ ([...document.querySelectorAll(name)]);

  function drawAll() {
    for (const [host, { draw }] of editors) if (host.isConnected) draw();
  }

  /** A tab leaves an empty place for a control, so that the control never waits for the tab's slower answer. */
  function placeCopies() {
    const places = all("[data-control]");
    options.set("panel.copies", [...new Set(places.map((place) => place.dataset.control))]);
    for (const home of all("[data-home]")) if (home.firstElementChild) copies.set(home, home.firstElementChild);
    for (const [home, copy] of copies) {
      const wanted = places.filter((place) => home.isConnected && place.dataset.control === home.dataset.home);
      const parent = wanted.findLast((place) => place.offsetParent) ?? wanted[0] ?? home;
      if (copy.parentNode !== parent) parent.append(copy);
      if (!home.isConnected) copies.delete(home);
    }
  }

  function attachEditors() {
    for (const host of all("[data-curve], [data-matrix]")) {
      const [known, spec] = [editors.get(host), host.dataset.curve ?? host.dataset.matrix ?? ""];
      const draw = known?.draw ?? (host.dataset.curve ? epilexis.curveEditor : epilexis.matrixEditor)(host);
      editors.set(host, { draw, spec });
      if (spec !== known?.spec) draw(JSON.parse(spec));
      if (!known) resizes.observe(host);
    }
    for (const host of editors.keys()) if (!host.isConnected && editors.delete(host)) resizes.unobserve(host);
  }

  new MutationObserver(() => {
    if (!state.get() || state.dragging) return;
    placeCopies();
    attachEditors();
  }).observe(document.body, {
    childList: true,
    subtree: true,
    attributeFilter: ["data-curve", "data-matrix", "data-control"],
  });

  state.subscribe(() => {
    const scenario = state.get();
    lastOf[scenario.model] = scenario;
    if (!state.dragging) options.set("panel.said", null);
    drawAll();
  });

  const atAndAbove = (/** @type {string} */ path) =>
    path.split(".").map((_, i, keys) => keys.slice(0, i + 1).join("."));

  /** Unfold the controls at and above `paths`. @param {string[]} paths @param {string[]} earlier stay revealed too */
  function unfold(paths, earlier = []) {
    for (const path of paths.flatMap(atAndAbove)) options.set(`panel.open:${path}`, true);
    options.set("panel.revealed", [...new Set([...earlier, ...paths])]);
  }

  /**
   * Unfold and scroll to the control for a path, or for the nearest path above it.
   * @type {(path: string, focused?: boolean) => Promise<void>}
   */
  async function reveal(path, focused = false) {
    unfold([path], options.get("panel.revealed") ?? []);
    const found = () =>
      document.querySelector(`.control[data-path="${CSS.escape(path)}"]:not(:has(> [aria-expanded=false]))`);
    do await new Promise((resolve) => setTimeout(resolve, LAST_MOVE_MS));
    while (document.documentElement.hasAttribute("data-asking") && !found());
    const nearest = all(".control[data-path]").findLast((node) => atAndAbove(path).includes(node.dataset.path ?? ""));
    nearest?.scrollIntoView({ block: focused ? "center" : "nearest" });
    if (focused) nearest?.querySelector("button")?.focus({ preventScroll: true });
  }

  /** @param {Record<string, number[][]> | null} curves */
  function shade(curves) {
    widgets.underlays = curves ?? {};
    drawAll();
  }

  window.dash_clientside.controls = { chosen, follow, shade, slid: () => slid() };
  return { make, reveal, unfold };
})();
