// @ts-check
// Choosing the part of a long list that one covers: by the table's own columns, or on the map.
import { chooseArea } from "../actions/means.js";
import { h, render } from "../dom.js";
import { areaInWords, BLANK, compare, counted, whole } from "../wording/format.js";
import { allSites, isWithin } from "../work/area.js";
import { grouped, sum, toggled } from "../work/collections.js";
import { isPlaced } from "../work/geography.js";
import { link, own, picker } from "./controls.js";
import { ask } from "./dialog.js";
import { useTool } from "./roads.js";

/** From a shorter list it is as quick to untick sites. */
const MANY = 25;

/** @param {Work} work */
export function areaLine(work) {
  const { area, beyond, sites, source } = work;
  const words = areaInWords(area);
  const hasLabels = !!source.labels?.length;
  if (!words && !hasLabels && (sites.length < MANY || !sites.some(isPlaced))) return null;
  return h(
    "p.quiet",
    { id: "area" },
    words && [
      "Only ",
      own(words),
      `, of the table's ${counted(sites.length + beyond.length, "site")}. `,
    ],
    link(words ? "Change the area" : "Plan for one area", () => askForArea(work), {
      id: "choose-area",
    }),
    words && [" · ", link("Take all sites", () => chooseArea({}))],
  );
}

/** @param {Work} work */
const askForArea = (work) => (work.source.labels?.length ? pickArea(work) : useTool("area"));

/** @param {Work} work */
async function pickArea(work) {
  const [all, headers] = [allSites(work), work.source.labels ?? []];
  let labels = work.area.labels ?? {};
  let header = Object.keys(labels).at(-1) ?? headers[0];
  const [list, tally] = [h("div.answers", { role: "group" }), h("p", { "aria-live": "polite" })];
  const size = (/** @type {Site[]} */ sites) =>
    `${counted(sites.length, "site")}, ${whole(sum(sites, (site) => site.beneficiaries))} ${work.source.unit}`;
  function draw() {
    const { [header]: chosen = [], ...others } = labels;
    const offered = all.filter((site) => isWithin(site, { labels: others }));
    const tick = (/** @type {string} */ value) => () => {
      const values = toggled(chosen, value);
      labels = values.length ? { ...labels, [header]: values } : others;
      draw();
    };
    list.ariaLabel = header;
    render(
      list,
      [...grouped(offered, (site) => site.labels?.[header] ?? "")]
        .sort(([a], [b]) => compare(a, b))
        .map(([value, sites]) =>
          h(
            "label.answer",
            {},
            h("input", {
              type: "checkbox",
              value,
              checked: chosen.includes(value),
              onchange: tick(value),
            }),
            own(value || BLANK),
            h("span.sum", {}, size(sites)),
          ),
        ),
    );
    const within = all.filter((site) => isWithin(site, { labels }));
    render(
      tally,
      h("strong", {}, own(areaInWords({ labels }) || "The whole table")),
      `. ${size(within)}.`,
    );
  }
  draw();
  const columns = picker(
    "By the column",
    headers.map((text) => [text, text]),
    header,
    {
      onchange: ({ target }) => {
        header = target.value;
        draw();
      },
    },
  );
  const answer = await ask("Which area do you cover?", [columns, list, tally], {
    use: "Plan for this area",
    ...(all.some(isPlaced) && { draw: "Draw it on the map" }),
  });
  if (answer?.choice === "use") chooseArea({ labels });
  if (answer?.choice === "draw") useTool("area");
}
