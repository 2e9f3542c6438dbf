// @ts-check
import { $, render } from "../dom.js";
import { set, state } from "../work/store.js";
import { button } from "./controls.js";

const TABS = {
  days: "By day",
  vehicles: "By vehicle",
  sites: "Sites",
  delivered: "Delivered",
  compare: "Compare",
  "trade-off": "Trade-off",
};

/**
 * Returns the tab that is shown.
 * @param {Work} work
 */
export function drawTabs(work) {
  const { means, delivery } = work.settings;
  // The long run knows nothing of supplies.
  const isOffered = {
    vehicles: means === "vehicles",
    delivered: work.history.days.length > 0,
    "trade-off": delivery === "visits",
  };
  const offered = Object.entries(TABS).filter(([tab]) => Reflect.get(isOffered, tab) ?? true);
  const names = offered.map(([tab]) => tab);
  const shown = names.includes(state.tab) ? state.tab : "days";
  for (const tab of Object.keys(TABS)) $(`#panel-${tab}`).hidden = tab !== shown;
  render(
    $("#tabs"),
    offered.map(([tab, label]) =>
      button(label, () => set({ tab }), {
        id: `tab-${tab}`,
        role: "tab",
        "aria-selected": tab === shown,
        "aria-controls": `panel-${tab}`,
        tabindex: tab === shown ? 0 : -1,
        onkeydown: moveWithArrows,
      }),
    ),
  );
  return shown;
}

/**
 * In a row of buttons that is one stop for the Tab key, the arrows press a neighbour.
 * @param {KeyboardEvent & { currentTarget: HTMLElement }} event
 */
export function moveWithArrows(event) {
  const row = [...(event.currentTarget.parentElement?.querySelectorAll("button") ?? [])];
  const at = row.indexOf(/** @type {HTMLButtonElement} */ (event.currentTarget));
  const to = { ArrowLeft: at - 1, ArrowRight: (at + 1) % row.length, Home: 0, End: -1 }[event.key];
  if (to === undefined) return;
  event.preventDefault();
  row.at(to)?.focus();
  row.at(to)?.click();
}
