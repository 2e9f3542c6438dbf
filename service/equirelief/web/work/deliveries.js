// @ts-check
// What can be delivered, and the values that a plan for each starts from.
import { addDays } from "./dates.js";

/** @typedef {Pick<Settings, "supplies" | "cover_days" | "horizon" | "capacity" | "loading_minutes" | "service_minutes" | "max_interval">} Start */

/**
 * Each names the same settings, so that none of one is left over in another.
 * @type {Record<Settings["delivery"], { title: string, about: string, unit: string, start: Start }>}
 */
export const DELIVERIES = {
  visits: {
    title: "Visits",
    about: "A clinic or a team",
    unit: "",
    start: {
      supplies: [],
      cover_days: undefined,
      horizon: 14,
      capacity: undefined,
      loading_minutes: undefined,
      service_minutes: 30,
      max_interval: 14,
    },
  },
  water: {
    title: "Water",
    about: "By tanker",
    unit: "L",
    start: {
      supplies: [{ id: "water", per_person: 15, is_suggested: true }],
      cover_days: 2,
      horizon: 7,
      capacity: 10_000,
      loading_minutes: 30,
      service_minutes: 30,
      max_interval: undefined,
    },
  },
  rations: {
    title: "Rations",
    about: "Food and goods",
    unit: "kg",
    start: {
      supplies: [{ id: "food", per_person: 15, is_suggested: true }],
      cover_days: 30,
      horizon: 30,
      capacity: 10_000,
      loading_minutes: 60,
      service_minutes: 60,
      max_interval: undefined,
    },
  },
};

/**
 * What a table's own columns say is delivered.
 * @param {Source} source
 * @returns {Settings["delivery"]}
 */
export function deliveryOf({ columns }) {
  if (columns.tank) return "water";
  return columns.cover_days || columns.stock_days ? "rations" : "visits";
}

/**
 * Half-way through a weekly round of visits. Water came yesterday, and rations are due today.
 * @param {Pick<Settings, "delivery" | "start_date" | "cover_days">} settings
 */
export const assumedLastVisit = ({ delivery, start_date, cover_days }) =>
  addDays(start_date, -{ visits: 3, water: 1, rations: cover_days ?? 1 }[delivery]);

/**
 * The API's supplies. A fixed ration is not given again before it is used up.
 * @param {Settings} settings
 * @returns {Partial<DispatchRequest>}
 */
export function suppliesOf({ delivery, supplies, cover_days, min_interval, max_interval }) {
  if (delivery === "visits") return { min_interval, max_interval };
  const days = delivery === "rations" ? cover_days : undefined;
  return {
    supplies: supplies.map(({ per_person, is_suggested, ...item }) => ({
      ...item,
      unit: DELIVERIES[delivery].unit,
      per_person_day: per_person / (days ?? 1),
    })),
    cover_days,
    min_interval: days,
  };
}
