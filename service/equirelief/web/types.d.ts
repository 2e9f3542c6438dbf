// The shapes that the modules' JSDoc refers to. Only the type checker reads this file.

/** A date, written YYYY-MM-DD. */
type IsoDate = string;
type Point = { latitude: number; longitude: number };
type Child = Node | string | number | false | null | undefined | Child[];

// What the page uses of the API. The OpenAPI document describes each field.

interface District {
  id: string;
  name?: string | null;
  beneficiaries: number;
  latitude?: number;
  longitude?: number;
  cost?: number;
  distance?: number;
  slope?: number;
  severity?: number;
  min_interval?: number;
  max_interval?: number;
  last_visit?: IsoDate;
  closed?: IsoDate[];
  pinned?: IsoDate[];
  service_minutes?: number;
  load?: number;
  opens?: string;
  closes?: string;
  closed_weekdays?: string[];
  vehicles?: string[];
  overnight?: boolean;
  cover_days?: number;
  stock_days?: number;
  tank?: number;
  labels?: Record<string, string>;
  shares?: unknown[];
}

type Curve =
  | { kind: "power"; scale: number; exponent: number }
  | { kind: "exponential"; scale: number; rate: number }
  | { kind: "logistic"; ceiling: number; shape: number; rate: number }
  | { kind: "table"; points: number[][] };

interface Vehicle {
  id: string;
  count: number;
  depot: number;
  hours: number;
  speed?: number;
  capacity?: number;
  leaves?: string;
  max_days?: number;
  loading_minutes?: number;
  refills_at?: number[];
  profile?: string;
  off?: { unit: number; dates: IsoDate[] }[];
  away?: { unit: number; at: string; days_out: number; load?: number }[];
}

interface Supply {
  id: string;
  unit: string;
  per_person_day: number;
  stock?: number;
  arrivals?: Record<IsoDate, number>;
}

type Closure = Point & { radius_km: number };
type Amounts = Record<string, number>;

interface DispatchRequest {
  districts: District[];
  start_date: IsoDate;
  horizon: number;
  last_visit?: IsoDate;
  closed?: IsoDate[];
  closed_weekdays?: string[];
  min_interval?: number;
  max_interval?: number;
  deprivation: Curve;
  equity: { lambda: number };
  cost_model?: { depots?: Point[]; detour?: number; [price: string]: unknown };
  fleet?: Vehicle[];
  service_minutes?: number;
  max_visits_per_day?: number;
  budget?: number;
  reserve?: number;
  supplies?: Supply[];
  cover_days?: number;
  roads?: { network: string; closures: Closure[] };
  previous?: Record<string, IsoDate[]>;
  previous_tours?: Tour[];
  keep_days?: number;
  history?: PastDays;
  stability?: number;
  solver?: { max_iterations: number; starts: number };
}

type Notice = { code: string; message: string; districts: string[] };
type Scored = { mu: number; gini: number; objective: number };
type Outline = Scored & { visits: number; unserved: number; km: number | null };
type Reachable = Scored & { people: number };
type Cause = { id: string; reason: string; message: string };

interface Tour {
  day: number;
  date: IsoDate;
  vehicle: string;
  unit: number;
  departure: number;
  stops: {
    id: string;
    arrival: number;
    share?: number | null;
    people?: number | null;
    load?: number | null;
    wait?: number;
    delivered?: Amounts;
  }[];
  km: number;
  hours: number;
  load: number;
  start?: string | null;
  end?: string | null;
  start_depot?: number | null;
  end_depot?: number | null;
  trip?: number | null;
}

interface Totals {
  people: number;
  people_reached: number;
  average_wait: number;
  longest_wait: number;
  late_districts: number;
  late_people: number;
  dry_person_days: number | null;
  spend: number | null;
  km: number | null;
}

type WhatIf = { name: string; gain: number | null; summary: Totals };

interface Dispatch extends Scored {
  status: string;
  gap: number | null;
  visits: {
    id: string;
    days: number[];
    dates: IsoDate[];
    longest_wait: number;
    shares?: unknown[];
    delivered?: Record<string, number[]>;
    dry_days?: number | null;
    runs_dry?: IsoDate | null;
  }[];
  days: {
    day: number;
    date: IsoDate;
    visits: number;
    spend: number | null;
    delivered?: Amounts;
    stock?: Amounts;
  }[];
  late: (Cause & { days: number })[];
  unserved: Cause[];
  changes: {
    kept: number;
    dropped: number;
    added: number;
    reassigned?: number;
    districts: { id: string; dropped: IsoDate[]; added: IsoDate[]; reassigned?: IsoDate[] }[];
  } | null;
  tours: Tour[];
  shortages?: { supply: string; more_needed: number; message: string }[];
  fleet_use: { vehicle: string; time_used: number; nights?: number }[];
  what_if: WhatIf[];
  comparison: {
    fixed_rounds: Outline;
    trip_per_visit: Outline;
    most_urgent?: Outline | null;
  } | null;
  warnings: Notice[];
  // Plans of earlier releases lack these.
  summary?: Totals | null;
  attribution?: string | null;
  reachable?: Reachable | null;
  rule_of_thumb?: { name: string; gain: number; summary: Totals } | null;
}

interface PastVisit {
  date: IsoDate;
  id: string;
  share?: number | null;
  /** A further share at the stop before it. */
  joined?: boolean | null;
  status?: "done" | "partial" | "missed" | "extra";
  reason?: string;
  people?: number;
  delivered?: Amounts;
}

/** The API's `history`. */
interface PastDays {
  days: { date: IsoDate }[];
  visits: PastVisit[];
  states?: { id: string }[];
  gone?: District[];
}

type Listed = { id: string; name: string | null; people: number };

interface Advance {
  request: DispatchRequest;
  changes: Record<"days" | "done" | "partial" | "missed" | "extra", number> & {
    new: Listed[];
    gone: Listed[];
    changed: (Listed & { differences: { field: string; was: unknown; now: unknown }[] })[];
    doubtful: { id: string; old_id: string; matched: boolean; message: string }[];
    ids: Record<string, string>;
  };
  warnings: Notice[];
}

interface Achieved {
  name?: string | null;
  people: number;
  people_reached: number;
  visits: number;
  missed: number;
  delivered: Amounts;
  dry_person_days: number | null;
  longest_wait: number;
}

interface PeriodReport extends Scored {
  since: IsoDate;
  until: IsoDate;
  summary: Achieved & { districts: number; districts_reached: number; km: number | null };
  districts: (Achieved & { id: string })[];
  areas: (Achieved & { label: string })[];
  reasons: { reason: string | null; missed: number; partial: number }[];
  warnings: Notice[];
}

interface Allocation {
  id: string;
  name: string | null;
  beneficiaries: number;
  interval: number | null;
  spend: number;
  relative_deprivation: number | null;
  binding: string | null;
}

interface Calendar {
  status: string;
  gap: number | null;
  visits: { id: string; name: string | null; days: number[] }[];
  visits_per_day: number[];
  warnings: Notice[];
}

type LongRunPlan = Scored & { allocations: Allocation[]; budget_used: number; warnings: Notice[] };
type SweepPoint = Scored & { lambda: number; price_of_fairness: number };
type Evaluation = LongRunPlan & {
  best_at_same_spend: LongRunPlan | null;
  violations: { limit: string; district: string | null }[];
};

interface ImportedTable {
  districts: District[];
  unit: "people" | "households";
  sheet: string | null;
  columns: Record<string, string>;
  headers: string[];
  skipped: { row: number; reason: string; beneficiaries: number | null }[];
  warnings: Notice[];
  // Tables that an earlier release read lack these.
  labels?: string[];
  fleet?: Vehicle[];
  fleet_columns?: Record<string, string>;
}

interface RoadNetwork {
  id: string;
  km: number;
  attribution: string | null;
  warnings: string[];
}

interface ProblemDocument {
  code: string;
  detail: string;
  errors: { pointer: string; detail: string }[];
}

interface ImportQuestion extends ProblemDocument {
  cause: string;
  option: string;
  candidates: string[];
  choices: { value: string; samples: string[]; sum: number | null; sites?: number | null }[];
}

// The coordinator's work. Saved files and the browser's storage hold these in format version 2.

interface Site extends District {
  left_out?: boolean;
  /** Days between visits in the plan that the team runs now. */
  now_every?: number;
}

interface Depot extends Point {
  name?: string;
  /** Whether it is a water point, where every vehicle may fill up. */
  refills?: boolean;
  /** Whether its place is still a suggestion. */
  is_suggested?: boolean;
}

/** A kind of vehicle. What it leaves out is taken from the settings. */
type Kind = Partial<Vehicle> &
  Pick<Vehicle, "id" | "count" | "depot"> & {
    /** Whether the count is still a suggestion. */
    is_suggested?: boolean;
    /** Its earlier names, by which a plan may still know it. */
    formerly?: string[];
  };

/** A supply. `per_person` is for a day if it is water, and otherwise for a whole ration. */
type Item = Pick<Supply, "id" | "stock" | "arrivals"> & {
  per_person: number;
  /** Whether that amount is still a suggestion. */
  is_suggested?: boolean;
};

/** The part of a table that is planned for: sites with these labels, and within this outline. */
type Area = { labels?: Record<string, string[]>; outline?: Point[] };

interface Settings {
  delivery: "visits" | "water" | "rations";
  supplies: Item[];
  cover_days?: number;
  means: "vehicles" | "visits" | "money";
  depots: Depot[];
  fleet: Kind[];
  roads?: RoadNetwork & { name: string };
  closures: Closure[];
  /** Any vehicle goes to any site, whatever the table says. */
  ignores_access?: boolean;
  max_days: number;
  loading_minutes?: number;
  hours: number;
  speed: number;
  capacity?: number;
  service_minutes: number;
  detour: number;
  leave_at: string;
  max_visits_per_day: number;
  budget: number;
  reserve?: number;
  daily_cap?: number;
  base: number;
  per_distance: number;
  per_beneficiary: number;
  terrain_weight?: number;
  start_date: IsoDate;
  horizon: number;
  last_visit: IsoDate;
  closed: IsoDate[];
  closed_weekdays: string[];
  min_interval?: number;
  max_interval?: number;
  lambda: number;
  curve: Curve;
  keep_promises: boolean;
  keep_days?: number;
  now_every: number;
}

/** What became of one stop of the first day, or a visit that was not planned. */
type Mark = Omit<PastVisit, "date">;
type Source = Omit<ImportedTable, "districts"> & {
  name: string;
  options: Record<string, string>;
  about?: string;
};

interface Work {
  source: Source;
  /** Those within the area. */
  sites: Site[];
  beyond: Site[];
  area: Area;
  settings: Settings;
  /** The settings that still hold a suggestion. */
  suggested: (keyof Settings)[];
  /** What the user has changed on the page. */
  changed: ("sites" | "settings")[];
  marks: Mark[];
  history: PastDays;
  /** What the server said when days were last closed. */
  remarks?: Notice[];
  /** No vehicles were suggested, because tours for so many sites or loads are beyond the limits. */
  isTooLarge?: boolean;
}

interface Summary {
  mu: number;
  gini: number;
  reachable?: Reachable | null;
  averageWait: number | null;
  longestWait: number | null;
  dry?: number | null;
  reached: number | null;
  people: number | null;
  visits: number;
  km: number | null;
  spend: number | null;
}

interface Plan {
  request: DispatchRequest;
  result: Dispatch;
  /** The plan that this one replaced. */
  before?: Summary;
  /** The same request with no weight on fairness; null if that could not be planned. */
  unweighted?: Summary | null;
  /** What one more vehicle would buy, once that has been asked. */
  oneMore?: WhatIf[];
  /** What is still to come of it, once a day has been closed or a new round taken. */
  promises?: Pick<DispatchRequest, "previous" | "previous_tours">;
}

type Scenario = { name: string; work: Work; plan: Plan };

// What is on the screen.

type Fix = { label: string; run: () => unknown; replans?: boolean };
type Message = { text: string; fixes: Fix[] };
type Activity = {
  text: string;
  progress?: { done: number; total: number; best?: Totals };
  /** Ends a search with the best plan that it has. */
  finish?: () => void;
};

interface Stored {
  work: Work | null;
  plan: Plan | null;
  kept: Scenario[];
  boundary: import("geojson").GeoJsonObject | null;
  /** The table as it was uploaded, for reading it again with other columns. */
  upload: File | null;
}

interface State extends Stored {
  tab: string;
  day: number;
  vehicle: string | null;
  /** The sites that a notice asked the table to show. */
  spotlight: string[] | null;
  /** Replaced whenever the map should zoom to the chosen day. */
  zoom: object | null;
  /** What a click on the map does. */
  tool: "area" | "closure" | null;
  /** What was last written to a file, or read from one. Leaving that loses nothing. */
  onFile: Stored;
  /** The first screen's answer, for the next table. */
  delivery: Settings["delivery"] | null;
  activity: Activity | null;
  /** Whether a better plan is being sought behind the one on show. */
  isImproving: boolean;
  /** How far the server's first start has come. */
  compiling: { done: number; total: number } | null;
  problem: Message | null;
  note: string | null;
}
