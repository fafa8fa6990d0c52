/* The age × time surface: a map while dragging, and if chosen a 3D view of the same numbers on release. */
((E) => {
  let result = null;
  let draft = false;
  let fields = null;
  const wants3d = () => E.view.get("surface.3d") && E.figures.hasWebGL();

  function solid({ data: [map], layout, ...rest }) {
    const { x, y, z, customdata, colorscale, colorbar, zmin, zmax, hovertemplate } = map;
    const scene = {
      xaxis: { title: layout.xaxis.title }, yaxis: { title: { text: "Age (years)" }, autorange: "reversed" },
      zaxis: { title: { text: "" }, tickvals: colorbar.tickvals, ticktext: colorbar.ticktext },
      aspectmode: "manual", aspectratio: { x: 1.6, y: 1.2, z: 0.6 }, camera: { eye: { x: 0.85, y: -1.9, z: 0.8 }, center: { z: -0.3 } },
    };
    const lighting = { ambient: 0.92, diffuse: 0.25, specular: 0.02 };
    const trace = { type: "surface", x, y, z, customdata, colorscale, colorbar, cmin: zmin, cmax: zmax, hovertemplate, lighting };
    return { ...rest, data: [trace], layout: { scene, margin: { l: 0, r: 0, t: 6, b: 6 }, uirevision: "3d" } };
  }

  function paint() {
    if (!result?.surface) return;
    const form = E.view.get("surface.profile") ? "profile" : wants3d() && !draft ? "3d" : "map";
    // A host each, so that the camera is where the user left it after a drag.
    for (const name of ["map", "3d", "profile"]) E.byId(`surface-${name}`).hidden = name !== form;
    if (form === "profile") E.player.draw();
    else E.figures.draw(E.byId(`surface-${form}`), form === "3d" ? solid(result.surface) : result.surface);
  }

  function show(next, provisional) {
    E.byId("surface").classList.toggle("failed", !next.surface);
    if (!next.surface) return;
    [result, draft] = [next, provisional];
    E.player.take(next.surface, next.quantity);
    fields.all.hidden = !next.surface.layout.meta.cropped && !E.view.get("surface.all_ages");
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
    fields = { quantity: E.h("span"), all: toggle("All ages", null, "surface.all_ages"), log: toggle("Log", "Log colour scale", "surface.log"), deep: toggle("3D", "3D view", "surface.3d") };
    E.fill(E.byId("surface-tools"), Object.values(fields), E.player.button);
  });
  E.on("view:surface.profile", (shown) => (shown && E.view.set("surface.3d", false), paint()));
  E.on("view:surface.3d", (wanted) => {
    if (wanted) E.view.set("surface.profile", false);
    if (!wanted || E.figures.hasWebGL()) return paint();
    E.view.set("surface.3d", false);
    E.messages.toast("This browser has no WebGL, so the map stands in for the 3D view.");
  });

  function options() {
    const { quantity = "prevalence", log = false, all_ages = false } = E.view.group("surface");
    return { quantity, log, all_ages };
  }

  E.surface = { show, options };
})(window.epilexis);
