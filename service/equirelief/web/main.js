// @ts-check
// Ties the page together: draws the state, and listens for files.

import { openFile, openFleet, takeRound } from "./actions/open.js";
import { attempt, closeFromSheets, update } from "./actions/plan.js";
import { $ } from "./dom.js";
import { drawDay } from "./views/agenda.js";
import { drawCurrentPlan } from "./views/current-plan.js";
import { drawDelivered } from "./views/delivered.js";
import { drawDock } from "./views/dock.js";
import { drawHeader, drawWelcome } from "./views/frame.js";
import { drawMap, openBoundary } from "./views/map.js";
import { drawMeans } from "./views/means.js";
import { clearPrintout, drawPrintout } from "./views/printout.js";
import { openRoads } from "./views/roads.js";
import { drawScenarios } from "./views/scenarios.js";
import { drawSiteTable } from "./views/site-table.js";
import { drawSource } from "./views/source.js";
import { drawSummary } from "./views/summary.js";
import { drawTabs } from "./views/tabs.js";
import { drawTradeOff } from "./views/trade-off.js";
import { drawVehicles } from "./views/vehicles.js";
import { resume } from "./work/planning.js";
import { currentPlan, restore, state } from "./work/store.js";

/** @type {Record<string, ((work: Work) => void)[]>} */
const PANELS = {
  days: [drawDay, drawMap],
  vehicles: [drawVehicles],
  sites: [drawSiteTable],
  delivered: [drawDelivered],
  compare: [drawScenarios, drawCurrentPlan],
  "trade-off": [drawTradeOff],
};

function draw() {
  const { work } = state;
  $("#welcome").hidden = !!work;
  $("#bench").hidden = $("#steps").hidden = !work;
  $("#plan").classList.toggle("stale", !!state.plan && !currentPlan());
  drawHeader();
  drawDock();
  if (!work) return drawWelcome();
  drawSource(work);
  drawMeans(work);
  drawSummary(work);
  for (const drawPart of PANELS[drawTabs(work)]) drawPart(work);
}

/**
 * @param {string} selector
 * @param {(file: File) => Promise<unknown>} open
 */
function onChosen(selector, open) {
  const input = /** @type {HTMLInputElement} */ ($(selector));
  input.onchange = () => {
    const file = input.files?.[0];
    input.value = ""; // So that the same file can be chosen again.
    if (file) attempt(() => open(file));
  };
}

/** @param {DragEvent} event */
function onDrop(event) {
  const file = event.dataTransfer?.files[0];
  if (!file) return;
  event.preventDefault();
  const isOnMap = event.target instanceof Element && event.target.closest("#map-box");
  attempt(async () => (await openerOf(file, !!isOnMap))(file));
}

/**
 * OpenStreetMap's files are roads wherever they fall. On the map, so is any other file of lines.
 * @param {File} file
 * @param {boolean} isOnMap
 * @returns {Promise<(file: File) => Promise<unknown>>}
 */
async function openerOf(file, isOnMap) {
  if (state.work && /\.(pbf|osm)(\.\w+)?$/i.test(file.name)) return openRoads;
  if (!isOnMap || /\.equirelief\.json$/i.test(file.name)) return openFile;
  if (/json$/i.test(file.name))
    return /Polygon"/.test(await file.text()) ? openBoundary : openRoads;
  return /\.(gpkg|zip|xml)$/i.test(file.name) ? openRoads : openFile;
}

onChosen("#file", openFile);
onChosen("#boundary-file", openBoundary);
onChosen("#roads-file", openRoads);
onChosen("#round-file", takeRound);
onChosen("#fleet-file", openFleet);
onChosen("#sheets-file", closeFromSheets);
document.ondragover = (event) => event.preventDefault();
document.ondrop = onDrop;
$("#means").onsubmit = (event) => {
  event.preventDefault();
  update();
};
window.onbeforeprint = drawPrintout;
window.onafterprint = clearPrintout;

await restore(draw);
attempt(resume);
