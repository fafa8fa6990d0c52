/* The arithmetic of the curve editor: what a schedule looks like, and the vertical scale. */

/** @typedef {{share: (value: number) => number, value: (share: number) => number, ticks: number[]}} Scale */

epilexis.curves = (() => {
  const { round } = epilexis.widgets;
  const SAMPLES = 160;
  const HEADROOM = 1.5; // a fresh scale leaves this much room to drag into
  const FULL = 0.95; // a point dragged above this share of the height asks for more room
  const EMPTY = 0.2; // a curve that another control leaves below this share gets a fresh scale
  const MOST_DECADES = 9;

  /** @type {(points: {kind?: string, at: number[], values: number[]}, x: number) => number} */
  function between({ kind, at, values }, x) {
    const i = at.findLastIndex((age) => age <= x);
    if (i < 0 || i === at.length - 1 || kind === "steps") return values[Math.max(i, 0)];
    return values[i] + ((values[i + 1] - values[i]) * (x - at[i])) / (at[i + 1] - at[i]);
  }

  /**
   * The formulas of models/scenario/schedules.py, repeated so that a curve follows its sliders at once.
   * @type {(schedule: any, x: number) => number}
   */
  function valueAt(s, x) {
    if (s.kind === "bell") return s.base + (s.peak - s.base) * Math.exp(-((x - s.centre) ** 2) / (2 * s.width ** 2));
    if (s.kind === "ramp") return between({ at: [s.start, s.end], values: [s.low, s.high] }, x);
    if (s.kind === "gompertz") return s.makeham + s.scale * Math.exp(s.slope * x);
    return s.at ? between(s, x) : s;
  }

  /**
   * [x, y] along a curve, with its corners and jumps in their exact places; or the tops of the doses.
   * @type {(schedule: any, span: number[]) => number[][]}
   */
  function outline(schedule, [from, to]) {
    if (schedule.doses) return schedule.doses.map((/** @type {any} */ dose) => [dose.age, dose.coverage]);
    /** @type {number[]} */
    const marks = schedule.at ?? [schedule.start, schedule.end, schedule.centre];
    const corners = marks.filter((x) => x > from && x < to).flatMap((x) => [x - 1e-9, x]);
    const even = Array.from({ length: SAMPLES + 1 }, (_, i) => from + ((to - from) * i) / SAMPLES);
    return [...even, ...corners].sort((a, b) => a - b).map((x) => [x, valueAt(schedule, x)]);
  }

  /** @type {(value: number, toWhole: (exponent: number) => number) => number} */
  const decade = (value, toWhole) => round(10 ** toWhole(Math.log10(value)), 1);

  /** @type {(values: number[], most: number, typical: number) => Scale} */
  function logarithmic(values, most, typical) {
    const high = Math.min(decade(HEADROOM * (Math.max(0, ...values) || typical), Math.ceil), most);
    const least = Math.min(...values.filter((value) => value > 0), high / 20);
    const low = Math.max(decade(least / HEADROOM, Math.floor), round(high / 10 ** MOST_DECADES, 1));
    return {
      share: (value) => (value > 0 ? Math.log(value / low) / Math.log(high / low) : 0),
      value: (share) => round(low * (high / low) ** share),
      ticks: [low, decade(Math.sqrt(low * high), Math.round), high],
    };
  }

  /** @type {(values: number[], most: number, typical: number) => Scale} */
  function linear(values, most, typical) {
    const wanted = HEADROOM * Math.max(0, ...values);
    const tops = wanted > 0 ? [1, 2, 3, 4, 5, 6, 8, 10].map((m) => round(m * decade(wanted, Math.floor))) : [];
    const high = Math.min(tops.find((top) => top >= wanted) ?? typical, most);
    const grain = decade(high / 100, Math.floor);
    return {
      share: (value) => value / high,
      value: (share) => round(Math.round((share * high) / grain) * grain, 6),
      ticks: [0, high / 2, high],
    };
  }

  /**
   * Whether a scale still suits these values, after a point was `moved` or after another control changed them.
   * @type {(scale: Scale, values: number[], moved: boolean) => boolean}
   */
  function suits(scale, values, moved) {
    const peak = scale.share(Math.max(0, ...values));
    const sunk = values.some((value) => value > 0 && scale.share(value) <= 0);
    return !sunk && (moved ? peak < FULL : peak <= 1 && peak > EMPTY);
  }

  return { valueAt, outline, linear, logarithmic, suits };
})();
