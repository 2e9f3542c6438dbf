// @ts-check
// Changes after which the suggested means are fitted anew.

import { h } from "../dom.js";
import { withDepots } from "../views/depots.js";
import { ask } from "../views/dialog.js";
import { faultInForm } from "../views/problems.js";
import { inAList } from "../wording/format.js";
import { fieldOf } from "../wording/labels.js";
import { allSites, dividedBy } from "../work/area.js";
import { DELIVERIES } from "../work/deliveries.js";
import { whileShowing } from "../work/planning.js";
import { currentWork, editSettings, editWork, set, state, withSettings } from "../work/store.js";
import { suggestionsFor, switchTo, withSuggestions } from "../work/suggestions.js";
import { attempt, update } from "./plan.js";

/**
 * Fit the means that are still suggestions to the work as it is now. False if that was stopped or
 * has failed.
 */
export async function suggestAgain() {
  const { suggested, settings } = currentWork();
  const open = {
    vehicles: ["fleet", "depots"],
    visits: ["max_visits_per_day"],
    money: ["budget", "depots"],
  };
  if (!suggested.some((key) => key === "means" || open[settings.means].includes(key))) return true;
  let isDone = false;
  await attempt(() =>
    whileShowing("Suggesting means…", async (signal) => {
      const offer = await suggestionsFor(currentWork(), signal);
      set({ work: withSuggestions(currentWork(), offer) });
      isDone = true;
    }),
  );
  return isDone;
}

/** @param {Settings["means"]} means */
export async function changeMeans(means) {
  editSettings("change the means", { means });
  await suggestWhatIsLacking();
}

/** Means that have not been used yet have no values. False if none could be suggested. */
async function suggestWhatIsLacking() {
  await null; // The form shows which values are lacking.
  const { means, fleet } = currentWork().settings;
  return faultInForm() || (means === "vehicles" && !fleet.length) ? suggestAgain() : true;
}

/** @param {Fix} fix */
export async function applyFix({ run, replans }) {
  const means = state.work?.settings.means;
  await run();
  if (replans && (currentWork().settings.means === means || (await suggestWhatIsLacking())))
    await update();
}

/** @param {Settings["delivery"]} delivery */
export async function changeDelivery(delivery) {
  const work = currentWork();
  const { settings } = work;
  const { start, replaced, lost } = switchTo(work, delivery);
  const losses = [
    ...lost.map((key) =>
      key === "supplies" ? "the amounts and the stock" : `“${fieldOf(key, settings).label}”`,
    ),
    ...(settings.fleet.some((kind) => kind.capacity) ? ["what each kind of vehicle carries"] : []),
    ...(settings.depots.some((depot) => depot.refills) ? ["the water points"] : []),
  ].filter(() => work.changed.includes("settings"));
  const warning = h("p", {}, `What you gave for ${inAList(losses)} will be lost.`);
  const title = `Plan for ${DELIVERIES[delivery].title.toLowerCase()} instead?`;
  if (losses.length && !(await ask(title, warning, { go: "Go on" }))) return set();
  const { depots, fleet } = withDepots(settings, (_, depot) => !depot.refills);
  const unloaded = fleet.map((kind) => ({ ...kind, capacity: undefined }));
  const open = { ...work, settings: { ...settings, ...start, depots, fleet: unloaded } };
  const next = withSettings(open, { delivery, keep_promises: false });
  editWork("change what is delivered", {
    ...next,
    suggested: [...new Set([...next.suggested, ...replaced])],
    changed: work.changed,
  });
  if (await suggestAgain()) await update();
}

/** @param {Area} area */
export async function chooseArea(area) {
  const divided = dividedBy(allSites(currentWork()), area);
  if (!divided.sites.length) return set({ note: "No site lies in that area." });
  editWork("choose an area", divided);
  set({ tool: null, spotlight: null });
  if (await suggestAgain()) await update();
}
