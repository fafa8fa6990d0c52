/* The age × time surface: a map while dragging, and if chosen a 3D view of the same numbers on release. */
((E) => {
  let result = null;
  let fields = null;
  const wants3d = () => E.view.get("surface.3d") && E.figures.hasWebGL();

  function solid({ data: [map], layout, ...rest }) {
    const { x, y, z, customdata, colorscale, colorbar, zmin, zmax, hovertemplate } = map;
    const scene = {
      xaxis: { title: layout.xaxis.title }, yaxis: { title: layout.yaxis.title },
      zaxis: { title: { text: "" }, tickvals: colorbar.tickvals, ticktext: colorbar.ticktext },
      aspectmode: "manual", aspectratio: { x: 1.6, y: 1.2, z: 0.6 }, camera: { eye: { x: 1.15, y: 1.5, z: 0.75 }, center: { z: -0.2 } },
    };
    const trace = { type: "surface", x, y, z, customdata, colorscale, colorbar, cmin: zmin, cmax: zmax, hovertemplate };
    return { ...rest, data: [trace], layout: { scene, margin: { l: 0, r: 0, t: 0, b: 0 }, uirevision: "3d" } };
  }

  let painted = null;
  function paint() {
    if (!result?.surface) return;
    const deep = Boolean(wants3d() && !E.state.dragging);
    if (painted?.surface === result.surface && painted.deep === deep) return;
    painted = { surface: result.surface, deep };
    // Two hosts, so that the camera is where the user left it after a drag.
    [E.byId("surface-map").hidden, E.byId("surface-3d").hidden] = [deep, !deep];
    E.figures.draw(E.byId(deep ? "surface-3d" : "surface-map"), deep ? solid(result.surface) : result.surface);
  }

  function show(next) {
    E.byId("surface").classList.toggle("failed", !next.surface);
    if (!next.surface) return;
    result = next;
    E.fields.keyed(fields.quantity, JSON.stringify(next.quantities), (bind) =>
      bind(E.fields.select("What the surface shows", next.quantities, (value) => E.view.set("surface.quantity", value)), () => result.quantity));
    paint();
  }

  E.on("ready", () => {
    const toggle = (text, label, name) => {
      const node = E.fields.toggle(text, label, (pressed) => E.view.set(name, pressed));
      E.on(`view:${name}`, node.show);
      return node;
    };
    fields = { quantity: E.h("span"), log: toggle("Log", "Log colour scale", "surface.log"), deep: toggle("3D", "3D view", "surface.3d") };
    E.fill(E.byId("surface-tools"), Object.values(fields));
  });
  E.on("view:surface.3d", (wanted) => {
    if (!wanted || E.figures.hasWebGL()) return paint();
    E.view.set("surface.3d", false);
    E.messages.toast("This browser has no WebGL, so the map stands in for the 3D view.");
  });
  E.on("scenario", () => E.same(E.headline.latest?.scenario, E.state.get()) && paint());

  E.surface = { show, options: () => ({ quantity: E.view.get("surface.quantity") ?? "prevalence", log: Boolean(E.view.get("surface.log")) }) };
})(window.epilexis);
