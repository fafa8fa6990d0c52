/* What the page says: standing messages above the results, and passing ones at the foot. */
((E) => {
  const { h } = E;
  const standing = new Map();

  function render() {
    const unique = new Map([...standing.values()].flat().map((message) => [message.text, message]));
    E.fill(E.byId("messages"), [...unique.values()].map(({ tone, text, action }) =>
      h("p", { class: `message ${tone}` }, h("span", {}, text), action && h("button", { type: "button", class: "chip", onclick: action.run }, action.label))));
  }

  /** Replace what `source` has to say with a list of {tone: "error" | "warning", text, action?}. */
  function say(source, messages = []) {
    if (E.same(standing.get(source) ?? [], messages)) return;
    standing.set(source, messages);
    render();
  }

  let timer = null;
  let undoes = null; // the scenario that the toast's Undo would leave
  const hide = () => ((undoes = null), E.fill(E.byId("toast")));
  // After a further edit, that button would undo something other than what the toast names.
  E.on("scenario", () => undoes && undoes !== E.state.get() && hide());

  function toast(text, action) {
    undoes = action?.run === E.state.undo ? E.state.get() : null;
    clearTimeout(timer);
    timer = setTimeout(hide, action ? 12000 : 5000);
    E.fill(E.byId("toast"), h("p", {}, text,
      action && h("button", { type: "button", class: "chip", onclick: () => (hide(), action.run()) }, action.label)));
  }

  /** An error from a lane, as one sentence. */
  const explain = (error) => (error.path ? `${error.path}: ${error.message}` : error.message);

  E.on("connection", (up) => E.fill(E.byId("connection"), !up && h("p", {}, "Reconnecting… Your work is safe in this tab.")));
  E.messages = { say, toast, explain, warnings: (texts) => texts.map((text) => ({ tone: "warning", text })) };
})(window.epilexis);
