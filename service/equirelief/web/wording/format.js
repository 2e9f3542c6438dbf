// @ts-check
// Numbers, dates and names as people read them.

const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const TENTHS = new Intl.NumberFormat("en", { maximumFractionDigits: 1 });
const DIGITS = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const PERCENT = new Intl.NumberFormat("en", { style: "percent", maximumSignificantDigits: 2 });
const ALPHABET = new Intl.Collator("en", { numeric: true });
const NAMED_IN_A_LIST = 3;
const RIGHT_TO_LEFT = /[\u0590-\u08ff]/;

/** @param {number} value */
export const whole = (value) => WHOLE.format(value);

/** @param {number} value */
export const tenths = (value) => TENTHS.format(value);

/** @param {number} value */
export const figure = (value) => (Math.abs(value) >= 100 ? WHOLE : DIGITS).format(value);

/** @param {number} value */
export const percent = (value) => PERCENT.format(value);

/**
 * Such as "1 site" and "3 sites".
 * @param {number} amount
 * @param {string} noun
 */
export const counted = (amount, noun) =>
  `${tenths(amount)} ${noun}${tenths(amount) === "1" ? "" : "s"}`;

/** @param {number} amount */
export const days = (amount) => counted(amount, "day");

/** @type {(value: number | null, show: (value: number) => string) => string} */
export const known = (value, show) => (value === null ? "–" : show(value));

/** @param {{ id: string, name?: string | null }} site */
export const nameOf = (site) => site.name || (/^\d+$/.test(site.id) ? `Site ${site.id}` : site.id);

/** @type {(a: string | number, b: string | number) => number} */
export const compare = (a, b) =>
  typeof a === "number" ? a - Number(b) : ALPHABET.compare(a, String(b));

/** @param {string} text */
export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/**
 * A name in Arabic would otherwise pull the words after it to its other side.
 * @param {string} name
 */
const isolated = (name) => (RIGHT_TO_LEFT.test(name) ? `\u2068${name}\u2069` : name);

/**
 * The first few, and how many more there are.
 * @param {string[]} names
 */
export function listed(names) {
  const more = names.length - NAMED_IN_A_LIST;
  const shown = more > 1 ? [...names.slice(0, NAMED_IN_A_LIST), `${whole(more)} more`] : names;
  return inAList(shown.map(isolated));
}

/** @param {string[]} parts */
export const inAList = (parts) => new Intl.ListFormat("en-GB").format(parts);

/**
 * @param {Intl.DateTimeFormatOptions} parts
 * @returns {(date: IsoDate) => string}
 */
function dateFormat(parts) {
  const format = new Intl.DateTimeFormat("en-GB", { ...parts, timeZone: "UTC" });
  return (date) => format.format(new Date(date)).replace(",", "");
}

export const weekday = dateFormat({ weekday: "short" });
export const dayOfMonth = dateFormat({ day: "numeric" });
export const dayAndMonth = dateFormat({ day: "numeric", month: "short" });
export const shortDate = dateFormat({ weekday: "short", day: "numeric", month: "short" });
export const longDate = dateFormat({
  weekday: "long",
  day: "numeric",
  month: "long",
  year: "numeric",
});

/**
 * The time on the clock, some minutes after the vehicles leave.
 * @param {string} leaveAt
 * @param {number} minutes
 */
export function clock(leaveAt, minutes) {
  const [hour, minute] = (leaveAt || "07:00").split(":").map(Number);
  return new Date(Date.UTC(1970, 0, 1, hour, minute + Math.round(minutes)))
    .toISOString()
    .slice(11, 16);
}

/**
 * Such as "8,000 L", or "900 kg of rice, 60 kg of oil".
 * @param {Amounts | undefined} amounts
 * @param {Supply[]} [supplies]
 */
export function goods(amounts = {}, supplies = []) {
  const one = (/** @type {Supply} */ { id, unit }) =>
    `${figure(amounts[id])} ${unit}${supplies.length > 1 ? ` of ${isolated(id)}` : ""}`;
  return supplies
    .filter(({ id }) => id in amounts)
    .map(one)
    .join(", ");
}

/** Without case or accents. @param {string} text */
export const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

const STATUSES = { done: "done", partial: "in part", missed: "missed", extra: "unplanned" };

/** Such as "7 done, 1 missed". @param {Pick<PastVisit, "status" | "joined">[]} visits */
export const tallyOf = (visits) =>
  Object.entries(STATUSES)
    .map(([wanted, words]) => ({
      words,
      count: visits.filter(({ status = "done", joined }) => status === wanted && !joined).length,
    }))
    .filter(({ count }) => count)
    .map(({ words, count }) => `${whole(count)} ${words}`)
    .join(", ");

export const BLANK = "(blank)";

/** Empty for the whole table. @param {Area} area */
export const areaInWords = ({ labels = {}, outline }) =>
  [
    ...Object.entries(labels).map(
      ([header, values]) => `${listed(values.map((value) => value || BLANK))} (${header})`,
    ),
    ...(outline ? ["the area drawn on the map"] : []),
  ].join(", ");
