// @ts-check
// What is delivered, and how much of it there is.
import { changeDelivery } from "../actions/means.js";
import { h } from "../dom.js";
import { figure, shortDate } from "../wording/format.js";
import { changedAt } from "../work/collections.js";
import { DELIVERIES } from "../work/deliveries.js";
import { currentWork, editSettings } from "../work/store.js";
import { chip, labelled, link, own, typed } from "./controls.js";
import { ask } from "./dialog.js";
import { SUGGESTED, setting } from "./setting.js";

/** @import { Field } from "../wording/labels.js" */

const MOST_ITEMS = 12;
const WATER = { label: "A person needs", unit: "L a day", min: 0.001 };
const ITEM = {
  id: { label: "Item", type: "text" },
  per_person: { label: "A ration", unit: "kg", min: 0.001 },
  stock: { label: "In stock", unit: "kg", min: 0, blank: "plenty" },
};

/**
 * @param {string} name Of the group.
 * @param {Settings["delivery"] | null} chosen
 * @param {(delivery: Settings["delivery"]) => unknown} choose
 */
export const deliveryChoice = (name, chosen, choose, isExplained = false) =>
  h(
    "fieldset.delivery",
    {},
    h("legend", {}, "What do you deliver?"),
    h(
      "div.segments",
      {},
      Object.entries(DELIVERIES).map(([delivery, { title, about }]) =>
        chip([title, isExplained && h("small", {}, about)], {
          type: "radio",
          name,
          id: `${name}-${delivery}`,
          checked: delivery === chosen,
          onchange: () => choose(/** @type {Settings["delivery"]} */ (delivery)),
        }),
      ),
    ),
  );

/** @param {Work} work */
export function deliverySection(work) {
  const { delivery, supplies } = work.settings;
  return h(
    "div.stack",
    { id: "delivered" },
    deliveryChoice("delivery", delivery, changeDelivery),
    delivery === "water" && [
      h("div.pairs", {}, itemField(work, 0, "per_person", WATER), setting(work, "cover_days")),
      work.sites.some((site) => site.tank != null) &&
        h("p.quiet", {}, "Where the table gives a site's tanks, it stores what they hold."),
    ],
    delivery === "rations" && [
      supplies.map((item, index) => itemRow(work, item, index)),
      h(
        "div.pairs",
        {},
        setting(work, "cover_days"),
        h(
          "p.links",
          {},
          supplies.length < MOST_ITEMS && link("Add an item", addItem),
          link("Stock is on its way", addArrival),
        ),
      ),
    ],
  );
}

/** @type {(what: string, index: number, changes: Partial<Item>) => void} */
export const editItem = (what, index, changes) =>
  editSettings(what, { supplies: changedAt(currentWork().settings.supplies, index, changes) });

/** @type {(work: Work, index: number, key: keyof typeof ITEM, field: Field) => HTMLElement} */
const itemField = ({ settings }, index, key, field) =>
  labelled(field, settings.supplies[index][key], {
    id: `item-${index}-${key}`,
    ...(key === "per_person" && settings.supplies[index].is_suggested && SUGGESTED),
    oninput: ({ target }) =>
      editItem(`change “${field.label}”`, index, {
        [key]: typed(field, target.value),
        ...(key === "per_person" && { is_suggested: false }),
      }),
  });

/** @type {(work: Work, item: Item, index: number) => HTMLElement} */
function itemRow(work, { id, arrivals = {} }, index) {
  const { supplies } = work.settings;
  const remove = () =>
    editSettings(`remove ${id}`, { supplies: supplies.filter((_, k) => k !== index) });
  const cancel = (/** @type {IsoDate} */ date) => {
    const rest = Object.entries(arrivals).filter(([other]) => other !== date);
    editItem("remove an arrival", index, {
      arrivals: rest.length ? Object.fromEntries(rest) : undefined,
    });
  };
  return h(
    "div.item",
    { role: "group", "aria-label": id || "An item" },
    h(
      "div.threes",
      {},
      Object.entries(ITEM).map(([key, field]) =>
        itemField(work, index, /** @type {keyof typeof ITEM} */ (key), field),
      ),
    ),
    Object.entries(arrivals).map(([date, amount]) =>
      h(
        "p.quiet",
        {},
        `${figure(amount)} kg arrives on ${shortDate(date)}. `,
        link("Remove", () => cancel(date), { "aria-label": `Remove: ${id}, ${shortDate(date)}` }),
      ),
    ),
    supplies.length > 1 && link(["Remove ", own(id ?? "")], remove),
  );
}

function addItem() {
  const { supplies } = currentWork().settings;
  let number = supplies.length + 1;
  while (supplies.some(({ id }) => id === `item ${number}`)) number += 1;
  editSettings("add an item", { supplies: [...supplies, { id: `item ${number}`, per_person: 1 }] });
}

export async function addArrival() {
  const { supplies, start_date } = currentWork().settings;
  const items = supplies.map(({ id }, index) => h("option", { value: index }, id));
  const answer = await ask(
    "Stock is on its way",
    h(
      "div.pairs.wide",
      {},
      h("label.field", {}, "Item", h("select", { name: "item" }, items)),
      labelled({ label: "Amount", unit: "kg", min: 0 }, undefined, { name: "amount" }),
      labelled({ label: "Arrives on", type: "date" }, start_date, { name: "on", min: start_date }),
    ),
    { add: "Add it" },
  );
  if (!answer) return;
  const [index, date] = [Number(answer.data.get("item")), String(answer.data.get("on"))];
  const { stock = 0, arrivals = {} } = supplies[index];
  const amount = (arrivals[date] ?? 0) + Number(answer.data.get("amount"));
  // With an arrival a blank stock is no longer plenty, but none, so the form must say 0.
  editItem("add an arrival", index, { stock, arrivals: { ...arrivals, [date]: amount } });
}
