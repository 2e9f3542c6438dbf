// @ts-check
// What the page calls each thing. Forms, errors and comparisons all take their words from here.
import { isDate } from "../work/dates.js";
import { shortDate, whole } from "./format.js";

/**
 * @typedef {object} Field
 * @property {string} label
 * @property {string} [unit]
 * @property {string} [type] Of its input; a number if absent.
 * @property {number} [min]
 * @property {number} [max]
 * @property {number} [step]
 * @property {string} [blank] What it means to leave it empty. Without this it is required.
 */

/** @satisfies {Record<string, Field>} */
export const SETTINGS = {
  hours: { label: "Working day", unit: "hours", min: 0.5, max: 24 },
  speed: { label: "Speed", unit: "km/h", min: 1, max: 2000 },
  service_minutes: { label: "Time at a stop", unit: "min", min: 0, max: 1440 },
  capacity: { label: "One load serves", min: 1, blank: "any number" },
  loading_minutes: { label: "Time to load", unit: "min", min: 0, max: 1440, blank: "none" },
  max_days: { label: "Longest trip", unit: "days", min: 1, max: 92, step: 1 },
  cover_days: { label: "A delivery lasts", unit: "days", min: 1, max: 366, step: 1 },
  keep_days: {
    label: "Sheets handed out for",
    unit: "days",
    min: 0,
    max: 92,
    step: 1,
    blank: "none",
  },
  detour: { label: "Road km per straight km", min: 1, max: 10 },
  leave_at: { label: "Leave at", type: "time" },
  max_visits_per_day: { label: "Visits a day", min: 1, max: 1e9, step: 1 },
  budget: { label: "Money a day", min: 0 },
  reserve: { label: "Money in hand", min: 0, blank: "none" },
  daily_cap: { label: "Visits a day, at most", min: 1, max: 1e9, step: 1, blank: "no limit" },
  base: { label: "Cost per visit", min: 0.01 },
  per_distance: { label: "Cost per km", min: 0 },
  per_beneficiary: { label: "Cost per head", min: 0 },
  terrain_weight: { label: "Extra for slope", min: 0, blank: "none" },
  start_date: { label: "First day", type: "date" },
  horizon: { label: "Days to plan", min: 1, max: 92, step: 1 },
  last_visit: { label: "Last visit, if unknown", type: "date" },
  max_interval: { label: "Wait at most", unit: "days", min: 1, blank: "no limit" },
  min_interval: { label: "Wait at least", unit: "days", min: 0, blank: "no limit" },
  now_every: { label: "We now visit every", unit: "days", min: 0.1 },
};

/** @satisfies {Record<string, Field>} */
export const SITE_FIELDS = {
  name: { label: "Name", type: "text" },
  beneficiaries: { label: "Count", min: 0 },
  latitude: { label: "Latitude", min: -90, max: 90, blank: "" },
  longitude: { label: "Longitude", min: -180, max: 180, blank: "" },
  severity: { label: "Severity", min: 0.01, blank: "1" },
  last_visit: { label: "Last visit", type: "date", blank: "" },
  max_interval: { ...SETTINGS.max_interval, blank: "as the rest" },
  min_interval: { ...SETTINGS.min_interval, blank: "as the rest" },
  cost: { label: "Cost of a visit", min: 0.01, blank: "worked out" },
  service_minutes: { ...SETTINGS.service_minutes, blank: "as the rest" },
  load: { label: "Load", min: 0, blank: "its count" },
  opens: { label: "Opens at", type: "time", blank: "" },
  closes: { label: "Closes at", type: "time", blank: "" },
  tank: { label: "Its tanks hold", unit: "L", min: 0, blank: "unknown" },
  stock_days: { label: "Days in hand", min: 0, max: 366, step: 1, blank: "unknown" },
  cover_days: { ...SETTINGS.cover_days, blank: "as the rest" },
  now_every: { ...SETTINGS.now_every, blank: "as the rest" },
};

const DELIVERED = {
  last_visit: { label: "Last delivery, if unknown" },
  max_visits_per_day: { label: "Deliveries a day" },
};
/** @type {Record<Settings["delivery"], Record<string, Partial<Field>>>} */
const BY_DELIVERY = {
  visits: {},
  water: {
    ...DELIVERED,
    capacity: { label: "A vehicle carries", unit: "L" },
    loading_minutes: { label: "Time to fill" },
    cover_days: { label: "A site can store" },
  },
  rations: {
    ...DELIVERED,
    capacity: { label: "A vehicle carries", unit: "kg" },
    cover_days: { label: "A ration lasts" },
  },
};

/**
 * A setting, in the words of what is delivered.
 * @type {(key: keyof typeof SETTINGS, settings: Pick<Settings, "delivery">) => Field}
 */
export const fieldOf = (key, { delivery }) => ({ ...SETTINGS[key], ...BY_DELIVERY[delivery][key] });

export const PROFILES = {
  truck: "A truck",
  "4x4": "A 4x4",
  motorbike: "A motorbike",
  foot: "A walker",
};

export const HOUSEHOLD_SIZE = {
  label: "People in a household, if the count is of households",
  min: 1,
  blank: "count as it stands",
};

export const MEANS = { vehicles: "Vehicles", visits: "Visits a day", money: "Money" };

/** @type {Record<string, string>} */
export const RULES = {
  fixed_rounds: "Fixed rounds",
  trip_per_visit: "A trip for each visit",
  most_urgent: "The most urgent first",
  emptiest_first: "The emptiest first",
};

/** The columns that a table may have, by the reader's option. */
export const COLUMNS = {
  beneficiaries: "People in need",
  name: "Name",
  id: "Id",
  latitude: "Latitude",
  longitude: "Longitude",
  location: "Both coordinates",
  severity: "Severity",
  last_visit: "Last visit",
  closed: "Closed dates",
  pinned: "Pinned visits",
  cost: "Cost of a visit",
  distance: "Distance (km)",
  slope: "Slope",
  max_interval: SETTINGS.max_interval.label,
  min_interval: SETTINGS.min_interval.label,
  service_minutes: SETTINGS.service_minutes.label,
  load: "Load",
  opens: "Opens at",
  closes: "Closes at",
  closed_weekdays: "Closed weekdays",
  vehicles: "Vehicles that can get there",
  overnight: "A night is allowed",
  tank: "Tanks hold",
  stock_days: SITE_FIELDS.stock_days.label,
  cover_days: SETTINGS.cover_days.label,
};

/** @type {Record<string, string>} */
const API_WORDS = {
  max_visits_per_day: `“${SETTINGS.max_visits_per_day.label}”`,
  max_interval: `“${SETTINGS.max_interval.label}”`,
  min_interval: `“${SETTINGS.min_interval.label}”`,
  service_minutes: `“${SETTINGS.service_minutes.label}”`,
  start_date: `“${SETTINGS.start_date.label}”`,
  max_days: `“${SETTINGS.max_days.label}”`,
  keep_days: `“${SETTINGS.keep_days.label}”`,
  cover_days: "days of supply",
  stock_days: "days in hand",
  per_person_day: "amount for a person",
  last_visit: "last visit",
  "day 0": "the first day",
  "cost_model.detour": `“${SETTINGS.detour.label}”`,
  "the reserve": `“${SETTINGS.reserve.label}”`,
  "the budget": `“${SETTINGS.budget.label}”`,
  horizon: "plan",
  beneficiaries: "people",
  districts: "sites",
  district: "site",
};
/** The server quotes the headers of columns. */
const QUOTED = String.raw`(?<!\w)'[^']*'(?!\w)`;
const API_WORD = String.raw`\b(${Object.keys(API_WORDS).join("|")})\b`;
const DATE = String.raw`\b(\d{4}-(?:0\d|1[0-2])-[0-3]\d)\b`;
/** A field or a way of asking that the page does not have. */
const FOREIGN = String.raw`( \([a-z_]+_[a-z]+\))|\b([a-z]+(?:_[a-z]+)+|(?:in|as) (?:travel|a job))\b`;
const MARK = "\u0001";

/** @param {string} text */
const literally = (text) => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");

/**
 * For the server's messages that the page has no sentence of its own for. The user's own words,
 * such as a site called "Hill district", stay as they are. Advice that names what the page does
 * not have is dropped.
 * @param {string} message
 * @param {District[]} [sites] That it may name.
 * @param {Record<string, string>} [words]
 */
export function inPageWords(message, sites = [], words = API_WORDS) {
  const names = sites.map((site) => site.name || site.id).filter((name) => message.includes(name));
  const own = names.map((name) => String.raw`\b${literally(name)}(?!\w)`);
  const parts = new RegExp([QUOTED, ...own, API_WORD, DATE, FOREIGN].join("|"), "g");
  const sentences = message
    .replace(/^\/\S*: /, "")
    .replace(parts, (part, word, date, aside, foreign) => {
      if (foreign) return MARK + foreign.replaceAll("_", " ");
      if (date) return isDate(date) ? shortDate(date) : date;
      return word ? words[word] : aside ? "" : part;
    })
    .split(/(?<=\.) /);
  return sentences
    .filter((sentence, k) => !k || !sentence.includes(MARK))
    .join(" ")
    .replaceAll(MARK, "")
    .replace(/(?<![\d.])\d{4,}(?= (kg|L) more)/, (more) => whole(Number(more)));
}

/**
 * Without money, the long run's budget is a number of visits.
 * @param {string} message
 * @param {DispatchRequest} request
 */
export const inLongRunWords = (message, { districts, budget }) =>
  inPageWords(message.replace(/^At lambda = [\d.]+: /, ""), districts, {
    ...API_WORDS,
    horizon: "calendar",
    max_visits_per_day: `“${SETTINGS.daily_cap.label}”`,
    ...(budget == null && { "the budget": "the visits a day" }),
  });
