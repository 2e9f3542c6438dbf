// @ts-check
// The header, and the first screen.
import { openExample, startAgain } from "../actions/open.js";
import { undoLast } from "../actions/plan.js";
import { save } from "../actions/take-away.js";
import { $, chooseFile, h, offerFile, render } from "../dom.js";
import { EXAMPLES, template } from "../work/sources.js";
import { set, state, undoable } from "../work/store.js";
import { button, link } from "./controls.js";
import { deliveryChoice } from "./delivery.js";

const STEPS = [
  ["Sites", "Bring your own spreadsheet, as it is."],
  ["Means", "Say what you have: vehicles, visits a day or money."],
  ["The plan", "See who is visited when, and who waits longest."],
  ["Take it away", "Print a sheet for each driver. Replan tomorrow."],
];

export function drawHeader() {
  const last = undoable();
  render(
    $("#actions"),
    button("Undo", undoLast, { id: "undo", disabled: !last, title: last && `Undo: ${last}` }),
    button("New", startAgain, { id: "new", disabled: !state.work }),
    button("Open", () => chooseFile("file"), { id: "open" }),
    button("Save", save, { id: "save", disabled: !state.work }),
    h("a", { href: "docs" }, "API"),
  );
}

export function drawWelcome() {
  const examples = /** @type {(keyof typeof EXAMPLES)[]} */ (Object.keys(EXAMPLES));
  render(
    $("#welcome"),
    h("h2", {}, "Plan relief visits so that nobody waits too long"),
    h(
      "p.lead",
      {},
      "From your list of sites to a sheet for each driver. A first plan needs no typing.",
    ),
    deliveryChoice("first", state.delivery, (delivery) => set({ delivery }), true),
    h(
      "div.drop",
      {},
      button("Choose a spreadsheet", () => chooseFile("file"), { class: "primary large" }),
      h("p", {}, "or drop it here. It needs a row for each site and a count of its people."),
      h(
        "p.quiet",
        {},
        "Excel, CSV, ODS, GeoJSON, KML, GeoPackage, a zipped shapefile, or work that you saved here",
      ),
    ),
    h(
      "p.ways",
      {},
      h(
        "span",
        {},
        "No table yet? ",
        link("Download a template", () => offerFile(template(), "sites-template.csv")),
      ),
      h(
        "span",
        {},
        "Or try ",
        examples.map((id, k) => [
          k > 0 && (k < examples.length - 1 ? ", " : " or "),
          link(EXAMPLES[id].name, () => openExample(id)),
        ]),
      ),
    ),
    h(
      "ol.steps",
      {},
      STEPS.map(([title, text], k) =>
        h(
          "li",
          {},
          h("h3", {}, h("span.number", { "aria-hidden": true }, k + 1), title),
          h("p", {}, text),
        ),
      ),
    ),
  );
}
