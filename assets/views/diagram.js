/* The bifurcation diagram: first the branch, then, in a lane of its own, its stability and special points. */
((E) => {
  let judged = null; // the branch whose stability is on screen
  let complete = null; // the request that it answered
  let sketched = null;

  const request = () => {
    const { initial, horizon, name, harm, campaign, survey, ...scenario } = E.state.own();
    return { scenario, measure: E.view.get("diagram.measure") ?? "prevalence" };
  };
  const againstStrength = ({ sweep }) => (sweep?.parameter ?? "transmission.strength") === "transmission.strength";
  /** A new strength moves along the branch without changing it, so its stability need not leave the screen. */
  const branchOf = (scenario) => JSON.stringify(againstStrength(scenario) ? { ...scenario, transmission: { ...scenario.transmission, strength: 0 } } : scenario);
  // A crowded server puts stability off, and the dot that shows where you are must not wait for it.
  const sameBranch = () => judged === branchOf(request().scenario) && (!E.crowded || E.same(complete, request()));
  // Against another parameter a diagram takes about a second, which a drag cannot spare.
  const mustWait = () => E.state.dragging && !againstStrength(E.state.get());
  const plainAxis = { label: "Use transmission strength", run: () => E.state.set("sweep", undefined) };

  const refit = E.h("button", {
    type: "button", class: "chip refit", hidden: true,
    onclick: () => E.state.update(({ sweep }) => (delete sweep?.from, delete sweep?.to)),
  }, "You are outside this range. Show where");

  function draw(result, sent) {
    const lost = result.axis.lost ? [{ tone: "warning", text: result.axis.lost, action: plainAxis }] : [];
    E.messages.say("diagram", [...lost, ...E.messages.warnings(result.warnings)]);
    E.byId("diagram").classList.toggle("stale", !E.same(sent, request()));
    refit.hidden = !result.outside;
    E.byId("diagram").dataset.stability = result.stability;
    E.figures.draw(E.byId("diagram"), E.pinnedBranches.over(result));
    E.emit("branch", result);
  }

  // Bad input is reported once, by the live lane.
  function fail(error) {
    const action = error.path.startsWith("sweep") || !againstStrength(E.state.get()) ? plainAxis : null;
    const own = error.kind !== "input" || error.path.startsWith("sweep");
    E.messages.say("diagram", own ? [{ tone: "warning", text: `Bifurcation diagram: ${E.messages.explain(error)}`, action }] : []);
  }

  let shown = null;
  E.on("change", () => E.state.get() && E.byId("diagram").classList.toggle("stale", !E.same(shown, request())));
  const lanes = {
    branch: E.watch("branch", {
      pace: 300,
      rides: true,
      request: () => (sameBranch() || mustWait() ? null : request()),
      show(result, sent) {
        if (E.same(sent, complete) || sameBranch()) return;
        [judged, complete, sketched, shown] = [null, null, sent, sent];
        draw(result, sent);
        lanes.stability.check();
      },
      fail,
    }),
    stability: E.watch("stability", {
      pace: 150,
      request: () => ((sameBranch() && !mustWait()) || (!E.state.dragging && E.same(sketched, request())) ? request() : null),
      show(result, sent) {
        if (branchOf(sent.scenario) !== branchOf(request().scenario)) return;
        [judged, complete, sketched, shown] = [branchOf(sent.scenario), sent, null, sent];
        draw(result, sent);
      },
      fail,
    }),
  };

  E.on("crowd", () => Object.values(lanes).forEach((lane) => lane.check()));

  E.on("click:diagram", async ({ x, point }) => {
    if (!Number.isFinite(x) || E.byId("diagram").classList.contains("stale")) return;
    const scenario = E.state.get();
    const near = E.view.get("diagram.start") ? point?.customdata : null;
    const reply = await E.lane("move").send({ scenario, value: x, near: near && { prevalence: near[0], mean_age: near[1] } });
    if (reply?.error) return E.messages.toast(E.messages.explain(reply.error));
    if (reply && scenario === E.state.get()) E.state.replace(reply.result.scenario);
  });

  E.on("ready", () => {
    const measure = E.fields.select("Vertical axis of the diagram", [["prevalence", "Prevalence"], ["mean_age_at_infection", "Mean age at infection"]],
      (value) => E.view.set("diagram.measure", value));
    const start = E.fields.toggle("Start run on click", null, (pressed) => E.view.set("diagram.start", pressed));
    start.title = "A click on a branch also starts the run from that state";
    E.on("view:diagram.measure", measure.show);
    E.on("view:diagram.start", start.show);
    E.byId("diagram-tools").append(measure, start);
    E.byId("diagram").after(refit);
  });
})(window.epilexis);
