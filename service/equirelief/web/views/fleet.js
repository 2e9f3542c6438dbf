// @ts-check
// A kind of vehicle: how many there are, where they differ from the rest, and their days off.

import { chooseFile, h } from "../dom.js";
import { figure, listed, shortDate } from "../wording/format.js";
import { fieldOf, PROFILES } from "../wording/labels.js";
import { changedAt } from "../work/collections.js";
import { meansKeys } from "../work/guesses.js";
import { depotLetter, depotName, nowCalled } from "../work/requests.js";
import { currentWork, editSettings, editWork, set, withSettings } from "../work/store.js";
import { input, labelled, link, own, picker, typed } from "./controls.js";
import { SUGGESTED } from "./setting.js";

export const MOST_KINDS = 12;
const COUNT = { label: "Vehicles", min: 0, max: 200, step: 1 };
const NAME = { label: "Call them", type: "text" };
const OWN = /** @type {const} */ (["capacity", "hours", "speed", "max_days"]);

/**
 * @param {Work} work
 * @param {Kind} kind
 * @param {number} index
 */
export function kindRow(work, kind, index) {
  const { settings } = work;
  const { depots, fleet, roads } = settings;
  const id = (/** @type {string} */ key) => `kind-${index}-${key}`;
  const keys = OWN.filter((key) => meansKeys(work).includes(key));
  const differences = keys
    .filter((key) => kind[key] != null)
    .map((key) =>
      `${figure(Number(kind[key]))} ${fieldOf(key, settings).unit ?? "a load"}`.replace(
        /^1 days/,
        "day trips",
      ),
    );
  const fields = keys.map((key) => {
    const field = { ...fieldOf(key, settings), blank: "as the rest" };
    return labelled(field, kind[key], {
      id: id(key),
      "data-label": `${kind.id}, ${field.label}`,
      oninput: ({ target }) => editKind(index, { [key]: typed(field, target.value) }),
    });
  });
  const homes = depots.flatMap((depot, k) => (depot.refills ? [] : [[k, depotName(settings, k)]]));
  const remove = () =>
    editSettings(`remove ${kind.id}`, { fleet: fleet.filter((other) => other !== kind) });
  return h(
    "div.kind",
    { id: `kind-${index}` },
    h(
      "details",
      {},
      h(
        "summary",
        {},
        h("span.place", {}, own(kind.id), h("small", {}, " ", differences.join(", "))),
      ),
      h(
        "div.pairs",
        {},
        labelled(NAME, kind.id, {
          id: id("id"),
          maxlength: 100,
          onchange: ({ target }) => rename(index, target.value.trim()),
        }),
        fields,
        roads &&
          picker("Uses roads as", PROFILES, kind.profile ?? "truck", {
            id: id("profile"),
            onchange: ({ target }) => editKind(index, { profile: target.value }),
          }),
        homes.length > 1 &&
          picker("Based at", Object.fromEntries(homes), String(kind.depot), {
            id: id("depot"),
            onchange: ({ target }) => editKind(index, { depot: Number(target.value) }),
          }),
      ),
      h(
        "p.links",
        {},
        fleet.length > 1 && link(["Remove ", own(kind.id)], remove),
        link("Read all vehicles from a sheet", () => chooseFile("fleet-file")),
      ),
    ),
    input(COUNT, kind.count, {
      id: id("count"),
      ...(kind.is_suggested && SUGGESTED),
      "aria-label": `How many: ${kind.id}`,
      "data-label": `How many: ${kind.id}`,
      oninput: ({ target }) => setCount(index, /** @type {number} */ (typed(COUNT, target.value))),
    }),
    kind.off?.map(({ unit, dates }) =>
      h(
        "p.quiet",
        {},
        own(`${kind.id} ${unit}`),
        ` is off on ${listed(dates.map(shortDate))}. `,
        link("It is back", () => setDaysOff(kind.id, unit, dates, false)),
      ),
    ),
  );
}

/** @type {(index: number, changes: Partial<Kind>) => void} */
function editKind(index, changes) {
  const { fleet } = currentWork().settings;
  editSettings(`change ${fleet[index].id}`, { fleet: changedAt(fleet, index, changes) });
}

/** @type {(index: number, count: number) => void} */
export const setCount = (index, count) => editKind(index, { count, is_suggested: false });

/**
 * Sites that only this kind can reach follow its name, unless their table says who can.
 * @param {number} index
 * @param {string} id
 */
function rename(index, id) {
  const work = currentWork();
  const { id: old, formerly = [] } = work.settings.fleet[index];
  if (!id || id === old) return;
  if (work.settings.fleet.some((kind) => kind.id === id))
    return set({ note: `Another kind is called “${id}”, so this one keeps its name.` });
  const follow = (/** @type {Site} */ site) =>
    site.vehicles?.includes(old) && !work.source.columns.vehicles
      ? { ...site, vehicles: site.vehicles.map((name) => (name === old ? id : name)) }
      : site;
  const fleet = changedAt(work.settings.fleet, index, { id, formerly: [...formerly, old] });
  editWork(`rename ${old}`, {
    ...withSettings(work, { fleet }),
    sites: work.sites.map(follow),
    beyond: work.beyond.map(follow),
  });
}

/** @type {(fleet: Kind[], depot: number, id?: string) => Kind} */
export function newKind(fleet, depot, id) {
  let letter = fleet.length;
  while (fleet.some((kind) => kind.id === `truck ${depotLetter(letter)}`)) letter += 1;
  const profile = Object.keys(PROFILES).find((name) => id?.toLowerCase().includes(name));
  return { id: id ?? `truck ${depotLetter(letter)}`, count: 1, depot, profile };
}

/** One vehicle, at the first depot. @param {string} [id] */
export function addKind(id) {
  const { fleet, depots } = currentWork().settings;
  const idle = fleet.findIndex((kind) => kind.id === id);
  if (idle >= 0) return setCount(idle, 1);
  const depot = Math.max(
    0,
    depots.findIndex((depot) => !depot.refills),
  );
  editSettings("add a kind of vehicle", { fleet: [...fleet, newKind(fleet, depot, id)] });
}

/** @type {(id: string, unit: number, days: IsoDate[], isOff: boolean) => void} */
export function setDaysOff(id, unit, days, isOff) {
  const { fleet } = currentWork().settings;
  const index = fleet.findIndex((kind) => kind.id === nowCalled(fleet, id));
  if (index < 0) return;
  const { off = [] } = fleet[index];
  const others = off.flatMap((own) => (own.unit === unit ? own.dates : []));
  const dates = [...others.filter((other) => !days.includes(other)), ...(isOff ? days : [])].sort();
  const all = [
    ...off.filter((own) => own.unit !== unit),
    ...(dates.length ? [{ unit, dates }] : []),
  ];
  editKind(index, { off: all.length ? all : undefined });
}
