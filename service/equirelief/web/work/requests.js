// @ts-check
// From the coordinator's work to the API's requests.
import { allSites } from "./area.js";
import { isSame, remembered, sum, withoutBlanks } from "./collections.js";
import { suppliesOf } from "./deliveries.js";
import { isPlaced } from "./geography.js";

/**
 * The fields of a site that these settings give no meaning to.
 * @param {Settings} settings
 * @returns {(keyof District)[]}
 */
export function unusedFields({ delivery, means, fleet, max_days, ignores_access }) {
  const hasTrips = means === "vehicles" && fleet.some((kind) => (kind.max_days ?? max_days) > 1);
  const fields = {
    cover_days: delivery === "visits",
    stock_days: delivery === "visits",
    tank: delivery !== "water",
    load: delivery !== "visits",
    vehicles: means !== "vehicles" || ignores_access,
    overnight: !hasTrips,
  };
  return /** @type {(keyof typeof fields)[]} */ (Object.keys(fields)).filter((key) => fields[key]);
}

/** @param {Site} site */
const hasPrice = (site) => site.cost != null || site.distance != null || isPlaced(site);

/** The sites that can be planned for, and those that these means cannot place or price. */
export const sortedOut = remembered((/** @type {Work} */ { sites, settings }) => {
  const wanted = sites.filter((site) => !site.left_out);
  const needsPrice = settings.means === "money" && wanted.some(hasPrice);
  const fits = settings.means === "vehicles" ? isPlaced : needsPrice ? hasPrice : () => true;
  return {
    planned: wanted.filter((site) => fits(site)),
    aside: wanted.filter((site) => !fits(site)),
  };
});

/** Everything on the page that decides the dated plan. */
export const requestFor = remembered((/** @type {Work} */ work) => {
  const { settings } = work;
  const { start_date, horizon, last_visit, closed, closed_weekdays } = settings;
  const unused = unusedFields(settings);
  const districts = sortedOut(work).planned.map((site) => districtOf(site, settings, unused));
  /** @type {DispatchRequest} */
  const request = {
    districts,
    start_date,
    horizon,
    last_visit,
    closed,
    closed_weekdays,
    deprivation: settings.curve,
    equity: { lambda: settings.lambda },
    ...suppliesOf(settings),
    ...meansOf(settings),
  };
  // The hour of leaving decides a plan only where a site has opening hours.
  if (districts.some((site) => site.opens || site.closes))
    for (const kind of request.fleet ?? []) kind.leaves ??= settings.leave_at;
  return request;
});

/**
 * A request with what changes no plan, and matters only on paper: the hour, and the depots' names.
 * @param {DispatchRequest} request
 * @param {Settings} settings
 * @returns {DispatchRequest}
 */
export function forPaper(request, settings) {
  const { fleet, cost_model } = request;
  if (!fleet) return request;
  const depots = cost_model?.depots?.map((depot, k) => ({
    ...depot,
    name: depotName(settings, k),
  }));
  return {
    ...request,
    fleet: fleet.map((kind) => ({ leaves: settings.leave_at, ...kind })),
    cost_model: { ...cost_model, depots },
  };
}

/** @param {number} index */
export const depotLetter = (index) => String.fromCharCode("A".charCodeAt(0) + index);

/**
 * Nothing for an only depot that has no name.
 * @type {(settings: Settings, index: number) => string | undefined}
 */
export function depotName({ depots }, index) {
  const { name, refills } = depots[index] ?? {};
  if (name || depots.length === 1) return name;
  return `${refills ? "Water point" : "Depot"} ${depotLetter(index)}`;
}

/**
 * @param {Site} site
 * @param {Settings} settings
 * @param {(keyof District)[]} unused
 */
function districtOf(site, { means, delivery }, unused) {
  const district = asDistrict(site);
  for (const key of unused) delete district[key];
  // In a table with no places at all, a visit costs the same wherever it goes.
  if (means === "money" && !hasPrice(site)) district.distance = 0;
  if (delivery === "rations" && site.cover_days) district.min_interval ??= site.cover_days;
  return district;
}

/**
 * @param {Settings} settings
 * @returns {Partial<DispatchRequest>}
 */
function meansOf(settings) {
  const {
    detour,
    service_minutes,
    max_visits_per_day,
    budget,
    reserve,
    base,
    per_distance,
    per_beneficiary,
    terrain_weight = 0,
    roads,
    closures,
  } = settings;
  const depots = settings.depots.map(({ latitude, longitude }) => ({ latitude, longitude }));
  switch (settings.means) {
    case "vehicles":
      return {
        fleet: fleetOf(settings),
        service_minutes,
        cost_model: { depots, detour: roads ? undefined : detour },
        roads: roads && { network: roads.id, closures },
      };
    case "visits":
      return { max_visits_per_day };
    case "money":
      return {
        budget,
        reserve,
        max_visits_per_day: settings.daily_cap,
        cost_model: { depots, detour, base, per_distance, per_beneficiary, terrain_weight },
      };
  }
}

/**
 * @param {Settings} settings
 * @returns {Vehicle[]}
 */
export function fleetOf({
  fleet,
  depots,
  roads,
  hours,
  speed,
  capacity,
  max_days,
  loading_minutes,
}) {
  const refills = depots.flatMap((depot, k) => (depot.refills ? [k] : []));
  return fleet
    .filter((kind) => kind.count > 0)
    .map(({ is_suggested, formerly, ...own }) => {
      const kind = { hours, speed, capacity, max_days, loading_minutes, ...withoutBlanks(own) };
      const ofThose = (/** @type {{ unit: number }} */ { unit }) => unit <= kind.count;
      return {
        ...kind,
        speed: roads ? undefined : kind.speed,
        profile: roads && kind.profile,
        max_days: kind.max_days > 1 ? kind.max_days : undefined,
        refills_at: refills.length ? refills : undefined,
        off: kind.off?.filter(ofThose),
        away: kind.away?.filter(ofThose),
      };
    });
}

/** What steers the search, and is no input of the page's. */
const UNSTEERED = {
  previous: undefined,
  previous_tours: undefined,
  keep_days: undefined,
  history: undefined,
  stability: undefined,
  solver: undefined,
};

const isAskedBy = remembered((/** @type {Work} */ work) =>
  remembered((/** @type {DispatchRequest} */ request) =>
    isSame({ ...request, ...UNSTEERED }, requestFor(work)),
  ),
);

/**
 * Whether a plan was made from exactly the inputs that are on the page.
 * @param {Plan | null} plan
 * @param {Work | null} work
 */
export const belongsTo = (plan, work) =>
  !!plan && !plan.promises && !!work && isAskedBy(work)(plan.request);

/**
 * What a plan's kind of vehicle is called now, since it may have been renamed.
 * @type {(fleet: Kind[], name: string) => string}
 */
export const nowCalled = (fleet, name) =>
  (fleet.find(({ id }) => id === name) ?? fleet.find(({ formerly }) => formerly?.includes(name)))
    ?.id ?? name;

/** How much worse a replan may score, to keep what the sites were promised. */
const STABILITY = 0.05;

/**
 * What is still to come of a plan, for the next one to keep.
 * @param {Plan} plan
 * @param {Settings} settings
 * @returns {Partial<DispatchRequest>}
 */
export function promisesOf({ result, promises }, { start_date, means, keep_days, fleet }) {
  const toCome = result.visits.map(
    ({ id, dates }) => /** @type {const} */ ([id, dates.filter((date) => date >= start_date)]),
  );
  const { previous, previous_tours } = promises ?? {
    previous: Object.fromEntries(toCome.filter(([, dates]) => dates.length)),
    previous_tours: result.tours.filter(({ date }) => date >= start_date),
  };
  const tours = previous_tours?.map((tour) => ({
    ...tour,
    vehicle: nowCalled(fleet, tour.vehicle),
  }));
  return {
    previous,
    previous_tours: means === "vehicles" && tours?.length ? tours : undefined,
    keep_days,
    stability: STABILITY,
  };
}

/**
 * A request with the closed days. To the server, a site that is no longer planned for has gone.
 * @type {(request: DispatchRequest, work: Work) => DispatchRequest}
 */
export function withHistory(request, work) {
  const { days, visits, states = [], gone = [] } = work.history;
  if (!days.length) return request;
  const absent = new Set([...visits, ...states].map(({ id }) => id));
  for (const { id } of request.districts) absent.delete(id);
  const dropped = allSites(work).filter(({ id }) => absent.has(id));
  return { ...request, history: { ...work.history, gone: [...gone, ...dropped.map(asDistrict)] } };
}

/** Without the page's own fields. @type {(site: Site) => District} */
export const asDistrict = ({ left_out, now_every, ...district }) => withoutBlanks(district);

/**
 * Effort is counted in moves, never in seconds, so the command line finds the same plan. A quick
 * search takes about half a second; a move is slower with more sites and vehicles, and with supplies.
 * @param {DispatchRequest} request
 * @param {"quick" | "better" | "long"} length
 */
export function effortFor({ districts, horizon, fleet, supplies }, length) {
  const sites = districts.length;
  const microseconds = fleet
    ? (5 + sites / 50 + sum(fleet, (kind) => kind.count) / 5) * (supplies ? 2 : 1)
    : 2 + sites / 1400;
  const moves = Math.ceil(Math.min(100 * sites * horizon, 5e5 / microseconds)) || 1;
  return {
    quick: { max_iterations: moves, starts: 1 },
    better: { max_iterations: 10 * moves, starts: 1 },
    long: { max_iterations: 20 * moves, starts: 4 },
  }[length];
}

/**
 * The same sites and means with no dates: how often to visit each, in the long run. Vehicles count
 * as the visits a day that their tours make.
 * @param {Plan} plan
 * @param {boolean} keepsLimits Whether the limits on waits hold.
 */
export function longRunRequest({ request, result }, keepsLimits) {
  const { deprivation, equity, cost_model, budget, reserve = 0, horizon } = request;
  /** @param {{ min_interval?: number, max_interval?: number }} limits */
  const limitsOf = ({ min_interval, max_interval }) =>
    keepsLimits
      ? { min_interval, max_interval }
      : { min_interval: undefined, max_interval: undefined };
  const districts = request.districts.map((site) => ({ ...site, ...limitsOf(site) }));
  const common = { deprivation, equity, ...limitsOf(request) };
  // Money in hand is spent once, so it counts only where there is no other.
  if (budget != null)
    return { ...common, districts, cost_model, budget: budget || reserve / horizon };
  return {
    ...common,
    districts: districts.map((site) => ({ ...site, cost: 1 })),
    budget: sum(result.days, (day) => day.visits) / horizon,
  };
}
