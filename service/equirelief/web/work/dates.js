// @ts-check
// Dates are days on the calendar, with no time zone.

const DAY = 86_400_000;

export const WEEKDAYS = [
  "monday",
  "tuesday",
  "wednesday",
  "thursday",
  "friday",
  "saturday",
  "sunday",
];

/** Swedish dates are written as ISO's are. */
export const today = () => new Date().toLocaleDateString("sv");

/** @param {unknown} text */
export const isDate = (text) =>
  typeof text === "string" && /^\d{4}-\d\d-\d\d$/.test(text) && Date.parse(text) > 0;

/** @type {(date: IsoDate, days: number) => IsoDate} */
export const addDays = (date, days) =>
  new Date(Date.parse(date) + days * DAY).toISOString().slice(0, 10);

/** @type {(from: IsoDate, to: IsoDate) => number} */
export const daysBetween = (from, to) => (Date.parse(to) - Date.parse(from)) / DAY;

/** @type {(start: IsoDate, count: number) => IsoDate[]} */
export const datesFrom = (start, count) =>
  Array.from({ length: count }, (_, day) => addDays(start, day));
