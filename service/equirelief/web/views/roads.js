// @ts-check
// The user's road file, and where its roads are closed.
import { suggestAgain } from "../actions/means.js";
import { update } from "../actions/plan.js";
import { call } from "../api.js";
import { $, chooseFile, h, reveal } from "../dom.js";
import { whole } from "../wording/format.js";
import { inPageWords } from "../wording/labels.js";
import { whileShowing } from "../work/planning.js";
import { currentWork, editSettings, set } from "../work/store.js";
import { link, own } from "./controls.js";
import { placeOf } from "./depots.js";

/** @param {Work} work */
export function roadSection(work) {
  const { roads, closures } = work.settings;
  if (!roads)
    return h(
      "p.quiet",
      { id: "roads" },
      "Times are from straight lines. ",
      link("Add a road file", () => chooseFile("roads-file"), {
        title: "OpenStreetMap (.osm.pbf), GeoJSON, a zipped shapefile or a GeoPackage",
      }),
    );
  return h(
    "div.quiet",
    { id: "roads" },
    h("p", {}, `Times are from ${whole(roads.km)} km of roads in `, own(roads.name), "."),
    roads.warnings.map((warning) => h("p", {}, inPageWords(warning))),
    closures.map((closure, index) => {
      const place = placeOf(closure, work);
      return h(
        "p",
        {},
        "Closed ",
        own(place),
        ". ",
        link("Reopen it", () => reopen(index), { "aria-label": `Reopen it: ${place}` }),
      );
    }),
    link("Use straight lines", () => editSettings("remove the roads", { roads: undefined })),
  );
}

/** Show the map, ready for a click. @param {State["tool"]} tool */
export async function useTool(tool) {
  set({ tab: "days", tool });
  await null;
  reveal($("#map"));
}

/** @param {number} index */
export const reopen = (index) =>
  editSettings("reopen a road", {
    closures: currentWork().settings.closures.filter((_, k) => k !== index),
  });

/** @param {Closure} closure */
export function closeRoad(closure) {
  editSettings("close a road", { closures: [...currentWork().settings.closures, closure] });
  set({ tool: null });
  update();
}

/** The server keeps the roads, and the work keeps their id. @param {File} file */
export async function openRoads(file) {
  let isRead = false;
  await whileShowing(`Reading the roads of ${file.name}…`, async (signal) => {
    /** @type {RoadNetwork} */
    const { id, km, attribution, warnings } = await call("roads", file, signal);
    const roads = { id, km, attribution, warnings, name: file.name };
    editSettings("add roads", { means: "vehicles", roads });
    isRead = true;
  });
  if (isRead && (await suggestAgain())) await update();
}
