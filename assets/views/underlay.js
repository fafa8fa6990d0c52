/* Fetches the elasticities that are shaded behind the curves, once the hand has let go. */
((E) => {
  let loads = 0;
  E.on("load", () => (loads++, E.controls.underlays.clear()));
  E.watch("underlay", {
    rides: true,
    request: () => (E.state.dragging ? null : { scenario: E.state.own(), loads }),
    show: ({ curves }, sent, newest) => newest && E.controls.underlay(curves),
    fail: () => E.controls.underlay({}),
  });
})(window.epilexis);
