// @ts-check
// How much fairness counts, and how deprivation grows with a wait.
import { h, svg } from "../dom.js";
import { capitalised, figure } from "../wording/format.js";
import { CURVES, intensity, pointsOf } from "../work/curves.js";
import { editSettings } from "../work/store.js";
import { labelled, typed } from "./controls.js";

/** λ from 0 to 0.5. Above that a plan can score better by making somebody worse off for nothing. */
export const LAMBDAS = Array.from({ length: 11 }, (_, step) => step / 20);
const [WEEK, DAYS_DRAWN, STEPS_A_DAY] = [7, 14, 4];
const PLOT = { left: 6, right: 254, top: 8, bottom: 78 };
const PAIRS = String.raw`\s*([\d.]+:[\d.]+\s+)+[\d.]+:[\d.]+\s*`;

/** @param {number} lambda */
export const chooseFairness = (lambda) => editSettings("change the fairness", { lambda });

/** @param {Work} work */
export const fairnessSlider = ({ settings: { lambda } }) =>
  h(
    "div.slider",
    {},
    h("label", { for: "setting-lambda" }, "Fairness"),
    h("small", {}, `λ = ${lambda}`),
    h("input", {
      id: "setting-lambda",
      type: "range",
      min: 0,
      max: 0.5,
      step: 0.05,
      value: String(lambda),
      oninput: ({ target }) => chooseFairness(Number(target.value)),
    }),
    h("small", {}, "Least deprivation in all"),
    h("small", {}, "Most evenly shared"),
  );

/** @param {Curve} curve */
const chooseCurve = (curve) => editSettings("change the curve", { curve });

/** @param {Work} work */
export function curveSection({ settings: { curve } }) {
  const kinds = Object.entries(CURVES).map(([kind, { title }]) =>
    h("option", { value: kind, selected: kind === curve.kind }, title),
  );
  const onchange = (/** @type {{ target: { value: Curve["kind"] } }} */ { target }) =>
    chooseCurve(CURVES[target.value].start);
  return h(
    "details.part",
    { id: "curve" },
    h("summary", {}, "Deprivation", h("span.quiet", {}, CURVES[curve.kind].title)),
    h(
      "div.stack",
      {},
      h(
        "label.field",
        {},
        "How it grows with a wait",
        h("select", { id: "setting-curve", onchange }, kinds),
      ),
      picture(curve),
      h("p.quiet", {}, CURVES[curve.kind].formula),
      parameters(curve),
    ),
  );
}

/** @param {Curve} curve */
function parameters(curve) {
  if (curve.kind === "table") {
    const text = curve.points.map((point) => point.join(":")).join(" ");
    return labelled({ label: "Points", type: "text" }, text, {
      id: "curve-points",
      pattern: PAIRS,
      title: "Write two or more pairs, such as 3:10 7:100.",
      oninput: ({ target }) => chooseCurve({ kind: "table", points: pointsOf(target.value) }),
    });
  }
  const names = Object.keys(CURVES[curve.kind].start).filter((name) => name !== "kind");
  return h(
    "div.pairs",
    {},
    names.map((name) => {
      const field = { label: capitalised(name), min: 1e-9 };
      return labelled(field, Reflect.get(curve, name), {
        id: `curve-${name}`,
        oninput: ({ target }) => chooseCurve({ ...curve, [name]: typed(field, target.value) }),
      });
    }),
  );
}

/** @param {Curve} curve */
function picture(curve) {
  const levels = Array.from({ length: DAYS_DRAWN * STEPS_A_DAY + 1 }, (_, step) =>
    intensity(curve, step / STEPS_A_DAY),
  );
  const highest = Math.max(...levels);
  if (!(highest > 0 && Number.isFinite(highest)))
    return h("p.warning", {}, "These values give no curve.");
  const x = (/** @type {number} */ day) =>
    PLOT.left + ((PLOT.right - PLOT.left) * day) / DAYS_DRAWN;
  const line = levels
    .map(
      (level, step) =>
        `${x(step / STEPS_A_DAY)},${PLOT.bottom - ((PLOT.bottom - PLOT.top) * level) / highest}`,
    )
    .join(" ");
  const ratio = intensity(curve, 2 * WEEK) / intensity(curve, WEEK);
  const caption = Number.isFinite(ratio)
    ? `The 14th day of a wait is ${figure(ratio)} times as bad as the 7th.`
    : "The first week of a wait does no harm.";
  /** @type {(day: number, text: string, anchor: string) => Element} */
  const tick = (day, text, anchor) =>
    svg("text", { x: x(day), y: PLOT.bottom + 14, "text-anchor": anchor }, text);
  return h(
    "figure.curve",
    {},
    svg(
      "svg",
      {
        viewBox: "0 0 260 96",
        role: "img",
        "aria-label": "Deprivation per day over two weeks without a visit",
      },
      svg("polygon", {
        points: `${PLOT.left},${PLOT.bottom} ${line} ${PLOT.right},${PLOT.bottom}`,
      }),
      svg("polyline", { points: line }),
      tick(0, "visit", "start"),
      tick(WEEK, "7 days", "middle"),
      tick(DAYS_DRAWN, "14 days", "end"),
    ),
    h("figcaption", {}, caption),
  );
}
