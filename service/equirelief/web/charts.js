import { $, nameOf } from "./dom.js";

const [CHOSEN, OTHER] = ["#0b6e75", "#c9792b"];

const shortened = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);

// Plotly reads tags in labels.
const label = (district, most = Infinity) => shortened(nameOf(district), most).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

function draw(id, data, x, y, { xaxis, yaxis, ...layout } = {}) {
  const axis = (text, more) => ({ title: { text, standoff: 8 }, automargin: true, zeroline: false, gridcolor: "#e8eeef", fixedrange: true, ...more });
  const common = { height: 300, margin: { t: 10, r: 10, b: 10, l: 10 }, hovermode: "closest", font: { family: "system-ui, sans-serif" } };
  const legend = { orientation: "h", y: 1.02, yanchor: "bottom" };
  return Plotly.react($(id), data, { ...common, legend, xaxis: axis(x, xaxis), yaxis: axis(y, yaxis), ...layout }, { displayModeBar: false, responsive: true });
}

export async function tradeOff(points, chosen, choose) {
  // Where fairness changes nothing, the axes would otherwise zoom in on rounding errors.
  const series = (some, more) => ({ x: some.map((p) => +p.mu.toPrecision(7)), y: some.map((p) => +p.gini.toFixed(7)), hovertemplate: "average %{x:.4g}, Gini %{y:.3f}<extra></extra>", ...more });
  const data = [
    series(points, { mode: "lines+markers", line: { color: "#93a4a9" } }),
    series([points[chosen]], { mode: "markers", marker: { size: 16, color: CHOSEN } }),
  ];
  const chart = await draw("#trade-off", data, "Average deprivation", "Inequality (Gini)", { showlegend: false, height: 260 });
  chart.removeAllListeners("plotly_click");
  chart.on("plotly_click", ({ points: [point] }) => point.curveNumber === 0 && choose(point.pointIndex));
}

const ranked = (plan) => plan.allocations.filter((a) => a.deprivation !== null).sort((a, b) => a.deprivation - b.deprivation);

export function comparison(plan, efficient) {
  const order = ranked(efficient);
  const few = order.length <= 30;
  const plans = [[efficient, "Efficiency only", OTHER], [plan, "With your fairness", CHOSEN]];
  const bars = plans.map(([{ allocations }, name, color]) => {
    const level = new Map(allocations.map((a) => [a.id, a.deprivation]));
    const y = order.map((a) => level.get(a.id));
    return { y, name, type: few ? "bar" : "scatter", marker: { color }, hovertext: order.map((a) => label(a)), hoverinfo: "text+y" };
  });
  const xaxis = few ? { tickvals: order.map((_, k) => k), ticktext: order.map((a) => label(a, 20)), tickangle: -45 } : {};
  draw("#by-district", bars, few ? "" : "Sites, from best off to worst off", "Deprivation per person", { xaxis });

  const curves = plans.map(([one, name, color]) => {
    const running = (amount) => {
      const sums = [0];
      for (const a of ranked(one)) sums.push(sums.at(-1) + amount(a));
      return sums.map((sum) => sum / sums.at(-1));
    };
    return { x: running((a) => a.beneficiaries), y: running((a) => a.beneficiaries * a.relative_deprivation), name, mode: "lines", line: { color } };
  });
  const equal = { x: [0, 1], y: [0, 1], name: "Equal", mode: "lines", line: { color: "#93a4a9", dash: "dot" } };
  const share = { tickformat: ".0%" };
  draw("#lorenz", [...curves, equal], "People, best off first", "Their share of deprivation", { xaxis: share, yaxis: share });
}

/** Each series is { name, x, y }, and so is the optimum. */
export function traces(series, optimum, x, logarithmic) {
  const data = [...series, { ...optimum, name: "optimum", mode: "lines", line: { color: "black", dash: "dash" } }];
  draw("#traces", data, x, "Objective", { yaxis: { type: logarithmic ? "log" : "linear", fixedrange: false } });
}
