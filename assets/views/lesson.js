/* Lessons. A step goes from a prediction, through a move, to an explanation of the scenario on screen. */
((E) => {
  const { h } = E;
  const NUDGES = {
    short: "Not there yet. The explanation comes once it is true of the scenario on screen.",
    elsewhere: "Something else has changed too, so the explanation might not be true of this scenario.",
  };
  let place = null; // {lesson, step}, as in the address
  let step = null;
  let guess = null; // counted from 1; 0 is no guess
  let told = { state: "unmoved" };
  let loading = false;

  const address = (lesson, number) => `?${new URLSearchParams({ lesson, step: number })}`;
  const button = (label, onclick, kind = "chip", more = {}) => h("button", { type: "button", class: kind, onclick, ...more }, label);
  const become = (scenario) => E.state.replace({ ...scenario, ...(E.state.get("pinned") && { pinned: E.state.get("pinned") }) });

  /** The guess is kept with the tab's history, so it survives a reload but is not in a shared link. */
  function setGuess(next) {
    guess = next;
    history.replaceState({ ...history.state, guess }, "");
    render();
    E.emit("change");
  }

  function verdict() {
    const right = step.choices[step.answer - 1];
    if (guess === step.answer) return h("p", { class: "message good" }, `As you predicted: ${right}`);
    return h("p", { class: "message note" }, h("span", {}, guess > 0 && `You predicted: ${step.choices[guess - 1]}`, guess > 0 && h("br"), h("b", {}, `The answer: ${right}`)));
  }

  function body() {
    if (guess === null) {
      return [h("p", {}, step.ask), h("div", { class: "guesses", role: "group", "aria-label": "Your prediction" },
        step.choices.map((choice, i) => button(choice, () => setGuess(i + 1), "guess")))];
    }
    if (told.state === "explained") return [verdict(), h("p", { class: "explanation" }, told.text)];
    return [
      guess > 0 && h("p", { class: "message note" }, `You predicted: ${step.choices[guess - 1]}`),
      h("p", { class: "task" }, step.do),
      told.error ? h("p", { class: "message error" }, told.error) : NUDGES[told.state] && h("p", { class: "nudge" }, NUDGES[told.state]),
    ];
  }

  function foot() {
    const again = button("Start the step again", () => go(place.lesson, place.step));
    if (guess === null) return button("Skip the guess", () => setGuess(0));
    if (told.state !== "explained") return [again, button("Do it for me", () => become(step.moved), "button")];
    const last = place.step === step.names.length;
    return [again, last ? button("More lessons", () => E.emit("action:lessons"), "button") : button("Next step", () => go(place.lesson, place.step + 1), "button")];
  }

  let shown = null;
  function render() {
    const key = JSON.stringify([place, guess, told]);
    if (!step || key === shown) return;
    shown = key;
    const [text, buttons] = [E.byId("lesson-text"), E.byId("lesson-buttons")];
    const focused = E.byId("lesson").contains(document.activeElement);
    E.byId("lesson").dataset.stage = guess === null ? "ask" : told.state === "explained" ? "explain" : "do";
    E.fill(text, body());
    E.fill(buttons, foot());
    if (focused) text.focus({ preventScroll: true });
  }

  function head() {
    const dots = step.names.map((name, i) => h("a", {
      href: address(place.lesson, i + 1), title: name, "aria-label": `Step ${i + 1}: ${name}`, "aria-current": i + 1 === place.step && "step",
      onclick: (event) => follow(event, place.lesson, i + 1),
    }, String(i + 1)));
    E.fill(E.byId("lesson-head"), h("p", {}, step.lesson), button("×", leave, "tool", { "aria-label": "Close the lesson", title: "Close the lesson" }),
      h("h2", {}, step.name), h("div", { class: "dots" }, dots));
  }

  /** A plain click stays on the page; any other opens the link as the browser would. */
  function follow(event, lesson, number) {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    E.setProps("lessons-dialog", { opened: false });
    go(lesson, number);
  }

  /** Open a step. With `keep`, the scenario on screen stays, as after a reload. */
  async function go(lesson, number, { keep = false, earlier = null } = {}) {
    const reply = await E.lane("step").send({ lesson, step: number });
    if (!reply) return;
    if (reply.error) {
      if (!E.state.get()) E.openExample(E.config.examples[0].key);
      if (!step) E.link.option({ lesson: null, step: null });
      const action = { label: "Dismiss", run: () => E.messages.say("lesson") };
      return E.messages.say("lesson", [{ tone: "error", text: `The lesson was not opened. ${E.messages.explain(reply.error)}`, action }]);
    }
    E.messages.say("lesson");
    resetViews();
    [place, step, told, shown] = [{ lesson, step: number }, reply.result, { state: "unmoved" }, null];
    guess = null;
    loading = true;
    if (!keep) E.open(step.start);
    loading = false;
    E.link.option(place);
    document.documentElement.dataset.lesson = "";
    Object.entries(step.view).forEach(([name, value]) => E.view.set(name, value));
    E.stage.set("lesson", { controls: [step.control], look: step.look });
    head();
    setGuess(Number.isInteger(earlier) && earlier >= 0 && earlier <= step.choices.length ? earlier : null);
    E.byId("lesson-text").focus({ preventScroll: true });
    E.byId("lesson-head").scrollIntoView({ block: "start" });
  }

  function resetViews() {
    for (const [name, value] of Object.entries(step?.view ?? {})) E.view.set(name, typeof value === "boolean" ? false : "prevalence");
  }

  function leave() {
    if (!step) return;
    const focused = E.byId("lesson-head").contains(document.activeElement);
    resetViews();
    place = step = null;
    delete document.documentElement.dataset.lesson;
    E.link.option({ lesson: null, step: null });
    E.stage.set("lesson", null);
    E.emit("change");
    if (focused) document.querySelector("[data-action=lessons]").focus();
  }

  function tell(next, sent) {
    if (!place || sent.lesson !== place.lesson || sent.step !== place.step) return;
    told = next;
    render();
  }
  E.watch("explain", {
    // Asking only on release keeps the text still while the hand moves. The guess is there so that a restart asks again.
    request: () => (step && guess !== null && !E.state.dragging ? { ...place, guess, scenario: E.state.own() } : null),
    dim: () => E.byId("lesson-text"),
    show: (result, sent, newest) => newest && tell(result, sent),
    fail(error, sent) {
      E.byId("lesson-text").classList.remove("stale");
      tell({ state: "failed", error: E.messages.explain(error) }, sent);
    },
  });
  E.on("change", () => {
    if (guess === null || told.state !== "explained") E.byId("lesson-text")?.classList.remove("stale");
    else if (E.state.dragging) E.byId("lesson-text").classList.add("stale");
  });
  E.on("load", () => loading || leave());

  E.on("action:lessons", async () => {
    const reply = await E.lane("lessons").send({});
    if (!reply) return;
    const { lessons = [], faults = [E.messages.explain(reply.error)] } = reply.result ?? {};
    E.fill(await E.mounted("lesson-list"),
      h("ol", {}, lessons.map(({ key, name, about, steps }) => h("li", {},
        h("a", { href: address(key, 1), onclick: (event) => follow(event, key, 1) }, h("b", {}, name), h("span", {}, `${about} ${steps} step${steps === 1 ? "" : "s"}.`))))),
      faults.map((fault) => h("p", { class: "message error" }, fault)));
  });

  E.lesson = {
    go, leave,
    /** If the address names a step, a function that opens it. Call this first: opening a scenario clears the address. */
    inAddress() {
      const [lesson, number, earlier] = [E.link.option("lesson"), Number(E.link.option("step") ?? 1), history.state?.guess];
      return lesson && ((keep) => go(lesson, number, { keep, earlier: keep ? earlier : null }));
    },
  };
})(window.epilexis);
