// @ts-check
// The deprivation curves. The starting values give a working plan; they are not from any study.

/** @type {Record<Curve["kind"], { title: string, formula: string, start: Curve }>} */
export const CURVES = {
  power: {
    title: "Ever faster (power)",
    formula: "scale × days^exponent",
    start: { kind: "power", scale: 2, exponent: 2 },
  },
  exponential: {
    title: "Compounding (exponential)",
    formula: "scale × (e^(rate × days) − 1)",
    start: { kind: "exponential", scale: 20, rate: 0.25 },
  },
  logistic: {
    title: "Levelling off (logistic)",
    formula: "ceiling ÷ (1 + shape × e^(−rate × days))",
    start: { kind: "logistic", ceiling: 400, shape: 100, rate: 0.45 },
  },
  table: {
    title: "My own points",
    formula: "Pairs of days:deprivation, joined by straight lines",
    start: { kind: "table", points: pointsOf("3:10 7:100 14:400") },
  },
};

/** @param {string} text */
export function pointsOf(text) {
  return text
    .trim()
    .split(/\s+/)
    .map((pair) => pair.split(":").map(Number));
}

/**
 * One person's deprivation per day, `t` days after a visit.
 * @param {Curve} curve
 * @param {number} t
 */
export function intensity(curve, t) {
  switch (curve.kind) {
    case "power":
      return curve.scale * t ** curve.exponent;
    case "exponential":
      return curve.scale * Math.expm1(curve.rate * t);
    case "logistic":
      return curve.ceiling / (1 + curve.shape * Math.exp(-curve.rate * t));
    case "table":
      return interpolated(curve.points, t);
  }
}

/**
 * @param {number[][]} given
 * @param {number} t
 */
function interpolated(given, t) {
  const points = given[0][0] > 0 ? [[0, 0], ...given] : given;
  if (points.length < 2) return NaN;
  const after = points.findIndex(([time], k) => k > 0 && (time >= t || k === points.length - 1));
  const [[t0, g0], [t1, g1]] = [points[after - 1], points[after]];
  return g0 + ((g1 - g0) * (t - t0)) / (t1 - t0);
}
