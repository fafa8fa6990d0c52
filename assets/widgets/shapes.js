/* What a schedule looks like, and how one kind becomes another. The formulas are those of models/schedules.py. */
((E) => {
  const MOST_HANDLES = 12;

  const kindOf = (schedule) => schedule?.kind ?? "constant";
  const isPoints = (schedule) => ["linear", "steps"].includes(kindOf(schedule));

  /** The youngest and oldest age. A scenario that the server will refuse must still be safe to draw. */
  function ages() {
    const first = E.clamp(Number(E.state.get("min_age")) || 0, 0, 149);
    return [first, E.clamp(Number(E.state.get("max_age")) || 100, first + 1, 150)];
  }

  function between({ kind, at, values }, x) {
    const i = at.findLastIndex((age) => age <= x);
    if (i < 0 || i === at.length - 1 || kind === "steps") return values[Math.max(i, 0)];
    return values[i] + ((values[i + 1] - values[i]) * (x - at[i])) / (at[i + 1] - at[i]);
  }

  function valueAt(s, x) {
    if (isPoints(s)) return between(s, x);
    return {
      constant: () => s ?? 0,
      bell: () => s.base + (s.peak - s.base) * Math.exp(-((x - s.centre) ** 2) / (2 * s.width ** 2)),
      ramp: () => between({ at: [s.start, s.end], values: [s.low, s.high] }, x),
      gompertz: () => s.makeham + s.scale * Math.exp(s.slope * x),
      doses: () => 0,
    }[kindOf(s)]();
  }

  /** [x, y] pairs along the curve, with its corners and jumps in their exact places. */
  function outline(schedule, [from, to]) {
    const corners = (schedule?.at ?? [schedule?.start, schedule?.end, schedule?.centre]).filter((x) => x > from && x < to);
    const even = Array.from({ length: 121 }, (_, i) => from + ((to - from) * i) / 120);
    const xs = [...even, ...corners, ...corners.map((x) => x - 1e-9)].sort((a, b) => a - b);
    return xs.map((x) => [x, valueAt(schedule, x)]);
  }

  /** A few points on the grid that follow a shape closely: each is added where the fit is worst. */
  function approximate(schedule, [from, to], grid) {
    const xs = [from];
    for (let x = (Math.floor(from / grid) + 1) * grid; x < to; x += grid) xs.push(x);
    xs.push(to);
    const ys = xs.map((x) => valueAt(schedule, x));
    const peak = Math.max(...ys) || 1;
    // Death rates span powers of ten, so their fit is judged in relative terms.
    const relative = Math.min(...ys) > 0 && peak / Math.min(...ys) > 100;
    const chosen = new Set([0, xs.length - 1]);
    const points = () => [...chosen].sort((a, b) => a - b).map((i) => [xs[i], E.round(ys[i], 6)]);
    if (kindOf(schedule) === "constant") [0.1, 0.25, 0.5].forEach((share) => chosen.add(Math.round(share * (xs.length - 1))));
    while (chosen.size < MOST_HANDLES) {
      const fit = fromPoints("linear", points());
      const errors = xs.map((x, i) => Math.abs(between(fit, x) - ys[i]) / (relative ? 8 * ys[i] : peak));
      if (Math.max(...errors) < 0.015) break;
      chosen.add(errors.indexOf(Math.max(...errors)));
    }
    return points();
  }

  const fromPoints = (kind, points) => ({ kind, at: points.map((p) => p[0]), values: points.map((p) => p[1]) });

  /** A schedule of another kind that resembles this one. */
  function convert(schedule, kind, control, span, grid) {
    const ys = outline(schedule, span).map((point) => point[1]);
    const mean = E.round(ys.reduce((sum, y) => sum + y) / ys.length);
    const high = E.round(Math.max(...ys)) || control.usual[1] / 2;
    const low = Math.min(...ys) < 0.99 * high ? E.round(Math.min(...ys)) : E.round(high / 4);
    const along = (share) => Math.round((span[0] + share * (span[1] - span[0])) / grid) * grid;
    const points = () => (isPoints(schedule) ? schedule.at.map((x, i) => [x, schedule.values[i]]) : approximate(schedule, span, grid));
    return {
      constant: () => mean,
      linear: () => fromPoints(kind, points()),
      steps: () => fromPoints(kind, points()),
      bell: () => ({ kind, base: low, peak: high, centre: along(0.2), width: Math.max(grid, along(0.1) - along(0)) }),
      ramp: () => ({ kind, start: along(0.1), end: Math.max(along(0.5), along(0.1) + grid), low, high }),
      gompertz: () => ({ kind, makeham: 0.0005, scale: 0.00003, slope: 0.095 }),
      doses: () => ({ kind, doses: [{ age: 1, coverage: 0.9 }] }),
      country: () => ({ kind, ...E.countries.usual() }),
    }[kind]();
  }

  E.shapes = { ages, kindOf, isPoints, valueAt, outline, approximate, fromPoints, convert };
})(window.epilexis);
