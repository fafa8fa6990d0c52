/* Every piece of text on screen that is cut by a box around it, by its own field, or by the side of the window. */
() => {
  const SLACK = 2; // pixels: a line's box is a little higher than its letters
  const found = [];
  const shown = (element) => {
    if (!element.checkVisibility({ visibilityProperty: true, opacityProperty: true })) return false;
    for (let box = element; box; box = box.parentElement) if (getComputedStyle(box).clipPath === "inset(50%)") return false;
    return !element.closest("#js-plotly-tester, mjx-assistive-mml, noscript, script, style, option, textarea");
  };

  function isCut(rect, element) {
    let [across, down] = [true, true]; // until a box is met that scrolls that way
    for (let box = element; box !== document.body; box = box.parentElement) {
      const style = getComputedStyle(box);
      if (style.display === "contents" || (box instanceof SVGElement && box.tagName !== "svg")) continue;
      const edges = box.getBoundingClientRect();
      // A table may scroll sideways, but not a whole tab or panel.
      if (/auto|scroll/.test(style.overflowX) && !box.matches(".tab-panel, .tasks, .panel")) across = false;
      if (/auto|scroll/.test(style.overflowY)) down = false;
      const beyondSides = rect.left < edges.left - SLACK || rect.right > edges.right + SLACK;
      const beyondEnds = rect.top < edges.top - 2 * SLACK || rect.bottom > edges.bottom + 2 * SLACK;
      const bounds = (overflow) => overflow !== "visible" || box.matches(".card");
      if (across && beyondSides && bounds(style.overflowX)) return true;
      if (down && beyondEnds && bounds(style.overflowY)) return true;
      if (style.position === "fixed") break;
    }
    return across && (rect.left < -SLACK || rect.right > innerWidth + SLACK);
  }

  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  while (walker.nextNode()) {
    const node = walker.currentNode;
    if (!node.data.trim() || !shown(node.parentElement)) continue;
    const range = document.createRange();
    range.selectNode(node);
    if ([...range.getClientRects()].some((rect) => rect.width && isCut(rect, node.parentElement))) found.push(node.data);
  }

  const pen = document.createElement("canvas").getContext("2d");
  for (const field of document.querySelectorAll("input:not([type=checkbox], [type=radio], [type=range], [type=hidden], [type=file]), select")) {
    const text = field.selectedOptions?.[0]?.text ?? (field.value || field.placeholder);
    if (!text || !shown(field) || text.startsWith("http")) continue; // a link is copied, not read
    const style = getComputedStyle(field);
    pen.font = `${style.fontWeight} ${style.fontSize} ${style.fontFamily}`;
    const room = field.clientWidth - parseFloat(style.paddingLeft) - parseFloat(style.paddingRight);
    if (pen.measureText(text).width > room + SLACK) found.push(text);
  }
  return found;
}
