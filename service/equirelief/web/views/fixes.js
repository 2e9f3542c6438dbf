// @ts-check
// The remedies that refusals and notices share. `applyFix` in actions/means.js carries one out.
import { $, reveal } from "../dom.js";
import { set } from "../work/store.js";

/** @type {(id: string) => Fix} */
export const goTo = (id) => ({ label: "Change it", run: () => reveal($(`#${id}`) ?? $("#means")) });

/**
 * A fix that changes the inputs, and then plans again.
 * @type {(label: string, change: () => void) => Fix}
 */
export const andReplan = (label, change) => ({ label, run: change, replans: true });

/** @type {(sites: Site[]) => Fix} */
export const showThem = (sites) => ({
  label: sites.length > 1 ? "Show them" : "Show it",
  async run() {
    set({ tab: "sites", spotlight: sites.map((site) => site.id) });
    await null;
    $("#tab-sites").focus();
  },
});

/** None if the list has no areas to choose. @returns {Fix[]} */
export const forOneArea = () =>
  $("#choose-area") ? [{ label: "Plan for one area", run: () => $("#choose-area").click() }] : [];
